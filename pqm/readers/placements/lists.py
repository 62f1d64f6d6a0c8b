"""Placements from any program: a list of buses on each line, or a 0/1 matrix with a column per bus."""

import csv
import re
from collections import Counter
from enum import StrEnum
from math import prod
from typing import NamedTuple

import numpy as np

from ...support.errors import InputError
from ...support.files import unguard_cell
from ...support.limits import require_room
from ..common import limits
from ..common.bus_lookup import BusLookup
from ..common.text import decode, numbered_lines
from ..matpower.mat_file import is_mat_file, mat_variables
from ..matpower.mat_layout import check_mat_layout
from .typed import Row, Text, typed_rows, without_enumerators

# A # needs a blank after it, or a row that starts with a spreadsheet's #N/A would vanish.
_COMMENT = re.compile(r"\s*(%|#+(\s|$)|sep=.$)")
_BYTES_A_CELL = 40


class Layout(StrEnum):
    LIST = "list"
    MATRIX = "matrix"


class Line(NamedTuple):
    number: int
    columns: tuple[int, ...]
    """In increasing order, with any repeats."""


def read_placements(data: bytes, name: str, lookup: BusLookup, layout: Layout | None = None) -> list[Line]:
    if is_mat_file(data):
        rows = _mat_rows(data, name)
    else:
        limits.check_lines(data, name)
        rows = _text_rows(decode(data, name), name, lookup)
    if not rows:
        raise InputError(f"{name}: the file holds no placement")
    if (layout or _tell_layout(rows, name, lookup)) is Layout.MATRIX:
        return _matrix(rows, name, lookup)
    return _lists(rows, name, lookup)


def _text_rows(text: str, name: str, lookup: BusLookup) -> list[Row]:
    def is_comment(line: str) -> bool:
        return bool(_COMMENT.match(line)) and not lookup.matches(line.split(",")[0])

    lines = [(number, line) for number, line in numbered_lines(text) if line.strip() and not is_comment(line)]
    rows = _delimited_rows(lines, name, lookup)
    bare = without_enumerators(lines)
    if bare != lines and not all(lookup.matches(line.split(",")[0]) for _, line in lines):
        lines, rows = bare, _delimited_rows(bare, name, lookup)
    if unknown := _count_unknown(rows, lookup):
        typed = typed_rows(lines, name, lookup)
        rows = typed if _count_unknown(typed, lookup) < unknown else rows
    is_column = len(rows) == len(lookup.labels) > 2 and all(len(cells) == 1 for _, cells in rows)
    if is_column and all(_bit(cells[0]) is not None for _, cells in rows):
        return [(rows[0][0], [cells[0] for _, cells in rows])]
    return rows


def _count_unknown(rows: list[Row], lookup: BusLookup) -> int:
    counts = Counter(cell for _, cells in rows for cell in cells if cell)
    return sum(
        count
        for cell, count in counts.items()
        if _bit(cell) is None and not lookup.matches(unguard_cell(cell))
    )


def _delimited_rows(lines: list[Text], name: str, lookup: BusLookup) -> list[Row]:
    separator = _separator([line for _, line in lines], lookup)
    rows = []
    for number, line in lines:
        try:
            cells = [cell.strip() for cell in _split(line, separator)]
        except csv.Error as error:
            raise InputError(f"{name}: line {number}: {error}") from None
        # Spreadsheets pad short rows with empty cells. A lone "" is the placement with no monitor.
        if any(cells) or line.strip() == '""':
            rows.append((number, cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]))
    return rows


def _separator(lines: list[str], lookup: BusLookup) -> str:
    """The one under which the most cells of the first lines are buses or bits; a comma if it ties."""

    def understood(separator: str) -> float:
        try:
            cells = [cell.strip() for line in lines[:20] for cell in _split(line, separator)[:200]]
        except csv.Error:
            return 0
        known = [_bit(cell) is not None or bool(lookup.matches(unguard_cell(cell))) for cell in cells if cell]
        return sum(known) / max(1, len(known))

    return max(",;\t ", key=understood)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.replace(";", " ").split())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])


