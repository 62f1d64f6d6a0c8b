"""A PuLP model, built afresh for each solve, on PuLP 3.3 or 4."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pqm.contract.protocols import Answer, BackendInfo, Verdict
from pqm.milp.program import RecordedProgram
from pqm.support.errors import BackendUnavailable

from ..common.highs_calls import dual_bound, run
from ..common.packages import absent, versions
from . import highs
from .commands import CommandRun, folder_without_blanks, logged_bound
from .layers import CBC_OPTIONS, LayerBackend, integral_answer, stop_native

_CBC_COMMANDS = {"linux": "apt install coinor-cbc", "darwin": "brew install cbc"}
_CBC_ANYWHERE = "conda install -c conda-forge coin-or-cbc"

_VERDICTS = {
    "Optimal": Verdict.OPTIMAL,
    "Infeasible": Verdict.INFEASIBLE,
    **dict.fromkeys(("TimeLimit", "Interrupted", "Stopped"), Verdict.LIMIT),
}


def _how_to_install_cbc() -> str:
    command = _CBC_COMMANDS.get(sys.platform, _CBC_ANYWHERE)
    if not shutil.which(command.split()[0]):
        return "put cbc on PATH; the COIN-OR project offers it for download, and conda-forge as coin-or-cbc"
    return f"put cbc on PATH, as `{command}` does"


def _cbc_is_bundled() -> bool:
    return versions("pulp").startswith("pulp 3.")


@cache
def _cbc_path() -> str | None:
    """PuLP 3's own CBC, else one on PATH. That of `cbcbox` comes last, for it is known to crash."""
    if _cbc_is_bundled():
        bundled = import_module("pulp").PULP_CBC_CMD.pulp_cbc_path
        if os.access(bundled, os.X_OK):
            return str(bundled)
    return shutil.which("cbc") or (import_module("cbcbox").cbc_bin_path() if find_spec("cbcbox") else None)


@cache
def _cbc_version(path: str) -> str:
    try:
        banner = subprocess.run([path, "-quit"], capture_output=True, text=True, timeout=10).stdout
    except (OSError, subprocess.SubprocessError):
        banner = ""
    found = re.search(r"Version: *(\S+)", banner)
    return f"cbc {found[1] if found else 'of unknown version'}"


def _command(solver_name: str) -> Any:
    """PuLP's object for a solver: silent, on one thread and with no gap. None if there is no such solver."""
    import pulp

    if solver_name == "highs":
        return _interruptible_highs()
    if solver_name == "cbc":
        options = [f"{option} {value}" for option, value in CBC_OPTIONS.items()]
        return pulp.COIN_CMD(path=_cbc_path(), msg=False, options=options)
    classes: list[Any] = [value for value in vars(pulp).values() if inspect.isclass(value)]
    kinds = {kind.name.lower(): kind for kind in classes if pulp.LpSolver in kind.__mro__}
    for name in (solver_name, f"{solver_name}_py", f"{solver_name}_cmd"):
        if name in kinds:
            accepted = inspect.signature(kinds[name]).parameters
            wanted = {"msg": False, "gapRel": 0, "gapAbs": 0, "threads": 1}
            command = kinds[name](**{key: value for key, value in wanted.items() if key in accepted})
            if command.available():
                return command
    return None


def _interruptible_highs() -> Any:
    import pulp

    class InterruptibleHighs(pulp.HiGHS):  # type: ignore[misc]
        def callSolver(self, lp: Any, **_: Any) -> None:
            lp.solverModel.HandleUserInterrupt = True
            try:
                run(lp.solverModel)
            finally:
                lp.solverModel.HandleUserInterrupt = False

    return InterruptibleHighs(msg=False, output_flag=False, **highs.OPTIONS)


