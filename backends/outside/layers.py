"""What the Pyomo and PuLP backends share: facts about the solvers under them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pqm.contract.protocols import Answer, BackendInfo, Verdict
from pqm.milp.nogood import NoGoodBackend
from pqm.milp.program import chosen_columns

from . import highs


class Underlying(NamedTuple):
    name: str
    licence: str = "unknown"
    open_source: bool = False


# Keyed by what a layer's name for the solver contains, so that two routes to one solver count as one.
_UNDERLYING = {
    "highs": Underlying("highs", "MIT", True),
    **dict.fromkeys(("cbc", "coin", "cylp"), Underlying("cbc", "EPL-2.0", True)),
    "glpk": Underlying("glpk", "GPL-3.0", True),
    "scip": Underlying("scip", "Apache-2.0", True),
    "cpsat": Underlying("cp-sat", "Apache-2.0", True),
    **{name: Underlying(name, "proprietary") for name in ("gurobi", "cplex", "xpress", "mosek", "copt")},
}

CBC_OPTIONS = {"ratioGap": 0, "allowableGap": 0, "integerTolerance": 1e-7, "preprocess": "off"}

# Under these exact names we set the tolerances ourselves, and have measured what they resolve.
_MEASURED_RANGES = {"highs": highs.MAX_TOTAL_COST, "cbc": 10**6, "glpk": 10**5}


class LayerBackend(NoGoodBackend):
    """Serves the names LAYER-SOLVER."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.solver_name = name.partition("-")[2].lower()
        known = (facts for part, facts in _UNDERLYING.items() if part in self.solver_name)
        self.underlying = next(known, Underlying(self.solver_name))
        self.max_total_cost = _MEASURED_RANGES.get(self.solver_name, self.max_total_cost)

    def info(self, layer: str, version: str, install: str, missing: str) -> BackendInfo:
        return BackendInfo(
            solvers=frozenset({self.underlying.name}),
            summary=f"A {layer} model solved by {self.underlying.name}, with no-good cuts",
            version=version,
            licence=self.underlying.licence,
            open_source=self.underlying.open_source,
            install=install,
            missing=missing,
        )


def stop_native(native: Any) -> None:
    """Stop a solver that runs in this process."""
    for method in ("cancelSolve", "terminate"):
        if hasattr(native, method):
            getattr(native, method)()


def integral_answer(verdict: Verdict, values: Sequence[float | None], detail: str) -> Answer:
    """A layer also offers solvers that ignore integrality; their rounded values would prove nothing."""
    numbers = [value for value in values if value is not None and abs(value - round(value)) < 1e-4]
    if len(numbers) == len(values):
        return Answer(verdict, chosen_columns(numbers), detail)
    if verdict is Verdict.OPTIMAL:
        return Answer(Verdict.UNKNOWN, None, f"{detail}, but with values that are not 0 or 1")
    return Answer(verdict, None, detail)
