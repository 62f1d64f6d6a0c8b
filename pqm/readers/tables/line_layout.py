"""Where a line table keeps its header, its lines and their ends. An unsafe guess is refused."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...support.errors import InputError
from ..common.labels import whole_number
from . import headers
from .odd_rows import check_strays, whole_header
from .table import HEADER_ROWS, Table, TableRow, is_number

_END_FLAGS = "--from-column and --to-column"


@dataclass(frozen=True)
class LineColumns:
    """The columns that the user named, each by its title or its number."""

    first: str | None = None
    second: str | None = None
    status: str | None = None
    kind: str | None = None
    parallel: str | None = None

    def titles(self) -> list[str]:
        return headers.titles(self.first, self.second)

    def is_header(self, cells: Sequence[str]) -> bool:
        if titles := self.titles():
            return all(headers.named_column(cells, title) for title in titles)
        return headers.line_ends(cells) is not None

    def likely_ends(self, row: TableRow) -> list[str]:
        """The cells that hold the buses if the table has no header."""
        positions = [
            at for column in (self.first, self.second) if (at := headers.position(column)) is not None
        ]
        return [row.cell(at) for at in positions] if len(positions) == 2 else row.filled()[:2]


class Layout(NamedTuple):
    header: TableRow | None
    lines: Sequence[TableRow]
    ends: tuple[int, int]
    notes: Sequence[str]
    """The text above and below the lines."""


def find_layout(table: Table, wanted: LineColumns) -> Layout:
    if not any(len(row.filled()) > 1 for row in table.rows):
        raise InputError(
            f"{table.name}: no row holds the two buses of a line; if it is no table, use --format"
        )
    header, start = _known_header(table, wanted) or _unknown_header(table, wanted)
    body = [row for row in table.rows[start:] if header is None or row.cells != header.cells]
    ends = _end_columns(table, header, body, wanted)
    if header:
        header, body = whole_header(header, body, ends)
    lines = _without_notes(body, ends)
    if not lines:
        raise InputError(f"{table.name}: the table has a header but no lines")
    if header:
        _check_titles(table, table.rows[: start - 1], lines, ends)
    table.check_alignment(header, lines)
    check_strays(table, lines, ends)
    first, last, titled = lines[0].number, lines[-1].number, header and header.number
    around = (
        " ".join(row.filled())
        for row in table.rows
        if not first <= row.number <= last and row.number != titled
    )
    return Layout(header, lines, ends, [*islice(around, HEADER_ROWS), *table.comments[:HEADER_ROWS]])


def _known_header(table: Table, wanted: LineColumns) -> tuple[TableRow, int] | None:
    for at, row in enumerate(table.rows[:HEADER_ROWS]):
        if wanted.is_header(row.cells) and (wanted.titles() or not _names_buses(row, table.rows[at + 1 :])):
            return row, at + 1
    if titles := wanted.titles():
        raise InputError(f"{table.name}: no row has the titles {' and '.join(map(repr, titles))}")
    return None


def _names_buses(row: TableRow, below: Sequence[TableRow]) -> bool:
    """Whether a row such as "Bus 1, Bus 2" is a line after all."""
    ends = headers.line_ends(row.cells)
    if ends is None:
        return False
    columns = ends.first + ends.second
    cells = {other.cell(at) for other in below if other.cells != row.cells for at in columns}
    if ends.terse:
        stem = headers.key(row.cells[columns[0]])[:-1]
        return any(headers.key(cell).startswith(stem) for cell in cells if not cell.isdecimal())
    return not cells.isdisjoint(row.cells[at] for at in columns)


def _unknown_header(table: Table, wanted: LineColumns) -> tuple[TableRow | None, int]:
    """The header, if the kinds of the cells show one, and where the lines start."""
    rows = table.rows
    numbered = (
        at for at, row in enumerate(rows[:HEADER_ROWS]) if sum(map(is_number, wanted.likely_ends(row))) == 2
    )
    if (start := next(numbered, None)) is not None:
        width = len(rows[start].filled())
        wide = [row for row in rows[:start] if len(row.filled()) == width]
        if len(wide) < 2 and not any(_may_be_a_line(row, width, wanted) for row in rows[:start]):
            header = rows[start - 1] if wide == [rows[start - 1]] else None
            if not wide or not _recurs(wide[0], rows[start:], wanted):
                return header, start
    start = next(at for at, row in enumerate(rows) if len(row.filled()) > 1 or is_number(row.filled()[0]))
    first, below = rows[start], rows[start + 1 :]
    if all(map(is_number, wanted.likely_ends(first))) or _recurs(first, below, wanted):
        return None, start
    if below and not any(map(is_number, first.cells)) and any(map(is_number, below[0].filled()[2:])):
        return first, start + 1
    raise table.fault(
        first,
        "cannot tell whether this is a header or a line; "
        f"add the header from,to, or give its titles with {_END_FLAGS}",
    )


def _recurs(row: TableRow, others: Sequence[TableRow], wanted: LineColumns) -> bool:
    """A name that another row has too is a bus, not a title."""
    names = {cell for cell in wanted.likely_ends(row) if not is_number(cell)}
    return any(
        not names.isdisjoint(wanted.likely_ends(other)) for other in others if other.cells != row.cells
    )


def _may_be_a_line(row: TableRow, width: int, wanted: LineColumns) -> bool:
    """True of "Source 1" above pairs of numbers, but not of "IEEE 14 bus system"."""
    words = sum(not is_number(cell) for cell in row.filled())
    return any(map(is_number, wanted.likely_ends(row))) and (len(row.filled()) == width or words < 2)


def _end_columns(
    table: Table, header: TableRow | None, body: Sequence[TableRow], wanted: LineColumns
) -> tuple[int, int]:
    if header and (guess := headers.line_ends(header.cells)):
        guesses = [
            [at for at in end if not headers.is_name(header.cells[at])] or end
            for end in (guess.first, guess.second)
        ]
    elif wanted.first and wanted.second:
        guesses = [[], []]
    else:
        guesses = [[at] for at in _untitled_ends(table, header, body)]
    first = headers.choose_column(table, header, wanted.first, guesses[0], "--from-column")
    second = headers.choose_column(table, header, wanted.second, guesses[1], "--to-column")
    if first == second:
        raise InputError(f"{table.name}: {_END_FLAGS} are the same column")
    return first, second


def _untitled_ends(table: Table, header: TableRow | None, body: Sequence[TableRow]) -> list[int]:
    """The first two columns, if they look like buses and no other could be a bus, an index or a status."""
    if header and headers.cost_columns(header.cells):
        raise table.fault(header, "this looks like a table of costs, not of lines; pass it with --costs")
    rows = [row for row in body if len(row.filled()) > 1]
    used = sorted({at for row in rows for at, cell in enumerate(row.cells) if cell})
    top = header or body[0]
    if not rows:
        raise table.fault(top, "a line needs two buses")

    def has_fractions(column: int) -> bool:
        return any(is_number(cell := row.cell(column)) and whole_number(cell) is None for row in rows)

    has_numbers = {any(is_number(row.cell(column)) for row in rows) for column in used[:2]}
    measured = [column for column in used if has_fractions(column)]
    if len(has_numbers) > 1 or measured != used[2:] or (header and len(used) > 2):
        raise table.fault(
            top, f"cannot tell which columns hold the buses; title them from and to, or use {_END_FLAGS}"
        )
    others = {row.cell(at) for row in rows[1:] for at in used[:2]}
    size, count = (rows[0].cell(at) for at in used[:2])
    if not header and (size, count) == (str(len(others)), str(len(rows) - 1)) and count not in others:
        raise table.fault(top, "this may count the buses and lines; delete it, or add the header from,to")
    return used[:2]


def _without_notes(rows: Sequence[TableRow], ends: tuple[int, int]) -> Sequence[TableRow]:
    """Drop a total and notes from under the table. What may be the start of a cut-off line stays."""
    uses = Counter(row.cell(end) for row in rows if all(map(row.cell, ends)) for end in ends)
    all_numbers = all(is_number(cell) or headers.TOTAL.fullmatch(headers.key(cell)) for cell in uses)
    length = len(rows)
    while length > 1:
        row, above = rows[length - 1], rows[length - 2]
        text, *rest = row.filled()
        is_text = not rest and text not in uses and re.match(r"[(*\s]*[^\W\d]", text)
        is_apart = row.number > above.number + 1 or len(above.filled()) == 1
        is_total = headers.TOTAL.fullmatch(headers.key(text)) and uses[text] < 2 and all(map(is_number, rest))
        is_aside = not any(row.cells[: max(ends) + 1])
        if not (is_total or is_aside or (is_text and (all_numbers or is_apart))):
            break
        length -= 1
    return rows[:length]


def _check_titles(
    table: Table, titles: Sequence[TableRow], lines: Sequence[TableRow], ends: tuple[int, int]
) -> None:
    buses = {row.cell(end) for row in lines for end in ends} if titles else set()
    for row in titles:
        cells = [row.cell(end) for end in ends]
        if all(map(is_number, cells)) or (all(cells) and any(c in buses and not is_number(c) for c in cells)):
            raise table.fault(row, "this looks like a line, but it is above the header")
