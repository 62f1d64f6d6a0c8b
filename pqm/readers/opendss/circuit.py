"""The network of the circuit that an OpenDSS script leaves."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly, fault
from ..common.extras import import_extra
from .definitions import BRANCHES, SHUNTS, SOURCES, TRANSFORMERS, Definitions, engine_says
from .script import Script, Vocabulary

_MOST_WARNINGS = 10
_ONE_AT_A_TIME = threading.Lock()


class _Terminal(NamedTuple):
    bus: str
    phases: frozenset[str]
    """The nodes of the bus that its phases are on."""
    closed: list[bool]
    """For each phase."""


class _Element(NamedTuple):
    kind: str
    name: str
    enabled: bool
    is_switch: bool
    terminals: list[_Terminal]


def read_opendss(data: bytes, path: str, name: str) -> Network:
    dss = import_extra("dss", "opendss", name, "an OpenDSS script")
    with _own_engine(dss, name) as engine:
        definitions, executive = Definitions(engine, dss.DSSException), engine.Executive
        verbs = Vocabulary([executive.Command(at + 1) for at in range(executive.NumCommands)])
        options = Vocabulary([executive.Option(at + 1) for at in range(executive.NumOptions)])
        script = Script(name, verbs, options)
        for command in script.commands(data, Path(path)):
            definitions.carry_out(command)
        if not definitions.has_circuit:
            raise InputError(
                f"{name}: no New Circuit is here; give the master file, which redirects to this one"
            )
        elements = list(_elements(definitions, name))
    assembly = Assembly(name)
    warnings = list(dict.fromkeys(definitions.warnings))[:_MOST_WARNINGS]
    if clear := definitions.last_clear:
        verb = "ClearAll" if clear.verb == "clearall" else "Clear"
        warnings.append(str(clear.fault(f"{verb} leaves no circuit, so the one before it is read")))
    for warning in warnings:
        assembly.warn(warning.removeprefix(f"{name}: "))
    _assemble(elements, list(definitions.spellings.values()), assembly)
    for bus, x, y, in_degrees in script.points:
        if spelled := definitions.spellings.get(bus.lower()):
            assembly.locate(spelled, x, y, in_degrees=in_degrees)
    return assembly.network()


@contextmanager
def _own_engine(dss: Any, name: str) -> Iterator[Any]:
    """One that leaves a caller's circuit alone. Merely making it would change the process's directory."""
    with _ONE_AT_A_TIME:
        was_allowed, dss.DSS.AllowChangeDir = dss.DSS.AllowChangeDir, False
        try:
            engine = _new_engine(dss)
            try:
                yield engine
            finally:
                engine.ClearAll()
        except (dss.DSSException, UnicodeError) as error:
            raise InputError(f"{name}: {engine_says(error)}") from None
        finally:
            dss.DSS.AllowChangeDir = was_allowed


@cache
def _new_engine(dss: Any) -> Any:
    return dss.DSS.NewContext()


def _elements(definitions: Definitions, name: str) -> Iterator[_Element]:
    engine = definitions.engine
    element = engine.ActiveCircuit.ActiveCktElement
    for kind in (*SOURCES, *BRANCHES, *SHUNTS):
        engine.SetActiveClass(kind)
        more = engine.ActiveClass.First
        while more:
            terminals = [_terminal(element, at, bus, kind) for at, bus in enumerate(element.BusNames, 1)]
            if element.Name.lower() == "vsource.source":
                definitions.spellings.setdefault(terminals[0].bus, terminals[0].bus)
            # The engine makes up a bus for each end that the script does not give.
            if all(terminal.bus in definitions.spellings for terminal in terminals):
                is_switch = kind == "line" and element.Properties("switch").Val[:1].lower() in ("y", "t")
                spelled = [end._replace(bus=definitions.spellings[end.bus]) for end in terminals]
                yield _Element(kind, element.Name, element.Enabled, is_switch, spelled)
            elif element.Enabled and kind in BRANCHES:
                raise fault(
                    name, f"{element.Name:.60}", "one of its buses is not given; is the script cut off?"
                )
            more = engine.ActiveClass.Next


def _terminal(element: Any, number: int, written: str, kind: str) -> _Terminal:
    bus, *nodes = written.lower().split(".")
    phases = range(1, element.NumPhases + 1)
    # The engine is told neither a line's geometry nor a transformer's phases, so nodes count as written.
    used = (nodes if kind == "line" else nodes[: len(phases)]) or list(map(str, phases))
    if kind in TRANSFORMERS and len(used) < 3:
        used = used[:1]
    closed = [kind not in BRANCHES or not element.IsOpen(number, phase) for phase in phases[: len(used)]]
    # A winding written without nodes may have one phase or three.
    return _Terminal(bus, frozenset(used[:1] if kind in TRANSFORMERS else used) - {"0"}, closed)


def _assemble(elements: list[_Element], order: list[str], assembly: Assembly) -> None:
    live = {end.bus for element in elements if element.enabled for end in element.terminals}
    used = {end.bus for element in elements for end in element.terminals}
    for bus in dict.fromkeys((elements[0].terminals[0].bus, *order)):
        if bus in used:
            assembly.bus(bus, f"bus {bus:.40}", live=bus in live)
    # Elements on different phases, such as a bank's three regulators, make one circuit between them.
    on_phase: defaultdict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for element in elements:
        # The two halves of a centre-tapped winding are on one bus.
        ends = {end.bus: end for end in sorted(element.terminals, key=lambda end: (end.bus, any(end.closed)))}
        buses, closed = tuple(ends), [element.enabled and any(end.closed) for end in ends.values()]
        place = f"{element.name:.60}"
        if len(buses) < 2:
            assembly.leave_out("branches from a bus to itself", element.kind == "line")
            continue
        if len(buses) > 3:
            raise fault(assembly.name, place, "pqm reads transformers that join at most three buses")
        if all(closed) and not all(all(end.closed) for end in ends.values()):
            assembly.warn(
                f"{place} is open on some phases only, and is read as closed; open all to leave it out"
            )
        if element.kind not in BRANCHES:
            assembly.leave_out("series sources")
        elif element.is_switch:
            assembly.switch(buses[0], buses[1], place, closed=all(closed))
        elif all(closed) and not _is_new_circuit(on_phase[buses], ends[buses[0]].phases):
            continue
        elif len(buses) == 2:
            assembly.branch(buses[0], buses[1], place, closed=all(closed))
        else:
            assembly.three_winding(buses, closed, place)


def _is_new_circuit(on_phase: Counter[str], phases: frozenset[str]) -> bool:
    """Two buses have as many circuits as their busiest phase has elements."""
    circuits = max(on_phase.values(), default=0)
    on_phase.update(phases or {"0"})
    return max(on_phase.values()) > circuits
