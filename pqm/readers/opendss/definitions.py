"""What the engine is told of a script: commands written here, from listed classes and properties alone."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..common import limits
from ..common.labels import tidy, whole_number
from .controls import CONTROLS, Controls
from .script import Command, Parameter, Vocabulary

BRANCHES = ("line", "transformer", "autotrans", "reactor", "capacitor")
SOURCES = ("vsource", "isource")
SHUNTS = ("load", "generator", "pvsystem", "storage", "indmach012", "vccs", "vsconverter")
_TOLD = frozenset((*BRANCHES, *SOURCES, *SHUNTS, "linecode", "xfmrcode"))
# Only EPRI's own engine has these, and none joins buses.
_NEWER_CLASSES = ("windgen", "generic5", "fmonitor")
_REFUSED_CLASSES = ("gicline", "gictransformer", "upfc")
_REFUSED_VERBS = ("remove", "reduce", "makeposseq", "obfuscate", "newactor", "clone")
_COUNTS = ("phases", "nphases", "windings", "wdg")
_NAMES = ("bus", "bus1", "bus2", "buses", "like", "linecode", "xfmrcode")
_KEPT = frozenset((*_COUNTS, *_NAMES, "switch", "enabled"))
_LARGEST_COUNT = 100
# The engine overruns its memory on a transformer with one winding, or whose phases grow, so it is told none.
TRANSFORMERS = ("transformer", "autotrans", "xfmrcode")
_BUS = re.compile(r"([^.]+)(?:\.[0-9]{0,4})*")


class Definitions:
    def __init__(self, engine: Any, error: type[Exception]) -> None:
        self.engine, self._error = engine, error
        self.spellings: dict[str, str] = {}
        """The engine keeps a bus's name in lower case. This is how the script first wrote it."""
        self.warnings: list[str] = []
        self._classes = {name.lower() for name in self.engine.Classes}.union(_NEWER_CLASSES)
        self._properties = _property_names(self.engine)
        self._allows_duplicates = False
        self._clear()

    def _clear(self) -> None:
        self.engine.Text.Command = "Clear"
        self.has_circuit = False
        self.last_clear: Command | None = None
        """A Clear that is put off until something new is defined, since it may only tidy up at the end."""
        self._class = self._name = ""
        self._defined: set[tuple[str, str]] = set()
        self._controls = Controls()

    def carry_out(self, command: Command) -> None:
        verb, rest = command.verb, command.parameters[1:]
        if verb in ("clear", "clearall"):
            self.last_clear, self._allows_duplicates = self.last_clear or command, False
        elif verb == "new":
            if self.last_clear:
                self._clear()
            self._new(command)
        elif verb == "set":
            self._set(command)
        elif self.last_clear:
            return
        elif verb in ("more", "m", "~"):
            self._edit(command, "More", command.parameters)
        elif verb in ("edit", "batchedit", "select"):
            self._choose(command, command.value(0))
            self._edit(
                command, "BatchEdit" if verb == "batchedit" else "Edit", [] if verb == "select" else rest
            )
        elif verb in ("enable", "disable"):
            self._choose(command, command.value(0))
            every = self._name == "*"
            self._name = ".*" if every else self._name
            self._edit(command, "BatchEdit" if every else "Edit", [("enabled", str(verb == "enable"))])
        elif verb in ("open", "close"):
            self._choose(command, command.value(0))
            self._operate(command, verb, self._class, self._name, command.value(1), command.value(2))
        elif verb in _REFUSED_VERBS:
            raise command.fault(
                f"pqm does not carry out {verb}; have OpenDSS save the circuit, and read that"
            )
        elif not verb:
            element, _, name = command.parameters[0][0].rpartition(".")
            if element:
                self._choose(command, element)
            self._edit(command, "Edit" if element else "More", [(name, command.value(0)), *rest])

    def _new(self, command: Command) -> None:
        if command.value(0).lower().startswith("circuit."):
            if self.has_circuit:
                raise command.fault("a second circuit starts here, and pqm reads one")
            self._tell(command, "New Circuit.read")
            # The engine's own search for duplicates takes quadratic time.
            self._tell(command, "Set AllowDuplicates=yes")
            self.has_circuit, self._class, self._name = True, "vsource", "source"
            self._defined.add((self._class, self._name))
            self._edit(command, "Edit", command.parameters[1:])
            return
        self._choose(command, command.value(0))
        is_again = (self._class, self._name) in self._defined and not self._allows_duplicates
        if is_again and self._class in BRANCHES:
            self._warn(
                command, f"{self._class}.{self._name:.40} is defined again, which replaces it; rename one"
            )
        if self._class in _TOLD:
            self._defined.add((self._class, self._name))
            limits.check_size(len(self._defined), limits.MAX_CIRCUITS, "elements", command.place)
        self._edit(command, "Edit" if is_again else "New", command.parameters[1:])

    def _set(self, command: Command) -> None:
        for option, value in command.parameters:
            if option == "allowduplicates":
                self._allows_duplicates = value[:1].lower() in ("y", "t")
            elif option in ("class", "type"):
                self._choose(command, f"{value}.")
            elif option in ("object", "element"):
                self._choose(command, value)
                self._edit(command, "Edit", [])

    def _choose(self, command: Command, element: str) -> None:
        """Without a class, the last one is meant."""
        kind, dot, name = element.strip().lower().partition(".")
        self._class, self._name = (kind, name) if dot else (self._class, kind)
        if self._class in _REFUSED_CLASSES:
            raise command.fault(f"pqm does not read the class {self._class}")
        if self._class not in self._classes and self._class != "circuit":
            raise command.fault(f"{element[:40]!r} is not of a class that OpenDSS has")

    def _edit(self, command: Command, verb: str, parameters: Sequence[Parameter]) -> None:
        if self._class in CONTROLS:
            named = dict(self._named(command, parameters))
            for operation in self._controls.edit(command, verb, (self._class, self._name), named):
                self._operate(command, *operation)
            if doubt := self._controls.doubt((self._class, self._name)):
                self._warn(command, doubt)
        elif self._class in _TOLD:
            kept = [
                f"{name}={self._checked(command, name, value)}"
                for name, value in self._named(command, parameters)
                if name in _KEPT and not (name == "phases" and self._class in TRANSFORMERS)
            ]
            if verb in ("Edit", "More") and (self._class, self._name) not in self._defined:
                if kept and self._class in BRANCHES:
                    self._warn(command, f"{self._class}.{self._name:.40} is not defined, so nothing changes")
                return
            element = "" if verb == "More" else _quoted(command, f"{self._class}.{self._name}")
            if kept or verb in ("New", "Edit"):
                self._tell(command, " ".join((verb, element, *kept)))

    def _named(self, command: Command, parameters: Sequence[Parameter]) -> Iterator[Parameter]:
        """A value without a name is for the property after the last one."""
        properties, at = self._properties[self._class], -1
        has_ended = False
        for written, value in parameters:
            if name := properties.find(written):
                at = properties.words.index(name)
            elif not written and (at := at + 1) < len(properties.words):
                name = properties.words[at]
            elif written and self._class in BRANCHES:
                self._warn(command, f"{written[:40]!r} is no property of a {self._class}, and is ignored")
            if has_ended and name in _KEPT:
                raise command.fault(f"an empty value comes before {name}, and OpenDSS would stop there")
            has_ended |= not value
            if name and not has_ended:
                yield name, value

    def _checked(self, command: Command, name: str, value: str) -> str:
        if name in _COUNTS:
            return _count(command, name, value, 2 if name == "windings" else 1)
        if name not in _NAMES:
            if (answer := value.strip()[:1].lower()) not in ("y", "t", "n", "f"):
                raise command.fault(f"{name} should be yes or no, not {value[:40]!r}")
            return answer
        if not name.startswith("bus"):
            return _quoted(command, value)
        buses = (
            value.replace(",", " ").replace('"', " ").replace("'", " ").split()
            if name == "buses"
            else [value]
        )
        for bus in buses:
            if not (found := _BUS.fullmatch(bus)) or bus.count(".") > _LARGEST_COUNT:
                raise command.fault(f"{bus[:40]!r} is not a bus, with or without numbers of nodes")
            self.spellings.setdefault(found[1].lower(), found[1])
        return _quoted(command, " ".join(buses))

    def _operate(
        self, command: Command, verb: str, kind: str, name: str, terminal: str, conductor: str
    ) -> None:
        if kind in BRANCHES:
            numbers = (
                _count(command, "a terminal or conductor", text or "0") for text in (terminal, conductor)
            )
            self._tell(command, " ".join((verb, _quoted(command, f"{kind}.{name}"), *numbers)))
        elif kind in CONTROLS:
            self._warn(command, f"{verb} is ignored on a {kind}; give it the line instead")

    def _tell(self, command: Command, text: str) -> None:
        try:
            self.engine.Text.Command = text
        except self._error as error:
            raise command.fault(engine_says(error)) from None

    def _warn(self, command: Command, text: str) -> None:
        self.warnings.append(str(command.fault(text)))


