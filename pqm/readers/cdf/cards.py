"""The IEEE Common Data Format. Sections end at -999: the archive's item counts are often wrong."""

import re
from collections.abc import Iterator

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly, fault
from ..common.labels import tidy
from ..common.text import numbered_lines
from .electrical import cdf_electrical

_BUS = re.compile(r"\s*([0-9]{1,9})\s")
_BRANCH = re.compile(r"\s*([0-9]{1,9})\s+([0-9]{1,9})(?:\s|$)")
_NAME_COLUMNS, _TYPE_COLUMNS = slice(5, 17), slice(23, 27)


def read_ieee_cdf(text: str, name: str) -> Network:
    assembly = Assembly(name)
    lines = numbered_lines(text)
    buses, branches = [], []
    for number, line in _section(lines, "BUS DATA", name):
        buses.append((number, line))
        if not (bus := _BUS.match(line)):
            raise fault(name, number, "expected a bus number, or -999 to end the bus data")
        in_columns = bus.end() == _NAME_COLUMNS.start and "\t" not in line
        assembly.bus(
            str(int(bus[1])),
            number,
            name=tidy(line[_NAME_COLUMNS]) if in_columns else "",
            # The format has no isolated type, but files converted from PSS/E keep its 4.
            live=not (in_columns and line[_TYPE_COLUMNS] == "  4 "),
        )
    for number, line in _section(lines, "BRANCH DATA", name):
        branches.append((number, line))
        if not (ends := _BRANCH.match(line)):
            raise fault(name, number, "expected two bus numbers, or -999 to end the branch data")
        assembly.branch(str(int(ends[1])), str(int(ends[2])), number)
    for number, line in lines:
        if tidy(line).upper().startswith(("BUS DATA", "BRANCH DATA")):
            raise fault(name, number, "a second case starts here; keep one to a file")
    return assembly.network(cdf_electrical(name, buses, branches))


def _section(lines: Iterator[tuple[int, str]], title: str, name: str) -> Iterator[tuple[int, str]]:
    start = next((number for number, line in lines if tidy(line).upper().startswith(title)), None)
    if start is None:
        raise InputError(f"{name}: no line starts with {title} FOLLOWS; is the file cut off?")
    for number, line in lines:
        if line.lstrip().startswith("-999"):
            return
        if line.strip():
            yield number, line
    raise fault(name, start, f"no -999 ends this {title.lower()}; is the file cut off?")
