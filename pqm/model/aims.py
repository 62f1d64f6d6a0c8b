"""What monitors are placed for: the things that they watch, and which site sees which."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

Labels = tuple[str, ...]


class Aim(ABC):
    """A model's rows may be fewer or other than what is watched, so reports and plans ask this instead."""

    noun = "bus"
    sites: Labels
    """The labels of the places for a monitor. Methods take and give indices into it."""
    watched: Labels

    @abstractmethod
    def observers(self, chosen: Iterable[int]) -> list[list[int]]:
        """For each thing watched, those of the `chosen` sites that see it by themselves, in order."""

    @abstractmethod
    def reach(self) -> list[int]:
        """For each site, how many things it sees by itself."""

    def lost_with(self, chosen: Sequence[int]) -> Mapping[int, Sequence[int]]:
        """For each chosen site, the things that go unseen if its monitor fails."""
        lost: dict[int, list[int]] = {site: [] for site in chosen}
        for thing, sites in enumerate(self.observers(chosen)):
            if len(sites) == 1:
                lost[sites[0]].append(thing)
        return lost

    def left_short(self, chosen: Iterable[int], demand: int) -> Labels | None:
        """The things that too few of the `chosen` see. None if the model's rows tell that."""
        return None

    def facts(self) -> dict[str, object]:
        """Fields to add to a command's JSON."""
        return {}

    def summary(self) -> str:
        """The same for people, on one line; empty if there is nothing to say."""
        return ""


@dataclass(frozen=True, repr=False)
class Sightings(Aim):
    """Each thing is seen from a short list of sites."""

    sites: Labels
    watched: Labels
    seen_from: Sequence[Sequence[int]]

    def observers(self, chosen: Iterable[int]) -> list[list[int]]:
        taken = set(chosen)
        return [sorted(taken.intersection(sites)) for sites in self.seen_from]

    def reach(self) -> list[int]:
        reach = [0] * len(self.sites)
        for sites in self.seen_from:
            for site in sites:
                reach[site] += 1
        return reach


class CriticalBuses(Sightings):
    def facts(self) -> dict[str, object]:
        return {"observe": list(self.watched)}

    def summary(self) -> str:
        return f"Only these buses must be observed ({len(self.watched):,}): {listed(self.watched)}"


def listed(labels: Sequence[str], most: int = 100) -> str:
    rest = f" and {len(labels) - most:,} more, which --json lists" if len(labels) > most else ""
    return ", ".join(labels[:most]) + rest if labels else "none"
