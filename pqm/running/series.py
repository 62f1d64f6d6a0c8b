"""Putting many questions to one backend, under one clock."""

from collections.abc import Callable
from dataclasses import replace

from ..contract.registry import find_backend, load_backend
from ..contract.result import Result
from ..contract.search import Search
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel, Placement
from ..support.errors import InputError, LimitReached, SolverFailure
from ..support.interrupts import STOPS, stop_reason
from ..support.limits import Limits
from ..support.progress import progress_sent_to
from .solving import check_options, run_refereed


class Series:
    def __init__(self, model: CoverModel, name: str, settings: Settings) -> None:
        self.name, self._settings = name, settings
        self.backend = find_backend(name)
        load_backend(name, self.backend)
        check_options(name, self.backend.describe().options, settings)
        self.search = Search(model, settings)
        """It keeps the clock and the tallies."""
        self._limits = Limits(settings.time_limit, settings.memory_limit)

    def solve(self, model: CoverModel, goal: Goal) -> Result:
        """A proven and refereed answer. Otherwise it raises, as a backend does."""
        settings = replace(self._settings, goal=goal, time_limit=self.search.seconds_left())
        self.search.work["separate solves"] += 1
        with progress_sent_to(lambda _: None):
            result = run_refereed(model, self.name, settings)[0]
        if result.status is Status.LIMIT:
            raise LimitReached(result.message)
        if result.status is not Status.COMPLETE:
            raise SolverFailure(result.message or "it found no placement where there is one")
        return result

    def placement_of(self, result: Result) -> Placement:
        """One of the best, from an answer of `solve`."""
        if result.optima:
            return result.optima.placement(0)
        model = result.model
        assert model is not None
        if result.best is not None and result.best_merit == result.merit:
            best = set(result.best)
            return tuple([column for column, label in enumerate(model.columns) if label in best])
        if result.goal is Goal.ONE:
            raise InputError(f"{self.name} only counts, and this needs placements")
        return self.placement_of(self.solve(model, Goal.ONE))

    def run(self, work: Callable[[], object]) -> tuple[Status, str]:
        """How `work` ended, and why if it did not come to its end."""
        try:
            self._limits.back_up(work)
        except InputError:
            raise
        except STOPS as stop:
            return Status.LIMIT, stop_reason(stop)
        except SolverFailure as failure:
            return Status.ERROR, str(failure)
        except Exception as error:  # whatever a solver throws, its run is never complete
            return Status.ERROR, f"{type(error).__name__}: {error}"
        return Status.COMPLETE, ""
