"""The branch and bound of Reis, Villela and Duque: LP bounds and 0/1 branching, with no reductions."""

from collections.abc import Iterator
from heapq import heappush, heappushpop
from importlib import import_module
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pqm.contract.hearing import EVERY_QUESTION
from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel, Placement
from pqm.model.gaps import scored_cover, without_gaps
from pqm.model.questions.near import Cheapest

from ..common.packages import absent, versions
from .lp_bound import Purse, Relaxation

_INTEGRAL_WITHIN = 1e-6
"""It steers branching only: no cover is accepted or pruned by it."""
_FIRST_SLACK_PARTS = 1000


class _Branch(NamedTuple):
    depth: int
    column: int
    value: int
    fixed_cost: int
    inherited: tuple[int, NDArray[np.float64]] | None
    """The parent's bound and LP solution, where that solution lies in this branch too."""


class _Tree:
    """One depth-first search for the covers that cost at most `ceiling`, which may fall as it goes."""

    def __init__(self, model: CoverModel, search: Search, relaxation: Relaxation, ceiling: int) -> None:
        self.ceiling = ceiling
        self._model, self._search, self._lp = model, search, relaxation
        self._costs = np.array(model.costs, dtype=np.int64 if sum(model.costs) < 2**63 else object)
        self._path: list[int] = []
        self._open: list[_Branch] = []

    def covers(self) -> Iterator[Placement]:
        """Each comes once, for the two branches of a node share nothing."""
        yield from self._visit(self._model.scaled_cost(self._model.fixed_in), None)
        while self._open:
            branch = self._open.pop()
            self._retreat(branch.depth)
            self._path.append(branch.column)
            self._lp.low[branch.column] = self._lp.high[branch.column] = branch.value
            yield from self._visit(branch.fixed_cost, branch.inherited)
        self._retreat(0)

    def _retreat(self, depth: int) -> None:
        while len(self._path) > depth:
            column = self._path.pop()
            self._lp.low[column], self._lp.high[column] = 0, 1

    def _visit(
        self, fixed_cost: int, inherited: tuple[int, NDArray[np.float64]] | None
    ) -> Iterator[Placement]:
        lp = self._lp
        self._search.check()
        self._search.work["nodes"] += 1
        if fixed_cost > self.ceiling or (inherited is None and not lp.covers(lp.high)) or lp.overspends():
            return
        free = np.flatnonzero(lp.low != lp.high)
        if not (self._costs[free] <= self.ceiling - fixed_cost).any():
            if lp.covers(lp.low):
                yield tuple(np.flatnonzero(lp.low).tolist())
            return
        bound, values = inherited or lp.solve()
        if not self._path:
            self._search.report_bound(bound)
        if bound > self.ceiling:
            return
        # With a gap fixed out, the LP could be infeasible and so bound nothing. The sites settle the gaps.
        if free[0] < lp.sites <= free[-1]:
            free = free[free < lp.sites]
        # An integral LP solution does not end the node: its ties lie below it too.
        distance = np.abs(values[free] - values[free].round())
        fractional = distance.max() > _INTEGRAL_WITHIN
        column = int(free[distance.argmax() if fractional else values[free].argmax()])
        nearer = int(values[column] > 0.5 or fractional)
        for value in (1 - nearer, nearer):
            kept = (bound, values) if value == nearer and not fractional else None
            cost = fixed_cost + value * self._model.costs[column]
            self._open.append(_Branch(len(self._path), column, value, cost, kept))


class BnbClassic:
    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        return BackendInfo(
            solvers=frozenset({"bnb-classic"}),
            summary="The paper's branch and bound, on LP bounds",
            version=versions("pqm", "highspy"),
            missing=absent("highspy"),
            licence="part of pqm",
            in_house=True,
            hears=EVERY_QUESTION,
        )

    def load(self) -> None:
        import_module("highspy")

    def solve(self, model: CoverModel, search: Search) -> Status:
        """Settle the costs first, so that whatever is listed before a limit is truly wanted."""
        scored, purse = model, None
        if model.question.partial:
            scored, limit = scored_cover(model)
            purse = Purse(model.costs, limit)
        relaxation = Relaxation(scored, search, purse)
        search.report_built()
        best = None
        improving = _Tree(scored, search, relaxation, sum(scored.costs))
        for best in improving.covers():
            search.report_cover(without_gaps(model, best))
            improving.ceiling = scored.scaled_cost(best) - 1
        if best is None:
            return Status.INFEASIBLE
        optimum = scored.scaled_cost(best)
        search.report_optimum(optimum)
        if search.goal is Goal.ONE:
            search.report_found(without_gaps(model, best))
            return Status.COMPLETE
        if (ceiling := model.question.ceiling(model, optimum)) is None:
            ceiling = _dearest_wanted(model, search, relaxation, optimum)
        for cover in _Tree(scored, search, relaxation, ceiling).covers():
            search.report_found(without_gaps(model, cover) if purse else cover)
        return Status.COMPLETE


def _dearest_wanted(model: CoverModel, search: Search, relaxation: Relaxation, optimum: int) -> int:
    """The cost of the K-th cheapest cover. The ceiling doubles its slack until K are met, and then falls."""
    assert isinstance(model.question, Cheapest)
    wanted, slack = model.question.count, 0
    while True:
        negated: list[int] = []
        tree = _Tree(model, search, relaxation, optimum + slack)
        for cover in tree.covers():
            (heappush if len(negated) < wanted else heappushpop)(negated, -model.scaled_cost(cover))
            if len(negated) == wanted:
                tree.ceiling = -negated[0] - 1
        if len(negated) == wanted or optimum + slack >= sum(model.costs):
            return -negated[0]
        slack = max(2 * slack, 1, optimum // _FIRST_SLACK_PARTS)
