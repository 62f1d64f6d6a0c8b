"""ANAREDE's .pwf files: blocks of fixed columns, each opened by a code of four letters."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...model.electrical import Electrical, Load, loads_alone
from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly, fault
from ..common.labels import tidy, whole_number
from ..common.text import numbered_lines

_BLOCK_END = "99999"
_CODE = re.compile(r"[A-Z]{4}(?: |$)|FIM\b")
_ADD, _REMOVE, _CHANGE = "A", "E", "M"
_OPERATIONS = {" ": _ADD, "A": _ADD, "0": _ADD, "E": _REMOVE, "1": _REMOVE, "M": _CHANGE, "2": _CHANGE}
_READ = ("DBAR", "DLIN", "DCSC", "DELO")
# These take the network from elsewhere, or change it in ways that only ANAREDE can work out.
_REFUSED = {
    "ARQV REST": "restores a case from a history file",
    "EXEQ": "replaces part of the network by an equivalent",
}
_OTHER_LOADS = re.compile(r"^(DCAI|DANC)\b", re.MULTILINE | re.IGNORECASE)
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_SAVE_AGAIN = "have ANAREDE write the whole case as a .pwf"


class _Columns(NamedTuple):
    """Where a kind of circuit keeps each field, counted from 1 as the manual does."""

    operation: int
    other_bus: int
    """The first of five columns. The circuit's number has the two that follow."""
    states: tuple[int, ...]
    """The circuit is open if any of these holds a D."""
    bypass: int | None = None


_CIRCUITS = {"DLIN": _Columns(8, 11, (6, 10, 18)), "DCSC": _Columns(7, 10, (17,), bypass=19)}


class _Card(NamedTuple):
    file: str
    line: int
    text: str

    def columns(self, first: int, last: int) -> str:
        return self.text[first - 1 : last].ljust(last - first + 1)

    def number(self, first: int, last: int, what: str, default: str = "") -> str:
        written = self.columns(first, last).strip() or default
        if not (written.isdecimal() and (number := whole_number(written))):
            raise self.fault(f"columns {first} to {last} should hold {what}, not {written!r}")
        return number

    def letter(self, column: int, allowed: str, what: str) -> str:
        if (letter := self.columns(column, column).upper()) not in (*allowed, " "):
            choices = ", ".join(allowed) + " or a blank" if allowed else "a blank"
            raise self.fault(f"column {column}, {what}, should hold {choices}, not {letter!r}")
        return letter

    def operation(self, column: int) -> str:
        return _OPERATIONS[self.letter(column, "AEM012", "the operation")]

    def fault(self, cause: str) -> InputError:
        return fault(self.file, self.line, cause)


class _Item(NamedTuple):
    line: int
    states: str
    """L, D or a blank for each column that holds a state."""
    name: str = ""

    def changed(self, new: "_Item") -> "_Item":
        """A blank field keeps what it had."""
        states = "".join(old if now == " " else now for old, now in zip(self.states, new.states, strict=True))
        return _Item(new.line, states, new.name or self.name)


def read_anarede(text: str, name: str) -> Network:
    case = _Case(name)
    for code, card in _cards(text, name):
        case.read(code, card)
    return case.network(loads_alone(partial(_loads, text, name)))


def _loads(text: str, name: str) -> list[Load]:
    if other := _OTHER_LOADS.search(text):
        cause = f"a {other[1].upper()} block changes the loads of DBAR, and pqm does not read it"
        raise fault(name, text.count("\n", 0, other.start()) + 1, cause)
    loads: dict[str, float] = {}
    for card in (card for code, card in _cards(text, name) if code == "DBAR"):
        bus, written = card.number(1, 5, "a bus number"), card.columns(59, 63).strip()
        if card.operation(6) == _REMOVE:
            loads.pop(bus, None)
        elif _DECIMAL.fullmatch(written):
            loads[bus] = float(written)
        elif written:
            raise card.fault(f"columns 59 to 63 should hold the load in MW, not {written!r}")
    return [Load(*load) for load in loads.items()]


def _cards(text: str, name: str) -> Iterator[tuple[str, _Card]]:
    """Each line of the blocks that are read, with its block's code."""
    block, is_title, number = "", False, 0
    for number, line in numbered_lines(text):
        words = line.upper().split()
        if is_title:
            is_title = line.startswith("(")
        elif block == "DBAR" and line.upper().startswith("(NO)"):
            raise fault(name, number, f"these are the old columns, for four-digit bus numbers; {_SAVE_AGAIN}")
        elif block == "ULOG" and words == ["1"]:
            raise fault(name, number, f"ULOG goes on reading from another file; {_SAVE_AGAIN}")
        elif not words or line.lstrip().startswith("("):
            continue
        elif words[0] == _BLOCK_END and (len(words) == 1 or block not in _READ):
            block = ""
        elif block in _READ:
            if _CODE.match(line.upper()):
                raise fault(name, number, f"the {block} block has no {_BLOCK_END} to end it")
            if "\t" in line.rstrip():
                raise fault(name, number, "a tab hides which columns the fields are in; use blanks")
            yield block, _Card(name, number, line)
        elif block == "DCMT":
            continue
        elif words == ["FIM"]:
            return
        elif _CODE.match(line.upper()) or words[0] in _READ:
            # Codes that run something have no end, so any other block lasts only until the next code.
            _check_code(words, name, number)
            block, is_title = words[0], words[0] == "TITU"
        elif not block:
            raise fault(
                name, number, f"{line.strip()[:40]!r} is in no block; a code such as DBAR belongs here"
            )
    raise fault(name, number, "the file ends without FIM; add it, unless the file is cut off")


