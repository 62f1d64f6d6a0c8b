"""Asking a solver whether any optimum departs from a pattern of columns."""

from collections.abc import Collection

from ..contract.protocols import IncrementalBackend, LinearRow
from ..contract.search import Search
from ..model.cover import CoverModel, Placement
from ..support.errors import SolverFailure
from .cover_program import CoverProgram

_FIRST_WEIGHT = 64
_LEAST_WEIGHT = 8

Pattern = dict[int, bool]
"""For some columns, whether an optimum is expected to have them."""


def _divided(pattern: Pattern, apart: set[int]) -> list[Pattern]:
    sides = [
        {c: expected for c, expected in pattern.items() if (c in apart) == side} for side in (True, False)
    ]
    return [side for side in sides if side]


class Departures:
    """Questions about a model whose optimal cost, `optimum`, is proven."""

    def __init__(self, backend: IncrementalBackend, model: CoverModel, search: Search, optimum: int) -> None:
        self._program = CoverProgram(backend, model, search)
        self._model, self._optimum = model, optimum
        self._costs = self._program.costs
        self._max_weight = (backend.max_total_cost - len(self._costs)) // max(1, sum(self._costs))
        self._weight = min(_FIRST_WEIGHT, self._max_weight)
        self._set_apart: set[int] = set()
        """Columns whose rewards, with the others', have outweighed a real cost."""

    def find(self, always: Collection[int], never: Collection[int]) -> Placement | None:
        """An optimum that lacks a column of `always` or has one of `never`; None on a proof of none."""
        pattern = dict.fromkeys(never, False) | dict.fromkeys(always, True)
        if not pattern:
            return None
        # Rewarding a departure is much quicker than demanding one, but needs room in the range of costs.
        found = self._by_reward(pattern) if self._weight >= _LEAST_WEIGHT else self._by_demand(pattern)
        if found is not None and self._model.scaled_cost(found) != self._optimum:
            raise SolverFailure("the solver contradicted its own optimal cost")
        return found

    def _by_reward(self, whole: Pattern) -> Placement | None:
        """Weight the costs, and take 1 off for each departure.

        If the best cover then is an optimum that does not depart, none does: it would have scored better.
        """
        pending = _divided(whole, self._set_apart)
        while pending:
            pattern = pending.pop()
            costs = [self._weight * cost for cost in self._costs]
            for column, expected in pattern.items():
                costs[column] += 1 if expected else -1
            self._program.solver.set_objective(costs)
            best = self._program.solver.proven_solution()
            if best is None:
                raise SolverFailure("the solver called a feasible model infeasible")
            chosen, cost = set(best), self._model.scaled_cost(best)
            departed = [column for column, expected in pattern.items() if (column in chosen) != expected]
            if cost == self._optimum and not departed:
                continue
            # A dearer cover is best only if its rewards outweigh a real cost.
            if cost <= self._optimum or len(departed) < self._weight:
                return best
            if self._weight < self._max_weight:
                self._weight = min(8 * self._weight, self._max_weight)
                pending.append(pattern)
            else:
                self._set_apart.update(departed[::2])
                pending += _divided(pattern, set(departed[::2]))
        return None

    def _by_demand(self, pattern: Pattern) -> Placement | None:
        signs = [-1 if expected else 1 for expected in pattern.values()]
        self._program.cap_cost(self._optimum)
        row = self._program.solver.add_row(LinearRow(list(pattern), signs, 1 - signs.count(-1)))
        found = self._program.find(guided=True)
        self._program.solver.remove_row(row)
        return found
