"""A table with the position of each bus."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...model.coordinates import Coordinates
from ...support.errors import InputError, name_some
from ...support.files import StrPath, unguard_cell
from ..common.bus_lookup import BusLookup
from ..common.text import decode, read_bytes
from . import headers
from .delimited import text_table
from .table import HEADER_ROWS, Table, TableRow, is_number
from .workbook import is_workbook, split_sheet, workbook_table

_AROUND = "(?:bus|node|sub|substation|gps|geo|pos|position|utm|coord|coords|coordinates?|coordenadas?|deg|dd)"
_AXES = (
    ("longitude|longitud|longitudine|long|lon|lng", "latitude|latitud|latitudine|lati|lat", True),
    ("x|easting|east|leste", "y|northing|north|norte", False),
)
_MISSING = ("", "-", "nan", "na", "n/a", "#n/a", "null", "none")


class _Axes(NamedTuple):
    x: int
    y: int
    in_degrees: bool


def read_coordinates(path: StrPath, lookup: BusLookup) -> Coordinates:
    name, sheet = split_sheet(path)
    data = read_bytes(name)
    if is_workbook(data):
        return table_coordinates(workbook_table(data, name, sheet, titles_coordinates), lookup)
    return table_coordinates(text_table(decode(data, name), name, titles_coordinates), lookup)


def titles_coordinates(cells: Sequence[str]) -> bool:
    return _axes(cells) is not None and not headers.line_ends(cells)


def table_coordinates(table: Table, lookup: BusLookup) -> Coordinates:
    """The table may lack some buses, and hold others, as one for a whole region does."""
    header, rows, axes = _layout(table)
    table.check_alignment(header, rows)
    column = _bus_column(header, rows, axes, lookup)
    points: dict[str, tuple[float, float]] = {}
    for row in rows:
        buses = lookup.matches(unguard_cell(row.cell(column)))
        if not buses or all(row.cell(at).lower() in _MISSING for at in (axes.x, axes.y)):
            continue
        x, y = _number(table, row, axes.x), _number(table, row, axes.y)
        if axes.in_degrees and (abs(x) > 360 or abs(y) > 90):
            raise table.fault(row, f"longitude {x:g} and latitude {y:g} are not degrees; title them x and y")
        # The name of a substation stands for all its buses.
        for bus in buses if x or y or not axes.in_degrees else ():
            points.setdefault(lookup.labels[bus], (x, y))
    if not points:
        raise InputError(f"{table.name}: no row holds a bus of this network and its coordinates")
    return Coordinates(points, axes.in_degrees)


def _axes(cells: Sequence[str]) -> _Axes | None:
    keys = [headers.key(cell) for cell in cells]
    for *titles, in_degrees in _AXES:
        xs, ys = (
            [at for at, key in enumerate(keys) if re.fullmatch(f"{_AROUND}*(?:{title}){_AROUND}*", key)]
            for title in titles
        )
        if xs and ys:
            return _Axes(xs[0], ys[0], in_degrees)
    return None


def _layout(table: Table) -> tuple[TableRow | None, Sequence[TableRow], _Axes]:
    for at, row in enumerate(table.rows[:HEADER_ROWS]):
        if axes := _axes(row.cells):
            return row, table.rows[at + 1 :], axes
    first = table.rows[0].filled() if table.rows else []
    if len(first) == 3 and all(map(is_number, first[1:])):
        return None, table.rows, _Axes(1, 2, in_degrees=False)
    found = f"; it starts with {name_some(repr(cell[:30]) for cell in first)}" if first else ""
    raise InputError(f"{table.name}: no columns are titled x and y, or longitude and latitude{found}")


def _bus_column(header: TableRow | None, rows: Sequence[TableRow], axes: _Axes, lookup: BusLookup) -> int:
    """Of the columns whose title fits, the one that names the most buses. Failing that, the first."""
    titled = headers.bus_columns(header.cells) if header else []
    first = next(at for at in range(3) if at not in (axes.x, axes.y))
    return max(titled or [first], key=lambda at: sum(bool(lookup.matches(row.cell(at))) for row in rows))


def _number(table: Table, row: TableRow, column: int) -> float:
    text = row.cell(column).replace("−", "-").removesuffix("°")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise table.fault(row, f"the coordinate {text[:40]!r} is not a plain number, such as -43.35")
    return value
