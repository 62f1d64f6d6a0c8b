"""Rows of cells, from delimited text or a worksheet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...support.errors import InputError
from ..common.assembly import fault

WIDE_BLANKS, BLANKS = "  ", " "
HEADER_ROWS = 100
"""A header is sought among this many rows that are not empty."""

_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?")

HeaderTest = Callable[[Sequence[str]], bool]


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal point."""


class Unreadable(str):
    """A cell that holds a date, an error value or a formula that was never computed."""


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
    commented_rows: int = 0
    comments: Sequence[str] = ()
    sheet: str = ""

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
