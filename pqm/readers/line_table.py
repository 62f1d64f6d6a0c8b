"""A table with one row for each circuit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ..errors import InputError
from ..network import Network
from . import headers
from .assembly import Assembly
from .bus_cells import bus_labels
from .labels import whole_number
from .table import HEADER_ROWS, Table, TableRow, is_number

_NO_STATUS = "none"
_END_FLAGS = "--from-column and --to-column"


@dataclass(frozen=True)
class LineColumns:
    """The columns that the user named, each by its title or its number."""

    first: str | None = None
    second: str | None = None
    status: str | None = None

    def is_header(self, cells: Sequence[str]) -> bool:
        if titles := [
            title for title in (self.first, self.second) if title and headers.position(title) is None
        ]:
            return all(headers.named_column(cells, title) for title in titles)
        return headers.line_ends(cells) is not None


def read_line_table(table: Table, wanted: LineColumns) -> Network:
    if not any(len(row.filled()) > 1 for row in table.rows):
        raise InputError(
            f"{table.name}: no row holds the two buses of a line; if it is no table, use --format"
        )
    header, body = _find_header(table, wanted)
    guess = headers.line_ends(header.cells) if header else None
    ends = _end_columns(table, header, body, guess, wanted)
    lines = _without_notes(header, body, ends)
    if not lines:
        raise InputError(f"{table.name}: the table has a header but no lines")
    table.check_alignment(header, lines)
    labels = bus_labels(table, lines, ends)

    assembly = Assembly(table.name)
    assembly.leave_out("title and note rows", len(table.rows) - len(lines) - (header is not None))
    names = _bus_names(header, lines, guess, ends, labels)
    buses = list(dict.fromkeys(labels.values()))
    if all(label.isdecimal() for label in buses):
        buses.sort(key=lambda label: (len(label), label))
    for label in buses:
        assembly.bus(label, 0, name=names.get(label, ""))
    kinds = headers.kind_columns(header.cells) if header else []
    kind_of = cache(headers.key)
    for row, closed in zip(lines, _in_service(table, header, lines, ends, wanted.status), strict=True):
        one, other = (labels[row.cells[end]] for end in ends)
        if any(headers.SWITCH.fullmatch(kind_of(row.cell(kind))) for kind in kinds):
            assembly.switch(one, other, row.number, closed=closed)
        elif any(headers.DC_LINK.fullmatch(kind_of(row.cell(kind))) for kind in kinds):
            assembly.leave_out("DC links")
        else:
            assembly.branch(one, other, row.number, closed=closed)
    return assembly.network()


def _find_header(table: Table, wanted: LineColumns) -> tuple[TableRow | None, Sequence[TableRow]]:
    rows = table.rows
    for at, row in enumerate(rows[:HEADER_ROWS]):
        if wanted.is_header(row.cells) and (wanted.first or not _names_buses(row, rows[at + 1 :])):
            if data := [above for above in rows[:at] if sum(map(is_number, above.cells)) > 1]:
                raise table.fault(data[0], f"this looks like a line, but the header is on {table.place(row)}")
            return row, rows[at + 1 :]
    start = next(at for at, row in enumerate(rows) if len(row.filled()) > 1 or is_number(row.filled()[0]))
    # Among rows of numbers, a row of words is a title or a header.
    words = start
    while words < len(rows) and not any(map(is_number, rows[words].cells)):
        words += 1
    below = rows[words : words + HEADER_ROWS]
    if (
        start < words
        and below
        and not any(_recurs(row, rows[words:]) for row in rows[start:words][:HEADER_ROWS])
    ):
        if words == start + 1 and any(
            all(is_number(row.cell(at)) for row in below) for at in range(len(below[0].cells))
        ):
            return rows[words - 1], rows[words:]
    first = rows[start]
    if not (all(map(is_number, first.filled()[:2])) or _recurs(first, rows[start + 1 :], numbers=False)):
        if wanted.first and headers.position(wanted.first) is None:
            raise table.fault(first, f"no row has the titles {wanted.first!r} and {wanted.second!r}")
        raise table.fault(
            first,
            f"cannot tell whether this is a header or a line; add the header from,to, or use {_END_FLAGS}",
        )
    return None, rows[start:]


def _recurs(row: TableRow, others: Sequence[TableRow], *, numbers: bool = True) -> bool:
    cells = {cell for cell in row.filled() if numbers or not is_number(cell)}
    return any(not cells.isdisjoint(other.cells) for other in others if other.cells != row.cells)


def _names_buses(row: TableRow, below: Sequence[TableRow]) -> bool:
    """Whether a row such as "Bus 1, Bus 2" is a line after all."""
    ends = headers.line_ends(row.cells)
    if ends is None:
        return False
    titles = {row.cells[at] for at in ends.first + ends.second}
    cells = {other.cell(at) for other in below if other.cells != row.cells for at in ends.first + ends.second}
    if ends.terse:
        stem = headers.key(row.cells[ends.first[0]])[:-1]
        return any(headers.key(cell).startswith(stem) for cell in cells if not cell.isdecimal())
    return not titles.isdisjoint(cells)


def _end_columns(
    table: Table,
    header: TableRow | None,
    body: Sequence[TableRow],
    guess: headers.Ends | None,
    wanted: LineColumns,
) -> tuple[int, int]:
    if header and guess:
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
    """The first two columns, if no other could be a bus, an index or a status."""
    if header and headers.cost_columns(header.cells):
        raise table.fault(header, "this looks like a table of costs, not of lines; pass it with --costs")
    rows = [row for row in body if len(row.filled()) > 1] or body
    used = sorted({at for row in rows for at, cell in enumerate(row.cells) if cell})
    if len(used) < 2:
        raise table.fault(body[0], "a line needs two buses")
    for column in used[2:]:
        cells = (row.cell(column) for row in rows)
        if header or not any(is_number(cell) and whole_number(cell) is None for cell in cells):
            raise table.fault(
                header or body[0],
                f"cannot tell which of {len(used)} columns hold the buses; "
                f"title them from and to, or use {_END_FLAGS}",
            )
    if header is None and len(rows) > 2:
        others = {row.cell(at) for row in rows[1:] for at in used[:2]}
        size, count = (rows[0].cell(at) for at in used[:2])
        if (size, count) == (str(len(others)), str(len(rows) - 1)) and count not in others:
            raise table.fault(
                rows[0], "this may count the buses and lines; delete it, or add the header from,to"
            )
    return used[:2]


def _without_notes(
    header: TableRow | None, body: Sequence[TableRow], ends: tuple[int, int]
) -> list[TableRow]:
    """Drop repeats of the header, a row of units under it, and a total or notes under the table."""
    lines = [row for row in body if header is None or row.cells != header.cells]
    if header and lines and _holds_units(lines[0], ends):
        del lines[0]
    buses = {row.cell(end) for row in lines if all(map(row.cell, ends)) for end in ends}
    all_numbers = all(map(is_number, buses))
    end = len(lines)
    while end > 1:
        row = lines[end - 1]
        text = row.filled()[0]
        is_text = len(row.filled()) == 1 and text not in buses and re.match(r"[(*\s]*[^\W\d]", text)
        is_apart = row.number > lines[end - 2].number + 1 or len(lines[end - 2].filled()) == 1
        is_total = headers.TOTAL.fullmatch(headers.key(text)) and not _recurs(
            TableRow(0, [text]), lines[: end - 1]
        )
        if not (is_total or (is_text and (all_numbers or is_apart))):
            break
        end -= 1
    return lines[:end]


def _holds_units(row: TableRow, ends: tuple[int, int]) -> bool:
    return not any(map(is_number, row.cells)) and all(
        re.fullmatch(r"|-|\(.*\)|\[.*\]", row.cell(end)) for end in ends
    )


def _bus_names(
    header: TableRow | None,
    lines: Sequence[TableRow],
    guess: headers.Ends | None,
    ends: tuple[int, int],
    labels: dict[str, str],
) -> dict[str, str]:
    """Names from columns such as "From name", which stand beside "From number"."""
    names: dict[str, str] = {}
    if header and guess:
        for end, columns in zip(ends, (guess.first, guess.second), strict=True):
            for column in columns:
                if end in columns and column != end and headers.is_name(header.cells[column]):
                    names.update(
                        (labels[row.cells[end]], str(row.cell(column))) for row in lines if row.cell(column)
                    )
    return names


def _in_service(
    table: Table,
    header: TableRow | None,
    lines: Sequence[TableRow],
    ends: tuple[int, int],
    wanted: str | None,
) -> list[bool]:
    guesses = [at for at in headers.status_columns(header.cells) if at not in ends] if header else []
    if wanted == _NO_STATUS:
        return [True] * len(lines)
    if wanted is None and not guesses:
        _refuse_hidden_status(table, header, lines, ends)
        return [True] * len(lines)
    column = headers.choose_column(table, header, wanted, guesses, "--status-column")
    reverse = header is not None and headers.yes_means_out(header.cell(column))
    meaning = cache(lambda cell: _status(cell, reverse))
    for row in lines:
        if meaning(row.cell(column)) is None:
            raise table.fault(
                row,
                f"cannot tell from {row.cell(column)[:40]!r} whether the line is in service; write 1 or 0, "
                f"or use --status-column {_NO_STATUS}",
            )
    return [bool(meaning(row.cell(column))) for row in lines]


def _status(cell: str, reverse: bool) -> bool | None:
    word = whole_number(cell) if is_number(cell) else headers.key(cell)
    if word in headers.YES or word in headers.NO:
        return (word in headers.YES) != reverse
    if word and headers.IN_SERVICE.fullmatch(word):
        return True
    return False if word and headers.OUT_OF_SERVICE.fullmatch(word) else None


def _refuse_hidden_status(
    table: Table, header: TableRow | None, lines: Sequence[TableRow], ends: tuple[int, int]
) -> None:
    """A column under a title that we do not know may still say that a line is out."""
    others = {
        (at, cell): row for row in reversed(lines) for at, cell in enumerate(row.cells) if at not in ends
    }
    hinted = {at for at, title in enumerate(header.cells if header else ()) if headers.hints_at_status(title)}
    for (column, cell), row in others.items():
        is_word = cell[:1].isalpha() and headers.OUT_OF_SERVICE.fullmatch(headers.key(cell))
        if is_word or (column in hinted and _status(cell, False) is not None):
            raise table.fault(
                row,
                f"{cell[:40]!r} may say whether the line is in service; "
                f"use --status-column {column + 1}, or --status-column {_NO_STATUS}",
            )
