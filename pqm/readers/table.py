"""Rows of cells, from delimited text or a worksheet."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..errors import InputError
from . import limits
from .assembly import fault
from .labels import tidy
from .text import numbered_lines

WIDE_BLANKS, BLANKS = "  ", " "
HEADER_ROWS = 100
"""A header is sought among this many rows that are not empty."""

_SEPARATORS = ("\t", ";", "|", ",", WIDE_BLANKS, BLANKS)
_DECLARED_SEPARATOR = re.compile(r'"?sep=([\t;|,:~])"?[ \t;,]*\n', re.IGNORECASE)
_WORD = re.compile(r""""([^"]*)"(?=\s|$)|'([^']*)'(?=\s|$)|(\S+)""")
_NUMBER = re.compile(r"[+-]?[0-9.,]*[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?")
_RULE = re.compile(r"[-=_:+|*\s]{3,}")
_COMMENT_MARKS = ("#", "%", "//")


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal point."""


class Unreadable(str):
    """A cell that holds a date or an error value."""


class TableRow(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Table:
    name: str
    rows: Sequence[TableRow]
    """Those that are not empty."""
    separator: str | None = None
    """None for a worksheet."""
    ends_in_newline: bool = True

    def place(self, row: TableRow) -> str:
        return f"{'line' if self.separator else 'row'} {row.number}"

    def fault(self, row: TableRow, cause: str) -> InputError:
        return fault(self.name, self.place(row), cause)

    def check_alignment(self, header: TableRow | None, body: Sequence[TableRow]) -> None:
        """Refuse rows whose cells may have slipped into other columns, or been cut off."""
        if self.separator is None or not body:
            return
        width = len((header or body[0]).cells)
        above = "the header has" if header else f"{self.place(body[0])} has"
        for row in body:
            if any(row.cells[width:]) or (
                self.separator in (BLANKS, WIDE_BLANKS) and len(row.cells) != width
            ):
                advice = "quote any cell that holds the separator"
                raise self.fault(row, f"{len(row.cells)} cells, where {above} {width}; {advice}")
        if not self.ends_in_newline and len(body[-1].cells) < min(
            (len(row.cells) for row in body[:-1]), default=width
        ):
            raise self.fault(body[-1], "the last row is short; is the file cut off?")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def text_table(text: str, name: str, is_header: Callable[[Sequence[str]], bool]) -> Table:
    """`is_header` helps to tell the separator, and a header behind a comment mark from a comment."""
    declared = _DECLARED_SEPARATOR.match(text)
    lines = [
        (number, line)
        for number, line in numbered_lines(text)
        if line.strip(" \t,;") and not _RULE.fullmatch(line) and not (declared and number == 1)
    ]
    plain = [line for _, line in islice((x for x in lines if not _is_comment(x[1])), HEADER_ROWS)]
    separator = declared[1] if declared else _choose_separator(plain, is_header)
    limits.check_size(text.count(separator.strip() or "\n"), limits.MAX_CELLS, "cells", name)
    rows = list(_rows(_uncommented(lines, separator, is_header, name), separator, name))
    return Table(name, rows, separator, text.endswith("\n"))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _uncommented(
    lines: Sequence[tuple[int, str]], separator: str, is_header: Callable[[Sequence[str]], bool], name: str
) -> Iterator[tuple[int, str]]:
    first = next((at for at, (_, line) in enumerate(lines) if not _is_comment(line)), None)
    if first is None:
        return
    width = len(_split(lines[first][1], separator))
    if first and not is_header(_split(lines[first][1], separator)):
        # NumPy and MATLAB users put the header in a comment; a first column may also be titled "#".
        number, comment = lines[first - 1]
        for header in (comment.lstrip("#%/ \t"), comment):
            if len(cells := _split(header, separator)) == width and is_header(cells):
                yield number, header
                break
    marked = []
    for number, line in lines[first:]:
        if not _is_comment(line):
            yield number, line
        elif line.lstrip().startswith("#") and len(cells := _split(line, separator)) > 1:
            marked.append((number, cells[0]))
    for number, cell in marked:
        # A row such as "#2,Mill" is a comment only if buses are not named that way.
        if cell.startswith(("#N/A", "#REF!", "#VALUE!", "#NAME?", "#N/D", "#VALOR!", "#NOME?")):
            raise fault(name, number, f"{cell:.40} is a spreadsheet's error value")
    if marked and any(
        cell.startswith("#") and cell[1:2].isalnum()
        for _, line in lines[first:]
        if "#" in line[1:]
        for cell in _split(line, separator)[1:]
    ):
        raise fault(
            name, marked[0][0], "this may be a comment or a name that starts with #; quote such names"
        )


def _choose_separator(lines: Sequence[str], is_header: Callable[[Sequence[str]], bool]) -> str:
    splits = {separator: [_split(line, separator) for line in lines] for separator in _SEPARATORS}
    for separator, rows in splits.items():
        for at, cells in enumerate(rows):
            if is_header(cells) and all(len(below) > 1 for below in rows[at + 1 : at + 2]):
                return separator
    # "1 2 12,5" holds a decimal comma, and "1  2 3" is only unevenly spaced.
    numeric = [cells for cells in splits[BLANKS] if len(cells) > 1 and all(map(is_number, cells))]
    if 2 * len(numeric) >= len(lines) and not any("\t" in line or ", " in line for line in lines[-3:]):
        return BLANKS
    split_rows = {
        separator: sum(len(cells) - cells.count("") > 1 for cells in rows)
        for separator, rows in splits.items()
    }
    return next(
        (s for s in _SEPARATORS if 2 * split_rows[s] > len(lines)),
        max(split_rows, key=split_rows.__getitem__),
    )


def _split(line: str, separator: str) -> list[str]:
    if separator in (BLANKS, WIDE_BLANKS):
        line = re.split(r"\s[#%]\s", line)[0].strip().removesuffix(";").rstrip()
        if separator == WIDE_BLANKS:
            return [tidy(cell.strip('"')) for cell in re.split(r"\s{2,}", line)]
        return [tidy("".join(groups)) for groups in _WORD.findall(line)]
    try:
        return _tidy_cells(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))
    except csv.Error:
        return []


def _tidy_cells(cells: Iterable[str]) -> list[str]:
    return list(map(tidy, cells))


def _rows(lines: Iterable[tuple[int, str]], separator: str, name: str) -> Iterator[TableRow]:
    if separator in (BLANKS, WIDE_BLANKS):
        split: Iterator[TableRow] = (TableRow(number, _split(line, separator)) for number, line in lines)
    else:
        split = _csv_rows(lines, separator, name)
    return (row for row in split if any(row.cells))


def _csv_rows(lines: Iterable[tuple[int, str]], separator: str, name: str) -> Iterator[TableRow]:
    taken: list[int] = []
    # Blanks after a closing quote are harmless, but the strict reader would refuse them.
    padding = re.compile(f'" +(?={re.escape(separator)}|$)')

    def feed() -> Iterator[str]:
        for number, line in lines:
            taken.append(number)
            yield (padding.sub('"', line) if '" ' in line else line) + "\n"

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            if len(taken) > 1 and any(_swallows_a_row(cell, separator, len(cells)) for cell in cells):
                raise csv.Error
            yield TableRow(taken[0], _tidy_cells(cells))
            taken.clear()
    except csv.Error:
        raise fault(name, taken[0], "a quote is misplaced or never closed, or a cell is too long") from None


def _swallows_a_row(cell: str, separator: str, width: int) -> bool:
    """Two stray quotes, such as ditto marks, would hide the rows between them."""
    return any(line.count(separator) >= max(1, width - 1) for line in cell.split("\n")[1:])
