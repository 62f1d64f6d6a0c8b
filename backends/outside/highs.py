"""HiGHS through highspy: one model, changed in place."""

from bisect import bisect_left
from collections.abc import Sequence
from importlib import import_module
from itertools import count
from math import inf
from typing import Any

import numpy as np

from pqm.contract.protocols import Answer, BackendInfo, LinearRow, Verdict
from pqm.milp.nogood import NoGoodBackend
from pqm.milp.program import chosen_columns

from ..common.highs_calls import accepted, dual_bound, run
from ..common.packages import package_info
from ..common.sparse_rows import compressed

MAX_TOTAL_COST = 10**6

OPTIONS = {
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    # Looser lets a dearer cover under the cap; from 1e-8 down, HiGHS has lost optima to rounding.
    "mip_feasibility_tolerance": 1e-7,
    # Its fixed effort outweighs the whole of a small solve.
    "mip_heuristic_run_feasibility_jump": False,
}

_VERDICTS = {
    "kOptimal": Verdict.OPTIMAL,
    "kInfeasible": Verdict.INFEASIBLE,
    "kTimeLimit": Verdict.LIMIT,
    "kInterrupt": Verdict.LIMIT,
}


def read_verdict(highs: Any) -> tuple[Verdict, str]:
    """HiGHS's own status, whichever layer ran it."""
    status = highs.getModelStatus()
    return _VERDICTS.get(status.name, Verdict.UNKNOWN), highs.modelStatusToString(status)


class HighsSolver:
    def __init__(self, width: int) -> None:
        import highspy

        self._highs = highs = highspy.Highs()
        for option, value in {"output_flag": False, **OPTIONS}.items():
            accepted(highs.setOptionValue(option, value))
        self._columns = np.arange(width, dtype=np.int32)
        accepted(highs.addVars(width, np.zeros(width), np.ones(width)))
        accepted(highs.changeColsIntegrality(width, self._columns, np.ones(width, dtype=np.uint8)))
        highs.HandleUserInterrupt = True
        self._handles = count()
        self._row_handles: list[int] = []
        self._cover_rows = 0

    def load_cover_rows(self, rows: Sequence[Sequence[int]], demands: Sequence[int]) -> None:
        starts, members = compressed(rows)
        self._cover_rows = height = len(rows)
        limits = np.array(demands, dtype=float), np.full(height, inf)
        accepted(self._highs.addRows(height, *limits, len(members), starts, members, np.ones(len(members))))

    def add_row(self, row: LinearRow) -> int:
        columns, weights = np.array(row.columns, dtype=np.int32), np.array(row.coefficients, dtype=float)
        accepted(self._highs.addRow(row.at_least, inf, len(columns), columns, weights))
        self._row_handles.append(next(self._handles))
        return self._row_handles[-1]

    def remove_row(self, handle: int) -> None:
        index = bisect_left(self._row_handles, handle)
        accepted(self._highs.deleteRows(1, np.array([self._cover_rows + index], dtype=np.int32)))
        del self._row_handles[index]

    def fix(self, column: int, value: bool | None) -> None:
        accepted(self._highs.changeColBounds(column, *((0, 1) if value is None else (int(value),) * 2)))

    def set_objective(self, costs: Sequence[int] | None) -> None:
        width = len(self._columns)
        weights = np.zeros(width) if costs is None else np.array(costs, dtype=float)
        accepted(self._highs.changeColsCost(width, self._columns, weights))

    def solve(self, seconds: float | None) -> Answer:
        accepted(self._highs.setOptionValue("time_limit", inf if seconds is None else seconds))
        run(self._highs)
        verdict, detail = read_verdict(self._highs)
        solution = self._highs.getSolution()
        return Answer(verdict, chosen_columns(solution.col_value) if solution.value_valid else None, detail)

    def objective_bound(self) -> float | None:
        return dual_bound(self._highs)

    def interrupt(self) -> None:
        self._highs.cancelSolve()


class Highs(NoGoodBackend):
    max_total_cost = MAX_TOTAL_COST

    def describe(self) -> BackendInfo:
        return package_info("highspy", "highs", "HiGHS through highspy, with no-good cuts", "MIT")

    def load(self) -> None:
        import_module("highspy")

    def open_solver(self, width: int) -> HighsSolver:
        return HighsSolver(width)
