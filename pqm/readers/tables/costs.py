"""A table with the cost of each bus, or the weight of each bus or fault."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...support.errors import InputError
from ...support.files import StrPath, unguard_cell
from ..common.bus_lookup import BusLookup
from ..common.text import decode, read_bytes
from . import headers
from .amounts import read_amounts
from .delimited import text_table
from .table import HEADER_ROWS, Table, TableRow, is_number
from .workbook import is_workbook, split_sheet, workbook_table

_WEIGHT_TITLES = (
    re.compile("weight|peso|gewicht|poids"),
    re.compile(
        "priori|importan|critic|load|demand|carga|customer|consum|client|rate$|taxa|tasa|freq|probab|"
        "^valu?[eo]r?$|^p?d?[mk]w$|^pd$"
    ),
)
"""The second serves only where no title matches the first."""
_OTHER_KEYS = {"fault": re.compile("fault|falta|falla|event|location"), "row": re.compile("row|element")}


class Quantity(NamedTuple):
    noun: str
    titled: Callable[[Sequence[str]], list[int]]
    """The columns of a header that may hold it."""


def _weight_columns(cells: Sequence[str]) -> list[int]:
    keys = list(map(headers.key, cells))
    found = ([at for at, word in enumerate(keys) if title.search(word)] for title in _WEIGHT_TITLES)
    return next(filter(None, found), [])


COST, WEIGHT = Quantity("cost", headers.cost_columns), Quantity("weight", _weight_columns)


class _Wanted(NamedTuple):
    quantity: Quantity
    key_noun: str
    """What the table lists: "bus", "fault" or "row"."""
    key_column: str | None
    amount_column: str | None

    def guesses(self, cells: Sequence[str]) -> tuple[list[int], list[int]]:
        """The columns of a header that may hold the keys, and those that may hold the amounts."""
        amounts, title = self.quantity.titled(cells), _OTHER_KEYS.get(self.key_noun)
        keys = [at for at, cell in enumerate(cells) if title and title.match(headers.key(cell))]
        return [at for at in keys if at not in amounts] or headers.bus_columns(cells), amounts

    def is_header(self, cells: Sequence[str]) -> bool:
        if titles := headers.titles(self.key_column, self.amount_column):
            return len(cells) > 1 and all(headers.named_column(cells, title) for title in titles)
        return bool(self.quantity.titled(cells)) and all(self.guesses(cells))


def read_costs(
    path: StrPath,
    lookup: BusLookup,
    *,
    bus_column: str | None = None,
    cost_column: str | None = None,
    quantity: Quantity = COST,
) -> dict[int, Decimal]:
    """The `quantity` of each bus that the table lists, by index. A column is a title, or a number from 1."""
    noun, key_noun = quantity.noun, "bus" if lookup.noun == "column" else lookup.noun
    wanted = _Wanted(quantity, key_noun, bus_column, cost_column)
    name, sheet = split_sheet(path)
    data = read_bytes(name)
    if is_workbook(data):
        table = workbook_table(data, name, sheet, wanted.is_header)
    else:
        table = text_table(decode(data, name), name, wanted.is_header)

    start = next((at for at, row in enumerate(table.rows) if _holds_a_cost(row, lookup)), len(table.rows))
    titled = [at for at, row in enumerate(table.rows[:HEADER_ROWS]) if wanted.is_header(row.cells)]
    if titled and titled[0] <= start:
        header: TableRow | None = table.rows[titled[0]]
        start = titled[0] + 1
    else:
        # A row of numbers above the first known bus is a mistake to report, not a title.
        start = next((at for at, row in enumerate(table.rows[:start]) if is_number(row.filled()[0])), start)
        header = table.rows[start - 1] if start and len(table.rows[start - 1].filled()) > 1 else None
    rows = [row for row in table.rows[start:] if header is None or row.cells != header.cells]
    if not rows:
        raise InputError(f"{table.name}: no row holds a {key_noun} of this network and its {noun}")
    buses, amounts = _columns(table, header, rows, wanted)
    if len(rows) > 1 and header and headers.holds_units(rows[0], [buses]):
        del rows[0]
    while len(rows) > 1 and _is_note(rows[-1], buses, lookup):
        rows.pop()
    table.check_alignment(header, rows)
    rows = [row for row in rows if not lookup.is_isolated(row.cell(buses))]

    costs: dict[int, Decimal] = {}
    for row, cost in zip(rows, read_amounts(table, rows, amounts, noun), strict=True):
        bus = lookup.find(unguard_cell(row.cell(buses)), f"{table.name}: {table.place(row)}")
        if costs.setdefault(bus, cost) != cost:
            label = lookup.labels[bus]
            same = (
                "" if row.cell(buses) == label else f", which {row.cell(buses)[:40]!r} is or is switched to,"
            )
            raise table.fault(row, f"{key_noun} {label}{same} already has the {noun} {costs[bus]}")
    return costs


def _holds_a_cost(row: TableRow, lookup: BusLookup) -> bool:
    cells = row.filled()
    return any(lookup.matches(unguard_cell(cell)) for cell in cells[:-1][:3]) and any(
        map(str.isdigit, cells[-1])
    )


def _columns(
    table: Table, header: TableRow | None, rows: Sequence[TableRow], wanted: _Wanted
) -> tuple[int, int]:
    used = sorted({at for row in rows if len(row.filled()) > 1 for at, cell in enumerate(row.cells) if cell})
    buses, amounts = wanted.guesses(header.cells) if header else ([], [])
    noun = wanted.quantity.noun
    if header and headers.line_ends(header.cells) and not (wanted.key_column or wanted.amount_column):
        raise table.fault(header, f"this looks like a table of lines, not of {noun}s")
    if len(used) == 2:
        buses = buses or [at for at in used if at not in amounts][:1]
        amounts = amounts or [at for at in used if at not in buses][-1:]
    bus = headers.choose_column(table, header, wanted.key_column, buses, "--bus-column")
    amount = headers.choose_column(table, header, wanted.amount_column, amounts, f"--{noun}-column")
    if bus == amount:
        raise InputError(f"{table.name}: --bus-column and --{noun}-column are the same column")
    return bus, amount


def _is_note(row: TableRow, bus_column: int, lookup: BusLookup) -> bool:
    """Dropping a row can hide nothing, for every bus that counts must be listed."""
    text = row.filled()[0]
    if lookup.matches(row.cell(bus_column)) or is_number(text):
        return False
    return len(row.filled()) == 1 or headers.TOTAL.fullmatch(headers.key(text)) is not None
