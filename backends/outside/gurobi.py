"""Gurobi's solution pool, under a cap on cost."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from pqm.contract.protocols import Answer, BackendInfo, Verdict
from pqm.milp.cover_program import CoverProgram
from pqm.milp.nogood import NoGoodBackend
from pqm.milp.program import RecordedProgram, chosen_columns
from pqm.model.cover import Placement
from pqm.support.errors import BackendUnavailable

from ..common.packages import package_info
from ..common.sparse_rows import compressed
from .listing import Listing

_PARAMETERS = {"Threads": 1, "MIPGap": 0, "MIPGapAbs": 0, "IntFeasTol": 1e-7, "FeasibilityTol": 1e-7}
_LARGEST_POOL = 2_000_000_000


@cache
def _environment() -> Any:
    import gurobipy

    # Started empty, so that it is silent before it prints its licence.
    environment = gurobipy.Env(empty=True)
    environment.setParam("OutputFlag", 0)
    try:
        return environment.start()
    except gurobipy.GurobiError as error:
        raise BackendUnavailable(f"gurobi: no usable licence: {' '.join(str(error).split())}") from None


class GurobiSolver(RecordedProgram):
    _running: Any = None
    _cover: tuple[Any, Any] | None = None
    _bound: float | None = None

    def load_cover_rows(self, rows: Sequence[Sequence[int]], demands: Sequence[int]) -> None:
        from scipy.sparse import csr_matrix

        if rows:
            starts, members = compressed(rows)
            matrix = csr_matrix((np.ones(len(members)), members, starts), shape=(len(rows), self.width))
            self._cover = matrix, np.array(demands, dtype=float)

    def objective_bound(self) -> float | None:
        return self._bound

    def solve(self, seconds: float | None) -> Answer:
        with self._built(seconds) as (model, variables):
            model.optimize()
            self._bound = getattr(model, "ObjBound", None)
            placement = chosen_columns(model.getAttr("X", variables)) if model.SolCount else None
            return _answer(model, placement)

    def fill_pool(self, seconds: float | None, listing: Listing) -> Answer:
        from gurobipy import GRB

        with self._built(seconds) as (model, variables):

            def hear(_model: Any, where: int) -> None:
                if where == GRB.Callback.MIPSOL:
                    listing.offer(chosen_columns(model.cbGetSolution(variables)))

            model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, _LARGEST_POOL
            model.optimize(hear)
            # The pool, not the callback, is what Gurobi promises to be complete.
            if model.Status == GRB.OPTIMAL:
                for index in range(model.SolCount):
                    model.Params.SolutionNumber = index
                    if (placement := chosen_columns(model.getAttr("Xn", variables))) not in listing.seen:
                        listing.offer(placement)
            return _answer(model, None)

    def interrupt(self) -> None:
        if model := self._running:
            model.terminate()

    @contextmanager
    def _built(self, seconds: float | None) -> Iterator[tuple[Any, list[Any]]]:
        import gurobipy

        self._running = model = gurobipy.Model(env=_environment())
        for name, value in {**_PARAMETERS, "TimeLimit": seconds or gurobipy.GRB.INFINITY}.items():
            model.setParam(name, value)
        low, high = np.zeros(self.width), np.ones(self.width)
        for column, value in self.fixed.items():
            low[column] = high[column] = value
        vector = model.addMVar(self.width, low, high, np.array(self.costs or 0, dtype=float), "B")
        variables = vector.tolist()
        if self._cover:
            model.addMConstr(self._cover[0], vector, ">", self._cover[1])
        for columns, weights, at_least in self.rows.values():
            model.addLConstr(gurobipy.LinExpr(list(weights), [variables[c] for c in columns]), ">", at_least)
        try:
            yield model, variables
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise BackendUnavailable("gurobi: the model is too large for this licence") from None
            raise


def _answer(model: Any, placement: Placement | None) -> Answer:
    from gurobipy import GRB

    verdicts = {
        GRB.OPTIMAL: Verdict.OPTIMAL,
        GRB.INFEASIBLE: Verdict.INFEASIBLE,
        GRB.TIME_LIMIT: Verdict.LIMIT,
        GRB.INTERRUPTED: Verdict.LIMIT,
    }
    return Answer(verdicts.get(model.Status, Verdict.UNKNOWN), placement, f"Gurobi status {model.Status}")


class Gurobi(NoGoodBackend):
    max_total_cost = 10**6

    def describe(self) -> BackendInfo:
        info = package_info("gurobipy", "gurobi", "Gurobi's solution pool", "proprietary", extra=True)
        return replace(info, open_source=False)

    def load(self) -> None:
        import_module("gurobipy")
        import_module("scipy.sparse")
        _environment()

    def open_solver(self, width: int) -> GurobiSolver:
        return GurobiSolver(width)

    def list_all(
        self, program: CoverProgram, known: Collection[Placement], hear: Callable[[Placement], None]
    ) -> None:
        gurobi = self.open_solver(program.solver.width)
        program.solver.copy_to(gurobi)
        listing = Listing(program, gurobi.interrupt, hear)
        listing.run(lambda seconds: gurobi.fill_pool(seconds, listing), known)
