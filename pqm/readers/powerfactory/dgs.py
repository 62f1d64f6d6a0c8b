"""PowerFactory's DGS export as text: a table for each class, whose objects point at one another by ID.

Read here rather than by PowSyBl, which drops series reactors and fuses, and the names of junctions.
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from ...model.electrical import Load, loads_alone
from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly, fault
from ..common.labels import tidy, whole_number
from ..common.text import numbered_lines

# The column, if any, that says how many circuits in parallel an object is.
_BRANCHES = {
    "ElmLne": "nlnum",
    "ElmTr2": "ntnum",
    "ElmZpu": "",
    "ElmSind": "",
    "ElmScap": "",
    "ElmVoltreg": "",
}
_SWITCHES = ("ElmCoup", "RelFuse")
_CONVERTERS = ("ElmVsc", "ElmVscmono", "ElmRec", "ElmRecmono", "ElmDcdc")
# A second cubicle of these is a neutral or a second phase, not another bus.
_SHUNTS = ("ElmLod", "ElmLodlv", "ElmLodmv", "ElmSym", "ElmAsm", "ElmShnt", "ElmXnet", "ElmGenstat", "ElmNec")
_CHECKED = frozenset((*_BRANCHES, *_SWITCHES, "ElmTr3", "ElmTerm", "StaCubic", "StaSwitch"))
_MOST_PARALLEL = 1000


class _Object(NamedTuple):
    file: str
    line: int
    kind: str
    columns: Mapping[str, int]
    cells: list[str]

    def text(self, title: str) -> str:
        at = self.columns.get(title)
        return "" if at is None else self.cells[at].strip()

    def whole(self, title: str, default: int, most: int = 1) -> int:
        number = whole_number(self.text(title) or str(default))
        if number is None or int(number) > most:
            raise self.fault(f"{title} should be 0 to {most}, not {self.text(title)[:40]!r}")
        return int(number)

    def real(self, title: str, default: str = "") -> float:
        try:
            return float((self.text(title) or default).replace(",", "."))
        except ValueError:
            raise self.fault(f"{title} should be a number, not {self.text(title)[:40]!r}") from None

    def is_on(self) -> bool:
        """In service, and closed if it is a switch."""
        return not self.whole("outserv", 0) and bool(self.whole("on_off", self.whole("isclosed", 1)))

    def fault(self, cause: str) -> InputError:
        return fault(self.file, self.line, cause)


def read_dgs(text: str, name: str) -> Network:
    objects: dict[str, _Object] = {}
    for found in _objects(text, name):
        if objects.setdefault(found.cells[0].strip(), found) is not found:
            raise found.fault(f"the ID {found.cells[0].strip()[:40]!r} is used twice")
    return _Grid(objects, name).network()


def _objects(text: str, name: str) -> Iterator[_Object]:
    kind, width = "", 0
    columns: dict[str, int] = {}
    for number, line in numbered_lines(text):
        if not (line := line.strip()) or line.startswith("*"):
            continue
        try:
            cells = next(csv.reader([line], delimiter=";")) if '"' in line else line.split(";")
        except csv.Error:
            raise fault(name, number, "a quoted value is too long") from None
        if line.startswith("$$"):
            kind, width = cells[0][2:].strip(), len(cells) - 1 - (not cells[-1])
            columns = {title.partition("(")[0].strip(): at for at, title in enumerate(cells[1:])}
        elif not width:
            raise fault(
                name, number, "a DGS table starts with a line such as $$ElmTerm;ID(a:40);loc_name(a:40)"
            )
        elif kind.startswith(("Elm", "StaCubic", "StaSwitch", "RelFuse")):
            # A vector or matrix, marked by a colon in its title, may be shorter than its columns.
            fixed = next((at for title, at in columns.items() if ":" in title), width)
            if kind in _CHECKED and (len(cells) < fixed or any(cells[width:])):
                raise fault(name, number, f"this {kind:.40} has {len(cells)} values for {width} columns")
            found = _Object(name, number, kind, columns, cells + [""] * (width - len(cells)))
            if found.text("OP") not in ("", "C"):
                raise found.fault("this file holds changes to another project (OP is not C); export it whole")
            yield found


class _Grid:
    def __init__(self, objects: Mapping[str, _Object], name: str) -> None:
        self._objects, self._name = objects, name
        self._assembly = Assembly(name)
        self._labels = self._label_terminals()

    def network(self) -> Network:
        for key, label in self._labels.items():
            terminal = self._objects[key]
            self._assembly.bus(
                label, terminal.line, name=tidy(terminal.text("loc_name")), live=terminal.is_on()
            )
            self._locate(label, terminal)
        ends = self._ends()
        for key, found in self._objects.items():
            self._read_equipment(found, ends.get(key, []))
        loads = [
            (self._labels[terminal], found)
            for key, found in self._objects.items()
            for terminal, closed in (ends.get(key, [])[:1] if found.kind.startswith("ElmLod") else ())
            if closed and terminal in self._labels
        ]
        return self._assembly.network(loads_alone(partial(_loads, loads)))

    def _locate(self, label: str, terminal: _Object) -> None:
        """A terminal's own position replaces that of its substation."""
        for holder in filter(None, (self._objects.get(terminal.text("fold_id")), terminal)):
            x, y = (holder.text(title).replace(",", ".") for title in ("GPSlon", "GPSlat"))
            self._assembly.locate(label, x, y, in_degrees=True)

    def _label_terminals(self) -> dict[str, str]:
        """A name is unique only in its folder, so it gains the folder's name, and then its ID, if it must."""
        terminals = {key: found for key, found in self._objects.items() if found.kind == "ElmTerm"}
        labels = {key: tidy(t.text("loc_name")) or key for key, t in terminals.items() if not _is_dc(t)}
        if not labels:
            raise InputError(f"{self._name}: no ElmTerm table gives a bus")
        for by_folder in (True, False):
            uses = Counter(labels.values())
            for key, label in labels.items():
                folder = self._objects.get(terminals[key].text("fold_id"))
                if uses[label] > 1 and not by_folder:
                    labels[key] = f"{label}#{key}"
                elif uses[label] > 1 and folder:
                    labels[key] = f"{tidy(folder.text('loc_name'))}/{label}"
        return labels

    def _ends(self) -> dict[str, list[tuple[str, bool]]]:
        """For each piece of equipment, its terminals' IDs and whether each cubicle is closed."""
        cubicles = {key: found for key, found in self._objects.items() if found.kind == "StaCubic"}
        if not cubicles:
            raise InputError(
                f"{self._name}: no StaCubic table joins equipment to buses; is the file cut off?"
            )
        opened = set()
        for switch in self._objects.values():
            if switch.kind == "StaSwitch":
                if switch.text("fold_id") not in cubicles:
                    raise switch.fault("this switch is in no cubicle of the file")
                if not switch.is_on():
                    opened.add(switch.text("fold_id"))
        ends = defaultdict(list)
        for key, cubicle in cubicles.items():
            terminal, equipment = self._objects.get(cubicle.text("fold_id")), cubicle.text("obj_id")
            if terminal is None or terminal.kind != "ElmTerm":
                raise cubicle.fault("this cubicle is in no terminal of the file")
            if "obj_id" not in cubicle.columns:
                raise cubicle.fault("cubicles need the column obj_id; export it too")
            if equipment:
                ends[equipment].append((cubicle.text("fold_id"), key not in opened))
        for equipment, joined in ends.items():
            if equipment not in self._objects and len(joined) > 1:
                cause = f"object {equipment:.40} joins this terminal to another, but is not in the file"
                raise self._objects[joined[0][0]].fault(cause)
        return ends

    def _read_equipment(self, found: _Object, ends: list[tuple[str, bool]]) -> None:
        buses = [self._labels[terminal] for terminal, _ in ends if terminal in self._labels]
        needed = 3 if found.kind == "ElmTr3" else 2
        if found.kind in _CONVERTERS or len(buses) < len(ends):
            self._assembly.leave_out("DC links", found.kind == "ElmLne")
        elif found.kind not in (*_BRANCHES, *_SWITCHES, "ElmTr3"):
            if len(set(buses)) > 1 and found.kind not in _SHUNTS and found.is_on():
                raise found.fault(f"this {found.kind:.40} joins buses, and pqm does not read its class")
        elif len(ends) > needed:
            raise found.fault(f"this {found.kind} has {len(ends)} cubicles; pqm reads no neutral wires")
        elif len(ends) < 2:
            # A fuse may sit inside a cubicle instead.
            if found.kind != "RelFuse" or not found.is_on():
                self._assembly.warn(
                    f"line {found.line}: {found.kind} {found.text('loc_name')[:40]!r} lacks a cubicle, "
                    "and is left out; if it is connected, the file is incomplete"
                )
                self._assembly.leave_out("unconnected branches")
        else:
            self._connect(found, buses, [closed and found.is_on() for _, closed in ends])

    def _connect(self, found: _Object, buses: list[str], closed: list[bool]) -> None:
        if found.kind in _SWITCHES:
            self._assembly.switch(buses[0], buses[1], found.line, closed=all(closed))
            return
        title = "nt3nm" if found.kind == "ElmTr3" else _BRANCHES[found.kind]
        for _ in range(max(1, found.whole(title, 1, _MOST_PARALLEL) if title else 1)):
            if len(buses) == 3:
                self._assembly.three_winding(buses, closed, found.line)
            else:
                self._assembly.branch(buses[0], buses[1], found.line, closed=all(closed))


def _loads(loads: list[tuple[str, _Object]]) -> Iterator[Load]:
    for bus, load in loads:
        if load.is_on():
            if load.kind != "ElmLod":
                raise load.fault(f"pqm reads the power of ElmLod, and not of {load.kind:.40}")
            yield Load(bus, load.real("plini") * load.real("scale0", "1"))


def _is_dc(terminal: _Object) -> bool:
    return terminal.text("systype") == "1"
