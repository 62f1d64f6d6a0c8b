"""Formats that pqm recognises and does not read, each with the way to one that it does."""

import re
from pathlib import PurePath
from typing import NamedTuple

from ...support.errors import InputError

_AS_RAW = "export the case as PSS/E RAW"
_AS_TABLE = "export its lines as a table with columns From and To"
_AS_GRAPHML = "convert it to GraphML, as NetworkX can"
_SAMPLE_BYTES = 200_000


class _Foreign(NamedTuple):
    what: str
    remedy: str
    suffixes: str
    sign: bytes = b""
    """A pattern that no format of ours has."""


_FOREIGN = (
    _Foreign(
        "a saved case of PSS/E, PSLF or ANAREDE", f"{_AS_RAW} or as a .pwf", ".sav .his", rb"\AFuP_pHyS"
    ),
    _Foreign("PSS/E dynamics or sequence data", "give the case's .raw file", ".dyr .seq"),
    _Foreign("a PowerWorld case", _AS_RAW, ".pwb .pwd"),
    _Foreign(
        "a PowerWorld auxiliary file",
        _AS_RAW,
        ".aux",
        rb"(?i)^(?:DATA {0,9}\( {0,9}BUS {0,9},|Bus \(Number,)",
    ),
    _Foreign("a PSLF case", _AS_RAW, ".epc", rb"^bus data {1,9}\[ {0,9}[0-9]"),
    _Foreign("a PowerFactory project", "export it as DGS, in ASCII", ".pfd .dz"),
    _Foreign("DGS as XML", "export it as DGS in ASCII", "", rb"\A\s*<(?s:.{0,2000})<(?:DGS|ElmTerm)\b"),
    _Foreign("an ANAFAS case", "give ANAREDE's .pwf file of the network", ".ana"),
    _Foreign("an ASPEN case", _AS_RAW, ".olr .olx"),
    _Foreign(
        "a GridLAB-D model",
        _AS_TABLE,
        ".glm",
        rb"^[ \t]*object (?:node|overhead_line)\b[^{\n]{0,99}\s{0,9}\{",
    ),
    _Foreign("a CYME study", _AS_TABLE, ".sxst .xst", rb"^\[(?:SECTION|NODE)\]\s{1,9}FORMAT_"),
    _Foreign("an Access or SQLite database", _AS_TABLE, ".mdb .accdb .sqlite", rb"\ASQLite format 3\0"),
    _Foreign("an ETAP, NEPLAN or SINCAL project", _AS_RAW, ".oti .nepprj .sin"),
    _Foreign("a PSCAD, ATP or Simulink model", _AS_TABLE, ".pscx .atp .acp .slx .mdl"),
    _Foreign("a VeraGrid case", _AS_RAW, ".veragrid .gridcal"),
    _Foreign(
        "a NetCDF or HDF5 file",
        "if it is PyPSA's, give the folder that export_to_csv_folder writes",
        ".nc .h5",
    ),
    _Foreign("a Python pickle", "if it is pandapower's, save it with to_json", ".p .pkl .pickle"),
    _Foreign("a PowerModels case", "write it with export_matpower", "", rb'\A\s*\{(?s:.*?)"f_bus"\s*:'),
    _Foreign("binary IIDM", "save it as XIIDM", ".biidm", rb"\ABinary IIDM"),
    _Foreign("a GML graph", _AS_GRAPHML, ".gml", rb"^graph\s{0,9}\[\s*$"),
    _Foreign("a GEXF graph", _AS_GRAPHML, ".gexf", rb"\A\s*(?:<\?xml[^<>]{0,200}>\s*)?<gexf\b"),
    _Foreign("a Graphviz graph", _AS_GRAPHML, ".dot .gv", rb"^(?:strict )?(?:di)?graph\b[^{\n,;]{0,99}\{"),
    _Foreign("a Pajek graph", _AS_GRAPHML, ".paj", rb"(?i)^\*Vertices [0-9]"),
    _Foreign("an OpenDocument, binary or Numbers workbook", "save it as .xlsx", ".ods .xlsb .numbers"),
    _Foreign(
        "a PDF or Word document", "copy its table of lines into a spreadsheet", ".pdf .doc .docx", rb"\A%PDF-"
    ),
    _Foreign("an archive", "unpack it, and give the network's file", ".zip .gz .bz2 .xz .7z .rar .tar"),
)


def refuse_by_content(data: bytes, name: str) -> None:
    for foreign in _FOREIGN:
        if foreign.sign and re.search(foreign.sign, data[:_SAMPLE_BYTES], re.MULTILINE):
            raise _refusal(foreign, name)


def refusal_by_suffix(path: str, name: str) -> InputError | None:
    """Only for a file that could not be read, since any suffix may be put on a format of ours."""
    for foreign in _FOREIGN:
        if PurePath(path).suffix.lower() in foreign.suffixes.split():
            return _refusal(foreign, name)
    return None


def _refusal(foreign: _Foreign, name: str) -> InputError:
    return InputError(f"{name}: this looks like {foreign.what}, which pqm does not read; {foreign.remedy}")
