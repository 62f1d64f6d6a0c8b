"""Hearing clingo's answer sets through its Python interface, for as long as that is the quickest way."""

import time
from collections.abc import Callable
from typing import Any

from pqm.contract.search import Search
from pqm.contract.terms import READING, Goal
from pqm.model.cover import CoverModel, Placement
from pqm.support.errors import SolverFailure

_SYMBOLS_PER_BATCH = 100_000
"""Reading them takes about as long as starting clingo as a program."""
_LONGEST_WAIT = 0.25


class Reader:
    """Until the optimum is proven the answer sets are mere covers, and optima among them come again.

    Reading a symbol costs far more than fetching it, so optima wait in a batch. If that fills up quickly,
    clingo has `outpaced` this reader, and it stops.
    """

    def __init__(self, model: CoverModel, search: Search, columns_of: Callable[[Any], Placement]) -> None:
        self.error: Exception | None = None
        self.outpaced = False
        self._model, self._search, self._columns_of = model, search, columns_of
        self._batch: list[Any] = []
        self._symbols = 0
        self._due = self._reading_seconds = self._seconds_to_optimum = 0.0

    def hear(self, answer_set: Any) -> bool:
        """Whether to go on. It never raises, for it is called from native code."""
        search, symbols = self._search, answer_set.symbols(atoms=True)
        try:
            if search.optimum is not None:
                self._queue(symbols)
            elif answer_set.optimality_proven:
                placement, self._seconds_to_optimum = self._columns_of(symbols), search.elapsed()
                search.report_optimum(self._model.scaled_cost(placement))
                search.report_found(placement)
                self._due = time.perf_counter() + _LONGEST_WAIT
                return search.goal is not Goal.ONE
            else:
                # The referee checks the optima, but never sees these.
                if fault := self._model.violation(placement := self._columns_of(symbols)):
                    raise SolverFailure(f"clingo returned a placement that {fault}")
                search.report_cover(placement)
        except Exception as error:
            self.error = error
        return self.error is None and not self.outpaced

    def catch_up(self) -> None:
        """Report the optima that wait. It never raises."""
        started, batch = time.perf_counter(), self._batch
        self._batch, self._symbols = [], 0
        try:
            for symbols in batch:
                self._search.report_found(self._columns_of(symbols))
        except Exception as error:
            self.error = error
        ended = time.perf_counter()
        self._reading_seconds += ended - started
        self._due = ended + _LONGEST_WAIT
        if batch:
            self._search.work[READING] += round(1e6 * (ended - started))

    def _queue(self, symbols: Any) -> None:
        self._batch.append(symbols)
        self._symbols += len(symbols)
        most, full = self._search.max_solutions, self._symbols >= _SYMBOLS_PER_BATCH
        # The program must prove the optimum again, which has to be worth it.
        if full and self._seconds_to_optimum <= self._reading_seconds + _LONGEST_WAIT:
            self._batch, self.outpaced = [], True
        elif (
            full
            or time.perf_counter() > self._due
            or (most is not None and len(self._search.placements) + len(self._batch) > most)
        ):
            self.catch_up()
