"""pandapower networks. JSON is read as plain data, for pandapower's loader imports what a file names."""

import json
from contextlib import suppress
from typing import Any, cast

from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly, fault
from ..common.labels import tidy
from .pandapower_electrical import ELECTRICAL_TABLES, pandapower_electrical
from .pandapower_tables import BRANCHES, Tables, json_errors_named, unwrap

_LEFT_OUT = {"dcline": "DC links", "line_dc": "DC links", "tcsc": "series FACTS devices"}
TABLES = {"bus", "bus_geodata", "switch", "trafo3w", *BRANCHES, *_LEFT_OUT, *ELECTRICAL_TABLES}


def read_pandapower_object(net: Any) -> Network:
    contents = {table: net[table].to_dict("split") for table in TABLES if table in net}
    name = tidy(str(net.get("name") or "")) or "pandapower network"
    base = net.get("sn_mva")
    return pandapower_network(Tables(name, contents), base.item() if hasattr(base, "item") else base)


def read_pandapower_json(text: str, name: str) -> Network:
    with json_errors_named(name):
        net = unwrap(json.loads(text))
    if not isinstance(net, dict) or not {"bus", "line"} <= net.keys():
        raise InputError(f"{name}: this JSON is not a pandapower network: it lacks a bus or a line table")
    base = net.get("sn_mva")
    tables = Tables(name, {table: net[table] for table in TABLES if table in net})
    return pandapower_network(tables, base.get("_object") if isinstance(base, dict) else base)


def pandapower_network(tables: Tables, base: object) -> Network:
    name = tables.name
    assembly = Assembly(name)
    for bus in tables.elements("bus"):
        given = bus.values.get("name")
        bus_name = tidy(str(given)) if isinstance(given, str | int) else ""
        assembly.bus(bus.label("index"), bus.place, name=bus_name, live=bus.flag("in_service"))
        if geo := bus.values.get("geo"):
            # pandapower 3 keeps a GeoJSON point with each bus, and pandapower 2 a table of its own.
            with suppress(LookupError, TypeError, ValueError, RecursionError):
                point = json.loads(geo) if isinstance(geo, str) else cast(Any, geo)
                assembly.locate(bus.label("index"), *point["coordinates"][:2])
    with suppress(InputError):
        for place in tables.elements("bus_geodata"):
            assembly.locate(place.label("index"), place.values.get("x"), place.values.get("y"))

    for switch in tables.elements("switch"):
        kind = switch.values.get("et")
        if kind == "b":
            assembly.switch(
                switch.label("bus"), switch.label("element"), switch.place, closed=switch.flag("closed")
            )
        elif kind not in ("l", "t", "t3"):
            raise fault(name, switch.place, f"et should be b, l, t or t3, not {kind!r:.40}")

    circuits = 0
    for _table, one, other, branch, closed in tables.branches():
        if (parallel := branch.number("parallel", 1)) < 1:
            raise fault(name, branch.place, f"parallel should be at least 1, not {parallel}")
        circuits += parallel
        limits.check_size(circuits, limits.MAX_CIRCUITS, "circuits", f"{name}: {branch.place}")
        for _ in range(parallel):
            assembly.branch(one, other, branch.place, closed=closed)
    for buses, windings, transformer in tables.three_windings():
        assembly.three_winding(buses, windings, transformer.place)
    for table, what in _LEFT_OUT.items():
        assembly.leave_out(what, sum(1 for _ in tables.elements(table)))
    return assembly.network(pandapower_electrical(tables, base))
