"""pandapower networks. JSON is read as plain data, for pandapower's loader imports what a file names."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly, fault
from ..common.labels import tidy

_BRANCHES = {
    "line": ("l", "from_bus", "to_bus"),
    "trafo": ("t", "hv_bus", "lv_bus"),
    "impedance": ("", "from_bus", "to_bus"),
}
"""For each table of two-ended equipment: what its switches call it, and the columns of its ends."""

_LEFT_OUT = {"dcline": "DC links", "line_dc": "DC links", "tcsc": "series FACTS devices"}
_TABLES = ("bus", "switch", "trafo3w", *_BRANCHES, *_LEFT_OUT)

Frames = Mapping[str, Mapping[str, Any]]
"""Tables in pandas' "split" layout: columns, index and data."""


class _Element(NamedTuple):
    file: str
    place: str
    values: Mapping[str, object]

    def number(self, column: str, default: int | None = None) -> int:
        value = self.values.get(column, default)
        if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            return int(value)
        raise fault(self.file, self.place, f"{column} should be a whole number, not {value!r:.40}")

    def label(self, column: str) -> str:
        return str(self.number(column))

    def flag(self, column: str) -> bool:
        value = self.values.get(column)
        if not (isinstance(value, int | float) and value in (0, 1)):
            raise fault(self.file, self.place, f"{column} should be true or false, not {value!r:.40}")
        return value == 1


def read_pandapower_object(net: Any) -> Network:
    frames = {table: net[table].to_dict("split") for table in _TABLES if table in net}
    return _network(frames, tidy(str(net.get("name") or "")) or "pandapower network")


def read_pandapower_json(text: str, name: str) -> Network:
    try:
        net = _unwrap(json.loads(text))
        if not isinstance(net, dict) or not {"bus", "line"} <= net.keys():
            raise InputError(f"{name}: this JSON is not a pandapower network: it lacks a bus or a line table")
        frames = {table: _frame(_unwrap(net[table]), name, table) for table in _TABLES if table in net}
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise fault(name, error.lineno, f"not valid JSON ({error.msg}); is the file cut off?") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: the JSON is nested too deeply, or a number in it is too long") from None
    return _network(frames, name)


def _unwrap(value: object) -> object:
    """pandapower wraps each object with its class, and often as JSON text inside the JSON."""
    if isinstance(value, dict) and "_object" in value:
        value = value["_object"]
    return json.loads(value) if isinstance(value, str) else value


def _frame(content: object, name: str, table: str) -> Mapping[str, Any]:
    match content:
        case {"columns": list(columns), "index": list(index), "data": list(data)} if (
            len(index) == len(data)
            and all(isinstance(column, str | int) for column in columns)
            and all(isinstance(row, list) and len(row) == len(columns) for row in data)
        ):
            return {"columns": columns, "index": index, "data": data}
    raise fault(
        name, f"table {table}", "not laid out as pandapower 2 and 3 save it; save it again with to_json"
    )


def _network(frames: Frames, name: str) -> Network:
    def elements(table: str) -> Iterator[_Element]:
        frame = frames.get(table, {"index": (), "data": ()})
        for index, row in zip(frame["index"], frame["data"], strict=True):
            values = dict(zip(frame["columns"], row, strict=True), index=index)
            yield _Element(name, f"net.{table}, index {index!r:.40}", values)

    assembly = Assembly(name)
    for bus in elements("bus"):
        given = bus.values.get("name")
        bus_name = tidy(str(given)) if isinstance(given, str | int) else ""
        assembly.bus(bus.label("index"), bus.place, name=bus_name, live=bus.flag("in_service"))

    opened: dict[tuple[str, int], set[str]] = {}
    for switch in elements("switch"):
        kind = switch.values.get("et")
        if kind == "b":
            assembly.switch(
                switch.label("bus"), switch.label("element"), switch.place, closed=switch.flag("closed")
            )
        elif kind not in ("l", "t", "t3"):
            raise fault(name, switch.place, f"et should be b, l, t or t3, not {kind!r:.40}")
        elif not switch.flag("closed"):
            opened.setdefault((str(kind), switch.number("element")), set()).add(switch.label("bus"))

    circuits = 0
    for table, (kind, one, other) in _BRANCHES.items():
        for branch in elements(table):
            closed = branch.flag("in_service") and (kind, branch.number("index")) not in opened
            if (parallel := branch.number("parallel", 1)) < 1:
                raise fault(name, branch.place, f"parallel should be at least 1, not {parallel}")
            circuits += parallel
            limits.check_size(circuits, limits.MAX_CIRCUITS, "circuits", f"{name}: {branch.place}")
            for _ in range(parallel):
                assembly.branch(branch.label(one), branch.label(other), branch.place, closed=closed)
    for transformer in elements("trafo3w"):
        buses = [transformer.label(side) for side in ("hv_bus", "mv_bus", "lv_bus")]
        cut = opened.get(("t3", transformer.number("index")), set())
        windings = [transformer.flag("in_service") and bus not in cut for bus in buses]
        assembly.three_winding(buses, windings, transformer.place)
    for table, what in _LEFT_OUT.items():
        assembly.leave_out(what, sum(1 for _ in elements(table)))
    return assembly.network()