class PulpSolver(RecordedProgram):
    def __init__(self, width: int, solver_name: str, underlying: str) -> None:
        super().__init__(width)
        self._solver_name, self._command = solver_name, _command(solver_name)
        if self._command is None:
            raise BackendUnavailable(f"PuLP has no working solver {solver_name!r}")
        self._problem: Any = None
        self._underlying, self._run = underlying, CommandRun(underlying)
        self._bound: float | None = None

    def solve(self, seconds: float | None) -> Answer:
        import pulp

        self._bound = None
        if self._solver_name != "highs" and not isinstance(self._command, pulp.LpSolver_CMD):
            # Some, such as Gurobi's, keep their last model and would add this one to it.
            self._command = _command(self._solver_name)
        self._problem, variables = self._build()
        if isinstance(self._command, pulp.LpSolver_CMD):
            verdict, detail = self._run_program(seconds)
        else:
            self._command.timeLimit = seconds
            verdict, detail = self._verdict(self._problem.solve(self._command))
            if self._underlying == "highs":
                self._bound = dual_bound(self._problem.solverModel)
        return integral_answer(verdict, [variable.varValue for variable in variables], detail)

    def objective_bound(self) -> float | None:
        return self._bound

    def interrupt(self) -> None:
        stop_native(getattr(self._problem, "solverModel", None))
        self._run.stop()

    def _run_program(self, seconds: float | None) -> tuple[Verdict, str]:
        import pulp

        command = self._command
        command.timeLimit = self._run.time_limit(seconds)
        with self._run.folder(folder_without_blanks()) as command.tmpDir:
            log = Path(command.tmpDir, "log")
            if self._underlying == "cbc":
                command.optionsDict["logPath"] = str(log)
            elif self._underlying == "glpk":
                command.options = ["--log", str(log)]
            try:
                verdict, detail = self._verdict(self._problem.solve(command))
                return Verdict.LIMIT if self._run.stopped else verdict, detail
            except pulp.PulpSolverError:
                if not self._run.stopped:
                    raise
                return Verdict.LIMIT, "Stopped"
            finally:
                if log.exists():
                    self._bound = logged_bound(self._underlying, log.read_text(errors="replace"))

    def _build(self) -> tuple[Any, list[Any]]:
        import pulp

        problem = pulp.LpProblem("cover", pulp.LpMinimize)
        # The category Binary would overwrite the bounds of a fixed column.
        variables = [
            problem.add_variable(f"x{c}", *self.bounds(c), pulp.LpInteger) for c in range(self.width)
        ]
        expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
        problem.setObjective(expression(list(zip(variables, self.costs or [0] * self.width, strict=True))))
        # PuLP leaves out a column that no row names, and GLPK refuses a model with no row.
        problem += pulp.lpSum(variables) >= 0
        for columns, weights, at_least in self.rows.values():
            terms = [(variables[column], weight) for column, weight in zip(columns, weights, strict=True)]
            problem += expression(terms) >= at_least
        return problem, variables

    def _verdict(self, outcome: Any) -> tuple[Verdict, str]:
        import pulp

        if self._solver_name == "highs":
            return highs.read_verdict(self._problem.solverModel)
        if not isinstance(outcome, int):
            status = outcome.status.name
        elif outcome == pulp.LpStatusOptimal and self._problem.sol_status != pulp.LpSolutionOptimal:
            # PuLP 3 says Optimal of any search that was stopped with a solution in hand.
            status = "Stopped"
        else:
            status = pulp.LpStatus[outcome]
        return _VERDICTS.get(status, Verdict.UNKNOWN), status


class Pulp(LayerBackend):
    def describe(self) -> BackendInfo:
        version, install, missing = versions("pulp"), "", absent("pulp")
        if missing:
            install = "pip install pulp"
        elif self.solver_name == "highs":
            version, missing = versions("pulp", "highspy"), absent("highspy")
        elif self.solver_name == "cbc":
            path = _cbc_path()
            install = "" if path and _cbc_is_bundled() else _how_to_install_cbc()
            version, missing = (
                (f"{version}, {_cbc_version(path)}", "") if path else (version, "CBC is not installed")
            )
        else:
            install = f"install {self.solver_name} where PuLP finds it"
            missing = "" if _command(self.solver_name) else f"PuLP has no working solver {self.solver_name!r}"
        return self.info("PuLP", version, install, missing)

    def load(self) -> None:
        import_module("pulp")

    def open_solver(self, width: int) -> PulpSolver:
        return PulpSolver(width, self.solver_name, self.underlying.name)
