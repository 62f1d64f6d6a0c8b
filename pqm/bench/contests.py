"""Dividing the runs into sets whose times may be compared."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ..contract.terms import Goal
from .measurements import Measurements, Outcome

HEAT = ["network", "order", "repeat"]
SIZE_STEPS = (100, 1_000, 10_000)
_LONGEST_NAMING = 60


@dataclass(frozen=True)
class Contest:
    """One goal on one kind of machine. Within a group, every backend made the same runs."""

    group: str
    """Empty if it has no title, or if the contest spans several."""
    goal: str
    machine: str
    machine_note: str
    """Names the machine by its number, if the campaign had several kinds."""
    runs: pd.DataFrame
    left_out: int = 0
    """Runs of heats that are unfinished, or spread over unlike machines."""

    @property
    def networks(self) -> list[str]:
        return list(self.runs.sort_values("size", kind="stable")["network"].unique())

    @property
    def named_networks(self) -> str:
        networks, sizes = self.networks, self.runs["size"]
        named = ", ".join(networks)
        if len(networks) == 1 or len(named) <= _LONGEST_NAMING:
            return named
        span = f"{sizes.min():,}" + (f" to {sizes.max():,}" if sizes.nunique() > 1 else "")
        return f"{len(networks)} networks of {span} buses"

    @property
    def title(self) -> str:
        work = f"{self.group}, goal" if self.group else "Goal"
        return f"{work} {self.goal}{self.machine_note}: {self.named_networks}"

    def entrants(self) -> pd.DataFrame:
        """The runs of backends that attempted this goal."""
        idle = self.runs["outcome"].isin([Outcome.SKIPPED, Outcome.COUNTED])
        return self.runs[~idle.groupby(self.runs["backend"]).transform("all")]


def machine_notes(runs: pd.DataFrame) -> dict[str, str]:
    machines = sorted(runs["machine"].unique())
    return {name: f", machine {n}" if len(machines) > 1 else "" for n, name in enumerate(machines, 1)}


def contests(measurements: Measurements, *, by_size: bool) -> Iterator[Contest]:
    runs = measurements.runs
    bands = runs["size"].map(lambda size: bisect_left(SIZE_STEPS, size) if by_size else 0)
    for group, backends in measurements.campaign["groups"].items():
        for goal in Goal:
            for band in sorted(set(bands)):
                for machine, note in machine_notes(runs).items():
                    here = (runs["group"] == group) & (runs["goal"] == goal) & (runs["machine"] == machine)
                    made = runs[here & (bands == band)]
                    whole = made[made.groupby(HEAT)["backend"].transform("size") == len(backends)]
                    if len(whole):
                        yield Contest(group, goal.value, machine, note, whole, len(made) - len(whole))


def joined(parts: Sequence[Contest]) -> Contest:
    """Several groups' contests for one goal and machine, as one."""
    runs, left_out = pd.concat([part.runs for part in parts]), sum(part.left_out for part in parts)
    return replace(parts[0], group="", runs=runs, left_out=left_out)