def _check_code(words: list[str], name: str, line: int) -> None:
    for code, cause in _REFUSED.items():
        if code.split()[0] == words[0] and set(code.split()) <= set(words):
            raise fault(name, line, f"{code} {cause}; {_SAVE_AGAIN}")


class _Case:
    """Later cards may change or remove what earlier ones added."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._buses: dict[str, _Item] = {}
        self._removed_at: dict[str, int] = {}
        self._circuits: dict[tuple[str, str, str, str], _Item] = {}
        self._dc_links: set[str] = set()

    def read(self, code: str, card: _Card) -> None:
        if code == "DBAR":
            self._read_bus(card)
        elif code == "DELO":
            link = card.number(1, 4, "the link's number")
            (self._dc_links.discard if card.operation(6) == _REMOVE else self._dc_links.add)(link)
        else:
            self._read_circuit(code, card)

    def _read_bus(self, card: _Card) -> None:
        bus, operation = card.number(1, 5, "a bus number"), card.operation(6)
        card.letter(8, "0123", "the bus type")
        item = _Item(card.line, card.letter(7, "LD", "the state"), tidy(card.columns(11, 22)))
        _check_operation(operation, bus in self._buses, f"bus {bus}", card)
        if operation == _REMOVE:
            del self._buses[bus]
            self._removed_at[bus] = card.line
        else:
            self._buses[bus] = item if operation == _ADD else self._buses[bus].changed(item)
        limits.check_size(len(self._buses), limits.MAX_BUSES, "buses", self._name)

    def _read_circuit(self, code: str, card: _Card) -> None:
        at = _CIRCUITS[code]
        one, other = (
            card.number(1, 5, "a bus number"),
            card.number(at.other_bus, at.other_bus + 4, "a bus number"),
        )
        for column in set(range(6, at.other_bus)) - {at.operation, *at.states}:
            card.letter(column, "", "between the buses")
        operation = card.operation(at.operation)
        states = [card.letter(column, "LD", "a state") for column in at.states]
        if one > other:
            one, other = other, one
            states[:-1] = states[-2::-1]
        if at.bypass:
            states.append(card.letter(at.bypass, "LD", "the bypass"))
        item = _Item(card.line, "".join(states))
        key = (code, one, other, self._circuit_number(card, (code, one, other), operation))
        known = self._circuits.get(key)
        is_known = known is not None and not self._went_with_its_bus(known, one, other)
        _check_operation(operation, is_known, f"circuit {key[3]:.10} from {one} to {other}", card)
        if operation == _REMOVE:
            del self._circuits[key]
        else:
            self._circuits[key] = known.changed(item) if known and is_known else item
        limits.check_size(len(self._circuits), limits.MAX_CIRCUITS, "circuits", self._name)

    def _circuit_number(self, card: _Card, ends: tuple[str, str, str], operation: str) -> str:
        first = _CIRCUITS[ends[0]].other_bus + 5
        if (number := card.number(first, first + 1, "the circuit's number", "0")) != "0":
            return number
        taken = [number for number in map(str, range(1, 100)) if (*ends, number) in self._circuits]
        if operation == _ADD:
            return str(int(taken[-1]) + 1 if taken else 1)
        if len(taken) > 1:
            raise card.fault("several circuits join these buses; give the number of the one that is meant")
        return taken[0] if taken else "1"

    def _went_with_its_bus(self, circuit: _Item, *ends: str) -> bool:
        return any(self._removed_at.get(bus, 0) > circuit.line for bus in ends)

    def network(self, electrical: Electrical) -> Network:
        if not self._buses:
            raise InputError(f"{self._name}: no DBAR block gives a bus; {_SAVE_AGAIN}")
        assembly = Assembly(self._name)
        for bus, item in self._buses.items():
            assembly.bus(bus, item.line, name=item.name, live=item.states != "D")
        for (code, one, other, _), item in self._circuits.items():
            if self._went_with_its_bus(item, one, other):
                continue
            if code == "DLIN":
                assembly.branch(one, other, item.line, closed="D" not in item.states)
            elif item.states[0] != "D" and item.states[1] == "L":
                assembly.switch(one, other, item.line, closed=True)
            else:
                assembly.leave_out("series FACTS devices")
        assembly.leave_out("DC links", len(self._dc_links))
        return assembly.network(electrical)


def _check_operation(operation: str, is_known: bool, what: str, card: _Card) -> None:
    if operation == _ADD and is_known:
        raise card.fault(f"{what} is defined twice")
    if operation != _ADD and not is_known:
        raise card.fault(f"this changes {what}, which the file has not added; {_SAVE_AGAIN}")
