"""A plan as tables: DataFrames, CSV files or a workbook. Bus labels and names are always text."""

import csv
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..model.network import Network
from ..support.errors import InputError
from ..support.files import StrPath, atomic_path, guard_cell, printable
from ..support.numerals import count_text
from .analysis import Analysis

if TYPE_CHECKING:
    import pandas as pd

Cell = str | int | float | bool

SUFFIXES = (".csv", ".xlsx")

_EXACT_IN_A_SPREADSHEET = 10**15
_SHEET_ROWS = 1_048_576


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]


def plan_tables(plan: Analysis) -> dict[str, Table]:
    """One bus to a cell, so that no list can outgrow it."""
    names = plan.network.bus_names if isinstance(plan.network, Network) else {}
    chosen, passive = set(plan.chosen), set(plan.zero_injection)
    buses = Table(
        ("bus", "name", "in_optima", "share", "chosen"),
        [
            (bus, names.get(bus, ""), role(plan, bus), float(share), bus in chosen)
            for bus, share in plan.shares.items()
        ],
    )
    if passive:
        buses = Table((*buses.header, "zero_injection"), [(*row, row[0] in passive) for row in buses.rows])
    return {
        "buses": buses,
        "top": Table(
            ("rank", "redundancy_index", "bus", "name"),
            [
                (rank, index, bus, names.get(bus, ""))
                for rank, (index, buses) in enumerate(plan.top, 1)
                for bus in buses
            ],
        ),
        "monitor_counts": Table(("monitors", "optima"), list(plan.monitor_counts.items())),
        "observers": Table(
            (plan.noun, "monitor"),
            [(seen, monitor) for seen, monitors in plan.observers.items() for monitor in monitors or ("",)],
        ),
        "failures": Table(
            ("failed_monitor", "dark_bus" if plan.noun == "bus" else "missed_fault"),
            [(monitor, bus) for monitor, buses in plan.dark_if_failed.items() for bus in buses],
        ),
    }


def role(plan: Analysis, bus: str) -> str:
    share = plan.shares[bus]
    return "always" if share == 1 else "sometimes" if share else "never"


def as_frames(plan: Analysis) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    # Counts can be too large for any NumPy type.
    return {
        name: pd.DataFrame(list(rows), columns=list(header), dtype=object if "optima" in header else None)
        for name, (header, rows) in plan_tables(plan).items()
    }


def check_table_path(path: StrPath) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: tables are written as {' or '.join(SUFFIXES)}")


def write_tables(plan: Analysis, path: StrPath) -> None:
    check_table_path(path)
    write = _write_csv if Path(path).suffix.lower() == ".csv" else _write_workbook
    write(plan_tables(plan), Path(path))


def _write_csv(tables: dict[str, Table], path: Path) -> None:
    # No file is replaced until all are written.
    with ExitStack() as pending:
        for name, (header, rows) in tables.items():
            target = path if name == "buses" else path.with_stem(f"{path.stem}-{name}")
            scratch = pending.enter_context(atomic_path(target))
            # Without the mark, Excel reads UTF-8 in the local code page.
            with scratch.open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows([header, *([_csv_cell(cell) for cell in row] for row in rows)])


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return guard_cell(cell)
    return count_text(cell) if type(cell) is int else cell


def _write_workbook(tables: dict[str, Table], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if any(len(table.rows) >= _SHEET_ROWS for table in tables.values()):
        raise InputError(f"{path}: a table has more rows than a worksheet holds; write .csv instead")
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        workbook = Workbook(write_only=True)
        for name, (header, rows) in tables.items():
            sheet = workbook.create_sheet(name)
            sheet.freeze_panes = "A2"
            for column in range(1, len(header) + 1):
                sheet.column_dimensions[get_column_letter(column)].width = 18
            for row in (header, *rows):
                cells = []
                for value in row:
                    if isinstance(value, int) and value >= _EXACT_IN_A_SPREADSHEET:
                        value = count_text(value)
                    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
                    if isinstance(value, str):
                        cell.data_type = "s"  # or a leading = would make it a formula
                    cells.append(cell)
                sheet.append(cells)
        workbook.save(file)
