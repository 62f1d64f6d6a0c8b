"""Timing rivals under one rule, and showing a run that did not finish as such."""

import gc
import time
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import pqm

from .direct_calls import Timing

REPEATS, ENOUGH_SECONDS = 5, 3.0
TIME_LIMIT = "time limit"

Task = Callable[[], object]


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


class Timed(NamedTuple):
    seconds: float
    answer: Any = None
    """None if the run did not finish."""
    ending: str = ""
    """Why it did not finish; empty if it did."""

    def __str__(self) -> str:
        if self.ending.startswith(TIME_LIMIT):
            return f"unfinished at {figure(self.seconds)} s"
        return f"unfinished: {self.ending}" if self.ending else f"{figure(self.seconds)} s"


def brief(message: object) -> str:
    """Its first clause, fit for a cell of a table."""
    return " ".join(str(message).partition(";")[0].replace("|", "/").split())[:100] or "no reason given"


def _ending(outcome: object) -> str:
    if isinstance(outcome, pqm.Verification):
        return "" if outcome.verdict == "verified" else str(outcome.verdict)
    return "" if getattr(outcome, "status", "complete") == "complete" else brief(outcome.message)


def _once(task: Task, whole: bool) -> Timed:
    gc.collect()
    started = time.perf_counter()
    try:
        outcome = task()
    except (pqm.SolverFailure, pqm.BackendUnavailable, pqm.InputError, pqm.LimitReached) as failure:
        return Timed(time.perf_counter() - started, None, brief(failure))
    seconds = time.perf_counter() - started
    if not whole and isinstance(outcome, pqm.Result | pqm.Verification | Timing):
        seconds = outcome.seconds
    ending = _ending(outcome)
    return Timed(seconds, None if ending else outcome, ending)


def timed(
    *tasks: Task, whole: bool = False, repeats: int = REPEATS, enough: float = ENOUGH_SECONDS
) -> list[Timed]:
    """The median time of each task, which is repeated until it has had `enough` seconds or fails.

    The tasks take turns, so that a slow spell falls on all alike. An outcome that states its own time is
    taken at that, unless the `whole` call is to be timed.
    """
    runs: list[list[Timed]] = [[] for _ in tasks]
    for _ in range(repeats):
        for task, made in zip(tasks, runs, strict=True):
            if sum(run.seconds for run in made) < enough and not any(run.ending for run in made):
                made.append(_once(task, whole))
    return [
        made[-1] if made[-1].ending else made[-1]._replace(seconds=median(run.seconds for run in made))
        for made in runs
    ]


def ratio(*pairs: Sequence[Timed]) -> str:
    """The geometric mean of one time over the other. A run stopped by the clock makes it a bound."""
    endings = [{each.ending for each in side if each.ending} for side in zip(*pairs, strict=True)]
    low, high = map(bool, endings)
    if (low and high) or not all(each.startswith(TIME_LIMIT) for each in set().union(*endings)):
        return "unknown"
    value = geometric_mean([one.seconds / other.seconds for one, other in pairs])
    return f"{'over ' * low}{'under ' * high}**{figure(value)}**"


def ratio_rows(pairs: dict[str, Sequence[Timed]], *, mean: bool = True) -> list[list[object]]:
    rows = [[title, *pair, ratio(pair)] for title, pair in pairs.items()]
    return [*rows, ["Geometric mean", "", "", ratio(*pairs.values())]] if mean else rows


def agree(what: str, answers: Iterable[object]) -> None:
    """Times mean nothing beside a wrong answer. None stands for a run that did not finish."""
    if len(given := {answer for answer in answers if answer is not None}) > 1:
        raise SystemExit(f"{what}: the answers differ: {', '.join(sorted(map(str, given)))}")


def stated(field: str, *times: Timed) -> list[object]:
    return [getattr(each.answer, field) for each in times if not each.ending]
