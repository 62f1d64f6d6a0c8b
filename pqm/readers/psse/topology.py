"""The network of a RAW file whose revision is known."""

from collections.abc import Sequence

from ..common.assembly import Assembly
from . import equipment
from .records import Line, RawLines, Record
from .sections import later_sections, multi_terminal_links, network_sections, transformer_buses
from .substations import Circuit, circuit_key, read_substations


class Topology:
    def __init__(self, lines: RawLines, revision: int) -> None:
        self.assembly = Assembly(lines.name)
        self.has_swing_bus = False
        self._revision = revision
        self._open_circuits: set[Circuit] = set()
        readers = {
            "bus": self._read_bus,
            "branch": self._read_branch,
            "switching device": self._read_switch,
            "transformer": self._read_transformer,
        }
        for section in network_sections(lines, revision):
            if read := readers.get(section.name):
                for record in section.records:
                    read(record)
        for name, held in later_sections(lines, revision):
            self._count_left_out(name, held, lines)
        if revision >= 34:
            # A line of a GNE device may be a lone 0, so the comment is surer than the count of sections.
            if not lines.skip_past("BEGIN SUBSTATION DATA") and revision >= 36:
                for name in ("load type", "interface", "interface element"):
                    for _ in lines.section(name, may_be_cut=True):
                        pass
            read_substations(lines, self.assembly, self._open_circuits)

    def _read_bus(self, record: Record) -> None:
        kind, name = equipment.bus_type_and_name(record, self._revision)
        self.has_swing_bus |= kind == equipment.SWING
        self.assembly.bus(record.bus(0), record.line, name=name, live=kind != equipment.ISOLATED)

    def _read_branch(self, record: Record) -> None:
        closed = equipment.is_branch_closed(record, self._revision)
        one, other = record.bus(0), record.bus(1)
        if equipment.is_marked_as_switch(record):
            self.assembly.switch(one, other, record.line, closed=closed)
        else:
            self.assembly.branch(one, other, record.line, closed=closed)
        if not closed:
            self._open_circuits.add(circuit_key((one, other), record.text(2)))
        elif equipment.is_bypassed(record, self._revision):
            self.assembly.warn(
                f"the branch from {one} to {other} is bypassed, and is read as a circuit; "
                "start its identifier with @ to make its ends one bus"
            )

    def _read_switch(self, record: Record) -> None:
        closed = equipment.is_switch_closed(record, self._revision)
        self.assembly.switch(record.bus(0), record.bus(1), record.line, closed=closed)
        if not closed:
            self._open_circuits.add(circuit_key((record.bus(0), record.bus(1)), record.text(2)))

    def _read_transformer(self, record: Record) -> None:
        buses, closed = transformer_buses(record), equipment.closed_windings(record)
        if len(buses) == 2:
            self.assembly.branch(buses[0], buses[1], record.line, closed=all(closed))
        else:
            self.assembly.three_winding(buses, closed, record.line)
        if not all(closed):
            self._open_circuits.add(circuit_key(buses, record.text(3)))

    def _count_left_out(self, section: str, held: Sequence[Line], lines: RawLines) -> None:
        if section in ("two-terminal DC", "VSC DC"):
            self.assembly.leave_out("DC links", len(held) // 3)
        elif section == "multi-terminal DC":
            # Before revision 31 a link has a number, not a name, and only its heading's counts show its end.
            named = sum(text.lstrip()[0] in "'\"" for _, text in held)
            self.assembly.leave_out("DC links", named or sum(1 for _ in multi_terminal_links(held, lines)))
        elif section == "FACTS":
            series = sum(lines.split(line).field(2) not in ("", "0") for line in held)
            self.assembly.leave_out("series FACTS devices", series)
