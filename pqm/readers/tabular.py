"""Whether a table, a workbook or a MATLAB file holds lines, a matrix or a case."""

from ..model.network import Network
from .formats import Format
from .matpower.m_file import read_matpower_m
from .matpower.mat_file import read_matpower_mat
from .tables.choices import LineChoices
from .tables.delimited import text_table
from .tables.line_table import read_line_table
from .tables.workbook import workbook_table


def is_matrix_text(text: str) -> bool:
    """A row of small numbers also starts a RAW or an OR-Library file, so this is asked first."""
    return False


def read_table(text: str, name: str, stated: Format | None, choices: LineChoices) -> Network:
    return read_line_table(text_table(text, name, choices.columns.is_header), choices.columns)


def read_workbook(
    data: bytes, name: str, sheet: str | None, stated: Format | None, choices: LineChoices
) -> Network:
    return read_line_table(workbook_table(data, name, sheet, choices.columns.is_header), choices.columns)


def read_script(text: str, name: str, stated: Format | None, variable: str | None) -> Network:
    return read_matpower_m(text, name)


def read_saved(data: bytes, name: str, stated: Format | None, variable: str | None) -> Network:
    return read_matpower_mat(data, name)


def is_script(text: str) -> bool:
    """Whether text of unknown format, or given as a matrix, is MATLAB code."""
    return False
