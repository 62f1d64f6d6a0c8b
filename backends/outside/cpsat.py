"""OR-Tools CP-SAT with no-good cuts."""

from collections.abc import Sequence
from importlib import import_module
from math import floor, inf

from pqm.contract.protocols import Answer, BackendInfo, LinearRow, Verdict
from pqm.milp.nogood import NoGoodBackend
from pqm.milp.program import chosen_columns

from ..common.packages import package_info

_NO_UPPER_BOUND = 2**63 - 1

_VERDICTS = {
    "OPTIMAL": Verdict.OPTIMAL,
    "INFEASIBLE": Verdict.INFEASIBLE,
    # CP-SAT gives these two when a limit stops it, with and without a solution.
    "FEASIBLE": Verdict.LIMIT,
    "UNKNOWN": Verdict.LIMIT,
}


class CpSatSolver:
    def __init__(self, width: int) -> None:
        from ortools.sat.python import cp_model

        self.model, self.solver = cp_model.CpModel(), cp_model.CpSolver()
        variables = self.model.proto.variables
        for _ in range(width):
            variables.add().domain.extend((0, 1))
        self._vacant_rows: list[int] = []
        parameters = self.solver.parameters
        parameters.num_workers = 1
        parameters.absolute_gap_limit = parameters.relative_gap_limit = 0
        # At the default level a lone worker leaves clauses out of its LP, and cannot bound a cover.
        parameters.linearization_level = 2
        # Its own handler would swallow Ctrl-C, and leave Python's switched off afterwards.
        parameters.catch_sigint_signal = False

    def load_cover_rows(self, rows: Sequence[Sequence[int]], demands: Sequence[int]) -> None:
        add = self.model.proto.constraints.add
        for row, demand in zip(rows, demands, strict=True):
            if demand == 1:
                add().bool_or.literals.extend(row)
            else:
                self.add_row(LinearRow(row, [1] * len(row), demand))

    def add_row(self, row: LinearRow) -> int:
        constraints = self.model.proto.constraints
        if not self._vacant_rows:
            self._vacant_rows.append(len(constraints))
            constraints.add()
        handle = self._vacant_rows.pop()
        linear = constraints[handle].linear
        linear.vars.extend(row.columns)
        linear.coeffs.extend(row.coefficients)
        linear.domain.extend((row.at_least, _NO_UPPER_BOUND))
        return handle

    def remove_row(self, handle: int) -> None:
        # A constraint cannot be deleted, so it is emptied and its place used again.
        self.model.proto.constraints[handle].clear_linear()
        self._vacant_rows.append(handle)

    def fix(self, column: int, value: bool | None) -> None:
        domain = self.model.proto.variables[column].domain
        domain[0], domain[1] = (0, 1) if value is None else (int(value),) * 2

    def set_objective(self, costs: Sequence[int] | None) -> None:
        self.model.clear_objective()
        if costs is not None:
            objective = self.model.proto.objective
            objective.vars.extend([column for column, cost in enumerate(costs) if cost])
            objective.coeffs.extend([cost for cost in costs if cost])

    def solve(self, seconds: float | None, callback: object = None) -> Answer:
        self.solver.parameters.max_time_in_seconds = inf if seconds is None else seconds
        status = self.solver.solve(self.model, callback).name
        solved = status in ("OPTIMAL", "FEASIBLE")
        placement = chosen_columns(self.solver.response_proto.solution) if solved else None
        return Answer(_VERDICTS.get(status, Verdict.UNKNOWN), placement, status)

    def objective_bound(self) -> int | None:
        bound = self.solver.response_proto.best_objective_bound
        return floor(bound) if abs(bound) < inf else None

    def interrupt(self) -> None:
        self.solver.stop_search()


class CpSat(NoGoodBackend):
    # It works in 64-bit integers, but measures its gap in doubles.
    max_total_cost = 10**15
    known_per_solve = None

    def describe(self) -> BackendInfo:
        return package_info("ortools", "cp-sat", "OR-Tools CP-SAT, with no-good cuts", "Apache-2.0")

    def load(self) -> None:
        import_module("ortools.sat.python.cp_model")

    def open_solver(self, width: int) -> CpSatSolver:
        return CpSatSolver(width)
