"""A table with the cost of each bus."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from ...support.errors import InputError
from ...support.files import StrPath, unguard_cell
from ..common.bus_lookup import BusLookup
from ..common.text import decode, read_bytes
from . import headers
from .amounts import read_amounts
from .delimited import text_table
from .table import HEADER_ROWS, Table, TableRow, is_number
from .workbook import is_workbook, split_sheet, workbook_table


def read_costs(
    path: StrPath, lookup: BusLookup, *, bus_column: str | None = None, cost_column: str | None = None
) -> dict[int, Decimal]:
    """The cost of each bus that the table lists, by index. A column is a title, or a number from 1."""
    name, sheet = split_sheet(path)
    data = read_bytes(name)
    is_header = partial(_is_header, bus_column, cost_column)
    if is_workbook(data):
        table = workbook_table(data, name, sheet, is_header)
    else:
        table = text_table(decode(data, name), name, is_header)

    start = next((at for at, row in enumerate(table.rows) if _holds_a_cost(row, lookup)), len(table.rows))
    titled = [at for at, row in enumerate(table.rows[:HEADER_ROWS]) if is_header(row.cells)]
    if titled and titled[0] <= start:
        header: TableRow | None = table.rows[titled[0]]
        start = titled[0] + 1
    else:
        # A row of numbers above the first known bus is a mistake to report, not a title.
        start = next((at for at, row in enumerate(table.rows[:start]) if is_number(row.filled()[0])), start)
        header = table.rows[start - 1] if start and len(table.rows[start - 1].filled()) > 1 else None
    rows = [row for row in table.rows[start:] if header is None or row.cells != header.cells]
    if not rows:
        raise InputError(f"{table.name}: no row holds a bus of this network and its cost")
    buses, amounts = _columns(table, header, rows, bus_column, cost_column)
    if len(rows) > 1 and header and headers.holds_units(rows[0], [buses]):
        del rows[0]
    while len(rows) > 1 and _is_note(rows[-1], buses, lookup):
        rows.pop()
    table.check_alignment(header, rows)
    rows = [row for row in rows if not lookup.is_isolated(row.cell(buses))]

    costs: dict[int, Decimal] = {}
    for row, cost in zip(rows, read_amounts(table, rows, amounts), strict=True):
        bus = lookup.find(unguard_cell(row.cell(buses)), f"{table.name}: {table.place(row)}")
        if costs.setdefault(bus, cost) != cost:
            label = lookup.labels[bus]
            same = (
                "" if row.cell(buses) == label else f", which {row.cell(buses)[:40]!r} is or is switched to,"
            )
            raise table.fault(row, f"bus {label}{same} already has the cost {costs[bus]}")
    return costs


def _is_header(bus_column: str | None, cost_column: str | None, cells: Sequence[str]) -> bool:
    if titles := headers.titles(bus_column, cost_column):
        return len(cells) > 1 and all(headers.named_column(cells, title) for title in titles)
    return bool(headers.cost_columns(cells) and headers.bus_columns(cells))


def _holds_a_cost(row: TableRow, lookup: BusLookup) -> bool:
    cells = row.filled()
    return any(lookup.matches(unguard_cell(cell)) for cell in cells[:-1][:3]) and any(
        map(str.isdigit, cells[-1])
    )


def _columns(
    table: Table,
    header: TableRow | None,
    rows: Sequence[TableRow],
    bus_column: str | None,
    cost_column: str | None,
) -> tuple[int, int]:
    used = sorted({at for row in rows if len(row.filled()) > 1 for at, cell in enumerate(row.cells) if cell})
    buses, amounts = (
        (headers.bus_columns(header.cells), headers.cost_columns(header.cells)) if header else ([], [])
    )
    if header and headers.line_ends(header.cells) and not (bus_column or cost_column):
        raise table.fault(header, "this looks like a table of lines, not of costs")
    if len(used) == 2:
        buses = buses or [at for at in used if at not in amounts][:1]
        amounts = amounts or [at for at in used if at not in buses][-1:]
    bus = headers.choose_column(table, header, bus_column, buses, "--bus-column")
    amount = headers.choose_column(table, header, cost_column, amounts, "--cost-column")
    if bus == amount:
        raise InputError(f"{table.name}: --bus-column and --cost-column are the same column")
    return bus, amount


def _is_note(row: TableRow, bus_column: int, lookup: BusLookup) -> bool:
    """Dropping a row can hide nothing, for every bus must have a cost."""
    text = row.filled()[0]
    if lookup.matches(row.cell(bus_column)) or is_number(text):
        return False
    return len(row.filled()) == 1 or headers.TOTAL.fullmatch(headers.key(text)) is not None
