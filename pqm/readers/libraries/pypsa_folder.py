"""The folder of PyPSA's `export_to_csv_folder`: a table for each kind of component."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly, fault
from ..common.labels import whole_number
from ..common.text import decode, read_bytes
from ..tables import headers
from ..tables.delimited import text_table
from ..tables.table import HEADER_ROWS

_BUSES, _LINKS = "buses.csv", "links.csv"
_BRANCHES = ("lines.csv", "transformers.csv")
_ENDS = ("bus0", "bus1")
_TRUTH = {"": True, "true": True, "1": True, "false": False, "0": False}


class _Component(NamedTuple):
    file: str
    line: int
    values: Mapping[str, str]

    def text(self, column: str) -> str:
        return self.values.get(column, "")

    def bus(self, column: str) -> str:
        if not (label := self.text(column)):
            raise self.fault(f"{column} is empty")
        return label

    def is_active(self) -> bool:
        written = self.text("active")
        if (active := _TRUTH.get(whole_number(written) or written.lower())) is None:
            raise self.fault(f"active should be True or False, not {written[:40]!r}")
        return active

    def parallel(self) -> float:
        written = self.text("num_parallel")
        with suppress(ValueError):
            if 0 <= (number := float(written.replace(",", ".") or 1)) < math.inf:
                return number
        raise self.fault(f"num_parallel should be a number, zero or more, not {written[:40]!r}")

    def fault(self, cause: str) -> InputError:
        return fault(self.file, self.line, cause)


def is_pypsa_folder(path: str) -> bool:
    return any(_find(Path(path), file) for file in _BRANCHES) and _find(Path(path), _BUSES) is not None


def _find(folder: Path, file: str) -> Path | None:
    """In any case, as on Windows."""
    try:
        alike = sorted(name for name in os.listdir(folder) if name.lower() == file)
    except (OSError, ValueError):
        return None
    return folder / alike[-1] if alike else None


def warn_of_rest_of_folder(path: str, name: str) -> Iterator[str]:
    """For one of the folder's tables of branches that is given alone."""
    folder, given = Path(path).parent, Path(path).name.lower()
    for file in _BRANCHES if given in _BRANCHES and is_pypsa_folder(str(folder)) else ():
        with suppress(InputError):
            if file != given and any(_components(folder, file, name, _ENDS)):
                yield f"{name}: {file} beside it is ignored; give the folder, {folder}, to read both"


def read_pypsa_folder(path: str, name: str) -> Network:
    folder, assembly = Path(path), Assembly(name)
    buses = list(_components(folder, _BUSES, name, ()))
    carriers = {bus.bus("name"): bus.text("carrier").upper() or "AC" for bus in buses}
    branches = [branch for file in _BRANCHES for branch in _components(folder, file, name, _ENDS)]
    for branch in branches:
        if unknown := [bus for bus in map(branch.bus, _ENDS) if bus not in carriers]:
            raise branch.fault(f"bus {unknown[0]:.40} is not in {_BUSES}")
    alternating = [line for line in branches if all(carriers[line.bus(end)] != "DC" for end in _ENDS)]
    # Carriers are the user's own words, so a line says more surely than they do that a bus is electric.
    wired = {line.bus(end) for line in alternating for end in _ENDS}
    last = buses[-1].bus("name") if buses else ""
    if last not in wired and headers.TOTAL.fullmatch(headers.key(last)):
        buses.pop()
        assembly.leave_out("title and note rows")
    for bus in buses:
        if (label := bus.bus("name")) in wired or carriers[label] == "AC":
            assembly.bus(label, f"{_BUSES}: line {bus.line}")
            x, y = (bus.text(axis).replace(",", ".") for axis in "xy")
            assembly.locate(label, x, y, in_degrees=True)
        else:
            assembly.leave_out("buses of other carriers than AC")
    _add_branches(assembly, alternating)
    assembly.leave_out("DC links", len(branches) - len(alternating))
    assembly.leave_out("links", sum(1 for _ in _components(folder, _LINKS, name, _ENDS)))
    return assembly.network()


def _add_branches(assembly: Assembly, branches: Sequence[_Component]) -> None:
    """PyPSA divides a line's impedance by num_parallel, so that it may be a fraction."""
    total = fractions = 0
    for branch in branches:
        parallel = branch.parallel()
        count = max(1, int(parallel))
        total, fractions = total + count, fractions + (not parallel.is_integer())
        limits.check_size(total, limits.MAX_CIRCUITS, "circuits", f"{branch.file}: line {branch.line}")
        closed = branch.is_active() and parallel > 0
        for _ in range(count):
            assembly.branch(branch.bus("bus0"), branch.bus("bus1"), branch.line, closed=closed)
    if fractions:
        assembly.warn(
            f"num_parallel is a fraction in {fractions:,} of the rows, and is rounded down, but not below 1; "
            "write whole numbers if the count of circuits matters"
        )


def _components(folder: Path, file: str, name: str, needed: Sequence[str]) -> Iterator[_Component]:
    """The first column holds the names, whatever its title. PyPSA writes no file for an empty table."""
    if (path := _find(folder, file)) is None:
        return

    def is_header(cells: Sequence[str]) -> bool:
        titles = {cell.lower() for cell in cells}
        return (
            titles.issuperset(needed)
            if needed
            else not titles.isdisjoint(("name", "bus", "v_nom", "carrier"))
        )

    place = f"{name}: {file}"
    table = text_table(decode(read_bytes(path), place), place, is_header)
    start = next((at for at, row in enumerate(table.rows[:HEADER_ROWS]) if is_header(row.cells)), None)
    if start is None:
        raise InputError(f"{place}: no row has the titles that PyPSA writes: {', '.join(('name', *needed))}")
    header = table.rows[start]
    body = [row for row in table.rows[start + 1 :] if row.cells != header.cells]
    table.check_alignment(header, body)
    titles = [title.lower() for title in header.cells]
    naming = [titles.index(title) for title in needed or ("name",) if title in titles] or [0]
    body = body[1:] if body and headers.holds_units(body[0], naming) else body
    for row in body:
        yield _Component(
            place, row.number, {"name": row.cell(0), **dict(zip(titles, row.cells, strict=False))}
        )
