"""python-sat's RC2, made to stop when told and to list its optima. Importing this imports the solver."""

from collections.abc import Callable, Iterator
from typing import Any

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from pqm.model.cover import Placement

from .rc2_clauses import Clauses, Terms


class _Heeding:
    """RC2 takes an interrupted SAT call for a refutation, and raises its bound. So none may return to it."""

    oracle: Any
    heed: Callable[[], None] = staticmethod(lambda: None)

    def _call_oracle(self, assumptions: Any = (), expect_interrupt: bool = False) -> Any:
        self.heed()
        # Only a call that expects an interrupt lets other threads run.
        satisfiable = self.oracle.solve_limited(assumptions=assumptions, expect_interrupt=True)
        self.heed()
        return satisfiable

    def filter_assumps(self) -> None:
        """The one step that RC2's long first phase, which makes no SAT call, keeps coming back to."""
        self.heed()
        super().filter_assumps()  # type: ignore[misc]


class _Plain(_Heeding, RC2):  # type: ignore[misc]
    pass


class _Stratified(_Heeding, RC2Stratified):  # type: ignore[misc]
    levl: int | None

    def next_level(self) -> None:
        """Take in the weights down to half the next one.

        RC2's own rule is slower on prices, and runs for minutes without a SAT call if thousands differ.
        """
        assert self.levl is not None
        waiting = self.blop[self.levl :]
        self.levl = self.levl + sum([2 * weight > waiting[0] for weight in waiting]) - 1 if waiting else None


class CoreSearch:
    """Minimises the weight of the true literals of `objective`.

    `heed` hears each lower bound, and ends the search by raising. After `interrupt` it must raise.
    """

    def __init__(
        self, clauses: Clauses, objective: Terms, heed: Callable[[int], None], *, goes_on: bool = False
    ) -> None:
        """If it `goes_on` to dearer solutions, it may not rule them out on its way to the optimum."""
        formula = WCNF()
        formula.hard, formula.nv = clauses.hard, clauses.variables
        for weight, literal in objective:
            formula.append([-literal], weight=weight)
        self._width = clauses.width
        self._priced = {literal for _, literal in objective}
        kind = _Stratified if len({weight for weight, _ in objective}) > 1 else _Plain
        options = {"nohard": True} if goes_on and kind is _Stratified else {}
        self._rc2 = kind(formula, solver="g4", adapt=True, exhaust=True, minz=True, **options)
        self._heed = heed

    @property
    def cost(self) -> int:
        return int(self._rc2.cost)

    def minimise(self) -> Placement | None:
        """An optimum, or None on a proof that the clauses have no solution."""
        rc2 = self._rc2
        rc2.heed = lambda: self._heed(rc2.cost)
        try:
            # RC2's first phase assumes that there is a solution.
            if not rc2._call_oracle() or rc2.compute() is None:
                return None
        finally:
            del rc2.heed  # or the solver's memory would wait for the collector of cycles
        return self._chosen()

    def others(self, known: Placement) -> Iterator[Placement]:
        """After `minimise`, whose objective had no negated column: every optimum but its own."""
        oracle, costless = self._rc2.oracle, [c for c in range(self._width) if c + 1 not in self._priced]
        # RC2 has rewritten the objective as the optimal cost plus penalties. The optima are what pays none.
        for assumption in self._rc2.sels + self._rc2.sums:
            oracle.add_clause([assumption])
        while True:
            # No optimum has all the columns of another and a priced one besides.
            oracle.add_clause([-c - 1 for c in known] + [c + 1 for c in costless if c not in known])
            satisfiable = oracle.solve_limited(expect_interrupt=True)
            self._heed(self.cost)
            if satisfiable is False:
                return
            yield (known := self._chosen())

    def candidates(self, slack: int) -> Iterator[Placement]:
        """After `minimise`, if it `goes_on`: every solution within `slack` of the optimum, and a few others.

        RC2 has rewritten the objective as the optimal cost plus penalties, so the slack need only cap those.
        """
        rc2, oracle = self._rc2, self._rc2.oracle
        for first in list(rc2.sums):
            assumption = first
            # A sum has a penalty for each step past its bound, and RC2 states them only as it needs them.
            for _ in range(slack // (weight := rc2.swgt[assumption])):
                totalizer, bound = rc2.update_sum(assumption)
                if bound >= len(totalizer.rhs):
                    break
                if (assumption := -totalizer.rhs[bound]) not in rc2.swgt:
                    rc2.set_bound(totalizer, bound, weight)
        penalties = [(rc2.wght[assumption], -assumption) for assumption in rc2.sels + rc2.sums]
        cap = Clauses(rc2.pool.top, lambda: self._heed(self.cost))
        cap.add_rough_cap(penalties, slack)
        oracle.append_formula(cap.hard)
        while True:
            satisfiable = oracle.solve_limited(expect_interrupt=True)
            self._heed(self.cost)
            if satisfiable is False:
                return
            yield (found := self._chosen())
            chosen = set(found)
            oracle.add_clause([-c - 1 if c in chosen else c + 1 for c in range(self._width)])

    def interrupt(self) -> None:
        self._rc2.interrupt()

    def _chosen(self) -> Placement:
        return tuple([literal - 1 for literal in self._rc2.oracle.get_model()[: self._width] if literal > 0])
