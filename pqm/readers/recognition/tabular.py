"""Whether a table, a workbook or a MATLAB file holds lines, a matrix or a case."""

import re
from contextlib import suppress
from dataclasses import replace

from ...model.coordinates import Coordinates
from ...model.cover_text import HEADER
from ...model.matrix_export import CSV_TITLE, MAT_MARK
from ...model.network import Network
from ...support.errors import InputError
from ..common.bus_lookup import BusLookup
from ..libraries.pandapower_workbook import is_pandapower_workbook, read_pandapower_workbook
from ..matpower.m_file import read_matpower_m
from ..matpower.mat_file import mat_variables, read_matpower_mat
from ..matpower.mat_layout import check_mat_layout
from ..matrices.entries import entry
from ..matrices.from_table import holds_matrix, printed_table, table_matrix
from ..matrices.matrix import matrix_network
from ..matrices.script import Script
from ..matrices.variables import choose_variable, holds_case, saved_matrices
from ..tables.choices import LineChoices
from ..tables.coordinates import table_coordinates, titles_coordinates
from ..tables.delimited import text_table
from ..tables.line_table import read_line_tables
from ..tables.sheets import line_sheets, looks_like_branches
from ..tables.table import Table
from ..tables.workbook import Workbook
from .formats import Format

_SAMPLE_CHARACTERS = 200_000
_TITLE_ROWS = 10
_EXPORTED = "pqm wrote this for another solver; to read a model back, export it as .json"
_CASE = re.compile(
    r"^[^%#\n]{0,200}?(?:\bmpc\b|\w\.(?:bus|branch)[ \t]*=|\bfunction\b.{0,200}\bbranch\b)", re.MULTILINE
)
_MATRIX_ASSIGNED = re.compile(
    r"^[ \t]*[A-Za-z][\w.]{0,80}[ \t]*=[ \t]*(?:\[|(?:zeros|eye|sparse)\()", re.MULTILINE
)


def is_matrix_text(text: str) -> bool:
    """A row of small numbers also starts a RAW or an OR-Library file, so this is asked first."""
    rows = [line.replace(",", " ").split() for line in text[:_SAMPLE_CHARACTERS].split("\n", 3)[:3]]
    is_even = len(rows) == 3 and len(rows[0]) == len(rows[1]) == len(rows[2]) > 2
    return is_even and all(entry(cell) is not None for row in rows for cell in row)


def is_script(text: str) -> bool:
    """Whether text of unknown format, or given as a matrix, is MATLAB code."""
    return _MATRIX_ASSIGNED.search(text, 0, _SAMPLE_CHARACTERS) is not None


def read_table(text: str, name: str, stated: Format | None, choices: LineChoices) -> Network:
    if text.startswith((CSV_TITLE, HEADER)):
        raise InputError(f"{name}: {_EXPORTED}")
    if (
        stated is not Format.TABLE
        and (printed := printed_table(text, name))
        and _is_matrix(printed, stated, choices)
    ):
        return _read_matrix(printed, stated, choices)
    table = text_table(text, name, choices.columns.is_header)
    if _is_matrix(table, stated, choices):
        return _read_matrix(table, stated, choices)
    return read_line_tables(name, [table], choices)


def read_workbook(
    data: bytes, name: str, sheet: str | None, stated: Format | None, choices: LineChoices
) -> Network:
    book = Workbook(data, name)
    if stated is Format.PANDAPOWER or _means_pandapower(book, sheet, stated):
        return _read_pandapower(book, is_chosen=sheet is not None or choices != LineChoices())
    if sheet is not None:
        network = _read_sheets(book, book.named(sheet), stated, choices)
        if "switch" not in book.titles or not is_pandapower_workbook(book):
            return network
        warning = (
            f"{name}: pandapower's sheet 'switch' is ignored; choose no sheet, to read the whole network"
        )
        return replace(network, warnings=(*network.warnings, warning))
    tops = book.tops()
    matrices = [top for top in tops if stated is not Format.TABLE and _is_matrix(top, None, choices)]
    headed = [
        top
        for top in tops
        if stated is not Format.MATRIX
        and top not in matrices
        and any(choices.columns.is_header(row.cells) for row in top.rows)
    ]
    tables = line_sheets(book, headed, choices.columns) if headed else [book.only(matrices or tops)]
    network = _read_sheets(book, tables, stated, choices)
    read = [table.sheet for table in tables]
    unread = [
        f"{name}: sheet {top.sheet!r} is ignored, but looks like branches; write "
        f"{name}#{','.join([*read, top.sheet])} to read it too, or {name}#{','.join(read)} to leave it out"
        for top in tops
        if top.sheet not in read
        and top not in matrices
        and looks_like_branches(top, network, choices.columns)
    ]
    coordinates = _coordinates(book, [top for top in tops if top.sheet not in read], network)
    return replace(network, warnings=(*network.warnings, *unread), coordinates=coordinates)


