"""A Pyomo model, changed in place: persistent for HiGHS, through `SolverFactory` otherwise."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from io import StringIO
from itertools import count
from math import inf
from tempfile import TemporaryDirectory
from typing import Any

from pqm.contract import Answer, BackendInfo, LinearRow, Verdict

from . import highs
from .layers import CBC_OPTIONS, LayerBackend, command_time_limit, integral_answer, stop_solver
from .packages import absent, versions

# Pyomo's older interfaces have no common names for gaps and threads. GLPK has neither by default.
_OPTIONS: dict[str, dict[str, Any]] = {
    "cbc": CBC_OPTIONS,
    "gurobi": {"MIPGap": 0, "MIPGapAbs": 0, "Threads": 1},
    "highs": highs.OPTIONS,
    "scip": {"limits/gap": 0},
}

_VERDICTS = {
    "optimal": Verdict.OPTIMAL,
    "infeasible": Verdict.INFEASIBLE,
    **dict.fromkeys(("maxTimeLimit", "userInterrupt", "feasible"), Verdict.LIMIT),
}


@contextmanager
def _silenced() -> Iterator[None]:
    """Pyomo logs to standard output."""
    from pyomo.common.log import LoggingIntercept

    with LoggingIntercept(StringIO(), "pyomo"):
        yield


class _PyomoProgram:
    def __init__(self, width: int) -> None:
        import pyomo.environ as pyo

        self._handles = count()
        self.model = model = pyo.ConcreteModel()
        model.x = pyo.Var(range(width), domain=pyo.Integers, bounds=(0, 1))
        model.rows = pyo.Constraint(pyo.Any)
        model.cost = pyo.Objective(expr=0)
        # Pyomo leaves out a column that nothing names.
        model.every_column = pyo.Constraint(expr=self._sum(range(width), [1] * width) >= 0)

    def add_row(self, row: LinearRow) -> int:
        handle = next(self._handles)
        self.model.rows[handle] = self._sum(row.columns, row.coefficients) >= row.at_least
        return handle

    def remove_row(self, handle: int) -> None:
        del self.model.rows[handle]

    def fix(self, column: int, value: bool | None) -> None:
        # Bounds, since Pyomo turns a fixed variable into a constant and then rewrites its rows.
        self.model.x[column].bounds = (0, 1) if value is None else (int(value),) * 2

    def set_objective(self, costs: Sequence[int] | None) -> None:
        self.model.cost.expr = 0 if costs is None else self._sum(range(len(costs)), costs)

    def _sum(self, columns: Sequence[int], weights: Sequence[int]) -> Any:
        from pyomo.environ import quicksum

        return quicksum(
            weight * self.model.x[column] for column, weight in zip(columns, weights, strict=True)
        )


class PersistentHighs(_PyomoProgram):
    """Tells the interface of each change, which spares it a search of the whole model at each solve."""

    def __init__(self, width: int) -> None:
        from pyomo.contrib.solver.solvers.highs import Highs

        super().__init__(width)
        self._interface = Highs()
        config = self._interface.config
        config.load_solutions = config.raise_exception_on_nonoptimal_result = False
        config.solver_options.set_value({"output_flag": False, **highs.OPTIONS})
        for update in list(config.auto_updates):
            config.auto_updates[update] = False
        self._interface.set_instance(self.model)
        # Options reach HiGHS only at a solve, and it would print warnings until then.
        self._interface._solver_model.setOptionValue("output_flag", False)

    def add_row(self, row: LinearRow) -> int:
        handle = super().add_row(row)
        self._interface.add_constraints([self.model.rows[handle]])
        return handle

    def remove_row(self, handle: int) -> None:
        self._interface.remove_constraints([self.model.rows[handle]])
        super().remove_row(handle)

    def fix(self, column: int, value: bool | None) -> None:
        super().fix(column, value)
        self._interface.update_variables([self.model.x[column]])

    def set_objective(self, costs: Sequence[int] | None) -> None:
        super().set_objective(costs)
        self._interface.set_objective(self.model.cost)

    def solve(self, seconds: float | None) -> Answer:
        with _silenced():
            results = self._interface.solve(self.model, time_limit=seconds or inf)
        condition = results.termination_condition.name
        verdict = {
            "convergenceCriteriaSatisfied": Verdict.OPTIMAL,
            "provenInfeasible": Verdict.INFEASIBLE,
            "maxTimeLimit": Verdict.LIMIT,
        }.get(condition, Verdict.UNKNOWN)
        if results.solution_status.name == "noSolution":
            return Answer(verdict, None, condition)
        results.solution_loader.load_vars()
        return integral_answer(verdict, [variable.value for variable in self.model.x.values()], condition)

    def interrupt(self) -> None:
        stop_solver(self._interface._solver_model, "")


class FactorySolver(_PyomoProgram):
    def __init__(self, width: int, solver_name: str, options: dict[str, Any]) -> None:
        from pyomo.environ import SolverFactory

        super().__init__(width)
        self._interface, self._options = SolverFactory(solver_name), options
        self._scratch = ""

    def solve(self, seconds: float | None) -> Answer:
        from pyomo.opt.solver import SystemCallSolver
        from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

        interface = self._interface
        limit = command_time_limit(seconds) if isinstance(interface, SystemCallSolver) else seconds
        with _silenced(), self._own_scratch():
            if isinstance(interface, PersistentSolver):
                interface.set_instance(self.model)
            results = interface.solve(
                self.model, load_solutions=False, timelimit=limit, options=self._options
            )
            condition = results.solver.termination_condition.name
            verdict = _VERDICTS.get(condition, Verdict.UNKNOWN)
            if verdict is not Verdict.OPTIMAL:
                return Answer(verdict, None, condition)
            self.model.solutions.load_from(results)
        return integral_answer(verdict, [variable.value for variable in self.model.x.values()], condition)

    def interrupt(self) -> None:
        stop_solver(getattr(self._interface, "_solver_model", None), self._scratch)

    @contextmanager
    def _own_scratch(self) -> Iterator[None]:
        from pyomo.common.tempfiles import TempfileManager

        usual = TempfileManager.tempdir
        with TemporaryDirectory(prefix="pqm-") as self._scratch, TempfileManager:
            TempfileManager.tempdir = self._scratch
            try:
                yield
            finally:
                TempfileManager.tempdir = usual


class Pyomo(LayerBackend):
    def describe(self) -> BackendInfo:
        if absent("pyomo"):
            return self.info("Pyomo", "", "pip install pyomo", absent("pyomo"))
        if self.solver_name == "highs":
            return self.info("Pyomo", versions("pyomo", "highspy"), "", absent("highspy"))
        missing = "" if self._is_available() else f"Pyomo has no working solver {self.solver_name!r}"
        return self.info(
            "Pyomo", versions("pyomo"), f"install {self.solver_name} where Pyomo finds it", missing
        )

    def load(self) -> None:
        import_module("pyomo.environ")
        if self.solver_name == "highs":
            import_module("highspy")

    def open_solver(self, width: int) -> PersistentHighs | FactorySolver:
        if self.solver_name == "highs":
            return PersistentHighs(width)
        return FactorySolver(width, self.solver_name, _OPTIONS.get(self.underlying.name, {}))

    def _is_available(self) -> bool:
        from pyomo.environ import SolverFactory

        # For a name that it does not know, Pyomo would run any program on PATH that is called so.
        if self.solver_name not in SolverFactory:
            return False
        with _silenced():
            try:
                return bool(SolverFactory(self.solver_name).available(exception_flag=False))
            except Exception:  # each interface fails in its own way
                return False
