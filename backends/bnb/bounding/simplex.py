"""HiGHS's simplex solver, kept warm. Nothing that it says is believed: see `prices.py`."""

from typing import Any

import highspy
import numpy as np

from pqm.contract.search import Search

from ...common.highs_calls import accepted, leaving_no_scheduler, run
from ..core.arrays import Floats, Integers, offsets
from .inequalities import Inequalities

# The solver's tolerances suit costs up to about this size.
_LARGEST_COST = 1e6
_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "threads": 1,
    # Steepest edge takes a third fewer pivots on meshed grids, and its prices settle more columns.
    "simplex_dual_edge_weight_strategy": 2,
    # A long solve comes back now and then, to hear limits and Ctrl-C, and resumes from its basis.
    "simplex_iteration_limit": 5_000,
}


class Simplex:
    def __init__(self, costs: Integers, rows: Inequalities, search: Search) -> None:
        self._search = search
        self._positions = np.arange(len(costs), dtype=np.int32)
        self._lower, self._upper = np.zeros(len(costs)), np.ones(len(costs))
        self._cost_unit = max(1.0, float(costs.max(initial=0)) / _LARGEST_COST)
        self._lp = highspy.Highs()
        for option, value in _OPTIONS.items():
            accepted(self._lp.setOptionValue(option, value))
        accepted(self._lp.addVars(len(costs), self._lower, self._upper))
        scaled = costs.astype(np.float64) / self._cost_unit
        accepted(self._lp.changeColsCost(len(costs), self._positions, scaled))
        self.add_rows(rows)

    def add_rows(self, rows: Inequalities) -> None:
        count, values = len(rows.sides), rows.coefficients.astype(np.float64)
        sides = rows.sides.astype(np.float64), np.full(count, np.inf)
        matrix = offsets(rows.sizes)[:-1].astype(np.int32), rows.entry_columns.astype(np.int32), values
        accepted(self._lp.addRows(count, *sides, len(values), *matrix))

    def delete_rows(self, rows: Integers) -> None:
        accepted(self._lp.deleteRows(len(rows), rows.astype(np.int32)))

    def set_sides(self, rows: Integers, sides: Floats) -> None:
        accepted(
            self._lp.changeRowsBounds(len(rows), rows.astype(np.int32), sides, np.full(len(rows), np.inf))
        )

    def solve(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """A point and duals, optimal unless time ran out."""
        changed = self._positions[(lower != self._lower) | (upper != self._upper)]
        accepted(self._lp.changeColsBounds(len(changed), changed, lower[changed], upper[changed]))
        self._lower, self._upper = lower, upper
        self._search.work["LP solves"] += 1
        with leaving_no_scheduler(self._lp):
            while self._run() == highspy.HighsModelStatus.kIterationLimit:
                pass
        solution = self._lp.getSolution()
        point, duals = np.array(solution.col_value), np.array(solution.row_dual) * self._cost_unit
        if point.shape != lower.shape or len(duals) != self._lp.getNumRow() or not np.isfinite(point).all():
            return upper, np.zeros(self._lp.getNumRow())
        return point, duals

    def _run(self) -> Any:
        if (seconds := self._search.seconds_left()) is not None:
            # HiGHS measures its limit over all the runs of one model.
            accepted(self._lp.setOptionValue("time_limit", self._lp.getRunTime() + seconds))
        run(self._lp)
        return self._lp.getModelStatus()
