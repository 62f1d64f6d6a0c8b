"""A Pyomo model, changed in place: persistent for HiGHS, through `SolverFactory` otherwise."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from io import StringIO
from itertools import count
from math import inf
from typing import Any

from pqm.contract.protocols import Answer, BackendInfo, LinearRow, Verdict
from pqm.support.errors import LimitReached

from ..common.highs_calls import dual_bound
from ..common.packages import absent, versions
from . import highs
from .commands import CommandRun, logged_bound
from .layers import CBC_OPTIONS, LayerBackend, integral_answer, stop_native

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
    **dict.fromkeys(("maxTimeLimit", "userInterrupt", "feasible", "intermediateNonInteger"), Verdict.LIMIT),
}


_TURN = threading.RLock()
_POLL_SECONDS = 0.02


@contextmanager
def _our_turn(is_stopped: Callable[[], bool] = lambda: False) -> Iterator[None]:
    """Pyomo takes over the whole process's output, log and temporary folder, so threads take turns.

    Its log, which goes to standard output, is silenced meanwhile.
    """
    from pyomo.common.log import LoggingIntercept

    try:
        while not _TURN.acquire(timeout=_POLL_SECONDS):
            if is_stopped():
                raise LimitReached("stopped while another thread was using Pyomo")
        with LoggingIntercept(StringIO(), "pyomo"):
            yield
    finally:
        with suppress(RuntimeError):  # a limit may strike before the turn has come, or just after
            _TURN.release()


class _PyomoProgram(ABC):
    def __init__(self, width: int) -> None:
        import pyomo.environ as pyo

        self._handles, self._is_stopped = count(), False
        self.model = model = pyo.ConcreteModel()
        model.x = pyo.Var(range(width), domain=pyo.Integers, bounds=(0, 1))
        self._x = list(model.x.values())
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

    def solve(self, seconds: float | None) -> Answer:
        self._is_stopped, asked = False, time.monotonic()
        with _our_turn(lambda: self._is_stopped):
            return self._solve(seconds and max(seconds - (time.monotonic() - asked), 1e-3))

    def interrupt(self) -> None:
        self._is_stopped = True

    @abstractmethod
    def _solve(self, seconds: float | None) -> Answer: ...

    def _sum(self, columns: Sequence[int], weights: Sequence[int]) -> Any:
        from pyomo.core.expr import LinearExpression

        return LinearExpression(
            linear_coefs=list(weights), linear_vars=[self._x[column] for column in columns]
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
        with _our_turn():
            self._interface.set_instance(self.model)
        # Options reach HiGHS only at a solve, and it would print warnings until then.
        self._interface._solver_model.setOptionValue("output_flag", False)

    def load_cover_rows(self, rows: Sequence[Sequence[int]], demands: Sequence[int]) -> None:
        for row, demand in zip(rows, demands, strict=True):
            super().add_row(LinearRow(row, [1] * len(row), demand))
        self._interface.add_constraints(list(self.model.rows.values()))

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

    def _solve(self, seconds: float | None) -> Answer:
        interface = self._interface
        results = interface.solve(self.model, time_limit=seconds or inf)
        if interface._solver_model.getModelStatus().name == "kNotset":
            # Pyomo drops the status of a refused run. `highs_calls.run` says why this mends it.
            interface.config.solver_options["threads"] = 0
            results = interface.solve(self.model, time_limit=seconds or inf)
        verdict, condition = highs.read_verdict(interface._solver_model)
        if results.solution_status.name == "noSolution":
            return Answer(verdict, None, condition)
        results.solution_loader.load_vars()
        return integral_answer(verdict, [variable.value for variable in self.model.x.values()], condition)

    def objective_bound(self) -> float | None:
        return dual_bound(self._interface._solver_model)

    def interrupt(self) -> None:
        super().interrupt()
        stop_native(self._interface._solver_model)


class FactorySolver(_PyomoProgram):
    def __init__(self, width: int, solver_name: str, underlying: str) -> None:
        from pyomo.environ import SolverFactory

        super().__init__(width)
        with _our_turn():
            self._interface, self._options = SolverFactory(solver_name), _OPTIONS.get(underlying, {})
        self._underlying, self._run = underlying, CommandRun(underlying)
        self._bound: float | None = None

    def _solve(self, seconds: float | None) -> Answer:
        from pyomo.common.errors import ApplicationError
        from pyomo.opt.solver import SystemCallSolver
        from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

        interface, self._bound = self._interface, None
        is_program = isinstance(interface, SystemCallSolver)
        limit = self._run.time_limit(seconds) if is_program else seconds
        with self._own_scratch():
            if isinstance(interface, PersistentSolver):
                interface.set_instance(self.model)
            try:
                results = interface.solve(
                    self.model, load_solutions=False, timelimit=limit, options=self._options
                )
            except ApplicationError:
                if not self._run.stopped:
                    raise
                return Answer(Verdict.LIMIT, None, "stopped")
            finally:
                if is_program:
                    self._bound = logged_bound(self._underlying, getattr(interface, "_log", None) or "")
            condition = results.solver.termination_condition.name
            verdict = Verdict.LIMIT if self._run.stopped else _VERDICTS.get(condition, Verdict.UNKNOWN)
            if not is_program and isinstance(bound := results.problem.lower_bound, float):
                self._bound = bound
            if verdict is not Verdict.OPTIMAL and not (verdict is Verdict.LIMIT and len(results.solution)):
                return Answer(verdict, None, condition)
            self.model.solutions.load_from(results)
        return integral_answer(verdict, [variable.value for variable in self.model.x.values()], condition)

    def objective_bound(self) -> float | None:
        return self._bound

    def interrupt(self) -> None:
        super().interrupt()
        stop_native(getattr(self._interface, "_solver_model", None))
        self._run.stop()

    @contextmanager
    def _own_scratch(self) -> Iterator[None]:
        from pyomo.common.tempfiles import TempfileManager

        usual = TempfileManager.tempdir
        with self._run.folder() as scratch, TempfileManager:
            TempfileManager.tempdir = scratch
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
        return FactorySolver(width, self.solver_name, self.underlying.name)

    def _is_available(self) -> bool:
        from pyomo.environ import SolverFactory

        # For a name that it does not know, Pyomo would run any program on PATH that is called so.
        if self.solver_name not in SolverFactory:
            return False
        with _our_turn():
            try:
                return bool(SolverFactory(self.solver_name).available(exception_flag=False))
            except Exception:  # each interface fails in its own way
                return False
