"""What a network of PowSyBl holds, as plain records. Nothing else here asks PowSyBl about a network.

Only the columns that are needed are asked for: PowSyBl fails on others, such as a tap that has no position.
"""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_INJECTIONS = frozenset(
    ("LOAD", "GENERATOR", "BATTERY", "SHUNT_COMPENSATOR", "STATIC_VAR_COMPENSATOR", "HVDC_CONVERTER_STATION")
)
# PowSyBl stands an open switch, named after the terminal, for a terminal that CGMES calls disconnected.
_FOR_A_TERMINAL = "_SW_fict"
_BORDER_IDS = ("CGMES.TopologicalNode_Boundary", "CGMES.ConnectivityNode_Boundary")

End = str | None
"""The node at a terminal, or None if the terminal is disconnected."""


class Node(NamedTuple):
    id: str
    name: str
    """Its own if it is listed, and otherwise its voltage level's."""
    is_listed: bool
    """Whether the file gives it as a bus. The other form gives only junctions between switches."""


class Busbar(NamedTuple):
    id: str
    name: str
    node: str


class Switch(NamedTuple):
    id: str
    one: str
    other: str
    closed: bool
    is_fictitious: bool


class Branch(NamedTuple):
    id: str
    ends: tuple[End, ...]
    """Two, or three."""


class Half(NamedTuple):
    """A line or transformer from a node to the border."""

    id: str
    end: End
    points: tuple[str, ...]
    """What its place on the border is known by. Halves that share any of these meet."""


@dataclass
class Equipment:
    nodes: list[Node] = field(default_factory=list)
    busbars: list[Busbar] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)
    halves: list[Half] = field(default_factory=list)
    injections: list[str] = field(default_factory=list)
    """The node of each connected load, generator, shunt or converter."""
    loads: list[tuple[End, float]] = field(default_factory=list)
    """Each with its MW."""
    bus_ids: dict[str, str] = field(default_factory=dict)
    """For a node of each bus that PowSyBl works out, the ID that it makes up. In its order of buses."""
    dc_links: int = 0
    ids: set[str] = field(default_factory=set)
    """Of everything that PowSyBl kept."""


def equipment_of(grid: Any, switched_off: Set[str] = frozenset()) -> Equipment:
    """`switched_off` are IDs of equipment and terminals that the file has out of service."""
    return _Reading(grid, switched_off).equipment


def _rows(frame: Any) -> Iterator[tuple[str, Mapping[str, Any]]]:
    return zip(frame.index, frame.to_dict("records"), strict=True)


def _side_columns(*sides: str) -> list[str]:
    return [
        column
        for side in sides
        for column in (f"bus{side}_id", f"bus_breaker_bus{side}_id", f"connected{side}")
    ]


