"""From whatever names or holds a network to its reader."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Annotated

from ..model.cover import CoverModel
from ..model.network import Network
from ..support.errors import InputError, InputWarning
from ..support.options import Option, Takes
from .anarede.pwf import read_anarede
from .cdf.cards import read_ieee_cdf
from .common.text import decode, read_bytes
from .covering.orlib import read_orlib
from .covering.pace import read_pace
from .covering.saved_model import read_saved_model
from .libraries.graphml import read_graphml
from .libraries.networkx_graph import read_networkx
from .libraries.pandapower_net import read_pandapower_json, read_pandapower_object
from .libraries.pypsa_folder import is_pypsa_folder, read_pypsa_folder, warn_of_rest_of_folder
from .matpower.mat_file import is_mat_file
from .named.built_in_data import with_built_in_data
from .named.locating import BUILT_IN, locate, usual_name
from .opendss.circuit import read_opendss
from .powerfactory.dgs import read_dgs
from .powsybl.cgmes import is_cgmes_folder, is_cgmes_zip, read_cgmes, read_cgmes_folder
from .powsybl.ucte import read_ucte
from .powsybl.xiidm import read_xiidm
from .psse.raw import read_psse_raw
from .psse.rawx import read_psse_rawx
from .recognition import foreign
from .recognition.formats import Format, format_by_content, format_by_suffix
from .recognition.tabular import is_matrix_text, is_script, read_saved, read_script, read_table, read_workbook
from .tables.choices import NONE, LineChoices, as_values
from .tables.line_layout import LineColumns
from .tables.sag_table import advice_on_sags, read_sag_table
from .tables.workbook import is_workbook, split_sheet

_TEXT_READERS: Mapping[Format, Callable[[str, str], Network | CoverModel]] = {
    Format.RAW: read_psse_raw,
    Format.RAWX: read_psse_rawx,
    Format.ANAREDE: read_anarede,
    Format.DGS: read_dgs,
    Format.UCTE: read_ucte,
    Format.XIIDM: read_xiidm,
    Format.GRAPHML: read_graphml,
    Format.CDF: read_ieee_cdf,
    Format.PANDAPOWER: read_pandapower_json,
    Format.ORLIB: read_orlib,
    Format.PACE: read_pace,
    Format.MODEL: read_saved_model,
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
    open_values: Annotated[
        Iterable[str | int] | str | int | None,
        Option(Takes.BUSES, "Line table: the statuses that mean open; any other is closed.", "VALUES"),
    ] = None,
    kind_column: Annotated[
        str | int | None, Option(Takes.COLUMN, "Line table: the kind of equipment, or 'none'.")
    ] = None,
    switch_kinds: Annotated[
        Iterable[str | int] | str | int | None,
        Option(Takes.BUSES, "Line table: further kinds that are switches, or 'none'.", "KINDS", (NONE,)),
    ] = None,
    parallel_column: Annotated[
        str | int | None, Option(Takes.COLUMN, "Line table: how many circuits a row is, or 'none'.")
    ] = None,
    variable: Annotated[
        str | None, Option(Takes.TEXT, "The matrix to read from a .m or .mat file.", "NAME")
    ] = None,
) -> Network | CoverModel:
    """Read a network, or a plain covering problem, which comes back as a `CoverModel`.

    `source` is a built-in name such as "ieee14", "matpower:CASE", a path, a pandapower network or a
    NetworkX graph. `format` overrides what the file's suffix or content says. The columns of a line
    table are given by title, or by number from 1. Each of the network's `warnings` is also issued
    as a `UserWarning`.
    """
    optional = (status_column, kind_column, parallel_column)
    given = (
        from_column,
        to_column,
        *(NONE if str(each).lower() == NONE and each else each for each in optional),
    )
    columns = LineColumns(*(None if column is None else str(column) for column in given))
    choices = LineChoices(columns, as_values(open_values), as_values(switch_kinds))
    if format is not None and format not in tuple(Format):
        raise InputError(f"unknown format {format!r}; choose from {', '.join(Format)}")
    if isinstance(source, str):
        source = usual_name(source)
    if isinstance(source, str | os.PathLike):
        path, sheet = split_sheet(locate(source) if isinstance(source, str) else source)
        name = path if sheet is not None else os.fspath(source)
        read = _read_file(path, sheet, name, Format(format) if format else None, choices, variable)
        if source in BUILT_IN and isinstance(read, Network):
            read = with_built_in_data(read, str(source))
    elif format or variable or choices != LineChoices():
        raise InputError("a format and columns apply to files, not to objects")
    else:
        read = _read_object(source)
    for text in read.warnings if isinstance(read, Network) else ():
        warnings.warn(text, InputWarning, stacklevel=2)
    return read


def _read_object(source: object) -> Network:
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
    path: str, sheet: str | None, name: str, stated: Format | None, choices: LineChoices, variable: str | None
) -> Network | CoverModel:
    if stated in (None, Format.TABLE) and is_pypsa_folder(path):
        if choices != LineChoices() or variable is not None:
            raise InputError(f"{name}: a folder of PyPSA's has no columns or variables to choose")
        return read_pypsa_folder(path, name)
    if stated in (None, Format.CGMES) and is_cgmes_folder(path):
        _refuse_options(name, Format.CGMES, choices, variable)
        return read_cgmes_folder(path, name)
    if os.path.isdir(path):
        raise InputError(
            f"{name}: cannot read: this directory holds no CGMES files, nor PyPSA's buses.csv and lines.csv"
        )
    data = read_bytes(path)
    if stated is Format.SAGS:
        _refuse_options(name, stated, choices, variable)
        return read_sag_table(data, name, sheet)
    if stated is Format.CGMES or (stated is None and is_cgmes_zip(data)):
        _refuse_options(name, Format.CGMES, choices, variable)
        return read_cgmes(data, name)
    if stated is not None:
        return _read_data(data, path, sheet, name, stated, choices, variable)
    if format_by_suffix(path) in (None, Format.PANDAPOWER, Format.DGS):
        foreign.refuse_by_content(data, name)
    try:
        return _read_data(data, path, sheet, name, stated, choices, variable)
    except InputError as error:
        if choices == LineChoices() and format_by_suffix(path) in (None, Format.TABLE):
            error = advice_on_sags(data, name, sheet, error)
        raise foreign.refusal_by_suffix(path, name) or error from None


def _read_data(
    data: bytes,
    path: str,
    sheet: str | None,
    name: str,
    stated: Format | None,
    choices: LineChoices,
    variable: str | None,
) -> Network | CoverModel:
    if stated in (None, Format.TABLE, Format.MATRIX, Format.PANDAPOWER) and is_workbook(data):
        _refuse_options(name, stated or Format.TABLE, choices, variable)
        return read_workbook(data, name, sheet, stated, choices)
    if stated in (None, Format.MATPOWER, Format.MATRIX) and is_mat_file(data):
        _refuse_options(name, Format.MATPOWER, choices, variable)
        return read_saved(data, name, stated, variable)
    text = decode(data, name)
    found = _text_format(path, text, stated)
    _refuse_options(name, found, choices, variable)
    if found is Format.OPENDSS:
        return read_opendss(data, path, name)
    if found is Format.CGMES:
        return read_cgmes(data, name)
    if found is Format.MATPOWER:
        return read_script(text, name, stated, variable)
    if found in (Format.TABLE, Format.MATRIX):
        network = read_table(text, name, stated, choices)
        return replace(network, warnings=(*network.warnings, *warn_of_rest_of_folder(path, name)))
    return _TEXT_READERS[found](text, name)


def _text_format(path: str, text: str, stated: Format | None) -> Format:
    """MATLAB code counts as MATPOWER, and a table as TABLE, though either may hold a matrix."""
    if stated is Format.MATRIX and is_script(text):
        return Format.MATPOWER
    if found := stated or format_by_suffix(path, text):
        return found
    if is_matrix_text(text):
        return Format.TABLE
    found = format_by_content(text)
    return Format.MATPOWER if found is Format.TABLE and is_script(text) else found


def _refuse_options(name: str, found: Format, choices: LineChoices, variable: str | None) -> None:
    if found is not Format.TABLE and choices != LineChoices():
        raise InputError(
            f"{name}: only a line table has columns to choose, and this file's format is {found}"
        )
    if found is not Format.MATPOWER and variable is not None:
        raise InputError(f"{name}: only a .m or .mat file has variables, and this file's format is {found}")
