"""The node-breaker detail at the end of a PSS/E RAW file, checked against its buses."""

from collections.abc import Iterable, Set
from contextlib import suppress

from ...support.errors import InputError
from ...support.groups import Groups
from ..common.assembly import Assembly
from .records import RawLines

Circuit = tuple[frozenset[str], str]

_OTHER_ENDS_BY_TYPE = {"B": 1, "2": 1, "3": 2}


def circuit_key(buses: Iterable[str], identifier: str) -> Circuit:
    return frozenset(buses), identifier.upper() or "1"


def read_substations(lines: RawLines, assembly: Assembly, open_circuits: Set[Circuit]) -> None:
    while not (lines.is_at_data_end() or lines.is_at_section_end()):
        heading = lines.take("substation")
        nodes = {node.bus(0): node for node in lines.records("substation node")}
        with suppress(InputError):
            latitude, longitude = map(lines.split(heading).field, (2, 3))
            for located in nodes.values():
                assembly.locate(located.bus(2), longitude, latitude, in_degrees=True)
        live = {number for number, node in nodes.items() if node.code(3, "the status", range(2))}
        joined = Groups[str]()
        for switch in lines.records("substation switch"):
            one, other = switch.bus(0), switch.bus(1)
            if not {one, other} <= nodes.keys():
                raise switch.fault("this switch names a node that its substation lacks")
            if switch.code(5, "the status", range(3)) and {one, other} <= live:
                joined.join(one, other)
                assembly.switch(nodes[one].bus(2), nodes[other].bus(2), switch.line, closed=True)
        part_of_bus: dict[str, str] = {}
        for terminal in lines.records("substation terminal"):
            if not (ends := _OTHER_ENDS_BY_TYPE.get(terminal.text(2))):
                continue
            bus, node = terminal.bus(0), terminal.bus(1)
            others = [terminal.bus(3 + end) for end in range(ends)]
            if circuit_key([bus, *others], terminal.text(3 + ends)) in open_circuits:
                continue
            if node not in live or part_of_bus.setdefault(bus, joined.root(node)) != joined.root(node):
                raise terminal.fault(
                    f"open switches part this circuit from the rest of bus {bus}; "
                    "save the case as a bus-branch model"
                )
