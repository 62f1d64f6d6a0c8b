"""Every optimal placement of power-quality monitors, proven.

Only the names in `__all__` are public: `load`, `build_model`, `solve`, `compare`, `verify` and `plan`
with their types, the paper's matrices, and what a third-party backend needs.
"""

from .comparison import Comparison, compare
from .contract import (
    Answer,
    Backend,
    BackendInfo,
    Goal,
    IncrementalSolver,
    LinearRow,
    Status,
    Verdict,
)
from .errors import BackendUnavailable, InputError, LimitReached, SolverFailure
from .formulation import build_model
from .model import CoverModel
from .network import Network
from .nogood import NoGoodBackend
from .optima import OptimaSet
from .paper_matrices import paper_matrices
from .planning import Plan, plan
from .program import RecordedProgram
from .readers import load
from .result import Result
from .search import Search
from .solving import solve
from .verifier import Verification, verify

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
