"""What a backend and an incremental solver must provide."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Protocol, runtime_checkable

from ..model.cover import CoverModel, Placement
from .search import Search
from .terms import Status


@dataclass(frozen=True, kw_only=True)
class BackendInfo:
    solvers: frozenset[str]
    """The searches that the answer rests on. Two backends are independent if they share none."""
    summary: str
    version: str = ""
    licence: str = ""
    install: str = ""
    """What must be installed beyond pqm itself; empty if nothing."""
    missing: str = ""
    """Why the backend cannot run here; empty if it can."""
    open_source: bool = True
    in_house: bool = False
    counts_only: bool = False
    certifies: bool = False
    """Whether it gives `Search.proof` when that is wanted."""
    hears: frozenset[str] = frozenset()
    """The kinds of `model.question` that it answers besides the optima: "within", "cheapest", "budget"."""
    options: Mapping[str, str] = field(default_factory=dict)
    """The names that it accepts in `Search.options`, each with a line of help."""


class Backend(Protocol):
    """Turns a model into a result. Its entry point is called with the name asked for."""

    def describe(self) -> BackendInfo:
        """Answer without solving, and without raising if the solver is absent."""

    def load(self) -> None:
        """Import the solver, so that the import is timed apart from the search."""

    def solve(self, model: CoverModel, search: Search) -> Status:
        """Report findings to `search`, and return COMPLETE or INFEASIBLE only on a proof.

        Otherwise raise `LimitReached`, `SolverFailure`, or `BackendUnavailable` if it does not apply.
        """


class BestPlacement(NamedTuple):
    """A best placement for one amount of money, in whole units of cost."""

    limit: int
    placement: Placement
    number: int | None
    """How many placements are as good, if they were counted."""


class BudgetCurve(Protocol):
    def trace(self, limits: Sequence[int], counting: bool) -> Iterator[BestPlacement]:
        """A proven answer for each limit, in any order. Raises as `Backend.solve` does."""


@runtime_checkable
class CurveTracing(Protocol):
    """A backend that answers many budgets for less than it takes to answer each."""

    def open_budgets(self, model: CoverModel, search: Search) -> BudgetCurve:
        """`model` asks for a budget, which gives the weights. Its own limit does not matter."""


class Reversal(NamedTuple):
    """A cheapest cover among those that decide `column` otherwise than a given optimum does."""

    column: int
    changes: Sequence[int]
    """The columns in which it differs from that optimum."""


@runtime_checkable
class Reversing(Protocol):
    """A backend that prices the reversal of many columns for less than it takes to solve for each."""

    def reverse(
        self, model: CoverModel, search: Search, optimum: Placement, columns: Sequence[int]
    ) -> Iterator[Reversal]:
        """Proven answers, in any order. Each of `columns` has one, but hard ones may be left out."""


class LinearRow(NamedTuple):
    """The sum of coefficient times column is at least `at_least`."""

    columns: Sequence[int]
    coefficients: Sequence[int]
    at_least: int


class Verdict(Enum):
    """How one solve ended. OPTIMAL and INFEASIBLE are proofs; anything doubtful is UNKNOWN."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    LIMIT = auto()
    UNKNOWN = auto()


class Answer(NamedTuple):
    verdict: Verdict
    placement: Placement | None = None
    detail: str = ""
    """The solver's own words for its status."""


class IncrementalSolver(Protocol):
    """A 0/1 program that changes between solves. It starts with no rows and no objective."""

    def add_row(self, row: LinearRow) -> int:
        """Add a row with at least one column, and return a handle for `remove_row`."""

    def remove_row(self, handle: int) -> None: ...

    def fix(self, column: int, value: bool | None) -> None:
        """Fix a column in or out, or free it with None."""

    def set_objective(self, costs: Sequence[int] | None) -> None:
        """Minimise these costs; with None, any feasible point is optimal."""

    def solve(self, seconds: float | None) -> Answer: ...


@runtime_checkable
class Interruptible(Protocol):
    """An incremental solver that can be stopped mid-solve, for Ctrl-C and the memory limit."""

    def interrupt(self) -> None:
        """Ask the running `solve` to return soon. Called from another thread, perhaps repeatedly."""


@runtime_checkable
class BulkLoading(Protocol):
    """An incremental solver that takes a model's rows in one call, in place of `add_row` for each."""

    def load_cover_rows(self, rows: Sequence[Sequence[int]], demands: Sequence[int]) -> None:
        """Each row has a column, and must hold its demand of them. Called first; they are never removed."""


@runtime_checkable
class Bounding(Protocol):
    """An incremental solver that tells how far a stopped solve had come."""

    def objective_bound(self) -> float | None:
        """The last solve's lower bound, if it has one. An int is taken as exact, and a float is not."""


@runtime_checkable
class IncrementalBackend(Backend, Protocol):
    """A backend that the no-good loop and the verifier can drive."""

    max_total_cost: int
    """The largest sum of a row's or the objective's weights at which totals 1 apart are still told apart."""

    known_per_solve: int | None
    """How many known optima to cut off in one solve, when proving that there is no other. None: all."""

    def open_solver(self, width: int) -> IncrementalSolver:
        """A one-thread solver with `width` columns, one or more, and its gaps at zero."""
