"""Finding a matrix among a table's rows, with its labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...support.errors import InputError
from ...support.files import unguard_cell
from ..common.labels import folded, whole_number
from ..tables import headers
from ..tables.delimited import text_table
from ..tables.table import BLANKS, HEADER_ROWS, WIDE_BLANKS, Table, TableRow, Unreadable
from .entries import entry
from .matrix import Matrix, check_entries

_SAMPLE = 200
"""Whether a table is a matrix is told from this many rows and columns."""
_BRACKETED = re.compile(r"(?:[^\n]*\n){0,5}?[ \t]*(?:array\()?[\[{][\s\[{(]*[-+.0-9]")
_SPACED_COMPLEX = re.compile(r"(?<=[0-9.]) *([+-]) +(?=[0-9.]+(?:e[+-]?[0-9]+)?[ij]|[ij])")
_LOOSE_COMPLEX = re.compile(r"(?<=[0-9.]) {1,8}(?=[+-][0-9.]+(?:e[+-]?[0-9]+)?[ij])")


class Grid(NamedTuple):
    header: TableRow | None
    body: Sequence[TableRow]
    left: int
    """The first column of entries."""
    width: int
    has_side: bool
    """Whether the rows' labels stand just before `left`."""

    def top(self) -> list[str]:
        cells = self.header.filled() if self.header else []
        return cells[max(0, len(cells) - self.width) :]

    def side(self) -> list[str]:
        return [row.cell(self.left - 1) for row in self.body] if self.has_side else []


def printed_table(text: str, name: str) -> Table | None:
    """A matrix as a program prints it, in brackets or with blanks in its complex numbers, made plain."""
    start = text[:2000]
    if _BRACKETED.match(start):
        if re.search(r"[\]}],?\s*[\[{]", text):  # each row has brackets, and may run over several lines
            head, mark, rest = text.partition("[" if "[" in start else "{")
            text = head + mark + re.sub(r"[\]}]", "\n", rest.replace("\n", " "))
        text = re.sub(r"array\(|[][{}(),]", " ", text).replace(";", "\n")
    elif re.fullmatch(r"(?:[01]{3,}\s+){3,}[01]*", start + "\n") and len(set(map(len, text.split()))) == 1:
        if any(not line.strip().isdecimal() for line in text.strip().split("\n")):
            return None
        text = "\n".join(map(" ".join, text.split("\n")))
    elif re.search(r"[,;\t|]", start) or not re.search(r"[0-9.][ij]\b", start):
        return None
    text = _SPACED_COMPLEX.sub(r"\1", text)
    if not re.search(r"[0-9.][+-][0-9.]+[ij]", text) or "[[" in start or re.search(r"0\.0000[+-]", text):
        # MATLAB and NumPy give every entry both parts, and pad between them.
        joined = _LOOSE_COMPLEX.sub("", text)
        if all(cell.endswith(("i", "j")) for line in joined.split("\n")[-3:] for cell in line.split()):
            text = joined
    return text_table(re.sub(r"[ \t]+", " ", text), name, lambda _: False)


def holds_matrix(table: Table) -> bool:
    """Whether it is meant as a matrix, though it may be a faulty one."""
    grid = _find_grid(table)
    if grid is None:
        return False
    top, side = grid.top(), grid.side()
    rows = [row.cells[grid.left : grid.left + min(grid.width, _SAMPLE)] for row in grid.body[:_SAMPLE]]
    values = {(at, column): entry(cell) for at, cells in enumerate(rows) for column, cell in enumerate(cells)}
    stems = Counter(re.sub("[0-9]+", "", cell) for cell in top)
    ends = headers.line_ends(top)
    if ends and stems[re.sub("[0-9]+", "", top[ends.first[0]])] > 3:  # Bus1, Bus2, Bus3, Bus4
        return True
    if all(entry(cell) is None for cells in rows for cell in cells[:1]):  # the names at a line's far end
        return False
    if 5 * list(values.values()).count(None) > len(values):
        return False
    if len(side) > 1 and len(top) > 1 and set(map(_look, side)) <= set(map(_look, top)):
        return True
    if grid.width < 3 or (grid.header and len(stems) > 1 and headers.line_ends(grid.header.cells)):
        return False
    sample = Matrix(len(rows), min(grid.width, _SAMPLE), {at: value for at, value in values.items() if value})
    return (len(rows) > 1 or bool(top)) and sample.is_plausible()


