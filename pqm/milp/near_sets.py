"""Near-optimal sets, from a solver that lists or counts the covers under a cap on cost."""

from collections.abc import Callable, Collection
from math import gcd

from ..model.cover import CoverModel, Placement
from ..model.questions.near import Cheapest
from ..support.errors import SolverFailure
from .cover_program import CoverProgram

Lister = Callable[[Collection[Placement], Callable[[Placement], None]], None]
"""Given some solutions that are known, it passes on every solution once. See `NoGoodBackend.list_all`."""

MOST_COUNTS = 16
"""A counter runs once for each cost that may occur, so beyond this many it is quicker to list."""

_LEAST_ROOM = 32


class _Crowded(Exception):
    """A round met more covers than it had room for."""


def count_by_cost(model: CoverModel, program: CoverProgram, count_all: Callable[[], int | None]) -> bool:
    """Set the count and the spectrum, if the solver counts and the costs are few. The optimum is proven."""
    search, question = program.search, model.question
    assert search.optimum is not None
    step, top = _step_and_top(model, search.optimum)
    wanted = question.count if isinstance(question, Cheapest) else None
    # No two neighbouring costs differ by more than one column's.
    if (max(model.costs) if wanted else top - search.optimum) > MOST_COUNTS * step:
        return False
    spectrum, total = {}, 0
    for cap in range(search.optimum, top + 1, step):
        program.allow_up_to(cap)
        if not program.solver.is_exact or (count := count_all()) is None:
            return False
        if count < max(total, 1):
            raise SolverFailure("the solver counted fewer covers than it had shown to exist")
        spectrum[cap], total = count - total, count
        if wanted and total >= wanted:
            break
    search.count, search.spectrum = total, spectrum
    return True


def list_near(model: CoverModel, program: CoverProgram, first: Placement, list_all: Lister) -> None:
    """Report every wanted cover. `first` is a proven optimum."""
    if isinstance(model.question, Cheapest):
        _RisingCap(model, program, first, list_all).list_cheapest(model.question.count)
    else:
        program.allow_up_to(_step_and_top(model, model.scaled_cost(first))[1])
        list_all([first], program.search.report_found)


def _step_and_top(model: CoverModel, optimum: int) -> tuple[int, int]:
    """What the costs of any two covers differ by a multiple of, and the most that a wanted one may cost."""
    dearest = sum(model.costs) - model.scaled_cost(model.fixed_out)
    ceiling = model.question.ceiling(model, optimum)
    return gcd(*model.costs) or 1, dearest if ceiling is None else min(ceiling, dearest)


class _RisingCap:
    """Lists the covers in rounds, each under a higher cap than the last that was finished.

    A round that meets too many is given up, and the costs that it met say where to put the next cap.
    """

    def __init__(self, model: CoverModel, program: CoverProgram, first: Placement, list_all: Lister) -> None:
        self._model, self._program, self._list_all = model, program, list_all
        optimum = model.scaled_cost(first)
        self._step, self._top = _step_and_top(model, optimum)
        self._done = optimum - self._step
        """Every cover up to this cost has been reported."""
        self._reported: dict[Placement, None] = {}
        self._waiting = {first: optimum}
        """Dearer covers that were met, with their costs."""

    def list_cheapest(self, wanted: int) -> None:
        width = self._step
        while (before := len(self._reported)) < wanted and self._done < self._top:
            room = min(2 * before, wanted) + _LEAST_ROOM
            cap, met = min(self._done + width, self._top), sorted(self._waiting.values())
            if len(met) >= (enough := min(wanted - before, room // 2)):
                cap = min(cap, met[enough - 1] - self._step)
            width = max(self._step, cap - self._done)
            try:
                self._round(self._done + width, room)
            except _Crowded:
                continue
            self._report_up_to(self._done + width, wanted)
            # The number of covers grows ever faster with the cap.
            if (gained := len(self._reported) - before) <= before // 2:
                width *= 2 if gained else 8

    def _round(self, cap: int, room: int) -> None:
        # Fewer than are wanted cost less than the very next cost, so each cover at it is a member.
        is_next = cap == self._done + self._step
        heard = 0

        def hear(placement: Placement) -> None:
            nonlocal heard
            if placement in self._reported:
                return
            if not self._done < (cost := self._model.scaled_cost(placement)) <= cap:
                raise SolverFailure("the solver returned a cover at a cost that it had ruled out")
            if is_next:
                self._report(placement)
                return
            self._waiting[placement] = cost
            if (heard := heard + 1) > room:
                raise _Crowded

        self._program.allow_up_to(cap)
        waiting = [placement for placement, cost in self._waiting.items() if cost <= cap]
        self._list_all([*self._reported, *waiting], hear)

    def _report_up_to(self, cap: int, wanted: int) -> None:
        last = None
        for placement, cost in sorted(self._waiting.items(), key=lambda entry: entry[1]):
            if cost > cap or (len(self._reported) >= wanted and cost != last):
                break
            self._report(placement)
            last = cost
        self._done = cap

    def _report(self, placement: Placement) -> None:
        self._program.search.report_found(placement)
        self._reported[placement] = None
        self._waiting.pop(placement, None)
