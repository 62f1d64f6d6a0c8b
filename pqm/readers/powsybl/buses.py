"""Which nodes make a bus, by one rule for models that list their buses and for those that do not."""

import re
from collections import Counter
from collections.abc import Set
from typing import NamedTuple

from ...support.groups import Groups
from ..common.assembly import Assembly
from ..common.labels import tidy
from .equipment import End, Equipment

_GENERATED_ID = re.compile(r"[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}", re.IGNORECASE)


class _Bus(NamedTuple):
    id: str
    name: str
    node: str
    is_named_in_file: bool = True
    """False if PowSyBl made up the ID."""


class Buses:
    """Adds the buses to an assembly. A part is a group of nodes that closed switches join.

    `busbar_nodes` are the listed nodes that are busbars, and `live_nodes` those that the format calls live.
    """

    def __init__(
        self, equipment: Equipment, assembly: Assembly, busbar_nodes: Set[str], live_nodes: Set[str]
    ) -> None:
        self._equipment, self._parts = equipment, Groups[str]()
        for switch in equipment.switches:
            if switch.closed:
                self._parts.join(switch.one, switch.other)
        self._live = self._live_parts(busbar_nodes) | set(map(self._parts.root, live_nodes))
        self._label_of_listed: dict[str, str] = {}
        self._label_of_part: dict[str, str] = {}
        self._add_buses(assembly)
        self._add_switches(assembly)

    def label(self, end: End) -> str | None:
        """The bus at a terminal, or None if the terminal is open."""
        if end is None or (part := self._parts.root(end)) not in self._live:
            return None
        return self._label_of_listed.get(end) or self._label_of_part[part]

    def _live_parts(self, busbar_nodes: Set[str]) -> set[str]:
        """Those with something connected, but for the stubs that an open switch leaves on its far side."""
        equipment, part_of = self._equipment, self._parts.root
        ends = [
            *(end for branch in equipment.branches for end in branch.ends),
            *(h.end for h in equipment.halves),
        ]
        branches = Counter(part_of(end) for end in ends if end)
        injections = set(map(part_of, equipment.injections))
        busbars = set(map(part_of, {*busbar_nodes, *(bar.node for bar in equipment.busbars)}))
        yards, switched = Groups[str](), set()
        for switch in equipment.switches:
            if (one := part_of(switch.one)) != (other := part_of(switch.other)):
                yards.join(one, other)
                switched |= {one, other}
        feeding_parts = Counter(map(yards.root, busbars | branches.keys()))

        def is_stub(part: str) -> bool:
            if part in busbars or part not in switched:
                return False
            if not branches[part]:
                return True
            # A branch's end is still a bus if the switches lead only to a load, to earth or to nothing.
            return branches[part] == 1 and part not in injections and feeding_parts[yards.root(part)] > 1

        return {part for part in injections | branches.keys() if not is_stub(part)}

    def _add_buses(self, assembly: Assembly) -> None:
        equipment = self._equipment
        listed = [_Bus(node.id, node.name, node.id) for node in equipment.nodes if node.is_listed]
        busbars = [_Bus(*bar) for bar in equipment.busbars]
        buses = [
            *listed,
            *busbars,
            *self._bare_buses({self._parts.root(bus.node) for bus in listed + busbars}),
        ]
        for at, (bus, label) in enumerate(zip(buses, _labels(buses), strict=True)):
            part = self._parts.root(bus.node)
            assembly.bus(label, f"bus {bus.id:.40}", name=tidy(bus.name), live=part in self._live)
            if at < len(listed):
                self._label_of_listed[bus.node] = label
            elif part in self._live:
                assembly.switch(self._label_of_part.setdefault(part, label), label, bus.id, closed=True)

    def _bare_buses(self, named_parts: Set[str]) -> list[_Bus]:
        """The live parts that have no busbar to go by. PowSyBl overlooks those with a single terminal."""
        nodes, ids = {node.id: node for node in self._equipment.nodes}, self._equipment.bus_ids
        bare: dict[str, _Bus] = {}
        for node in (*ids, *nodes):
            if (part := self._parts.root(node)) in self._live and part not in named_parts:
                bare.setdefault(
                    part, _Bus(ids.get(node, node), nodes[node].name, node, is_named_in_file=False)
                )
        return list(bare.values())

    def _add_switches(self, assembly: Assembly) -> None:
        listed = self._label_of_listed
        for switch in self._equipment.switches:
            if switch.one in listed:
                assembly.switch(listed[switch.one], listed[switch.other], switch.id, closed=switch.closed)
            elif not switch.closed and not switch.is_fictitious:
                assembly.leave_out("open switches")


def _labels(buses: list[_Bus]) -> list[str]:
    """The ID, unless a program made it up and the name is one that no other bus has."""
    uses = Counter(text for bus in buses for text in {bus.id, tidy(bus.name)})
    return [
        name
        if (name := tidy(bus.name))
        and uses[name] == 1
        and (not bus.is_named_in_file or _GENERATED_ID.search(bus.id))
        else bus.id
        for bus in buses
    ]