def table_matrix(table: Table) -> Matrix:
    grid = _find_grid(table)
    if grid is None:
        raise InputError(f"{table.name}: there is no matrix of numbers")
    if table.separator:
        length = Counter(len(row.cells) for row in grid.body).most_common(1)[0][0]
        for row in grid.body:
            if len(row.cells) < min(length, grid.left + grid.width) or any(row.cells[length:]):
                raise table.fault(row, f"{len(row.cells)} cells, where the matrix's other rows have {length}")
        last = grid.body[-1]
        if not table.ends_in_newline and not last.cells[-1] and all(row.cells[-1] for row in grid.body[:-1]):
            raise table.fault(last, "the last entry is missing; is the file cut off?")
    grid = _without_remarks(grid)
    labels, order = _labels(table, grid)
    matrix = Matrix(len(grid.body), grid.width, {}, labels)
    places = [""] * len(grid.body)
    for at, row in zip(order, grid.body, strict=True):
        places[at] = table.place(row)
        for column, cell in enumerate(row.cells[grid.left : grid.left + grid.width]):
            if cell == "0":
                continue
            if (value := entry(cell)) is None or isinstance(cell, Unreadable):
                raise table.fault(
                    row, f"{cell[:40]!r} in column {grid.left + column + 1} of the matrix is not a number"
                )
            if value:
                matrix.entries[at, column] = value
        check_entries(len(matrix.entries), table.name)
    matrix.places = places
    if not labels and _may_have_lost_an_edge(grid, matrix):
        raise table.fault(
            grid.body[0], "cannot tell where this triangle's diagonal is; fill its blanks with 0"
        )
    return _with_rows_in_number_order(matrix) if labels and not grid.has_side else matrix


def _without_remarks(grid: Grid) -> Grid:
    """Drop a titled column of text from the right of a square."""
    size = len(grid.body)
    remarks = [cell for row in grid.body if (cell := row.cell(grid.left + size))]
    if (
        not (grid.header and remarks)
        or grid.width != size + 1
        or any(entry(cell) is not None for cell in remarks)
    ):
        return grid
    return grid._replace(header=grid.header._replace(cells=grid.top()[:-1]), width=size)


def _with_rows_in_number_order(matrix: Matrix) -> Matrix:
    """Columns may have been moved with their titles. Only symmetry can show that the rows were not."""
    numbers = [re.sub(r"\D", "", label).zfill(30) for label in matrix.labels]
    if matrix.height != matrix.width or len(set(numbers)) < matrix.width or matrix.is_triangular():
        return matrix
    buses = sorted(range(matrix.width), key=numbers.__getitem__)
    moved = {(buses[row], column): value for (row, column), value in matrix.entries.items()}
    was_symmetric, is_symmetric = (
        all(at[::-1] in entries for at in entries) for entries in (matrix.entries, moved)
    )
    return replace(matrix, entries=moved, places=()) if is_symmetric and not was_symmetric else matrix


def _may_have_lost_an_edge(grid: Grid, matrix: Matrix) -> bool:
    """With a blank diagonal, a triangle has an empty row and column, and would pass for a smaller one."""
    has_blanks = any(len(row.filled()) < grid.width for row in grid.body)
    is_inset = grid.left > 0 or grid.body[0].number > 1
    return (
        has_blanks
        and is_inset
        and matrix.is_triangular()
        and any(row == column for row, column in matrix.entries)
    )


def _look(label: str) -> str:
    return whole_number(label) or folded(label).replace(" ", "")


def _is_prose(row: TableRow) -> bool:
    cells = row.filled()[:_SAMPLE]
    return 2 * sum(entry(cell) is None for cell in cells) > len(cells) or (
        len(cells) == 2 == len(row.cells) and entry(cells[0]) is None
    )


def _are_numbering(cells: Sequence[str]) -> bool:
    numbers = [whole_number(cell) for cell in cells]
    return len(numbers) > 2 and None not in numbers and len(set(numbers)) == len(numbers)


