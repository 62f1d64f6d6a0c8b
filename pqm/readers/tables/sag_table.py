"""A table of residual voltages: a title and the candidate buses, then each fault's name and voltages."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...model.sag_table import SagTable
from ...support.errors import InputError, name_some
from ...support.files import unguard_cell
from ..common.labels import whole_number
from ..common.text import decode
from . import headers
from .delimited import text_table
from .table import Table, TableRow, Unreadable, is_number
from .workbook import is_workbook, workbook_table

PERCENT_ABOVE = 2.0
"""A table whose median is higher is in percent."""
_HIGHEST_PER_UNIT = 10.0
_HIGHEST_LIKELY = 2.0
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|median|min(imum)?|max(imum)?|m[eé]dia", re.IGNORECASE
)
_VOLTAGE = re.compile(r"\+?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})? ?(%?)")


def read_sag_table(data: bytes, name: str, sheet: str | None = None) -> SagTable:
    if is_workbook(data):
        table = workbook_table(data, name, sheet, _is_header)
    else:
        table = text_table(decode(data, name), name, _is_header)
    # Above the header there may be titles, of one cell each.
    start = next((at for at, row in enumerate(table.rows) if any(row.cells[1:])), len(table.rows))
    if len(table.rows) < start + 2:
        raise InputError(f"{table.name}: a table of sags needs a header of buses, then a row for each fault")
    header, body = table.rows[start], table.rows[start + 1 :]
    table.check_alignment(header, body)
    buses = _buses(table, header, body)
    for row in body:
        if _SUMMARY.fullmatch(row.cells[0]):
            raise table.fault(row, f"{row.cells[0]} seems to sum up the faults; remove the row, or rename it")
    voltages = np.array([_voltages(table, row, buses) for row in body])
    marked = [row for row in body if any(cell.endswith("%") for cell in row.cells[1:])]
    in_percent = bool(marked) or bool(np.median(voltages) > PERCENT_ABOVE)
    if in_percent:
        voltages /= 100
    if voltages.max() > _HIGHEST_PER_UNIT:
        fault, bus = np.argwhere(voltages > _HIGHEST_PER_UNIT)[0]
        cause = f"{body[fault].cells[bus + 1]:.40} at bus {buses[bus]:.40} is too high for a voltage"
        raise table.fault(body[fault], f"{cause} in {'percent' if in_percent else 'per unit'}")
    for row in body if marked else ():
        if not all(cell.endswith("%") for cell in row.cells[1 : len(buses) + 1]):
            raise table.fault(row, "some voltages have a % sign and some have none; write all alike")
    return SagTable(
        name=name,
        buses=buses,
        circuits=(),
        left_out={"rows behind a comment mark": table.commented_rows} if table.commented_rows else {},
        warnings=tuple(f"{table.name}: {doubt}" for doubt in _doubts(buses, body)),
        faults=_fault_names(table, body),
        voltages=voltages,
        in_percent=in_percent,
    )


def advice_on_sags(data: bytes, name: str, sheet: str | None, error: InputError) -> InputError:
    """The error for a file that is no table of lines: `error`, or a better one if it may hold sags."""
    try:
        table = read_sag_table(data, name, sheet)
    except InputError:
        return error
    titles = ["", *table.buses]
    if len(table.buses) < 2 or headers.line_ends(titles) or headers.cost_columns(titles):
        return error
    are_whole = not np.any(np.round(table.voltages * (100 if table.in_percent else 1), 9) % 1)
    if not (table.in_percent or are_whole or table.voltages.max() > _HIGHEST_LIKELY):
        return InputError(f"{name}: this looks like a table of voltage sags; read it with --format sags")
    if all(map(is_number, table.faults)) and table.voltages.min() > 0:
        return error
    # Percentages look like the numbers of buses.
    return InputError(f"{error}; if it is a table of voltage sags, read it with --format sags")


def _is_header(cells: Sequence[str]) -> bool:
    """A title that is no number, then cells that do not look like voltages."""
    if len(cells) < 2 or is_number(cells[0]) or not any(cells[1:]):
        return False
    # pandas writes the buses of a float column as 1.0, 2.0.
    numbers = [whole_number(cell) for cell in cells[1:]]
    are_buses = len(set(numbers) - {None, "0"}) == len(numbers)
    return are_buses or not any(map(_is_fraction, cells[1:]))


def _is_fraction(cell: str) -> bool:
    return bool(_VOLTAGE.fullmatch(cell)) and not cell.isdecimal()


def _buses(table: Table, header: TableRow, body: Sequence[TableRow]) -> tuple[str, ...]:
    width = max(at for row in (header, *body) for at, cell in enumerate(row.cells, 1) if cell)
    labels: dict[str, None] = {}
    all_numbers = all(map(_VOLTAGE.fullmatch, header.cells[1:width]))
    for column in range(1, width):
        cell = header.cell(column)
        label = whole_number(cell) or str(unguard_cell(cell))
        if not cell or isinstance(cell, Unreadable):
            raise table.fault(header, f"column {column + 1} has no bus in the header")
        if all_numbers and _is_fraction(label):
            raise table.fault(header, f"{cell:.40} is a voltage; the first row must name the buses")
        if label in labels:
            raise table.fault(header, f"bus {label:.40} heads two columns")
        labels[label] = None
    return tuple(labels)


def _voltages(table: Table, row: TableRow, buses: Sequence[str]) -> list[float]:
    values = []
    for column, bus in enumerate(buses, 1):
        cell = row.cell(column)
        if not (match := _VOLTAGE.fullmatch(cell)):
            cause = f"should be a number, zero or more, not {cell[:40]!r}" if cell else "is missing"
            raise table.fault(row, f"the voltage at bus {bus:.40} {cause}")
        values.append(float(match[1].replace(",", ".") + (match[2] or "")))
    return values


def _doubts(buses: Sequence[str], body: Sequence[TableRow]) -> Iterator[str]:
    if all(_is_fraction(row.cells[0]) for row in body):
        yield "the first column looks like voltages, but is read as the faults' names"
    if 0 < 2 * len(named := [bus for bus in buses if not bus.isdecimal()]) < len(buses):
        yield f"among numbered buses, {name_some(named)} is read as a bus too; if it is none, remove it"


def _fault_names(table: Table, body: Sequence[TableRow]) -> tuple[str, ...]:
    """Programs repeat a name for each type of fault, so such a name gets its place."""
    times = Counter(row.cells[0] for row in body)
    return tuple(
        str(name) if (name := row.cells[0]) and times[name] == 1 else f"{name} ({table.place(row)})".strip()
        for row in body
    )
