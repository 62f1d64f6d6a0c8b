"""Dividing the runs into sets whose times may be compared."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ..contract.terms import Goal
from .measurements import Measurements, Outcome

HEAT = ["network", "order", "repeat"]
SIZE_STEPS = (100, 1_000, 10_000)
_LONGEST_NAMING = 60


@dataclass(frozen=True)
class Contest:
    """One goal on one kind of machine, where every backend made the same runs."""

    group: str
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
    def title(self) -> str:
        networks, sizes = self.networks, self.runs["size"]
        named = ", ".join(networks)
        if len(networks) > 1 and len(named) > _LONGEST_NAMING:
            span = f"{sizes.min():,}" + (f" to {sizes.max():,}" if sizes.nunique() > 1 else "")
            named = f"{len(networks)} networks of {span} buses"
        work = f"{self.group}, goal" if self.group else "Goal"
        return f"{work} {self.goal}{self.machine_note}: {named}"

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
