"""Every optimal placement of power-quality monitors, proven.

Only the names in `__all__` are public: `load`, `build_model`, `solve`, `race`, `compare`, `fuzz`, `verify`,
`plan` and `tradeoff` with their types, the paper's matrices, and what a third-party backend needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .contract.protocols import Answer, Backend, BackendInfo, IncrementalSolver, LinearRow, Verdict
    from .contract.result import Result
    from .contract.search import Search
    from .contract.terms import Goal, Status
    from .formulation.building import build_model
    from .formulation.matrices import paper_matrices
    from .fuzzing.failures import Failure
    from .fuzzing.fuzzer import Fuzzing, fuzz
    from .milp.nogood import NoGoodBackend
    from .milp.program import RecordedProgram
    from .model.cover import CoverModel
    from .model.network import Network
    from .optima.optima_set import OptimaSet
    from .planning.plans import Plan, plan
    from .planning.tradeoffs import Tradeoff, tradeoff
    from .readers.loading import load
    from .running.comparison import Comparison, compare
    from .running.racing import race
    from .running.solving import solve
    from .support.errors import BackendUnavailable, InputError, LimitReached, SolverFailure
    from .verifier.inquiry import Verification
    from .verifier.verification import verify

__all__ = [
    "Answer",
    "Backend",
    "BackendInfo",
    "BackendUnavailable",
    "Comparison",
    "CoverModel",
    "Failure",
    "Fuzzing",
    "Goal",
    "IncrementalSolver",
    "InputError",
    "LimitReached",
    "LinearRow",
    "Network",
    "NoGoodBackend",
    "OptimaSet",
    "Plan",
    "RecordedProgram",
    "Result",
    "Search",
    "SolverFailure",
    "Status",
    "Tradeoff",
    "Verdict",
    "Verification",
    "build_model",
    "compare",
    "fuzz",
    "load",
    "paper_matrices",
    "plan",
    "race",
    "solve",
    "tradeoff",
    "verify",
]

# Each name is imported when it is first used, so that a command starts with only what it needs.
_NAMES_BY_MODULE = {
    ".contract.protocols": "Answer Backend BackendInfo IncrementalSolver LinearRow Verdict",
    ".contract.result": "Result",
    ".contract.search": "Search",
    ".contract.terms": "Goal Status",
    ".formulation.building": "build_model",
    ".formulation.matrices": "paper_matrices",
    ".fuzzing.failures": "Failure",
    ".fuzzing.fuzzer": "Fuzzing fuzz",
    ".milp.nogood": "NoGoodBackend",
    ".milp.program": "RecordedProgram",
    ".model.cover": "CoverModel",
    ".model.network": "Network",
    ".optima.optima_set": "OptimaSet",
    ".planning.plans": "Plan plan",
    ".planning.tradeoffs": "Tradeoff tradeoff",
    ".readers.loading": "load",
    ".running.comparison": "Comparison compare",
    ".running.racing": "race",
    ".running.solving": "solve",
    ".support.errors": "BackendUnavailable InputError LimitReached SolverFailure",
    ".verifier.inquiry": "Verification",
    ".verifier.verification": "verify",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