def _means_pandapower(book: Workbook, sheet: str | None, stated: Format | None) -> bool:
    """Its sheets of branches may be chosen as any workbook's, but its switches are no table of lines."""
    is_whole = sheet is None or "switch" in (title.strip() for title in sheet.lower().split(","))
    return is_whole and stated is not Format.MATRIX and is_pandapower_workbook(book)


def _read_pandapower(book: Workbook, is_chosen: bool) -> Network:
    if "bus" not in book.titles:
        raise InputError(f"{book.name}: this is not a workbook of pandapower: it has no sheet 'bus'")
    network = read_pandapower_workbook(book)
    if not is_chosen:
        return network
    warning = (
        f"{book.name}: a workbook of pandapower is read whole; the choice of sheets or columns is ignored"
    )
    return replace(network, warnings=(*network.warnings, warning))


def _coordinates(book: Workbook, tops: list[Table], network: Network) -> Coordinates | None:
    """From a sheet of buses. A fault in it is told only when `plan --coordinates` names the sheet."""
    for top in tops:
        if any(titles_coordinates(row.cells) for row in top.rows[:_TITLE_ROWS]):
            with suppress(InputError):
                return table_coordinates(book.whole(top), BusLookup(network))
    return None


def _read_sheets(book: Workbook, tables: list[Table], stated: Format | None, choices: LineChoices) -> Network:
    if any(_is_matrix(table, stated, choices) for table in tables):
        return _read_matrix(book.only(tables), stated, choices)
    return read_line_tables(f"{book.name}#{','.join(table.sheet for table in tables)}", tables, choices)


def _is_matrix(table: Table, stated: Format | None, choices: LineChoices) -> bool:
    if stated or choices.columns.first or choices.columns.second:
        return stated is Format.MATRIX
    return holds_matrix(table)


def _read_matrix(table: Table, stated: Format | None, choices: LineChoices) -> Network:
    if choices != LineChoices():
        raise InputError(f"{table.name}: only a line table has columns to choose, and this is a matrix")
    return matrix_network(table_matrix(table), table.name, stated=stated is Format.MATRIX)


def read_script(text: str, name: str, stated: Format | None, variable: str | None) -> Network:
    is_stated = stated is Format.MATRIX
    if variable is None and not is_stated and (stated or _CASE.search(text)):
        return read_matpower_m(text, name)
    script = Script(text, name)
    matrices = {each: matrix.without_numbering() for each, matrix in script.matrices.items()}
    try:
        chosen = choose_variable(matrices, name, variable, stated=is_stated)
    except InputError:
        # A matrix that code fills, or whose rows are uneven, may be the one that was meant.
        meant = (each for each in script.faults if min(matrices[each].height, matrices[each].width) > 2)
        if variable is None and (faulty := next(meant, None)):
            raise script.faults[faulty] from None
        raise
    if chosen in script.faults:
        raise script.faults[chosen]
    return matrix_network(matrices[chosen], name, stated=is_stated)


def read_saved(data: bytes, name: str, stated: Format | None, variable: str | None) -> Network:
    is_stated = stated is Format.MATRIX
    check_mat_layout(data, name)
    variables = mat_variables(data, name)
    if variable is None and MAT_MARK in variables:  # its matrix alone would lose the costs
        raise InputError(f"{name}: {_EXPORTED}")
    if variable is None and not is_stated and (stated or holds_case(variables)):
        return read_matpower_mat(data, name)
    matrices = {each: matrix.without_numbering() for each, matrix in saved_matrices(variables, name).items()}
    chosen = choose_variable(matrices, name, variable, stated=is_stated)
    return matrix_network(matrices[chosen], name, stated=is_stated)
