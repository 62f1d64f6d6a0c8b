"""A RAW file's loads, machines and impedances, read again from its lines when a model asks for them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from ...model.electrical import Branch, Generator, Impedances, Load, ThreeWinding
from ...support.errors import InputError
from ..common.windings import on_bus_bases
from . import equipment
from .records import Line, RawLines, Record
from .sections import later_sections, multi_terminal_links, network_sections, read_heading, transformer_buses

LineSource = Callable[[], RawLines]

_LOAD_PARTS = range(5, 11)
_WATTS_PER_MEGAWATT = 1e6
_WIDEST_TAP = 1.3


def injections(source: LineSource, revision: int) -> list[str]:
    lines = source()
    read_heading(lines)
    buses = []
    for section in network_sections(lines, revision):
        if section.name == "bus" and revision == 23:
            buses += [bus.bus(0) for bus in section.records if bus.number(2) or bus.number(3)]
        elif section.name == "load":
            buses += [load.bus(0) for load in section.records if _draws_or_feeds(load, revision)]
        elif section.name == "generator":
            buses += [machine.bus(0) for machine in section.records if _is_running(machine, revision)]
    for name, held in later_sections(lines, revision):
        if name == "two-terminal DC" and not (lines.last_end[0] or lines.peek()):
            raise InputError(
                f"{lines.name}: the file ends before its DC links do; if it has none, end it with Q"
            )
        buses += _later_injections(name, held, lines)
    return buses


def loads(source: LineSource, revision: int) -> Iterator[Load]:
    """The parts at constant power, current and admittance are added up, as at one per unit."""
    lines = source()
    read_heading(lines)
    for section in network_sections(lines, revision):
        for record in section.records:
            if section.name == "bus" and revision == 23:
                yield Load(record.bus(0), record.number(2))
            elif section.name == "load" and record.code(2, "the status", range(2)):
                yield Load(record.bus(0), sum(map(record.number, _LOAD_PARTS[::2])))


def _draws_or_feeds(load: Record, revision: int) -> bool:
    if not load.code(2, "the status", range(2)):
        return False
    generates = revision >= 34 and (load.number(14) or load.number(15)) and load.number(16, 1)
    return bool(generates) or any(map(load.number, _LOAD_PARTS))


def _is_running(machine: Record, revision: int) -> bool:
    return machine.code(15 if revision >= 35 else 14, "the status", range(2)) == 1


def _later_injections(section: str, held: Sequence[Line], lines: RawLines) -> Iterator[str]:
    if section in ("two-terminal DC", "VSC DC"):
        for at in range(0, len(held), 3):
            link, *ends = map(lines.split, held[at : at + 3])
            if len(ends) < 2:
                raise link.fault("this DC link lacks one of its three lines")
            if section == "VSC DC":
                yield from (end.bus(0) for end in ends if link.number(1, 1) and end.number(1, 1))
            elif link.number(1):
                yield from (end.bus(0) for end in ends)
    elif section == "multi-terminal DC":
        for link, converters in multi_terminal_links(held, lines):
            yield from (lines.split(line).bus(0) for line in converters if link.number(4))
    elif section == "FACTS":
        for device in map(lines.split, held):
            yield from (device.bus(end) for end in (1, 2) if device.number(3, 1) and device.number(end))
    elif section == "induction machine":
        yield from (machine.bus(0) for machine in map(lines.split, held) if machine.number(2, 1))
    elif section == "GNE" and held:
        raise lines.split(held[0]).fault("pqm cannot tell what a GNE device injects")


def impedances(source: LineSource, revision: int) -> Impedances:
    lines = source()
    heading = read_heading(lines)
    if (base := heading.number(1, 100)) <= 0:
        raise heading.fault("the MVA base should be above 0")
    branches: list[Branch] = []
    generators: list[Generator] = []
    three_windings: list[ThreeWinding] = []
    buses: dict[str, Record] = {}
    for section in network_sections(lines, revision):
        for record in section.records:
            if section.name == "bus":
                buses[record.bus(0)] = record
            elif section.name == "generator" and _is_running(record, revision):
                rating = record.number(9 if revision >= 35 else 8)
                generators.append(Generator(record.bus(0), rating / base if rating > 0 else 1.0))
            elif section.name == "branch" and equipment.is_branch_closed(record, revision):
                branches += () if equipment.is_marked_as_switch(record) else (_branch(record, revision),)
            elif section.name == "transformer adjustment":
                _refuse_correction(record, 9)
            elif section.name == "transformer" and any(equipment.closed_windings(record)):
                found = _transformer(record, lines, revision, base, buses)
                branches.append(found) if isinstance(found, Branch) else three_windings.append(found)
    for name, held in later_sections(lines, revision):
        for device in map(lines.split, held if name == "FACTS" else ()):
            if device.number(2) and device.number(3, 1):
                raise device.fault("a series FACTS device in service has no fixed impedance")
    return Impedances(branches, generators, three_windings)


def _branch(record: Record, revision: int) -> Branch:
    if equipment.is_bypassed(record, revision):
        raise record.fault("a bypassed branch has no impedance")
    is_line = revision >= 30 or not record.number(9)
    return Branch(record.bus(0), record.bus(1), complex(record.number(3), record.number(4, None)), is_line)


def _transformer(
    record: Record, lines: RawLines, revision: int, base: float, bus_records: Mapping[str, Record]
) -> Branch | ThreeWinding:
    """PSS/E states impedances on the windings' rated voltages, whatever CZ is, and ours are on the buses'."""
    buses = transformer_buses(record)
    values, *windings = map(lines.split, record.more)
    for winding in windings if len(buses) == 3 else windings[:1]:
        _refuse_correction(winding, 13 if revision < 34 else 22 if revision == 34 else 23)
    units = record.code(5, "CZ", range(1, 4))
    ratios = [
        _rated_ratio(record, winding, bus_records[bus]) for bus, winding in zip(buses, windings, strict=True)
    ]
    if len(buses) == 2:
        impedance = _on_system_base(values, 0, units, base) * ratios[1] ** 2
        return Branch(buses[0], buses[1], impedance, is_line=False)
    one, two, three = (
        bus if on else None for bus, on in zip(buses, equipment.closed_windings(record), strict=True)
    )
    between = [_on_system_base(values, at, units, base) for at in (0, 3, 6)]
    return ThreeWinding((one, two, three), on_bus_bases(between, ratios))


def _rated_ratio(transformer: Record, winding: Record, bus: Record) -> float:
    """The winding's rated voltage, NOMV, over its bus's base voltage."""
    if (rated := winding.number(1)) <= 0 or (bus_base := bus.number(2)) <= 0:
        return 1.0
    units = transformer.code(4, "CW", range(1, 4))
    written = winding.number(0, bus_base if units == 2 else 1.0)
    actual = written * {1: bus_base, 2: 1.0, 3: rated}[units]
    # Under CW 1 and 2 PSS/E solves without NOMV, so a wrong one goes unnoticed. It shows as an absurd tap.
    is_credible = actual <= 0 or 1 / _WIDEST_TAP <= actual / rated <= _WIDEST_TAP
    if not 1e-6 < (ratio := (rated if is_credible else actual) / bus_base) < 1e6:
        raise winding.fault(f"this winding's voltage is far from its bus's {bus_base:g} kV")
    return ratio


def _on_system_base(values: Record, at: int, units: int, base: float) -> complex:
    """Per unit on the system's MVA base, and still on the windings' rated voltages."""
    resistance, reactance = values.number(at), values.number(at + 1, None)
    if units == 1:
        return complex(resistance, reactance)
    if (own_base := values.number(at + 2, base)) <= 0:
        raise values.fault(f"field {at + 3}, the winding's MVA base, should be above 0")
    if units == 3:
        # The fields are the load loss in watts, and the impedance's magnitude.
        resistance /= _WATTS_PER_MEGAWATT * own_base
        if reactance < abs(resistance):
            raise values.fault("with CZ = 3, this load loss is more than the impedance allows")
        reactance = math.sqrt((reactance - resistance) * (reactance + resistance))
    return complex(resistance, reactance) * base / own_base


def _refuse_correction(record: Record, field: int) -> None:
    if record.number(field):
        raise record.fault(
            f"a correction table makes this transformer's impedance depend on its tap; "
            f"set field {field + 1} to 0 to use the nominal one"
        )