def engine_says(error: Exception) -> str:
    cause = tidy(str(error.args[-1]).partition("\n")[0])
    return f"OpenDSS says: {cause:.200}"


def _property_names(engine: Any) -> dict[str, Vocabulary]:
    """The engine lists them only for an object that exists."""
    engine.Text.Command = "New Circuit.names"
    engine.Text.Command = "New Line.switched"
    names = {}
    for kind in (*sorted(_TOLD), *CONTROLS):
        target = (
            ""
            if kind in _TOLD
            else f"{'SwitchedObj' if kind == 'swtcontrol' else 'MonitoredObj'}=Line.switched"
        )
        engine.Text.Command = f"New {kind}.names {target}"
        names[kind] = Vocabulary(engine.ActiveCircuit.ActiveDSSElement.AllPropertyNames)
    return names


def _count(command: Command, name: str, value: str, least: int = 0) -> str:
    number = whole_number(value.strip())
    if number is None or not least <= int(number) <= _LARGEST_COUNT:
        raise command.fault(f"{name} should be {least} to {_LARGEST_COUNT}, not {value[:40]!r}")
    return number


def _quoted(command: Command, value: str) -> str:
    """Nothing in it can end the quotes, name a variable or, as file=x does in a list, name a file."""
    if re.search(r'["=]|^@', value) or not value.isprintable():
        raise command.fault(f"{value[:40]!r} is not a name that pqm reads")
    return f'"{value}"'
