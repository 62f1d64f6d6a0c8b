"""From whatever names or holds a network to its reader."""

import os
from collections.abc import Callable, Mapping
from typing import Annotated

from ..model.cover import CoverModel
from ..model.network import Network
from ..support.errors import InputError
from ..support.options import Option, Takes
from .common.text import decode, read_bytes
from .covering.orlib import read_orlib
from .covering.pace import read_pace
from .formats import Format, format_by_content, format_by_suffix
from .ieee_cdf import read_ieee_cdf
from .libraries.networkx_graph import read_networkx
from .libraries.pandapower_net import read_pandapower_json, read_pandapower_object
from .matpower.m_file import read_matpower_m
from .matpower.mat_file import is_mat_file, read_matpower_mat
from .named import locate
from .psse.raw import read_psse_raw
from .tables.delimited import text_table
from .tables.line_layout import LineColumns
from .tables.line_table import read_line_table
from .tables.workbook import is_workbook, split_sheet, workbook_table

_TEXT_READERS: Mapping[Format, Callable[[str, str], Network | CoverModel]] = {
    Format.MATPOWER: read_matpower_m,
    Format.RAW: read_psse_raw,
    Format.CDF: read_ieee_cdf,
    Format.PANDAPOWER: read_pandapower_json,
    Format.ORLIB: read_orlib,
    Format.PACE: read_pace,
}


def load(
    source: object,
    *,
    format: Annotated[
        str | None, Option(Format, "The network file's format. Default: told from the file.")
    ] = None,
    from_column: Annotated[str | int | None, Option(Takes.COLUMN, "Line table: the bus at one end.")] = None,
    to_column: Annotated[
        str | int | None, Option(Takes.COLUMN, "Line table: the bus at the other end.")
    ] = None,
    status_column: Annotated[
        str | int | None, Option(Takes.COLUMN, "Line table: whether in service, or 'none'.")
    ] = None,
) -> Network | CoverModel:
    """Read a network, or a plain covering problem, which comes back as a `CoverModel`.

    `source` is a built-in name such as "ieee14", "matpower:CASE", a path, a pandapower network or a
    NetworkX graph. `format` overrides what the file's suffix or content says. The columns of a line
    table are given by title, or by number from 1.
    """
    given = (from_column, to_column, status_column)
    columns = LineColumns(*(None if column is None else str(column) for column in given))
    if format is not None and format not in tuple(Format):
        raise InputError(f"unknown format {format!r}; choose from {', '.join(Format)}")
    if isinstance(source, str | os.PathLike):
        path, sheet = split_sheet(locate(source) if isinstance(source, str) else source)
        name = path if sheet is not None else os.fspath(source)
        return _read_file(path, sheet, name, Format(format) if format else None, columns)
    if format or columns != LineColumns():
        raise InputError("a format and columns apply to files, not to objects")
    # Looking at the class's origin spares importing two large optional packages.
    origins = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "pandapower" in origins and isinstance(source, Mapping):
        return read_pandapower_object(source)
    if "networkx" in origins and hasattr(source, "is_multigraph"):
        return read_networkx(source)
    raise InputError(
        f"cannot read a {type(source).__name__}; pass a name, a path, a pandapower net or a NetworkX graph"
    )


def _read_file(
    path: str, sheet: str | None, name: str, chosen: Format | None, columns: LineColumns
) -> Network | CoverModel:
    data = read_bytes(path)
    if chosen in (None, Format.TABLE) and is_workbook(data):
        return read_line_table(workbook_table(data, name, sheet, columns.is_header), columns)
    if chosen in (None, Format.MATPOWER) and is_mat_file(data):
        _refuse_columns(columns, name, Format.MATPOWER)
        return read_matpower_mat(data, name)
    text = decode(data, name)
    del data
    chosen = chosen or format_by_suffix(path) or format_by_content(text)
    if chosen is Format.TABLE:
        return read_line_table(text_table(text, name, columns.is_header), columns)
    _refuse_columns(columns, name, chosen)
    return _TEXT_READERS[chosen](text, name)


def _refuse_columns(columns: LineColumns, name: str, found: Format) -> None:
    if columns != LineColumns():
        raise InputError(
            f"{name}: only a line table has columns to choose, and this file's format is {found}"
        )
