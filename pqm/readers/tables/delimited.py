"""From CSV, TSV or blank-separated text to a `Table`."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ..common import limits
from ..common.assembly import fault
from ..common.labels import tidy
from ..common.text import numbered_lines
from .table import BLANKS, HEADER_ROWS, WIDE_BLANKS, HeaderTest, Table, TableRow, is_number

_SEPARATORS = ("\t", ";", "|", ",", WIDE_BLANKS, BLANKS)
_DECLARED_SEPARATOR = re.compile(r'"?sep=([\t;|,:~])"?[ \t;,]*\n', re.IGNORECASE)
_WORD = re.compile(r""" "([^"]*)"(?=\s|$) | '([^']*)'(?=\s|$) | (\S+) """, re.VERBOSE)
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)*(?:[eE][+-]?[0-9]+)?")
_DECORATION = re.compile(r"[\s,;]*|[-=_:+|*\s]{3,}|```\w*")
_COMMENT_MARKS = ("#", "%", "//")


def text_table(text: str, name: str, is_header: HeaderTest) -> Table:
    """`is_header` helps to tell the separator, and a header behind a comment mark from a comment."""
    declared = _DECLARED_SEPARATOR.match(text)
    lines = list(islice(numbered_lines(text), 1 if declared else 0, None))
    sample = list(islice((line for _, line in lines if _holds_cells(line)), HEADER_ROWS))
    separator = declared[1] if declared else _choose_separator(sample, is_header)
    limits.check_size(text.count(separator.strip(" ") or "\n"), limits.MAX_CELLS, "cells", name)
    skipped: list[tuple[int, str]] = []
    rows = [row for row in _rows(lines, separator, name, skipped) if any(row.cells)]
    comments = [(number, line.strip()) for number, line in skipped if _is_comment(line)]
    above = [comment for comment in comments if rows and comment[0] < rows[0].number]
    if above and not is_header(rows[0].cells):
        # NumPy and MATLAB users put the header in a comment; a first column may also be titled "#".
        number, comment = above[-1]
        for header in (comment.lstrip("#%/ \t"), comment):
            if len(cells := _split(header, separator)) == len(rows[0].cells) and is_header(cells):
                rows.insert(0, TableRow(number, cells))
                comments.remove(above[-1])
                break
    hidden = _commented_rows(comments, rows, separator, name)
    return Table(name, rows, separator, text.endswith("\n"), hidden, [comment for _, comment in comments])


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _holds_cells(line: str) -> bool:
    return not (_is_comment(line) or _DECORATION.fullmatch(line))


def _commented_rows(
    comments: Sequence[tuple[int, str]], rows: Sequence[TableRow], separator: str, name: str
) -> int:
    """Count the comments that hide a row, and refuse any that may be a row: "#REF!,2" or "#2 Mill,Dam"."""
    if not (comments and rows):
        return 0
    cells = {cell for row in rows for cell in row.cells} - {""}
    widths = {len(row.cells) for row in rows} - {1}
    hidden = 0
    for number, comment in comments:
        marked, bare = _split(comment, separator), _split(comment.lstrip("#%/ \t"), separator)
        if len(bare) not in widths or not marked:
            continue
        is_known = bare[0] in cells or is_number(bare[0])
        is_name = comment[0] == "#" and comment[1].isalnum() and not is_known
        is_row = number > rows[0].number or any(cell in cells or is_number(cell) for cell in bare[1:])
        if marked[0] in cells or (is_name and is_row):
            cause = (
                f"{marked[0][:40]!r} may be a cell or start a comment; quote it, or put a blank after the #"
            )
            raise fault(name, number, cause)
        hidden += is_known
    return hidden


def _choose_separator(lines: Sequence[str], is_header: HeaderTest) -> str:
    splits = {separator: [_split(line, separator) for line in lines] for separator in _SEPARATORS}
    for separator, rows in splits.items():
        for at, cells in enumerate(rows):
            if len(cells) > 1 and is_header(cells) and all(len(row) > 1 for row in rows[at + 1 : at + 2]):
                return separator
    # "1 2 12,5" holds a decimal comma, and "1  2 3" is only unevenly spaced.
    numeric = [
        line
        for line, cells in zip(lines, splits[BLANKS], strict=True)
        if len(cells) > 1 and all(map(_PLAIN_NUMBER.fullmatch, cells))
    ]
    if 2 * len(numeric) >= len(lines) and not all("\t" in line for line in numeric):
        return BLANKS
    split = {s: sum(len(cells) - cells.count("") > 1 for cells in rows) for s, rows in splits.items()}
    return next((s for s in _SEPARATORS if 2 * split[s] > len(lines)), max(split, key=split.__getitem__))


def _split(line: str, separator: str) -> list[str]:
    if separator in (BLANKS, WIDE_BLANKS):
        line = re.split(r"\s[#%]\s", line)[0].strip().removesuffix(";").rstrip()
        if separator == WIDE_BLANKS:
            return [tidy(cell.strip('"')) for cell in re.split(r"\s{2,}", line)]
        return [tidy("".join(groups)) for groups in _WORD.findall(line)]
    try:
        return list(map(tidy, next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])))
    except csv.Error:
        return []


def _rows(
    lines: Sequence[tuple[int, str]], separator: str, name: str, skipped: list[tuple[int, str]]
) -> Iterator[TableRow]:
    """Lines that hold no cells go to `skipped`, unless they lie inside a quoted cell."""
    taken: list[int] = []
    # Blanks after a closing quote are harmless, but the strict reader would refuse them.
    padding = re.compile(f'" +(?={re.escape(separator)}|$)')

    def feed() -> Iterator[str]:
        for number, line in lines:
            if taken or _holds_cells(line):
                taken.append(number)
                yield (padding.sub('"', line) if '" ' in line else line) + "\n"
            else:
                skipped.append((number, line))

    if separator in (BLANKS, WIDE_BLANKS):
        count = 0
        for line in feed():
            row = TableRow(taken.pop(), _split(line, separator))
            count += len(row.cells)
            limits.check_size(count, limits.MAX_CELLS, "cells", name)
            yield row
        return
    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            if len(taken) > 1 and any(_swallows_a_row(cell, separator, len(cells)) for cell in cells):
                raise csv.Error
            yield TableRow(taken[0], list(map(tidy, cells)))
            taken.clear()
    except csv.Error:
        raise fault(name, taken[0], "a quote is misplaced or never closed, or a cell is too long") from None


def _swallows_a_row(cell: str, separator: str, width: int) -> bool:
    """Two stray quotes, such as ditto marks, would hide the rows between them."""
    return any(line.count(separator) >= max(1, width - 1) for line in cell.split("\n")[1:])
