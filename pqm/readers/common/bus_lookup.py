"""Finding the bus that a user means."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from ...model.cover import CoverModel
from ...model.network import Network
from ...support.errors import InputError, name_some
from ...support.spelling import did_you_mean, nearest
from .labels import folded, tidy, ungrouped, whole_number


class BusLookup:
    """Maps what a user wrote to a bus index, or to a column index in a plain covering problem.

    A label wins over a name, and an exact spelling over one that differs in case or accents.
    """

    def __init__(self, network: Network | CoverModel) -> None:
        self.labels = network.buses if isinstance(network, Network) else network.columns
        self.noun = "bus" if isinstance(network, Network) else "column"
        self._names: Mapping[str, str] = network.bus_names if isinstance(network, Network) else {}
        self._isolated = network.isolated if isinstance(network, Network) else frozenset()
        self._index = {label: index for index, label in enumerate(self.labels)}
        if isinstance(network, Network):
            self._index.update({alias: self._index[label] for alias, label in network.aliases.items()})

    @classmethod
    def among(cls, labels: Iterable[str], noun: str, aliases: Mapping[str, str] | None = None) -> "BusLookup":
        """For other things with labels, such as faults. Equal labels are one thing."""
        lookup = cls(Network(noun, tuple(dict.fromkeys(labels)), (), aliases=aliases or {}))
        lookup.noun = noun
        return lookup

    def find(self, text: str, place: str) -> int:
        if text in self._index:
            return self._index[text]
        matches = self.matches(text)
        if len(matches) == 1:
            return matches[0]
        if matches:
            buses = name_some(self.labels[bus] for bus in matches)
            raise InputError(f"{place}: {text[:40]!r} could be any of {buses}; write one of those")
        if self.is_isolated(text):
            raise InputError(f"{place}: bus {text:.40} is isolated, so it is left out of the network")
        raise InputError(f"{place}: unknown {self.noun} {text[:40]!r}{self.hint(text)}")

    def hint(self, text: str) -> str:
        """For `text` that is no bus. A number gets none: buses with like numbers have nothing in common."""
        if not any(map(str.isalpha, text)):
            return ""
        names = (name for label, name in self._names.items() if label in self._index)
        spellings = {folded(name): name for name in (*names, *self._index)}
        return did_you_mean(repr(spellings[near][:40]) for near in nearest(folded(text), spellings))

    def matches(self, text: str) -> list[int]:
        """Every bus that `text` may mean."""
        if text in self._index:
            return [self._index[text]]
        text = tidy(text)
        for spellings in ((text,), (whole_number(text), ungrouped(text))):
            if found := {self._index[label] for label in spellings if label in self._index}:
                return sorted(found)
        # Some files name buses with other numbers; a mistyped label must not find one of those.
        if text.isdecimal() or self.is_isolated(text):
            return []
        return sorted(self._by_name.get(text) or self._by_folded_text.get(folded(text)) or ())

    def is_isolated(self, text: str) -> bool:
        return not self._isolated.isdisjoint((text, whole_number(tidy(text))))

    @cached_property
    def has_names(self) -> bool:
        return bool(self._names) or not all(label.isdecimal() for label in self.labels)

    @cached_property
    def _by_name(self) -> dict[str, set[int]]:
        buses: dict[str, set[int]] = {}
        for label, name in self._names.items():
            if label in self._index:
                buses.setdefault(tidy(name), set()).add(self._index[label])
        return buses

    @cached_property
    def _by_folded_text(self) -> dict[str, set[int]]:
        buses: dict[str, set[int]] = {}
        for label, bus in self._index.items():
            buses.setdefault(folded(label), set()).add(bus)
        for name, named in self._by_name.items():
            buses.setdefault(folded(name), set()).update(named)
        return buses
