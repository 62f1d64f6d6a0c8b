"""From a network of PowSyBl to ours."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Set
from typing import Any, NamedTuple

from ..common.assembly import Assembly
from ..common.labels import tidy

_GENERATED_ID = re.compile(r"[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}", re.IGNORECASE)


class _Bus(NamedTuple):
    id: str
    name: str
    is_named_in_file: bool = True
    """False if PowSyBl made up the ID."""
    live: bool = True


def add_grid(grid: Any, assembly: Assembly, out_of_service: Set[str] = frozenset()) -> None:
    _Grid(grid, assembly, out_of_service).add()


def _rows(frame: Any) -> Iterator[tuple[str, Mapping[str, Any]]]:
    return zip(frame.index, frame.to_dict("records"), strict=True)


class _Grid:
    """A voltage level lists either its buses, or nodes and switches from which PowSyBl works them out."""

    def __init__(self, grid: Any, assembly: Assembly, out_of_service: Set[str]) -> None:
        self._grid, self._assembly, self._out_of_service = grid, assembly, out_of_service
        self._levels = dict(_rows(grid.get_voltage_levels(attributes=["name", "topology_kind"])))
        self._label_of_listed: dict[str, str] = {}
        self._label_of_worked_out: dict[str, str] = {}

    def add(self) -> None:
        grid, assembly = self._grid, self._assembly
        self._add_buses()
        for key, switch in _rows(grid.get_switches(all_attributes=True)):
            if self._lists_buses(switch["voltage_level_id"]):
                one, other = (self._label_of_listed[switch[f"bus_breaker_bus{end}_id"]] for end in "12")
                assembly.switch(
                    one, other, key, closed=not switch["open"] and key not in self._out_of_service
                )
            elif switch["open"] and not switch["fictitious"]:
                assembly.leave_out("open switches")
        for frame in (
            grid.get_lines(all_attributes=True),
            grid.get_2_windings_transformers(all_attributes=True),
        ):
            for key, branch in _rows(frame):
                self._add_branch(key, self._end(key, branch, "1"), self._end(key, branch, "2"))
        for key, transformer in _rows(grid.get_3_windings_transformers(all_attributes=True)):
            ends = [self._end(key, transformer, side) for side in "123"]
            if any_bus := next(filter(None, ends), None):
                assembly.three_winding([end or any_bus for end in ends], list(map(bool, ends)), key)
            else:
                assembly.leave_out("open three-winding transformers")
        self._add_tie_lines()
        assembly.leave_out("DC links", len(grid.get_hvdc_lines()) + len(grid.get_dc_lines()))

    def _add_buses(self) -> None:
        grid = self._grid
        listed = [
            _Bus(key, bus["name"])
            for key, bus in _rows(grid.get_bus_breaker_view_buses(attributes=["name", "voltage_level_id"]))
            if self._lists_buses(bus["voltage_level_id"])
        ]
        sections = dict(_rows(grid.get_busbar_sections(attributes=["name", "bus_id"])))
        busbars = [_Bus(key, bar["name"], live=bool(bar["bus_id"])) for key, bar in sections.items()]
        with_busbar = {bar["bus_id"] for bar in sections.values()}
        bare = [
            _Bus(key, self._levels[level]["name"] or level, is_named_in_file=False)
            for key, bus in _rows(grid.get_buses(attributes=["voltage_level_id"]))
            if not self._lists_buses(level := bus["voltage_level_id"]) and key not in with_busbar
        ]
        buses = [*listed, *busbars, *bare]
        labels = dict(zip(buses, _labels(buses), strict=True))
        for bus, label in labels.items():
            self._assembly.bus(label, f"bus {bus.id:.40}", name=tidy(bus.name), live=bus.live)
        self._label_of_listed = {bus.id: labels[bus] for bus in listed}
        self._label_of_worked_out = {bus.id: labels[bus] for bus in bare}
        for bar in (bar for bar in busbars if bar.live):
            first = self._label_of_worked_out.setdefault(sections[bar.id]["bus_id"], labels[bar])
            self._assembly.switch(first, labels[bar], bar.id, closed=True)

    def _add_tie_lines(self) -> None:
        """The node where two halves meet is a border, not a place for a monitor."""
        halves = dict(_rows(self._grid.get_boundary_lines(all_attributes=True)))
        for key, tie in _rows(self._grid.get_tie_lines()):
            one, other = (tie[f"boundary_line{side}_id"] for side in "12")
            self._add_branch(
                key, self._end(one, halves.pop(one), ""), self._end(other, halves.pop(other), "")
            )
        self._assembly.leave_out("lines to other networks", len(halves))

    def _add_branch(self, key: str, one: str | None, other: str | None) -> None:
        if one and other:
            self._assembly.branch(one, other, key)
        else:
            self._assembly.leave_out("open branches")

    def _end(self, key: str, equipment: Mapping[str, Any], side: str) -> str | None:
        """The bus at one side, or None if that side is open."""
        if not equipment[f"connected{side}"] or key in self._out_of_service:
            return None
        if self._lists_buses(equipment[f"voltage_level{side}_id"]):
            return self._label_of_listed[equipment[f"bus_breaker_bus{side}_id"]]
        return self._label_of_worked_out.get(equipment[f"bus{side}_id"])

    def _lists_buses(self, level: str) -> bool:
        return bool(self._levels[level]["topology_kind"] == "BUS_BREAKER")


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
