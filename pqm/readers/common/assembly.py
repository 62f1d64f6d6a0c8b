"""How equipment maps to a `Network`, written once for every format."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ...model.coordinates import Coordinates
from ...model.electrical import Electrical
from ...model.network import Network
from ...support.errors import InputError
from ...support.groups import Groups
from . import limits

Place = int | str
"""A line number, or words such as "branch row 3"."""


def fault(name: str, place: Place, cause: str) -> InputError:
    return InputError(f"{name}: {f'line {place}' if isinstance(place, int) else place}: {cause}")


class Assembly:
    """Collects a file's buses, then its equipment, and makes the network."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._index: dict[str, int] = {}
        self._isolated: set[str] = set()
        self._names: dict[str, str] = {}
        self._circuits: list[tuple[int, int]] = []
        self._terminals: list[int] = []
        self._switched = Groups[int]()
        self._left_out: Counter[str] = Counter()
        self._warnings: list[str] = []
        self._points: dict[str, tuple[float, float]] = {}
        self._in_degrees = True

    def bus(self, label: str, place: Place, *, name: str = "", live: bool = True) -> None:
        if label in self._index or label in self._isolated:
            raise fault(self.name, place, f"bus {label:.40} is defined twice")
        if not live:
            self._isolated.add(label)
            self.leave_out("isolated buses")
            return
        self._index[label] = len(self._index)
        limits.check_size(len(self._index), limits.MAX_BUSES, "buses", self.name)
        if name and name != label:
            self._names[label] = name

    def branch(self, one: str, other: str, place: Place, *, closed: bool = True) -> None:
        first, second = self._find(one, place), self._find(other, place)
        if not closed:
            self.leave_out("open branches")
        elif first is None or second is None:
            self.leave_out("branches at isolated buses")
        else:
            self._circuits.append((first, second))
            limits.check_size(len(self._circuits), limits.MAX_CIRCUITS, "circuits", self.name)

    def switch(self, one: str, other: str, place: Place, *, closed: bool) -> None:
        first, second = self._find(one, place), self._find(other, place)
        if not closed:
            self.leave_out("open switches")
        elif first is None or second is None:
            self.leave_out("switches at isolated buses")
        else:
            self._switched.join(first, second)

    def three_winding(self, buses: Sequence[str], closed: Sequence[bool], place: Place) -> None:
        found = [self._find(bus, place) for bus in buses]
        live = [bus for bus, on in zip(found, closed, strict=True) if on and bus is not None]
        if len(live) == 3:
            self._terminals.extend(live)
        elif len(live) == 2:
            self._circuits.append((live[0], live[1]))
            self.leave_out("open windings")
        else:
            self.leave_out("open three-winding transformers")

    def locate(self, label: str, x: Any, y: Any, *, in_degrees: bool = False) -> None:
        """Coordinates only serve pictures, so what is not a pair of numbers is no reason to refuse a file."""
        with suppress(TypeError, ValueError, OverflowError):
            point = float(x), float(y)
            # Programs write two zeros where they have no position on the globe.
            if all(map(math.isfinite, point)) and (any(point) or not in_degrees):
                self._points[label] = point
                self._in_degrees &= in_degrees

    def leave_out(self, what: str, number: int = 1) -> None:
        if number:
            self._left_out[what] += number

    def warn(self, text: str) -> None:
        """Say what was passed over that could change the network, and how to settle it."""
        self._warnings.append(f"{self.name}: {text}")

    def network(self, electrical: Electrical | None = None) -> Network:
        if not self._index:
            raise InputError(f"{self.name}: there is no bus in service")
        labels, merged = list(self._index), self._switched.parents
        kept = {bus: at for at, bus in enumerate(bus for bus in range(len(labels)) if bus not in merged)}
        position = [kept[self._switched.root(bus) if bus in merged else bus] for bus in range(len(labels))]
        ends = ((position[one], position[other]) for one, other in self._circuits)
        circuits = tuple(pair for pair in ends if pair[0] != pair[1])
        self.leave_out("branches from a bus to itself", len(self._circuits) - len(circuits))
        if not circuits and not self._terminals:
            self.warn("no line is in service, so every bus needs its own monitor; check the statuses")
        return Network(
            name=self.name,
            buses=tuple(labels[bus] for bus in kept),
            circuits=circuits,
            bus_names=self._names,
            terminals=tuple(position[bus] for bus in self._terminals),
            aliases={labels[bus]: labels[self._switched.root(bus)] for bus in sorted(merged)},
            left_out=dict(self._left_out),
            isolated=frozenset(self._isolated),
            warnings=tuple(dict.fromkeys(self._warnings)),
            electrical=electrical,
            coordinates=Coordinates(self._points, self._in_degrees) if self._points else None,
        )

    def _find(self, label: str, place: Place) -> int | None:
        """The bus's index, or None if it is isolated."""
        index = self._index.get(label)
        if index is None and label not in self._isolated:
            raise fault(self.name, place, f"bus {label:.40} is not in the bus data")
        return index
