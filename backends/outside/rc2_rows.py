"""RC2 as a solver of 0/1 programs with any linear rows."""

from typing import TYPE_CHECKING

from pqm.contract.protocols import Answer, LinearRow, Verdict
from pqm.milp.program import RecordedProgram

from .rc2_clauses import Clauses, positive_terms

if TYPE_CHECKING:
    from .rc2_cores import CoreSearch


class _Ended(Exception):
    def __init__(self, verdict: Verdict) -> None:
        self.verdict = verdict


class Rc2Solver(RecordedProgram):
    """RC2 has no time limit of its own: it is interrupted. Each solve starts afresh."""

    _running: "CoreSearch | None" = None
    _interrupted = False
    _bound: int | None = None

    def solve(self, seconds: float | None) -> Answer:
        self._interrupted, self._bound = False, None
        try:
            return self._solve()
        except _Ended as end:
            return Answer(end.verdict, None, "interrupted" if end.verdict is Verdict.LIMIT else "")
        finally:
            self._running = None

    def objective_bound(self) -> int | None:
        return self._bound

    def interrupt(self) -> None:
        self._interrupted = True
        if running := self._running:
            running.interrupt()

    def _solve(self) -> Answer:
        from .rc2_cores import CoreSearch

        cap = self._cap() if self.costs is None else None
        clauses = Clauses(self.width, self._check)
        for row in self.rows.values():
            if row is not cap:
                clauses.add_row(row)
        clauses.hard += [[column + 1 if value else -column - 1] for column, value in self.fixed.items()]
        if cap:
            objective, constant = positive_terms(cap.columns, [-weight for weight in cap.coefficients])
        else:
            objective, constant = positive_terms(range(len(self.costs or ())), self.costs or ())

        def heed(bound: int) -> None:
            self._check()
            if self.costs is not None:
                self._bound = bound + constant
            elif cap and bound + constant > -cap.at_least:
                raise _Ended(Verdict.INFEASIBLE)

        self._running = search = CoreSearch(clauses, objective, heed)
        if (placement := search.minimise()) is None:
            return Answer(Verdict.INFEASIBLE)
        heed(search.cost)
        return Answer(Verdict.OPTIMAL, placement)

    def _cap(self) -> LinearRow | None:
        """The longest upper limit on a sum. As clauses it is hard to refute, so the sum is minimised."""
        caps = [row for row in self.rows.values() if max(row.coefficients) <= 0]
        return max(caps, key=lambda row: len(row.columns), default=None)

    def _check(self) -> None:
        if self._interrupted:
            raise _Ended(Verdict.LIMIT)
