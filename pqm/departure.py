"""Asking a solver whether any optimum departs from a pattern of columns."""

from collections.abc import Collection

from .contract import IncrementalBackend, LinearRow
from .cost_scale import CostScale
from .errors import SolverFailure
from .model import CoverModel, Placement
from .nogood import CoverProgram
from .search import Search

_FIRST_WEIGHT = 64


class Departures:
    """Questions about a model whose optimal cost, `optimum`, is proven."""

    def __init__(self, backend: IncrementalBackend, model: CoverModel, search: Search, optimum: int) -> None:
        self._program = CoverProgram(backend, model, search)
        self._model, self._optimum, self._weight = model, optimum, _FIRST_WEIGHT
        self._costs = CostScale.within(model, backend.max_total_cost).costs
        self._max_weight = (backend.max_total_cost - len(self._costs)) // max(1, sum(self._costs))

    def find(self, always: Collection[int], never: Collection[int]) -> Placement | None:
        """An optimum that lacks a column of `always` or has one of `never`; None on a proof of none."""
        rewards = dict.fromkeys(never, 1) | dict.fromkeys(always, -1)
        if not rewards:
            return None
        # Rewarding each departure is much quicker than demanding one, but needs room in the cost range.
        while self._weight <= self._max_weight:
            costs = [self._weight * cost - rewards.get(at, 0) for at, cost in enumerate(self._costs)]
            self._program.solver.set_objective(costs)
            best = self._program.solver.proven_solution()
            if best is None or self._model.scaled_cost(best) < self._optimum:
                raise SolverFailure("the solver contradicted its own optimal cost")
            if self._model.scaled_cost(best) == self._optimum:
                # An optimum that departed would have scored better than one that does not.
                return best if sum([rewards.get(at, 0) for at in best]) > -len(always) else None
            self._weight *= 8
        self._program.cap_cost(self._optimum)
        row = self._program.solver.add_row(LinearRow(list(rewards), list(rewards.values()), 1 - len(always)))
        found = self._program.optimise()
        self._program.solver.remove_row(row)
        if found is not None and self._model.scaled_cost(found) < self._optimum:
            raise SolverFailure("the solver contradicted its own optimal cost")
        return found
