"""Excel workbooks, through openpyxl."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Sequence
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


def workbook_table(data: bytes, name: str, sheet: str | None, is_header: HeaderTest) -> Table:
    """The sheet asked for, or else the only one that can be meant."""
    if data.startswith(OLD_OFFICE_MARK):
        raise InputError(f"{name}: an .xls or password-protected workbook; save it as a plain .xlsx")
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check_size(unpacked, limits.MAX_BYTES, "bytes unpacked", name)
            warnings.simplefilter("ignore")
            # A formula that no spreadsheet has computed would be read as an empty cell.
            sheets = (member for member in archive.namelist() if member.startswith("xl/worksheets/"))
            computed = not any(_UNCOMPUTED.search(archive.read(member)) for member in sheets)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
            chosen = _choose_sheet(book.worksheets, name, sheet, is_header)
            return Table(f"{name}#{chosen.title}", _rows(chosen, name))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets whatever its XML and zip layers raise escape.
        raise InputError(f"{name}: not a readable .xlsx workbook ({type(error).__name__})") from None


def _choose_sheet(sheets: Sequence[Any], name: str, wanted: str | None, is_header: HeaderTest) -> Any:
    if wanted is not None:
        if matches := [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]:
            return matches[0]
        raise InputError(f"{name}: no sheet {wanted!r}; it has {name_some(sheet.title for sheet in sheets)}")
    tops = [(sheet, top) for sheet in sheets if (top := _rows(sheet, name, HEADER_ROWS))]
    if not tops:
        raise InputError(f"{name}: the workbook is empty")
    headed = [sheet for sheet, top in tops if any(is_header(row.cells) for row in top)]
    candidates = headed or [sheet for sheet, _ in tops]
    if len(candidates) > 1:
        titles = name_some(sheet.title for sheet in candidates)
        raise InputError(f"{name}: several sheets may be meant ({titles}); write {name}#SHEET")
    return candidates[0]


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
