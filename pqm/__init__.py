"""Every optimal placement of power-quality monitors, proven.

Only the names in `__all__` are public: `load`, `build_model`, `solve`, `compare`, `verify` and `plan`
with their types, the paper's matrices, and what a third-party backend needs.
"""

from .contract.protocols import Answer, Backend, BackendInfo, IncrementalSolver, LinearRow, Verdict
from .contract.result import Result
from .contract.search import Search
from .contract.terms import Goal, Status
from .formulation.building import build_model
from .formulation.matrices import paper_matrices
from .milp.nogood import NoGoodBackend
from .milp.program import RecordedProgram
from .model.cover import CoverModel
from .model.network import Network
from .optima.optima_set import OptimaSet
from .planning.plans import Plan, plan
from .readers.loading import load
from .running.comparison import Comparison, compare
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
    "Verdict",
    "Verification",
    "build_model",
    "compare",
    "load",
    "paper_matrices",
    "plan",
    "solve",
    "verify",
]
