"""Telling a file's format."""

import re
from enum import StrEnum
from pathlib import PurePath


class Format(StrEnum):
    MATPOWER = "matpower"
    RAW = "raw"
    CDF = "cdf"
    PANDAPOWER = "pandapower"
    TABLE = "table"
    MATRIX = "matrix"
    ORLIB = "orlib"
    PACE = "pace"


_BY_SUFFIX = {
    ".m": Format.MATPOWER,
    ".mat": Format.MATPOWER,
    ".raw": Format.RAW,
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
_SIGNS = (
    (Format.PANDAPOWER, re.compile(r'\A\s*\{\s*"')),
    (Format.MATPOWER, re.compile(r"^[ \t]*(?:function\b.{0,200}=|\w+\.(?:bus|branch)[ \t]*=)", re.MULTILINE)),
    (Format.CDF, re.compile(r"^[ \t]*BUS DATA FOLLOWS", re.MULTILINE | re.IGNORECASE)),
    (Format.PACE, re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*$", re.MULTILINE)),
    (Format.RAW, re.compile(r"^[ \t]*(?:@![ \t]*IC\b|0[ \t]*/[ \t]*END OF)", re.MULTILINE | re.IGNORECASE)),
    # IC, the MVA base, then the revision with three more fields or a comment; or else the comment at once.
    (
        Format.RAW,
        re.compile(
            r"\A\s*[01][ \t,]+[0-9.]+(?:[ \t,]+(?:29|3[0-9])(?:(?:[ \t,]+[0-9.]+){3}|[ \t,0-9.]*/)|[ \t]*/)"
        ),
    ),
)
# Two sizes and then a line of costs, where a list of bus pairs would have another pair.
_ORLIB = re.compile(r"\s*[0-9]+[ \t]+[0-9]+[ \t]*\n\s*[0-9.]+(?:[ \t]+[0-9.]+){2,}[ \t]*(?:\n|\Z)")


def format_by_suffix(path: str) -> Format | None:
    return _BY_SUFFIX.get(PurePath(path).suffix.lower())


def format_by_content(text: str) -> Format:
    sample = text[:_SAMPLE_CHARACTERS]
    for found, sign in _SIGNS:
        if sign.search(sample):
            return found
    return Format.ORLIB if _ORLIB.match(sample) else Format.TABLE
