"""Exact optima for costs of any size, from a solver that resolves only small sums.

Each cost is written in digits: `cost = Σ unit × digit`, coarsest unit first. The digits of one level, summed
over a placement, fit the solver's range. The solver is only ever asked to minimise one level's sum under
limits on the sums above it; the levels are added up here, in integers.

Carrying from level to level inside the solver, through extra columns, would take fewer solves. But it makes
the LP as ill-conditioned as the true costs do, and CBC and GLPK then lose optima.
"""

from collections.abc import Callable, Sequence
from operator import mul

from ..contract.protocols import LinearRow
from ..model.cover import Placement
from ..support.errors import BackendUnavailable, SolverFailure

Cell = tuple[int, ...]
"""Limits on the sums of the first levels. If it has all levels and is worth the optimal cost, each cover in
it is an optimum and meets every limit exactly. So no two such cells share a cover."""


class CostDigits:
    def __init__(self, costs: Sequence[int], max_total: int, name: str = "model") -> None:
        self.costs = rest = costs
        self.units: list[int] = []
        self.levels: list[Sequence[int]] = []
        while (unit := -(-sum(rest) // max_total)) > 1:
            if self.units and 2 * unit > self.units[-1] + 1:
                raise BackendUnavailable(
                    f"{name}: this solver tells ties apart only in sums up to {max_total:,}, which is too "
                    f"little for {len(costs):,} columns; use bnb or cpsat"
                )
            self.units.append(unit)
            self.levels.append([cost // unit for cost in rest])
            rest = [cost % unit for cost in rest]
        self.units.append(1)
        self.levels.append(rest)

    def rows(self, cell: Cell) -> list[LinearRow]:
        rows = []
        for digits, most in zip(self.levels, cell, strict=False):
            priced = [column for column, digit in enumerate(digits) if digit]
            rows.append(LinearRow(priced, [-digits[column] for column in priced], -min(most, sum(digits))))
        return rows

    def optimal_cells(
        self, leader: Placement, minimise: Callable[[Cell], Placement | None]
    ) -> dict[Cell, Placement]:
        """The cells that between them hold every optimum, each with one of its own.

        `minimise` gives a cover in a cell with the least sum at the next level; `leader` is that for no cell.
        """
        ceiling = _total(self.costs, leader)
        full: dict[Cell, Placement] = {}

        def explore(cell: Cell, lightest: Placement) -> None:
            nonlocal ceiling
            level = len(cell)
            least = _total(self.levels[level], lightest)
            if level == len(self.levels) - 1:
                full[(*cell, least)] = lightest
                return
            spent, (unit, next_unit) = self._worth(cell), self.units[level : level + 2]
            limit = (ceiling - spent) // unit
            while limit >= least:
                if (cover := minimise((*cell, limit))) is None:
                    raise SolverFailure("the solver called a feasible model infeasible")
                ceiling = min(ceiling, _total(self.costs, cover))
                below = next_unit * _total(self.levels[level + 1], cover)
                if spent + unit * limit + below <= ceiling:
                    explore((*cell, limit), cover)
                # A lower limit admits fewer covers, so the next level costs no less under it.
                limit = min(limit - 1, (ceiling - spent - below) // unit)

        explore((), leader)
        if optimal := {cell: cover for cell, cover in full.items() if self._worth(cell) == ceiling}:
            return optimal
        raise SolverFailure("the solver contradicted its own optimal cost")

    def _worth(self, cell: Cell) -> int:
        return sum(map(mul, self.units, cell))


def _total(weights: Sequence[int], placement: Placement) -> int:
    return sum([weights[column] for column in placement])
