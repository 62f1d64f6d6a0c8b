"""Gathering covers from a solver that enumerates by itself and calls back with each."""

import time
from collections.abc import Callable, Collection

from pqm.contract.protocols import Answer, Verdict
from pqm.contract.terms import READING
from pqm.contract.watchdog import run_watched
from pqm.milp.cover_program import CoverProgram
from pqm.milp.program import unproven
from pqm.model.cover import Placement
from pqm.support.errors import SolverFailure


class Listing:
    def __init__(
        self, program: CoverProgram, stop: Callable[[], None], hear: Callable[[Placement], None]
    ) -> None:
        self.seen: set[Placement] = set()
        self._search, self._stop, self._hear = program.search, stop, hear
        self._is_unwanted = None if program.solver.is_exact else program.solver.over_a_limit
        self._error: Exception | None = None

    @property
    def failed(self) -> bool:
        return self._error is not None

    def offer(self, placement: Placement) -> None:
        """Pass a solution on, for the referee to check. It never raises, for native code calls it."""
        try:
            if placement in self.seen:
                self._search.work["repeats dropped"] += 1
            elif self._error is None:
                if not (self._is_unwanted and self._is_unwanted(placement)):
                    self._hear(placement)
                self.seen.add(placement)
        except Exception as error:
            self._error = error
            self._stop()

    def offer_reading(self, read: Callable[[], Placement]) -> None:
        """Like `offer`, and tally the time that it takes."""
        started = time.perf_counter()
        self.offer(read())
        self._search.work[READING] += round(1e6 * (time.perf_counter() - started))

    def run(self, enumerate_all: Callable[[float | None], Answer], known: Collection[Placement]) -> None:
        """Return only if the solver exhausts its search in the seconds left, and meets the `known` ones."""
        seconds = self._search.seconds_left()
        self._search.work["solver calls"] += 1
        answer = run_watched(lambda: enumerate_all(seconds), self._stop, self._search.check)
        if self._error:
            raise self._error
        if answer.verdict is not Verdict.OPTIMAL:
            raise unproven(answer, seconds)
        if not self.seen.issuperset(known):
            raise SolverFailure("the solver's enumeration lacks a solution that it found before")
