"""What one backend loses against the best on each network."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import NamedTuple

import pandas as pd

from .measurements import FILE_ORDER
from .statistics import shifted_geometric_mean, slowdown

WORTH_A_RACE_RATIO = 2
WORTH_A_RACE_SECONDS = 1
"""A race starts a process for each backend, so it cannot win back a smaller loss."""
ORDER_MATTERS = 3


@dataclass(frozen=True)
class Showing:
    """How one backend did on one network."""

    backend: str
    solved: int
    runs: int
    seconds: float | None
    """The mean. None unless every run was solved."""


@dataclass(frozen=True)
class Loss:
    network: str
    size: int
    own: Showing
    rival: Showing | None
    """The best of the other backends."""
    best: Showing
    """One of those two."""

    @property
    def solves_less(self) -> bool:
        return self.own.solved * self.best.runs < self.best.solved * self.own.runs

    @property
    def ratio(self) -> float | None:
        return self.own.seconds / self.best.seconds if self.own.seconds and self.best.seconds else None

    @property
    def seconds(self) -> float:
        return self.own.seconds - self.best.seconds if self.own.seconds and self.best.seconds else 0.0

    @property
    def worth_a_race(self) -> bool:
        is_large = (self.ratio or 0) > WORTH_A_RACE_RATIO and self.seconds > WORTH_A_RACE_SECONDS
        return self.solves_less or is_large

    def to_dict(self) -> dict[str, object]:
        return {**asdict(self), "best": self.best.backend, "ratio": self.ratio}


def losses_of(backend: str, runs: pd.DataFrame) -> Iterator[Loss]:
    """For each network of `runs`, from the smallest. `backend` must have run on all."""
    for network, here in runs.sort_values("size", kind="stable").groupby("network", sort=False):
        showings, scores = {}, {}
        for name, own in here.groupby("backend"):
            solved, mean = int(own["solved"].sum()), shifted_geometric_mean(own["penalised"])
            showings[name] = Showing(str(name), solved, len(own), mean if solved == len(own) else None)
            scores[name] = -solved / len(own), mean, name != backend
        order = [showings[name] for name in sorted(scores, key=scores.__getitem__)]
        rival = next((showing for showing in order if showing.backend != backend), None)
        yield Loss(str(network), int(here["size"].iloc[0]), showings[backend], rival, order[0])


class SlowOrder(NamedTuple):
    backend: str
    network: str
    seconds: float | None
    """In the file's own order of buses. None if that was not solved."""
    shuffled_seconds: float


def slow_in_file_order(runs: pd.DataFrame) -> Iterator[SlowOrder]:
    """A mean over the shuffles would hide it, and it is the order that `pqm solve` takes."""
    for (backend, network), own in runs.groupby(["backend", "network"]):
        in_order, shuffles = own[own["order"] == FILE_ORDER], own[own["order"] != FILE_ORDER]
        if len(in_order) and len(shuffles) and shuffles["solved"].all():
            seconds, usual = float(in_order["penalised"].median()), float(shuffles["seconds"].median())
            if slowdown(seconds, usual) > ORDER_MATTERS:
                yield SlowOrder(
                    str(backend), str(network), seconds if in_order["solved"].all() else None, usual
                )
