"""Tables as DataFrames, CSV files or a workbook. Bus labels and names are always text."""

import csv
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..support.errors import InputError
from ..support.files import StrPath, atomic_path, guard_cell, printable
from ..support.numerals import cost_text, count_text

if TYPE_CHECKING:
    import pandas as pd

Cell = str | int | float | bool | Decimal | Fraction | None
"""A Decimal is an amount, and a Fraction is shown as a percentage."""

SUFFIXES = (".csv", ".xlsx")

_EXACT_DIGITS = 15
_SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
_WIDEST_COLUMN = 90
_ROWS_MEASURED = 200
_LINE_POINTS = 15
_MOST_LINES = 27


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]


def as_frames(tables: Mapping[str, Table]) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    # Counts can be too large for any NumPy type.
    return {
        name: pd.DataFrame(
            [[float(cell) if isinstance(cell, Fraction) else cell for cell in row] for row in rows],
            columns=list(header),
            dtype=object if {"optima", "count"} & set(header) else None,
        )
        for name, (header, rows) in tables.items()
    }


def check_suffix(path: StrPath, suffixes: Sequence[str], what: str) -> str:
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        raise InputError(f"{path}: {what} written as {', '.join(suffixes[:-1])} or {suffixes[-1]}")
    return suffix


def write_spreadsheet(tables: Mapping[str, Table], path: StrPath, main: str) -> None:
    """A workbook; or for NAME.csv, the table `main` there and each other in NAME-TABLE.csv."""
    if check_suffix(path, SUFFIXES, "tables are") == ".csv":
        _write_csv(tables, Path(path), main)
    else:
        _write_workbook(tables, Path(path))


def csv_beside(path: Path, table: str) -> Path:
    return path.with_stem(f"{path.stem}-{table}")


def _write_csv(tables: Mapping[str, Table], path: Path, main: str) -> None:
    # No file is replaced until all are written.
    with ExitStack() as pending:
        for name, (header, rows) in tables.items():
            target = path if name == main else csv_beside(path, name)
            scratch = pending.enter_context(atomic_path(target))
            # Without the mark, Excel reads UTF-8 in the local code page.
            with scratch.open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows([header, *([_csv_cell(cell) for cell in row] for row in rows)])


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return guard_cell(cell)
    if isinstance(cell, Decimal):
        return cost_text(cell)
    if isinstance(cell, Fraction):
        return float(cell)
    return count_text(cell) if type(cell) is int else cell


def _write_workbook(tables: Mapping[str, Table], path: Path) -> None:
    from openpyxl import Workbook

    if any(len(table.rows) >= _SHEET_ROWS for table in tables.values()):
        raise InputError(f"{path}: a table has more rows than a worksheet holds; write .csv instead")
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        workbook = Workbook(write_only=True)
        for name, table in tables.items():
            _fill(workbook.create_sheet(name), table, is_prose=name == "summary")
        workbook.save(file)


def _fill(sheet: Any, table: Table, is_prose: bool) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    def styled(value: Cell) -> Any:
        content, number_format = _sheet_value(value)
        cell = WriteOnlyCell(sheet, content)
        if isinstance(content, str):
            cell.data_type = "s"
        elif number_format:
            cell.number_format = number_format
        if is_prose:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        return cell

    def stored(value: Cell) -> Any:
        """A bare value is written much faster. A leading = or # would make a formula or an error of text."""
        content, number_format = _sheet_value(value)
        is_special = isinstance(content, str) and content.startswith(("=", "#"))
        return styled(value) if is_special or number_format or is_prose else content

    sheet.freeze_panes = "A2"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    measured = [table.header, *islice(table.rows, _ROWS_MEASURED), *table.rows[-1:]]
    for column, cells in enumerate(zip(*measured, strict=True), 1):
        longest = max(
            0 if isinstance(cell, float | Fraction) else len(str(_csv_cell(cell))) for cell in cells
        )
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 5, _WIDEST_COLUMN)
    if is_prose:
        # Not every spreadsheet makes a row taller for text that wraps.
        for at, row in enumerate(table.rows, 2):
            lines = max(len(textwrap.wrap(str(cell), _WIDEST_COLUMN - 5)) for cell in row)
            sheet.row_dimensions[at].height = _LINE_POINTS * min(max(1, lines), _MOST_LINES)
    else:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(table.rows) + 1}"
    titles = [styled(title) for title in table.header]
    for title, cells in zip(titles, zip(*measured, strict=True), strict=True):
        title.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        title.fill = PatternFill("solid", fgColor="12355B")
        if not is_prose and any(not isinstance(cell, str | None) for cell in cells):
            title.alignment = Alignment(horizontal="right", indent=2)  # clear of the filter's button
    sheet.append(titles)
    for row in table.rows:
        sheet.append([stored(value) for value in row])


def _sheet_value(value: Cell) -> tuple[Any, str]:
    """What to store, and how to show it. A number that a spreadsheet would round is stored as text."""
    if isinstance(value, str):
        return printable(value)[:_CELL_CHARACTERS] or None, ""
    if isinstance(value, Fraction):
        return float(value), "0.0%"
    if isinstance(value, Decimal):
        whole, _, decimals = cost_text(value).partition(".")
        if len(whole + decimals) > _EXACT_DIGITS:
            return cost_text(value), ""
        if not decimals and len(whole) < 4:
            return value, ""
        return value, "#,##0" + ("." + "0" * len(decimals) if decimals else "")
    if isinstance(value, int) and value >= 10**_EXACT_DIGITS:
        return count_text(value), ""
    return value, ""