def _find_grid(table: Table) -> Grid | None:
    rows = _without_titles(table)
    if len(rows) < 2:
        return None
    first, *below = rows
    named = set(map(_look, first.filled()))
    while len(below) > 1 and _is_prose(below[-1]) and _is_note(below[-1], named, below[0]):
        below.pop()
    rows = [first, *below]
    # With blanks between cells, a header's empty corner is no cell.
    aligned = below if table.separator in (BLANKS, WIDE_BLANKS) else rows
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in aligned)
    right = max(max(at for at, cell in enumerate(row.cells) if cell) for row in aligned) + 1
    span = right - left
    top, side = first.filled(), [row.cell(left) for row in below]
    inner = [cell for row in below[:_SAMPLE] for cell in row.cells[left + 1 : left + _SAMPLE]]
    inner_bits = all(entry(cell) in (0, 1, None) for cell in inner)
    has_corner = len(top) == span and entry(top[0]) is not None
    names_side = 2 * sum(entry(cell) is None for cell in side[:_SAMPLE]) > len(side[:_SAMPLE])

    shared = top[len(top) - span + 1 :] if span - 1 <= len(top) <= span else []
    if (
        len(shared) > 1
        and len(set(shared)) == len(shared)
        and set(map(_look, side)) <= set(map(_look, shared))
    ):
        is_numbered = _are_numbering(shared) and (inner_bits or len(shared) > 3)
        # With a number in its corner, the first row may as well be entries.
        is_bordered = is_numbered and side == shared[: len(side)] and (entry(top[0]) == 0 or inner_bits)
        if len(set(side)) == len(side) and (not has_corner or is_bordered):
            return Grid(first, below, left + 1, span - 1, True)
    side_bits = all(entry(cell) in (0, 1, None) for cell in side[:_SAMPLE])
    has_header = _is_prose(first) or (
        _are_numbering(shared if names_side or len(top) < span else top)
        and len(top) >= span - 1
        and ((inner_bits and (side_bits or len(top) < span)) or len(below) in (span, span - names_side))
    )
    body = below if has_header else rows
    side = [row.cell(left) for row in body]
    has_side = names_side or (_are_numbering(side) and (len(body) == span - 1 or (inner_bits and span > 3)))
    return Grid(first if has_header else None, body, left + has_side, span - has_side, has_side)


def _without_titles(table: Table) -> Sequence[TableRow]:
    rows = table.rows
    sample = rows[: 2 * HEADER_ROWS]
    if not sample:
        return rows
    length = Counter(len(row.cells) for row in reversed(sample)).most_common(1)[0][0]
    for at, row in enumerate(sample[:-1]):
        filled = len(row.filled())
        is_odd = table.separator is not None and not length - 1 <= len(row.cells) <= length
        if _is_prose(row):
            below = rows[at + 1]
            is_above_header = _is_prose(below) and len(below.filled()) >= max(2, filled)
            is_sentence = filled < length and any(len(cell.split()) > 4 for cell in row.cells)
            is_title = filled < 2 or is_sentence or is_odd or is_above_header
        else:
            is_title = is_odd and set(row.filled()) <= {str(length), str(length - 1)}
        if not is_title:
            return rows[at:]
    return []


def _is_note(row: TableRow, named: set[str], first: TableRow) -> bool:
    """A bus with no entries has only its label."""
    cells = row.filled()
    return _look(cells[0]) not in named and (len(cells) == 1 or len(cells) != len(first.filled()))


def _labels(table: Table, grid: Grid) -> tuple[list[str], Sequence[int]]:
    """The buses in the order of the columns, and the bus of each row."""
    top, side = grid.top(), grid.side()
    order: Sequence[int] = range(len(grid.body))
    if grid.header and len(top) < grid.width:
        raise table.fault(grid.header, f"{len(top):,} labels, but the matrix has {grid.width:,} columns")
    for labels, rows in ((top, [grid.header] * len(top)), (side, grid.body)):
        seen: set[str] = set()
        for label, row in zip(labels, rows, strict=False):
            if row and (not label or _look(label) in seen or headers.TOTAL.fullmatch(headers.key(label))):
                raise table.fault(
                    row, f"the label {label[:40]!r} is empty, repeated or a total; each bus needs its own"
                )
            seen.add(_look(label))
    if len(grid.body) != grid.width:
        side = []
    if all(re.fullmatch(r"(?:Var|Column|V)[0-9]+", label) for label in top) and top[:1] != side[:1]:
        top = []
    if top and side:
        positions = _matching(top, side)
        if positions is not None:
            order = positions
        elif top == [str(at) for at in range(len(top))]:  # as pandas titles columns that have no names
            top = side
        elif side != [str(at) for at in range(len(side))] and side != [
            str(at + 1) for at in range(len(side))
        ]:
            columns = set(map(_look, top))
            label, row = next(
                pair for pair in zip(side, grid.body, strict=True) if _look(pair[0]) not in columns
            )
            raise table.fault(row, f"the matrix has a row for {label[:40]!r}, but no column")
    return [whole_number(label) or str(unguard_cell(label)) for label in top or side], order


def _matching(top: Sequence[str], side: Sequence[str]) -> list[int] | None:
    """By label, or else by number, as where row "7" meets column "Bus 7"."""
    for look in (_look, lambda label: re.sub(r"\D", "", whole_number(label) or label).lstrip("0")):
        columns = {look(label): at for at, label in enumerate(top)}
        if len(columns) == len(top) and columns.keys() == set(map(look, side)):
            return [columns[look(label)] for label in side]
    return None
