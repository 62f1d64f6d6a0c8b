"""UCTE-DEF. Records that touch an X-node, which is a point on a border, are read here and not by PowSyBl.

It would invent a bus for a transformer to one, and refuse a line between two.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly, fault
from ..common.text import numbered_lines
from .equipment import Half
from .grid import add_equipment, warn_of_skipped
from .importing import import_equipment

_NODES = "##N"
_BRANCHES = ("##L", "##T")
_ABOUT_BRANCHES = (*_BRANCHES, "##R", "##TT")
_CLOSED, _OPEN = ("0", "1", "2"), ("7", "8", "9")


class _Record(NamedTuple):
    number: int
    block: str
    """Empty for the line that opens a block."""
    text: str

    @property
    def id(self) -> str:
        return self.text[: 8 if self.block == _NODES else 19]

    @property
    def ends(self) -> tuple[str, str]:
        return self.text[:8], self.text[9:17]

    @property
    def is_at_border(self) -> bool:
        return self.block in _ABOUT_BRANCHES and any(map(_is_x_node, self.ends))


def read_ucte(text: str, name: str) -> Network:
    records = list(_records(text))
    _check(records, name)
    inner = "".join(f"{record.text}\n" for record in records if not record.is_at_border)
    equipment = import_equipment(("grid.uct", inner), name, "UCTE")
    assembly, joined_points = Assembly(name), []
    nodes = {node.id for node in equipment.nodes}
    known = nodes | {record.id for record in records if record.block == _NODES and _is_x_node(record.id)}
    branches = [record for record in records if record.block in _BRANCHES]
    for record in (record for record in branches if record.is_at_border):
        if unknown := [end for end in record.ends if end not in known]:
            raise fault(name, record.number, f"the node {unknown[0]!r} is not under ##N")
        closed, (end, point) = _is_closed(record, name), sorted(record.ends, key=_is_x_node)
        if not _is_x_node(end):
            equipment.halves.append(Half(record.id, end if closed else None, (point,)))
        elif closed:
            joined_points.append((end, point))
        else:
            assembly.leave_out("open branches")
    electrical = add_equipment(equipment, assembly, nodes, live_nodes=nodes, joined_points=joined_points)
    # PowSyBl rightly drops a coupler from a node to itself.
    inside = {record.id for record in branches if not record.is_at_border and len(set(record.ends)) == 2}
    warn_of_skipped(assembly, "branches", inside, equipment.ids)
    return assembly.network(electrical)


def _records(text: str) -> Iterator[_Record]:
    block = ""
    for number, line in numbered_lines(text):
        if line.startswith("##"):
            block = block if line.startswith("##Z") else line[:4].strip()
            yield _Record(number, "", line.rstrip())
        elif line.strip():
            yield _Record(number, block, line.rstrip())


def _check(records: list[_Record], name: str) -> None:
    """Of two records with one identifier, PowSyBl would keep the last in silence."""
    seen = set()
    for record in (record for record in records if record.block in (_NODES, *_BRANCHES)):
        if record.id in seen:
            raise fault(name, record.number, f"{record.id!r} is defined twice")
        seen.add(record.id)
    blocks = {record.text[:4].strip() for record in records if not record.block}
    if not records[0].text.startswith("##C") or _NODES not in blocks or blocks.isdisjoint(_BRANCHES):
        raise InputError(f"{name}: a UCTE file has ##C, then ##N, then ##L or ##T; is it cut off?")


def _is_x_node(node: str) -> bool:
    return node.startswith("X")


def _is_closed(record: _Record, name: str) -> bool:
    if (status := record.text[20:21]) not in (*_CLOSED, *_OPEN):
        raise fault(
            name, record.number, f"the status in column 21 should be 0, 1, 2, 7, 8 or 9, not {status!r}"
        )
    return status in _CLOSED
