"""One run of a backend: what is asked, its limits, and what has been found so far."""

import time
from collections import Counter
from collections.abc import Callable, Iterable

from ..model.cover import CoverModel, Placement
from ..optima.optima_set import OptimaSet
from ..support.errors import LimitReached
from ..support.limits import MEGABYTE, resident_bytes
from .settings import Settings

Listener = Callable[[str, object, float], None]
"""Hears (event, value, seconds) as a search goes: "built", "cover", "bound", "optimum", "found", "blocks"."""

_MEMORY_POLL_SECONDS = 0.05


class Search:
    """The backend's view of a run. What it reports here survives a limit, a crash or Ctrl-C.

    Costs and bounds are in the model's scaled integers. Under a budget they are scores: see `model.score`.
    """

    def __init__(self, model: CoverModel, settings: Settings, listener: Listener | None = None) -> None:
        self.goal, self.cuts, self.options = settings.goal, settings.cuts, settings.options
        self.max_solutions = settings.max_solutions
        self.memory_limit = settings.memory_limit
        """In megabytes. `check` counts only this process: a backend that starts another must watch it."""
        self.work: Counter[str] = Counter()
        """Tallies for the report, such as "solver calls" or "nodes"."""
        self.optimum: int | None = None
        self.bound: int | None = None
        self.best: Placement | None = None
        self.placements: list[Placement] = []
        self.found_at: list[float] = []
        self.built_at: float | None = None
        self.optimum_at: float | None = None
        self.count: int | None = None
        """Set by a backend that counts without listing, once the count is proven."""
        self.optima: OptimaSet | None = None
        """Set by a backend that answers with a whole structure, once it is proven."""
        self.spectrum: dict[int, int] | None = None
        """Set with `count`, where the wanted placements differ in cost: how many there are at each."""
        self.optima_with_gaps: OptimaSet | None = None
        """Set in place of `optima` under a budget: the same set, in the columns of `with_gaps(model)`."""
        self.wants_proof = False
        self.proof: Iterable[str] | None = None
        """Set, if it is wanted, to the lines of a certificate that follow its model."""
        self._model, self._settings, self._listener = model, settings, listener
        self._started = time.perf_counter()
        self._next_memory_poll = 0.0

    def aside(self, model: CoverModel, settings: Settings | None = None) -> "Search":
        """A search on another model, under the same clock, limits and tallies, that reports to no one.

        With `settings` it has those instead, and their time limit counts from the same start.
        """
        other = Search(model, settings or self._settings)
        other._started, other.work = self._started, self.work
        return other

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def seconds_left(self) -> float | None:
        """The time that a solver may take next. Raises `LimitReached` if there is none."""
        self.check()
        limit = self._settings.time_limit
        return None if limit is None else max(limit - self.elapsed(), 1e-3)

    def check(self) -> None:
        """Raise `LimitReached` if time or memory has run out. Cheap enough to call often."""
        now, settings = self.elapsed(), self._settings
        if settings.time_limit is not None and now >= settings.time_limit:
            raise LimitReached("time limit")
        if settings.memory_limit is not None and now >= self._next_memory_poll:
            self._next_memory_poll = now + _MEMORY_POLL_SECONDS
            if resident_bytes() > settings.memory_limit * MEGABYTE:
                raise LimitReached("memory limit")

    def report_built(self) -> None:
        """The solver's own model is ready."""
        self.built_at = self._tell("built", None)

    def report_cover(self, placement: Placement) -> None:
        """A cover that is not known to be optimal."""
        if self.best is None or self._model.score(placement) < self._model.score(self.best):
            self.best = placement
            self._tell("cover", placement)

    def report_bound(self, bound: int) -> None:
        """No cover costs less than this."""
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._tell("bound", bound)

    def report_optimum(self, cost: int) -> None:
        """The optimal cost, proven."""
        self.optimum = self.bound = cost
        self.optimum_at = self._tell("optimum", cost)

    def report_found(self, placement: Placement) -> None:
        """One more placement that is proven to be wanted. Raises `LimitReached` past `max_solutions`."""
        if self.max_solutions is not None and len(self.placements) >= self.max_solutions:
            raise LimitReached("solution limit")
        self.placements.append(placement)
        self.found_at.append(self._tell("found", placement))

    def report_blocks(self, done: int, left: int) -> None:
        """Progress, for a search that divides its work. More may come to be left as it goes."""
        self._tell("blocks", (done, left))

    def _tell(self, event: str, value: object) -> float:
        now = self.elapsed()
        if self._listener:
            self._listener(event, value, now)
        return now
