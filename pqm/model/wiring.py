"""Monitors with a limited number of current channels. A site is then a bus with one way to wire it."""

from dataclasses import dataclass

from .aims import Labels, Sightings


@dataclass(frozen=True, repr=False)
class Wirings(Sightings):
    channels: int
    buses: Labels
    """Every bus of the network."""
    monitors: tuple[tuple[int, tuple[int, ...]], ...]
    """For each site, its bus and the neighbours towards which it measures the current."""
    required: frozenset[int] = frozenset()
    """The buses that must have a monitor, wired in any way."""

    def facts(self) -> dict[str, object]:
        only = {"observe": list(self.watched)} if len(self.watched) < len(self.buses) else {}
        return {"channels": self.channels, **only}

    def summary(self) -> str:
        lines = "1 line" if self.channels == 1 else f"{self.channels} lines"
        only = f" Only {len(self.watched):,} of the buses must be observed."
        return (
            f"A monitor measures at most {lines}. A>B+C is one at bus A, wired to its lines to B and C."
            + (only if len(self.watched) < len(self.buses) else "")
        )
