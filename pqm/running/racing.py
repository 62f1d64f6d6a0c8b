"""Several backends side by side on one model. The first proof that the referee accepts ends the race."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import Any

from ..contract.registry import BackendLike, backend_names, find_backend
from ..contract.result import Finish, Result
from ..contract.settings import Settings, takes_settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..model.generated_rows import QUICK_STEPS
from ..referee.faults import own_fault
from ..referee.ruling import judge
from ..support.errors import BackendUnavailable, InputError
from ..support.interrupts import INTERRUPTED, STOPS, ctrl_c_kept, stop_reason
from ..support.limits import MEGABYTE, Limits
from .comparison import choose_backends
from .isolation import Run, run_isolated
from .solving import refuted, unchecked

_CALLED_OFF = "called off"
_WAKE_SECONDS = 0.1
"""On Windows, Ctrl-C does not end a wait."""


@takes_settings()
def race(model: CoverModel, backends: Iterable[BackendLike], **settings: Any) -> Result:
    """Run `backends` side by side, each in a process of its own, and return the first refereed proof.

    `time_limit` holds for each, and `memory_limit` for all together. With no proof, the result holds the best
    that any had found. `Result.race` tells what became of each.
    """
    return run_race(model, choose_backends(backends, "--race"), Settings(**settings))[0]


@ctrl_c_kept()
def run_race(
    model: CoverModel,
    names: Sequence[str],
    settings: Settings,
    on_found: Callable[[str, int], None] = lambda _name, _found: None,
) -> tuple[Result, Limits]:
    """The checked result, and the limits, whose clock runs on for what the caller does with it."""
    entries = _entries(names, settings)
    model.listing(QUICK_STEPS)  # once, and not in every thread
    steward, winner, stopped = _Steward(settings.memory_limit), None, ""
    with ThreadPoolExecutor(len(names)) as threads:
        lanes: list[Future[Run]] = []
        try:
            for name, own in entries.items():
                watchers = partial(on_found, name), partial(steward.reason_to_stop, name)
                lanes.append(threads.submit(run_isolated, model, name, own, *watchers))
                lanes[-1].add_done_callback(partial(steward.forget, name))
            winner = _first_accepted(model, lanes, settings)
        except STOPS as stop:
            stopped = stop_reason(stop)
        finally:
            steward.called_off = True
    runs = [lane.result() for lane in lanes]
    if not any(run.result for run in runs):
        if stopped:
            raise KeyboardInterrupt
        raise BackendUnavailable(f"no backend can run: {'; '.join(map(_why_skipped, runs))}")
    limits = _limits_after(max(run.result.seconds for run in runs if run.result), settings)
    return _outcome(model, runs, winner, stopped, limits), limits


def _why_skipped(run: Run) -> str:
    return run.message if run.message.startswith(run.backend) else f"{run.backend}: {run.message}"


def _limits_after(seconds: float, settings: Settings) -> Limits:
    """As in any solve, the clock does not run while solvers are loaded."""
    return Limits(settings.time_limit, settings.memory_limit, time.perf_counter() - seconds)


def _entries(names: Sequence[str], settings: Settings) -> dict[str, Settings]:
    """Each backend gets the options that it has."""
    entries = dict.fromkeys(names, replace(settings, options={}))
    for name in names if settings.options else ():
        with suppress(BackendUnavailable):
            known = find_backend(name).describe().options
            options = {key: value for key, value in settings.options.items() if key in known}
            entries[name] = replace(settings, options=options)
    if unknown := set(settings.options).difference(*(own.options for own in entries.values())):
        raise InputError(f"no backend in the race has the option {min(unknown)!r}")
    return entries


class _Steward:
    """Tells the threads that watch the backends when to stop them."""

    def __init__(self, megabytes: float | None) -> None:
        self.called_off = False
        self._megabytes, self._lock = megabytes, Lock()
        self._resident: dict[str, int] = {}

    def reason_to_stop(self, name: str, resident: int) -> str | None:
        """Where all together pass the memory limit, the largest must go."""
        if self.called_off:
            return _CALLED_OFF
        with self._lock:
            self._resident[name] = resident
            sizes = self._resident.values()
            if self._megabytes and sum(sizes) > self._megabytes * MEGABYTE and resident == max(sizes):
                del self._resident[name]
                return "memory limit (killed)"
        return None

    def forget(self, name: str, _lane: object) -> None:
        with self._lock:
            self._resident.pop(name, None)


def _first_accepted(model: CoverModel, lanes: Sequence[Future[Run]], settings: Settings) -> Result | None:
    """The others run on while a claim is checked, in case it is false."""
    running = set(lanes)
    while running:
        ended, running = wait(running, _WAKE_SECONDS, FIRST_COMPLETED)
        for claim in filter(None, (lane.result().result for lane in lanes if lane in ended)):
            limits = _limits_after(claim.seconds, settings)
            if _answers(claim) and not limits.run(partial(own_fault, model, claim)):
                return claim
    return None


def _is_proof(result: Result) -> bool:
    return result.status in (Status.COMPLETE, Status.INFEASIBLE)


def _answers(result: Result) -> bool:
    """A count alone does not end a race for the list. As many optima as were asked for do."""
    only_counts = result.goal is Goal.ALL and bool(result.count) and not result.optima
    return (_is_proof(result) and not only_counts) or result.message.startswith("solution limit")


def _outcome(
    model: CoverModel, runs: Sequence[Run], winner: Result | None, stopped: str, limits: Limits
) -> Result:
    """What the others had found by the end may still show that the winner is wrong."""
    results = [run.result for run in runs if run.result]
    faults: dict[str | None, str] = {}
    if not winner or any(each.best or each.bound for each in results if each is not winner):
        try:
            ruling = limits.run(lambda: judge(model, results, {}))
        except STOPS as stop:
            leader = unchecked(winner or _furthest(results), stop)
            return replace(leader, race=tuple(_finish(run, None, faults) for run in runs))
        faults = {fault.backend: str(fault) for fault in ruling.faults}
    standing = [each for each in results if each.backend not in faults and each.status is not Status.ERROR]
    if winner and winner.backend in faults:
        standing = list(filter(_answers, standing))
    if None in faults or not standing:
        failures = [f"{each.backend}: {each.message}" for each in results if each.status is Status.ERROR]
        result = refuted(winner or results[0], "; ".join([*faults.values(), *failures]))
    else:
        result = winner if winner and winner.backend not in faults else _pooled(standing, stopped)
    won = result.backend if _answers(result) else None
    return replace(result, race=tuple(_finish(run, won, faults) for run in runs))


def _furthest(results: Sequence[Result]) -> Result:
    def progress(result: Result) -> tuple[object, ...]:
        met = (result.best_observed or 0, -result.best_cost) if result.best_cost is not None else ()
        listed = result.optima.count if result.optima else 0
        return _answers(result), _is_proof(result), listed, met

    return max(results, key=progress)


def _pooled(results: Sequence[Result], stopped: str) -> Result:
    """The run that came furthest, with the best that any has proven about the cost."""
    leader = _furthest(results)
    if _is_proof(leader):
        return leader
    proven = next((each for each in (leader, *results) if each.cost is not None), leader)
    ceilings = [each.observed_bound for each in results if each.observed_bound is not None]
    return replace(
        leader,
        cost=proven.cost,
        observed=proven.observed,
        bound=max((each.bound for each in results if each.bound is not None), default=None),
        observed_bound=min(ceilings, default=None),
        message=stopped if stopped == INTERRUPTED or leader.message == _CALLED_OFF else leader.message,
    )


def _finish(run: Run, winner: str | None, faults: Mapping[str | None, str]) -> Finish:
    if run.backend in faults:
        return Finish(run.backend, "wrong", faults[run.backend].removeprefix(f"{run.backend} "))
    if run.backend == winner:
        return Finish(run.backend, "won", "")
    if run.message == _CALLED_OFF:
        # A race may be over before a backend has found out that it cannot run.
        missing = find_backend(run.backend).describe().missing if run.backend in backend_names() else ""
        return Finish(run.backend, "skipped" if missing else "stopped", missing)
    return Finish(run.backend, run.status, run.message)
