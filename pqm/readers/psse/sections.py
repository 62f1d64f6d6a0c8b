"""The order of a RAW file's sections in each revision.

Revisions that are laid out alike go by one number: 23 has loads on its buses, 26 still has transformers
among its branches, and 30 has no fixed shunts.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..common.assembly import fault
from ..tables.table import is_number
from .records import Line, RawLines, Record

_SECTION_ENDED = re.compile(r"END OF (?:SYSTEM )?(BUS|LOAD|FIXED|GENERATOR|BRANCH|SWITCHING|TRANSFORMER)\b")
# Each section up to the transformers, with the first and last revision that has it.
_NETWORK_SECTIONS = (
    ("bus", 23, 36),
    ("load", 26, 36),
    ("fixed shunt", 31, 36),
    ("voltage droop", 36, 36),
    ("generator", 23, 36),
    ("switching device rating", 36, 36),
    ("branch", 23, 36),
    ("switching device", 34, 36),
    ("transformer adjustment", 23, 26),
    ("transformer", 30, 36),
)
# Some programs leave these out, and say in a comment which section begins instead.
_BEGINS_INSTEAD = {
    "voltage droop": "BEGIN GENERATOR",
    "switching device rating": "BEGIN BRANCH",
    "switching device": "BEGIN TRANSFORMER",
}
_MIDDLE = (
    "impedance correction",
    "multi-terminal DC",
    "multi-section line",
    "zone",
    "inter-area transfer",
    "owner",
    "FACTS",
)
_LATER_SECTIONS = {
    23: ("area", "two-terminal DC", "switched shunt", *_MIDDLE),
    30: ("area", "two-terminal DC", "VSC DC", "switched shunt", *_MIDDLE),
    31: ("area", "two-terminal DC", "VSC DC", *_MIDDLE, "switched shunt", "GNE", "induction machine"),
}
_NAMED_END = re.compile(r"END (?:OF )?(VSC|VOLTAGE SOURCE|SWITCHED SHUNT|SHUNT)\b")
_MOST_SHUNT_FIELDS = 6
_BUS_RECORD = re.compile(
    r"""\s*[0-9]+[\s,]+['"].*['"][\s,]+[0-9]|\s*[0-9]+[\s,]+[1-4](?:[\s,]+[-+.0-9Ee]+){7}[\s,]+['"]"""
)


class Section(NamedTuple):
    name: str
    records: Iterator[Record]
    """Split only as they are taken. Those not taken are skipped."""


def read_heading(lines: RawLines) -> Record:
    lines.peek()
    heading = lines.split(lines.take("heading"))
    if heading.field(0) not in ("", "0", "1") or not is_number(heading.field(1) or "100"):
        raise heading.fault("a PSS/E RAW file starts with IC, which is 0 or 1, and the MVA base")
    for line, title in (lines.take("heading"), lines.take("heading")):
        if _BUS_RECORD.match(title):
            raise fault(lines.name, line, "this is a bus, where one of the two title lines belongs")
    return heading


def network_sections(lines: RawLines, revision: int) -> Iterator[Section]:
    """The sections from the buses to the transformers, none of which may be cut off."""
    if revision >= 34 and (lines.peek()[:1].isalpha() or lines.is_at_section_end()):
        for _ in lines.section("system-wide"):
            pass
    for name, first, last in _NETWORK_SECTIONS:
        if not first <= revision <= last or _BEGINS_INSTEAD.get(name, "\n") in lines.last_end[1]:
            continue
        _check_start(lines, name, revision)
        held = lines.section(name)
        yield Section(name, _transformers(lines, held) if name == "transformer" else map(lines.split, held))
        for _ in _transformers(lines, held) if name == "transformer" else held:
            pass
        _check_end(lines, name, revision)


def later_sections(lines: RawLines, revision: int) -> Iterator[tuple[str, list[Line]]]:
    """The sections after the transformers, as far as the file goes."""
    names = list(_LATER_SECTIONS[23 if revision < 30 else min(revision, 31)])
    while names and "BEGIN SUBSTATION" not in lines.last_end[1]:
        name, held = names.pop(0), list(lines.section("later", may_be_cut=True))
        ended = _NAMED_END.search(lines.last_end[1])
        # Programs differ on whether a file before revision 31 has VSC lines.
        is_vsc = held[0][1].lstrip()[0] in "'\"" if held else ended and ended[1].startswith("V")
        if revision <= 30 and name == "switched shunt" and is_vsc:
            name, names = "VSC DC", [name, *names]
        elif revision <= 30 and name == "VSC DC" and not is_vsc and (held or ended):
            name = names.pop(0)
        yield name, held


def _transformers(lines: RawLines, held: Iterator[Line]) -> Iterator[Record]:
    for record in map(lines.split, held):
        # One line of impedances follows, then one for each winding.
        more = [lines.take("transformer") for _ in range(1 + len(transformer_buses(record)))]
        for line, text in more:
            if "END OF" in text.upper() or text.partition("/")[0].count("'") > 1:
                raise fault(lines.name, line, f"the transformer on line {record.line} lacks one of its lines")
        yield Record(record.file, record.line, record.fields, more)


def transformer_buses(record: Record) -> list[str]:
    buses = [record.bus(0), record.bus(1)]
    return [*buses, record.bus(2)] if record.field(2) and record.bus(2) != "0" else buses


def _check_start(lines: RawLines, section: str, revision: int) -> None:
    """Without comments, only a record's shape shows that a section is the one that the revision has here."""
    if section not in ("fixed shunt", "generator", "transformer adjustment"):
        return
    if lines.is_at_section_end() or lines.is_at_data_end():
        return
    record = lines.split(lines.take(section))
    lines.position -= 1
    if section == "fixed shunt":
        fits = not any(record.fields[_MOST_SHUNT_FIELDS:])
    else:
        fits = not record.is_quoted(2 if section == "generator" else 3)
    if not fits:
        raise record.fault(f"this is not the {section} data that revision {revision} has here")


def _check_end(lines: RawLines, section: str, revision: int) -> None:
    """Sections are known only by their order, so a lost one would shift the rest unseen."""
    line, comment = lines.last_end
    if (ended := _SECTION_ENDED.search(comment)) and not section.upper().startswith(ended[1]):
        cause = f"in revision {revision} the {section} data ends here, but the comment says otherwise"
        raise fault(lines.name, line, cause)


def multi_terminal_links(held: Sequence[Line], lines: RawLines) -> Iterator[tuple[Record, Sequence[Line]]]:
    """Each link's heading, and the lines of its converters."""
    at = 0
    while at < len(held):
        heading = lines.split(held[at])
        converters, buses, links = (heading.code(field, "a count", range(1000), "0") for field in (1, 2, 3))
        yield heading, held[at + 1 : at + 1 + converters]
        at += 1 + converters + buses + links
