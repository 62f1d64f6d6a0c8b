"""PSS/E RAW files, revisions 32 to 35."""

import re

from ...model.network import Network
from ..common.assembly import Assembly, fault
from ..common.labels import tidy, whole_number
from ..tables.table import is_number
from .records import RawLines, Record
from .substations import Circuit, circuit_key, read_substations

_REVISIONS = ("32", "33", "34", "35")
_ISOLATED = 4
_OPEN_WINDING_BY_STATUS = {2: 1, 3: 2, 4: 0}
_SWITCH_MARKS = ("@", "*")
_BUS_RECORD = re.compile(r"""\s*[0-9]+[\s,]+['"].*['"][\s,]+[0-9]""")
_SECTION_ENDED = re.compile(r"END OF (?:SYSTEM )?(BUS|LOAD|FIXED|GENERATOR|BRANCH|SWITCHING|TRANSFORMER)\b")
_LATER_SECTIONS = (
    "area",
    "two-terminal DC",
    "VSC DC",
    "impedance correction",
    "multi-terminal DC",
    "multi-section line",
    "zone",
    "inter-area transfer",
    "owner",
    "FACTS",
    "switched shunt",
    "GNE",
    "induction machine",
)


def read_psse_raw(text: str, name: str) -> Network:
    return _RawCase(text, name).read()


class _RawCase:
    def __init__(self, text: str, name: str) -> None:
        self._lines = RawLines(text, name)
        self._assembly = Assembly(name)
        self._open_circuits: set[Circuit] = set()
        self._revision = self._read_heading()

    def read(self) -> Network:
        lines = self._lines
        for record in lines.records("bus"):
            live = record.code(3, "the bus type", range(1, 5)) != _ISOLATED
            self._assembly.bus(record.bus(0), record.line, name=tidy(record.text(1)), live=live)
        self._check_end("bus")
        for section in ("load", "fixed shunt", "generator"):
            for _ in lines.section(section):
                pass
            self._check_end(section)
        for record in lines.records("branch"):
            self._read_branch(record)
        self._check_end("branch")
        # Some programs that write revision 34 leave this section out.
        if self._revision >= 34 and "BEGIN TRANSFORMER" not in lines.last_end[1]:
            for record in lines.records("switching device"):
                self._read_switch(record)
            self._check_end("switching device")
        for record in lines.records("transformer"):
            self._read_transformer(record)
        self._check_end("transformer")
        self._read_later_sections()
        return self._assembly.network()

    def _read_heading(self) -> int:
        lines = self._lines
        lines.peek()
        heading = lines.split(lines.take("heading"))
        if (revision := whole_number(heading.field(2))) is None or revision not in _REVISIONS:
            stated = f"is revision {revision}" if revision else "states no revision"
            raise heading.fault(f"pqm reads PSS/E RAW revisions 32 to 35, and this file {stated}")
        if heading.field(0) not in ("", "0"):
            raise heading.fault("this file holds changes to another case (IC is not 0), not a whole case")
        for line, title in (lines.take("heading"), lines.take("heading")):
            if _BUS_RECORD.match(title):
                raise fault(lines.name, line, "this is a bus, where one of the two title lines belongs")
        if int(revision) >= 34 and (lines.peek()[:1].isalpha() or lines.is_at_section_end()):
            for _ in lines.section("system-wide"):
                pass
        return int(revision)

    def _check_end(self, section: str) -> None:
        """Sections are known only by their order, so a lost one would shift the rest unseen."""
        line, comment = self._lines.last_end
        if (ended := _SECTION_ENDED.search(comment)) and not section.upper().startswith(ended[1]):
            cause = (
                f"in revision {self._revision} the {section} data ends here, but the comment says otherwise"
            )
            raise fault(self._lines.name, line, cause)

    def _read_branch(self, record: Record) -> None:
        has_name = self._revision >= 34
        if is_number(record.field(6)) if has_name else record.is_quoted(6):
            raise record.fault(f"this branch is not laid out as revision {self._revision} says")
        closed = record.code(23 if has_name else 13, "the status", range(2)) == 1
        one, other = record.bus(0), record.bus(1)
        if record.text(2).startswith(_SWITCH_MARKS):
            self._assembly.switch(one, other, record.line, closed=closed)
        else:
            self._assembly.branch(one, other, record.line, closed=closed)
        if not closed:
            self._open_circuits.add(circuit_key((one, other), record.text(2)))

    def _read_switch(self, record: Record) -> None:
        if record.is_quoted(3) or any(map(record.is_quoted, range(4, 16))):
            raise record.fault("a switching device has twelve ratings before its status")
        closed = record.code(16, "the status", range(3)) != 0
        self._assembly.switch(record.bus(0), record.bus(1), record.line, closed=closed)
        if not closed:
            self._open_circuits.add(circuit_key((record.bus(0), record.bus(1)), record.text(2)))

    def _read_transformer(self, record: Record) -> None:
        buses = [record.bus(0), record.bus(1)]
        if record.field(2) and record.bus(2) != "0":
            buses.append(record.bus(2))
        status = record.code(11, "the status", range(2 if len(buses) == 2 else 5))
        # One line of impedances follows, then one for each winding.
        for _ in range(1 + len(buses)):
            line, text = self._lines.take("transformer")
            if "END OF" in text.upper() or text.partition("/")[0].count("'") > 1:
                raise fault(
                    record.file, line, f"the transformer on line {record.line} lacks one of its lines"
                )
        if len(buses) == 2:
            self._assembly.branch(buses[0], buses[1], record.line, closed=status == 1)
        else:
            closed = [status != 0 and _OPEN_WINDING_BY_STATUS.get(status) != at for at in range(3)]
            self._assembly.three_winding(buses, closed, record.line)
        if status != 1:
            self._open_circuits.add(circuit_key(buses, record.text(3)))

    def _read_later_sections(self) -> None:
        lines = self._lines
        for section in _LATER_SECTIONS:
            if "BEGIN SUBSTATION" in lines.last_end[1]:
                break
            held = list(lines.section(section, may_be_cut=True))
            if section in ("two-terminal DC", "VSC DC"):
                self._assembly.leave_out("DC links", len(held) // 3)
            elif section == "multi-terminal DC":
                self._assembly.leave_out("DC links", sum(text.lstrip()[0] in "'\"" for _, text in held))
            elif section == "FACTS":
                series = sum(lines.split(line).field(2) not in ("", "0") for line in held)
                self._assembly.leave_out("series FACTS devices", series)
        if self._revision >= 34:
            # A line of a GNE device may be a lone 0, so the comment is surer than the count of sections.
            lines.skip_past("BEGIN SUBSTATION DATA")
            read_substations(lines, self._assembly, self._open_circuits)
