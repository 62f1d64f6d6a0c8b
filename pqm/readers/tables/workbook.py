"""Excel workbooks, through openpyxl."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ...support.errors import InputError, name_some
from ...support.files import StrPath
from ..common import limits
from ..common.labels import tidy
from .table import HEADER_ROWS, HeaderTest, StoredNumber, Table, TableRow, Unreadable

ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1_048_576
_UNCOMPUTED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<]*</f>)(?:<v ?/>|<v></v>|</c>)')


def split_sheet(source: StrPath) -> tuple[str, str | None]:
    """The path and the sheet of "book.xlsx#Sheet"."""
    text = str(source)
    for suffix in (".xlsx#", ".xlsm#"):
        if (at := text.lower().find(suffix)) >= 0 and not os.path.exists(text):
            return text[: at + len(suffix) - 1], text[at + len(suffix) :]
    return text, None


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MARK, OLD_OFFICE_MARK))


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        if data.startswith(OLD_OFFICE_MARK):
            raise InputError(f"{name}: an .xls or password-protected workbook; save it as a plain .xlsx")
        import openpyxl

        self.name = name
        with self._reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check_size(unpacked, limits.MAX_BYTES, "bytes unpacked", name)
            # A formula that no spreadsheet has computed would be read as an empty cell.
            sheets = (member for member in archive.namelist() if member.startswith("xl/worksheets/"))
            computed = not any(_UNCOMPUTED.search(archive.read(member)) for member in sheets)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.titles = self._sheets.keys()

    def named(self, wanted: str) -> list[Table]:
        """The sheet with this title, or the sheets with commas between theirs."""
        titles = {title.casefold(): title for title in reversed(self._sheets)}
        parts = [wanted] if wanted.casefold() in titles else [part.strip() for part in wanted.split(",")]
        for part in parts:
            if part.casefold() not in titles:
                raise InputError(f"{self.name}: no sheet {part!r}; it has {name_some(self._sheets)}")
        return [self._table(title) for title in dict.fromkeys(titles[part.casefold()] for part in parts)]

    def top(self, title: str) -> Table:
        return self._table(title, HEADER_ROWS)

    def tops(self) -> list[Table]:
        """The first rows of each sheet that has any."""
        tops = [top for title in self._sheets if (top := self.top(title)).rows]
        if not tops:
            raise InputError(f"{self.name}: the workbook is empty")
        return tops

    def whole(self, top: Table) -> Table:
        return top if len(top.rows) < HEADER_ROWS else self._table(top.sheet)

    def only(self, tables: Sequence[Table]) -> Table:
        if len(tables) > 1:
            raise self.ambiguity(tables, together=False)
        return self.whole(tables[0])

    def ambiguity(self, tables: Sequence[Table], *, together: bool = True) -> InputError:
        titles = name_some(table.sheet for table in tables)
        more = ", or #SHEET,SHEET to read them as one network" if together else ""
        return InputError(
            f"{self.name}: several sheets may be meant ({titles}); write {self.name}#SHEET{more}"
        )

    def _table(self, title: str, most: int | None = None) -> Table:
        with self._reading():
            return Table(f"{self.name}#{title}", _rows(self._sheets[title], self.name, most), sheet=title)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets whatever its XML and zip layers raise escape.
            raise InputError(f"{self.name}: not a readable .xlsx workbook ({type(error).__name__})") from None


def workbook_table(data: bytes, name: str, sheet: str | None, is_header: HeaderTest) -> Table:
    """The sheet asked for, or else the only one that can be meant."""
    book = Workbook(data, name)
    if sheet is not None:
        return book.only(book.named(sheet))
    tops = book.tops()
    return book.only([top for top in tops if any(is_header(row.cells) for row in top.rows)] or tops)


def _rows(sheet: Any, name: str, most: int | None = None) -> list[TableRow]:
    place = f"{name}#{sheet.title}"
    limits.check_size((sheet.max_row or 0) * (sheet.max_column or 0), limits.MAX_CELLS, "cells", place)
    # Some programs state too small a range, and openpyxl would silently stop at it.
    sheet.reset_dimensions()
    rows, cells = [], 0
    for number, row in enumerate(islice(sheet.iter_rows(), _EXCEL_ROWS + 1), 1):
        cells += len(row)
        limits.check_size(number, _EXCEL_ROWS, "rows", place)
        limits.check_size(cells, limits.MAX_CELLS, "cells", place)
        texts = [
            Unreadable(cell.value) if cell.data_type in ("e", "f") else _text(cell.value) for cell in row
        ]
        if any(texts):
            rows.append(TableRow(number, texts))
            if len(rows) == most:
                break
    return rows


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        return StoredNumber(value)
    if isinstance(value, float):
        # Excel keeps 15 digits; those beyond are the rounding error of its formulas.
        return StoredNumber(f"{value:.15g}")
    return tidy(value) if isinstance(value, str) else Unreadable(value)
