"""The part of a power network that decides observability: live buses and the circuits between them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ..support.errors import InputError
from .coordinates import Coordinates
from .electrical import Electrical


@dataclass(frozen=True, repr=False)
class Network:
    """Buses by label, and circuits as pairs of bus indices, parallel ones each listed."""

    name: str
    buses: tuple[str, ...]
    circuits: tuple[tuple[int, int], ...]
    bus_names: Mapping[str, str] = field(default_factory=dict)
    """Label to name, for buses that have both a number and a name."""
    terminals: tuple[int, ...] = ()
    """A bus index for each terminal of a three-winding transformer: a circuit that observes nothing."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """The label of a bus that a closed switch merged away, to the label of the bus that it joined."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """What the file holds that the network does not, such as {"open branches": 2}."""
    isolated: frozenset[str] = frozenset()
    """The labels of the buses left out, which a cost table may still list."""
    warnings: tuple[str, ...] = ()
    """What the reader passed over that could change the network. Each starts with the file's name."""
    electrical: Electrical | None = field(default=None, compare=False)
    """Loads, generators and impedances, if the format has them."""
    coordinates: Coordinates | None = field(default=None, compare=False)
    """Where to draw the buses, if the file says."""

    def __post_init__(self) -> None:
        size = len(self.buses)
        if len(set(self.buses)) != size:
            raise InputError(f"{self.name}: bus labels repeat")
        for one, other in self.circuits:
            if one == other or not (0 <= one < size and 0 <= other < size):
                raise InputError(f"{self.name}: the circuit ({one}, {other}) does not join two of its buses")

    def __repr__(self) -> str:
        return f"<Network {self.name}: {len(self.buses):,} buses, {len(self.circuits):,} circuits>"

    @cached_property
    def neighbours(self) -> tuple[Mapping[int, int], ...]:
        """For each bus, its neighbours and the number of circuits to each."""
        adjacent: list[dict[int, int]] = [{} for _ in self.buses]
        for one, other in self.circuits:
            adjacent[one][other] = adjacent[other][one] = adjacent[one].get(other, 0) + 1
        return tuple(adjacent)

    def near(self, buses: Iterable[int]) -> tuple[tuple[int, ...], ...]:
        """Each of `buses` with its neighbours: the sites from which a monitor observes it."""
        return tuple([(bus, *self.neighbours[bus]) for bus in buses])

    def degrees(self) -> list[int]:
        """Circuits in service at each bus."""
        terminals = Counter(self.terminals)
        return [sum(adjacent.values()) + terminals[bus] for bus, adjacent in enumerate(self.neighbours)]

    def island_count(self) -> int:
        """Groups of buses that pass no observability to one another."""
        unseen = set(range(len(self.buses)))
        islands = 0
        while unseen:
            islands += 1
            frontier = [unseen.pop()]
            while frontier:
                reached = unseen.intersection(self.neighbours[frontier.pop()])
                unseen -= reached
                frontier.extend(reached)
        return islands
