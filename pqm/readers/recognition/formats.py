"""Telling a file's format."""

import re
from enum import StrEnum
from pathlib import PurePath


class Format(StrEnum):
    MATPOWER = "matpower"
    RAW = "raw"
    RAWX = "rawx"
    ANAREDE = "anarede"
    OPENDSS = "opendss"
    DGS = "dgs"
    CGMES = "cgmes"
    UCTE = "ucte"
    XIIDM = "xiidm"
    CDF = "cdf"
    PANDAPOWER = "pandapower"
    TABLE = "table"
    MATRIX = "matrix"
    SAGS = "sags"
    GRAPHML = "graphml"
    ORLIB = "orlib"
    PACE = "pace"
    MODEL = "model"


_BY_SUFFIX = {
    ".m": Format.MATPOWER,
    ".mat": Format.MATPOWER,
    ".raw": Format.RAW,
    ".rawx": Format.RAWX,
    ".pwf": Format.ANAREDE,
    ".dss": Format.OPENDSS,
    ".dgs": Format.DGS,
    ".uct": Format.UCTE,
    ".ucte": Format.UCTE,
    ".xiidm": Format.XIIDM,
    ".iidm": Format.XIIDM,
    ".jiidm": Format.XIIDM,
    ".graphml": Format.GRAPHML,
    ".cdf": Format.CDF,
    ".json": Format.PANDAPOWER,
    ".csv": Format.TABLE,
    ".tsv": Format.TABLE,
    ".xlsx": Format.TABLE,
    ".xlsm": Format.TABLE,
    ".gr": Format.PACE,
    ".hgr": Format.PACE,
}
_SAMPLE_CHARACTERS = 200_000
_JSON_SIGNS = (
    (Format.MODEL, re.compile(r'\A\s*\{(?s:.*?)"format"\s*:\s*"pqm-model"')),
    (Format.RAWX, re.compile(r'\A\s*\{(?s:.{0,2000}?)"network"\s*:\s*\{\s*"(?:caseid|general|bus)"')),
    (Format.XIIDM, re.compile(r'\A\s*\{\s*"version"(?s:.{0,20000}?)"caseDate"')),
)
_XML = r"\A\s*<(?s:.{0,5000}?)"
_SIGNS = (
    *_JSON_SIGNS,
    (Format.PANDAPOWER, re.compile(r'\A\s*\{\s*"')),
    (Format.GRAPHML, re.compile(_XML + r"(?<=[<:])graphml\b")),
    (Format.XIIDM, re.compile(_XML + r"/schema/iidm/")),
    (Format.CGMES, re.compile(_XML + r"xmlns:cim\b")),
    (Format.DGS, re.compile(r"^\$\$(?:General|Elm\w{1,20});", re.MULTILINE)),
    (Format.UCTE, re.compile(r"\A\s*##C(?s:.*?)^##N[ \t]*$", re.MULTILINE)),
    (Format.ANAREDE, re.compile(r"^DBAR(?: [A-Z0-9 ]{0,80})?\n[( 0-9]", re.MULTILINE | re.IGNORECASE)),
    (
        Format.OPENDSS,
        re.compile(
            r'(?im)^[ \t]*(?:new[ \t]+(?:object=)?"?(?:circuit|line)\.'
            r"|(?:redirect|compile)[ \t].{1,300}\.dss)"
        ),
    ),
    (Format.MATPOWER, re.compile(r"^[ \t]*(?:function\b.{0,200}=|\w+\.(?:bus|branch)[ \t]*=)", re.MULTILINE)),
    (Format.CDF, re.compile(r"^[ \t]*BUS DATA FOLLOWS", re.MULTILINE | re.IGNORECASE)),
    (Format.PACE, re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*$", re.MULTILINE)),
    (Format.RAW, re.compile(r"^[ \t]*(?:@![ \t]*IC\b|0[ \t]*/[ \t]*END OF)", re.MULTILINE | re.IGNORECASE)),
    # IC, the MVA base, then the revision with three more fields or a comment; or else the comment at once.
    (
        Format.RAW,
        re.compile(
            r"\A\s*[01][ \t,]+[0-9.]+(?:[ \t,]+(?:2[3-9]|3[0-9])"
            r"(?:(?:[ \t,]+[0-9.]+){3}|[ \t,0-9.]*/)|[ \t]*/)"
        ),
    ),
    # Or else, after two titles, a bus with a quoted name and a kV, which a line table has no use for.
    (
        Format.RAW,
        re.compile(
            r"\A\s*[01][ \t,]+[0-9.]+[ \t,]*\n.*\n.*\n[ \t]*[0-9]+[ \t,]+"
            r"(?:'.{0,20}'[ \t,]+[0-9.]+[ \t,]+[1-4][ \t,]|[1-4](?:[ \t,]+[-+.0-9]+){7}[ \t,]+')"
        ),
    ),
)
# Two sizes and then a line of costs, where a list of bus pairs would have another pair.
_ORLIB = re.compile(r"\s*[0-9]+[ \t]+[0-9]+[ \t]*\n\s*[0-9.]+(?:[ \t]+[0-9.]+){2,}[ \t]*(?:\n|\Z)")


def format_by_suffix(path: str, text: str = "") -> Format | None:
    """Several formats are JSON, so with that suffix the text has a say."""
    found = _BY_SUFFIX.get(PurePath(path).suffix.lower())
    if found is Format.PANDAPOWER:
        return next((other for other, sign in _JSON_SIGNS if sign.match(text)), found)
    return found


def format_by_content(text: str) -> Format:
    sample = text[:_SAMPLE_CHARACTERS]
    for found, sign in _SIGNS:
        if sign.search(sample):
            return found
    return Format.ORLIB if _ORLIB.match(sample) else Format.TABLE
