"""Rows of a line table that would pass for lines and are none: more of its header, and notes."""

import re
from collections import Counter
from collections.abc import Sequence

from . import headers
from .table import HEADER_ROWS, Table, TableRow, is_number

_MOST_HEADER_ROWS = 4
# Such as 3_220kV, RG60 or 7a. A note is made of words.
_BUS_CODE = re.compile(r"(?=.*[0-9])[\w.-]+")
_NO_VALUE = re.compile(r"[\W_]*|n/?[ad]|nan|null|none|tbd|unknown|-?inf", re.IGNORECASE)


def whole_header(
    header: TableRow, body: list[TableRow], ends: tuple[int, int]
) -> tuple[TableRow, list[TableRow]]:
    """The header, its gaps filled from any further rows of titles, and the rows below those."""
    cells = list(header.cells)
    for _ in range(_MOST_HEADER_ROWS - 1):
        if not body:
            break
        row, below = body[0], [other for other in body[1:] if other.cells != body[0].cells]
        if not (headers.holds_units(row, ends) or _holds_titles(row, below, ends)):
            break
        cells += [""] * (len(row.cells) - len(cells))
        # Units in brackets are no titles.
        cells = [cell or (row.cell(at) if headers.key(row.cell(at)) else "") for at, cell in enumerate(cells)]
        body = below
    return TableRow(header.number, cells), body


def _holds_titles(row: TableRow, below: Sequence[TableRow], ends: tuple[int, int]) -> bool:
    """No line names its ends again, and the row is words where the lines have numbers or differ."""
    one, other = (row.cell(end) for end in ends)
    if not (below and one and other) or is_number(one) or is_number(other):
        return False
    if any(line.cell(end) in (one, other) for line in below for end in ends):
        return False
    titled = headers.line_ends([one, other])
    if one == other or (titled and not titled.terse) or all(map(headers.titles_a_bus, (one, other))):
        return True
    numeric = [row.cell(at) for at in _numeric_columns(below, ends)]
    return not any(map(is_number, row.cells)) and any(
        not (_NO_VALUE.fullmatch(cell) or cell[0].isdigit()) for cell in numeric
    )


def _numeric_columns(lines: Sequence[TableRow], ends: tuple[int, int]) -> list[int]:
    """Besides the ends, those in which most of the first lines have a number."""
    sample = lines[:HEADER_ROWS]
    numbers = Counter(at for row in sample for at, cell in enumerate(row.cells) if is_number(cell))
    return [at for at, count in numbers.items() if at not in ends and 2 * count > len(sample)]


def check_strays(table: Table, lines: Sequence[TableRow], ends: tuple[int, int]) -> None:
    """A note, or the header of a second table, would pass for a line to buses that have no other."""
    uses = Counter(cell for row in lines for cell in {row.cell(end) for end in ends})
    names = {cell for cell in uses if cell and not is_number(cell)}
    if not names:
        return
    mostly_numbers, numeric = 2 * len(names) < len(uses), _numeric_columns(lines, ends)
    # A summary such as "Mean, 5, 0.1" is filled as a line is, but only summaries follow it.
    last_sure = max((row.number for row in lines if not _starts_with_a_word(row, uses)), default=0)
    for row in lines:
        cells = [row.cell(end) for end in ends]
        if not all(cells) or names.isdisjoint(cells):
            continue
        has_codes = all(map(_BUS_CODE.fullmatch, names.intersection(cells)))
        values = [cell for at in numeric if (cell := row.cell(at))]
        if has_codes:
            is_line = all(is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in values)
        else:
            is_line = row.number <= last_sure and bool(values) and all(map(is_number, values))
        if all(uses[cell] == 1 for cell in cells):
            titled = headers.line_ends(cells)
            is_cost_header = headers.cost_columns(cells) and headers.bus_columns(cells)
            is_header = is_cost_header or (titled and (mostly_numbers or not titled.terse))
            if is_header or (mostly_numbers and not is_line):
                raise table.fault(row, "this looks like a note or another table; keep only the lines")
        is_last_name = row is lines[-1] and names == {cells[0]} and uses[cells[0]] == 1
        if is_last_name and mostly_numbers and not (has_codes and is_line):
            raise table.fault(row, f"{cells[0][:40]!r} may be a bus or a note; move the row up, or delete it")


def _starts_with_a_word(row: TableRow, uses: Counter[str]) -> bool:
    first = row.filled()[0]
    return uses[first] < 2 and not (is_number(first) or _BUS_CODE.fullmatch(first))