def _mat_rows(data: bytes, name: str) -> list[Row]:
    check_mat_layout(data, name)
    matrices = {
        variable: value if hasattr(value, "toarray") else np.atleast_2d(value)
        for variable, value in mat_variables(data, name).items()
        if not variable.startswith("__") and np.dtype(getattr(value, "dtype", type(value))).kind in "biuf"
    }
    if len(matrices) != 1 or next(iter(matrices.values())).ndim != 2:
        found = ", ".join(matrices) or "none"
        raise InputError(f"{name}: save one numeric matrix, with a row for each placement; found: {found}")
    (matrix,) = matrices.values()
    limits.check_size(cells := prod(matrix.shape), limits.MAX_CELLS, "cells", name)
    require_room(_BYTES_A_CELL * cells)
    dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return [(number, [f"{cell:.17g}" for cell in row.tolist()]) for number, row in enumerate(dense, 1)]


def _bit(cell: str) -> bool | None:
    """Solvers leave values such as 0.9999999 and -0, and spreadsheets TRUE and FALSE."""
    if cell in ("0", "1"):
        return cell == "1"
    try:
        value = float({"true": "1", "false": "0"}.get(cell.lower(), cell))
    except ValueError:
        return None
    return False if abs(value) < 1e-5 else True if abs(value - 1) < 1e-5 else None


def _header(rows: list[Row], lookup: BusLookup) -> list[int] | None:
    """The buses of a first row that names every one of them, above a row of bits."""
    if len(rows) < 2 or len(rows[0][1]) != len(lookup.labels) or None in map(_bit, rows[1][1]):
        return None
    buses = [lookup.matches(unguard_cell(cell)) for cell in rows[0][1]]
    if None in map(_bit, rows[0][1]) and len({bus[0] for bus in buses if len(bus) == 1}) == len(buses):
        return [bus[0] for bus in buses]
    return None


def _tell_layout(rows: list[Row], name: str, lookup: BusLookup) -> Layout:
    width = len(lookup.labels)
    first = rows[1 if _header(rows, lookup) else 0][1]
    if None in map(_bit, filter(None, first)):
        return Layout.LIST
    could_be_lists = all(
        len(set(cells)) == len(cells) and all(map(lookup.matches, cells)) for _, cells in rows
    )
    if not could_be_lists:
        return Layout.MATRIX if len(first) >= min(2, width) else Layout.LIST
    if all(len(cells) == width and None not in map(_bit, cells) for _, cells in rows) and (
        _lists(rows, name, lookup) != _matrix(rows, name, lookup)
    ):
        raise InputError(
            f"{name}: line {rows[0][0]}: reads both as a list of buses and as a row of a 0/1 matrix; "
            "give --layout list or --layout matrix"
        )
    return Layout.LIST


def _matrix(rows: list[Row], name: str, lookup: BusLookup) -> list[Line]:
    header = _header(rows, lookup)
    buses = header or range(len(lookup.labels))
    lines = []
    for number, cells in rows[1:] if header else rows:
        if len(cells) != len(buses):
            hint = "; transpose it" if len(rows) == len(buses) else ""
            raise InputError(
                f"{name}: line {number}: a 0/1 matrix needs a column for each of the {len(buses):,} buses, "
                f"and this row has {len(cells):,}{hint}"
            )
        bits = list(map(_bit, cells))
        if None in bits:
            at = bits.index(None)
            raise InputError(f"{name}: line {number}, column {at + 1}: {cells[at][:40]!r} is neither 0 nor 1")
        lines.append(Line(number, tuple(sorted(bus for bus, bit in zip(buses, bits, strict=True) if bit))))
    return lines


def _lists(rows: list[Row], name: str, lookup: BusLookup) -> list[Line]:
    known: dict[str, int] = {}
    for number, cells in rows:
        for cell in cells:
            if cell and cell not in known:
                known[cell] = lookup.find(unguard_cell(cell), f"{name}: line {number}")
    return [Line(number, tuple(sorted([known[cell] for cell in cells if cell]))) for number, cells in rows]
