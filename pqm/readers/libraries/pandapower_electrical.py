"""The loads, generators and impedances of a pandapower network."""

import math
from collections.abc import Iterator
from functools import partial

from ...model.electrical import Branch, Electrical, Generator, Impedances, Load, ThreeWinding
from ...support.errors import InputError
from ..common.assembly import fault
from ..common.windings import on_bus_bases
from .pandapower_tables import WINDINGS, Element, Tables

_LOADS = {
    "load": ("p_mw", "q_mvar"),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw", "q_a_mvar", "q_b_mvar", "q_c_mvar"),
    "motor": ("pn_mech_mw",),
    "ward": ("ps_mw", "qs_mvar"),
}
_SOURCES = ("ext_grid", "gen")
_INJECTORS = {
    **dict.fromkeys((*_SOURCES, "sgen", "asymmetric_sgen", "storage", "xward"), ("bus",)),
    **dict.fromkeys(("svc", "ssc", "vsc", "vsc_stacked", "vsc_bipolar"), ("bus",)),
    **dict.fromkeys(("dcline", "tcsc"), ("from_bus", "to_bus")),
}
"""What injects whenever it is in service, with the columns of its buses."""

ELECTRICAL_TABLES = (*_LOADS, *_INJECTORS)


def pandapower_electrical(tables: Tables, base: object) -> Electrical:
    return Electrical(
        partial(_injections, tables), partial(_impedances, tables, base), partial(_loads, tables)
    )


def _in_service(tables: Tables, table: str) -> Iterator[Element]:
    return (element for element in tables.elements(table) if element.flag("in_service"))


def _injections(tables: Tables) -> Iterator[str]:
    _check_has_loads(tables)
    for table, powers in _LOADS.items():
        for load in _in_service(tables, table):
            if any(map(load.real, powers)) and load.real("scaling", 1.0):
                yield load.label("bus")
    for table, columns in _INJECTORS.items():
        for element in _in_service(tables, table):
            yield from map(element.label, columns)


def _loads(tables: Tables) -> Iterator[Load]:
    """A motor counts by what it draws. A ward stands for another network, and is no load of this one."""
    _check_has_loads(tables)
    for table in ("load", "asymmetric_load", "motor"):
        for load in _in_service(tables, table):
            megawatts = sum([load.real(column) for column in _LOADS[table] if column.endswith("_mw")])
            if table == "motor":
                megawatts *= load.real("loading_percent") / load.positive("efficiency_percent")
            yield Load(load.label("bus"), megawatts * load.real("scaling", 1.0))


def _check_has_loads(tables: Tables) -> None:
    if "load" not in tables.contents:
        raise InputError(f"{tables.name}: there is no table of loads")


def _impedances(tables: Tables, base: object) -> Impedances:
    if not (isinstance(base, int | float) and 0 < base < math.inf):
        raise InputError(f"{tables.name}: sn_mva should be a number above zero, not {base!r:.40}")
    for device in _in_service(tables, "tcsc"):
        raise fault(tables.name, device.place, "a series FACTS device has no fixed impedance")
    buses = {bus.label("index"): bus for bus in tables.elements("bus")}
    branches = []
    for table, one, other, element, closed in tables.branches():
        if not closed:
            continue
        if table == "line":
            per_km = complex(element.real("r_ohm_per_km"), element.real("x_ohm_per_km"))
            impedance = per_km * element.real("length_km") / buses[one].positive("vn_kv") ** 2
        elif table == "trafo":
            referred = (element.positive("vn_lv_kv") / buses[other].positive("vn_kv")) ** 2
            impedance = _leakage(element, "") * referred / element.positive("sn_mva")
        else:
            impedance = _both_ways(element) / element.positive("sn_mva")
        branches += [Branch(one, other, impedance * base, table != "trafo")] * element.number("parallel", 1)
    generators = [
        Generator(source.label("bus"), own / base if (own := source.real("sn_mva", 0.0)) > 0 else 1.0)
        for table in _SOURCES
        for source in _in_service(tables, table)
    ]
    transformers = []
    for labels, closed_windings, element in tables.three_windings():
        if sum(closed_windings) > 1:
            high, middle, low = (bus if on else None for bus, on in zip(labels, closed_windings, strict=True))
            between = [_between_windings(element, side) * base for side in range(3)]
            ratios = [
                element.positive(f"vn_{side}_kv") / buses[bus].positive("vn_kv")
                for side, bus in zip(WINDINGS, labels, strict=True)
            ]
            transformers.append(ThreeWinding((high, middle, low), on_bus_bases(between, ratios)))
    return Impedances(branches, generators, transformers)


def _leakage(transformer: Element, side: str) -> complex:
    """Per unit on the transformer's own rating."""
    whole, resistive = transformer.real(f"vk{side}_percent"), transformer.real(f"vkr{side}_percent")
    if abs(resistive) > abs(whole):
        raise fault(transformer.file, transformer.place, f"vkr{side}_percent exceeds vk{side}_percent")
    return complex(resistive, math.copysign(math.sqrt(whole**2 - resistive**2), whole)) / 100


def _between_windings(transformer: Element, side: int) -> complex:
    """From one winding to the next, for each MVA. pandapower states it on the lesser of their ratings."""
    pair = WINDINGS[side], WINDINGS[(side + 1) % 3]
    return _leakage(transformer, f"_{pair[0]}") / min(transformer.positive(f"sn_{at}_mva") for at in pair)


def _both_ways(element: Element) -> complex:
    forth, back = (complex(element.real(f"r{way}_pu"), element.real(f"x{way}_pu")) for way in ("ft", "tf"))
    if abs(forth - back) > 1e-9 * abs(forth):
        raise fault(element.file, element.place, "the impedance differs between its two directions")
    return forth