class _Reading:
    def __init__(self, grid: Any, switched_off: Set[str]) -> None:
        self.equipment = Equipment()
        self._grid, self._switched_off = grid, switched_off
        self._levels = dict(_rows(grid.get_voltage_levels(attributes=["name", "topology_kind"])))
        self._node_of_bus: dict[str, str] = {}
        aliases = list(_rows(grid.get_aliases()))
        self.equipment.ids = {*grid.get_identifiables().index, *(row["alias"] for _, row in aliases)}
        self._terminals = {
            row["alias"]: (key, row["alias_type"].removeprefix("CGMES.Terminal"))
            for key, row in aliases
            if row["alias_type"].startswith("CGMES.Terminal")
        }
        self._disconnected = {self._terminals[key] for key in switched_off if key in self._terminals}
        self._read_switches()
        self._read_nodes()
        self._read_branches()
        self._read_halves()
        self._read_injections()
        for bus in grid.get_buses(attributes=[]).index:
            if bus in self._node_of_bus:
                self.equipment.bus_ids[self._node_of_bus[bus]] = bus
        self.equipment.dc_links = len(grid.get_hvdc_lines(attributes=[])) + len(
            grid.get_dc_lines(attributes=[])
        )

    def _read_switches(self) -> None:
        grid = self._grid
        levels = grid.get_switches(attributes=["voltage_level_id"])["voltage_level_id"]
        # With every switch retained, PowSyBl's view of buses and breakers shows each junction between them.
        if hidden := [key for key, level in levels.items() if not self._lists_buses(level)]:
            grid.update_switches(id=hidden, retained=[True] * len(hidden))
        columns = ["open", "fictitious", "bus_breaker_bus1_id", "bus_breaker_bus2_id"]
        for key, switch in _rows(grid.get_switches(attributes=columns)):
            closed = not switch["open"] and key not in self._switched_off
            terminal = self._terminals.get(key.removesuffix(_FOR_A_TERMINAL))
            if switch["open"] and switch["fictitious"] and terminal and terminal[0] not in levels.index:
                self._disconnected.add(terminal)
            else:
                one, other = (switch[f"bus_breaker_bus{side}_id"] for side in "12")
                self.equipment.switches.append(Switch(key, one, other, closed, switch["fictitious"]))

    def _read_nodes(self) -> None:
        for key, bus in _rows(self._grid.get_bus_breaker_view_buses(attributes=["name", "voltage_level_id"])):
            level = bus["voltage_level_id"]
            is_listed = self._lists_buses(level)
            name = bus["name"] if is_listed else self._levels[level]["name"] or level
            self.equipment.nodes.append(Node(key, name, is_listed))
        self._listed = {node.id for node in self.equipment.nodes if node.is_listed}
        for key, bar in _rows(self._grid.get_busbar_sections(attributes=["name", "bus_breaker_bus_id"])):
            self.equipment.busbars.append(Busbar(key, bar["name"], bar["bus_breaker_bus_id"]))

    def _read_branches(self) -> None:
        grid = self._grid
        for get, sides in (
            (grid.get_lines, "12"),
            (grid.get_2_windings_transformers, "12"),
            (grid.get_3_windings_transformers, "123"),
        ):
            for key, branch in _rows(get(attributes=_side_columns(*sides))):
                self.equipment.branches.append(Branch(key, tuple(self._end(key, branch, at) for at in sides)))

    def _read_halves(self) -> None:
        """PowSyBl pairs CGMES halves by the border's name, which differs between the two forms of model."""
        halves = dict(_rows(self._grid.get_boundary_lines(attributes=[*_side_columns(""), "tie_line_id"])))
        points: dict[str, list[str]] = {key: [] for key in halves}
        for key, row in _rows(self._grid.get_elements_properties()) if halves else ():
            if key in halves and row["key"] in _BORDER_IDS and row["value"]:
                points[key].append(row["value"])
        only_paired = {half["tie_line_id"] for key, half in halves.items() if not points[key]} - {""}
        for key, half in halves.items():
            if half["tie_line_id"] in only_paired:
                points[key].append(half["tie_line_id"])
            end = None if (key, "_Boundary") in self._disconnected else self._end(key, half, "")
            self.equipment.halves.append(Half(key, end, tuple(points[key]) or (key,)))

    def _read_injections(self) -> None:
        grid = self._grid
        ends = [
            self._end(key, injection, "")
            for key, injection in _rows(grid.get_injections(attributes=["type", *_side_columns("")]))
            if injection["type"] in _INJECTIONS
        ]
        for key, converter in _rows(grid.get_voltage_source_converters(all_attributes=True)):
            # pypowsybl 1.15 tells only by naming a bus that a side is connected.
            connected = {f"connected{side}": bool(converter[f"bus{side}_id"]) for side in "12"}
            ends += [self._end(key, {**connected, **converter}, side) for side in "12"]
        self.equipment.injections = [end for end in ends if end]
        loads = _rows(grid.get_loads(attributes=["p0", *_side_columns("")]))
        self.equipment.loads = [(self._end(key, load, ""), load["p0"]) for key, load in loads]

    def _end(self, key: str, row: Mapping[str, Any], side: str) -> End:
        node: str = row[f"bus_breaker_bus{side}_id"]
        if not node or key in self._switched_off or (key, side or "1") in self._disconnected:
            return None
        if node in self._listed:
            return node if row[f"connected{side}"] else None
        # Between switches, PowSyBl's "connected" only says whether it sees a bus there.
        self._node_of_bus.setdefault(row[f"bus{side}_id"], node)
        return node

    def _lists_buses(self, level: str) -> bool:
        return bool(self._levels[level]["topology_kind"] == "BUS_BREAKER")
