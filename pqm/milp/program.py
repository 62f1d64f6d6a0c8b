"""A 0/1 program kept in plain integers, and a solver whose answers are held to it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from math import ceil, isfinite

from ..contract.protocols import (
    Answer,
    Bounding,
    BulkLoading,
    IncrementalSolver,
    Interruptible,
    LinearRow,
    Verdict,
)
from ..contract.search import Search
from ..contract.watchdog import run_watched
from ..model.cover import CoverModel, Placement
from ..support.errors import LimitReached, SolverFailure
from .sum_limit import SumLimit

Progress = Callable[[Placement | None, int | None], None]
"""Hears the best solution of a stopped solve, checked, and a bound on its objective."""


def chosen_columns(values: Iterable[float]) -> Placement:
    """Round a solver's values, given in column order."""
    return tuple([column for column, value in enumerate(values) if value > 0.5])


def safe_bound(bound: float | None) -> int | None:
    """A solver's bound on a sum of integers, rounded up only past what its tolerances could have added."""
    if bound is None or isinstance(bound, int):
        return bound
    return ceil(bound - 1e-3 - 1e-6 * abs(bound)) if isfinite(bound) else None


def unproven(answer: Answer, seconds: float | None) -> Exception:
    """What to raise for a solve that was given `seconds` and ended without the proof that was wanted."""
    if answer.verdict is Verdict.LIMIT:
        return LimitReached(f"the solver stopped early: {answer.detail}" if seconds is None else "time limit")
    return SolverFailure(f"the solver ended without a proof: {answer.detail or 'no status'}")


class RecordedProgram:
    """All of `IncrementalSolver` but `solve`: enough for an adapter that builds its model at each solve."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.rows: dict[int, LinearRow] = {}
        self.fixed: dict[int, bool] = {}
        self.costs: Sequence[int] | None = None
        self._handles = count()

    def add_row(self, row: LinearRow) -> int:
        handle = next(self._handles)
        self.rows[handle] = row
        return handle

    def remove_row(self, handle: int) -> None:
        del self.rows[handle]

    def fix(self, column: int, value: bool | None) -> None:
        if value is None:
            self.fixed.pop(column, None)
        else:
            self.fixed[column] = value

    def set_objective(self, costs: Sequence[int] | None) -> None:
        self.costs = costs

    def copy_to(self, solver: IncrementalSolver) -> None:
        """Load the rows and fixings into a fresh solver."""
        for row in self.rows.values():
            if row.columns:
                solver.add_row(row)
        for column, value in self.fixed.items():
            solver.fix(column, value)

    def bounds(self, column: int) -> tuple[int, int]:
        return int(self.fixed.get(column, False)), int(self.fixed.get(column, True))

    def violation(self, placement: Placement) -> str | None:
        """Why `placement` is not a solution; None if it is one."""
        chosen = set(placement)
        if list(placement) != sorted(chosen) or not all(0 <= column < self.width for column in chosen):
            return "is not an increasing list of the program's columns"
        if any((column in chosen) != value for column, value in self.fixed.items()):
            return "ignores a fixed column"
        for columns, weights, at_least in self.rows.values():
            if (
                sum([weight for column, weight in zip(columns, weights, strict=True) if column in chosen])
                < at_least
            ):
                return "breaks a row, a cut or the cap on cost"
        return None


class CheckedSolver(RecordedProgram):
    """Passes each change on to a solver, and believes no solution that the record refutes.

    The model's own rows are loaded first and kept apart from `rows`. It also takes rows with no column,
    which solvers refuse. With no column at all it needs no solver.
    """

    def __init__(self, model: CoverModel, solver: IncrementalSolver | None, search: Search) -> None:
        super().__init__(len(model.columns))
        self._solver, self._search = solver, search
        self._solver_handles: dict[int, int] = {}
        self._impossible_rows: set[int] = set()
        self._limits: dict[SumLimit, list[int]] = {}
        """Each with the handles of its row and its cuts."""
        self._cover_rows: Sequence[Sequence[int]] = model.rows
        self._demands: Sequence[int] = model.demands
        self._uncoverable = False
        if not all(model.rows):
            pairs = list(zip(model.rows, model.demands, strict=True))
            self._uncoverable = any(demand for row, demand in pairs if not row)
            self._cover_rows = [row for row, _ in pairs if row]
            self._demands = [demand for row, demand in pairs if row]
        if solver:
            self._load_model(solver)

    def copy_to(self, solver: IncrementalSolver) -> None:
        """Load the rows and fixings into a fresh solver."""
        self._load_model(solver)
        super().copy_to(solver)

    def add_row(self, row: LinearRow) -> int:
        handle = super().add_row(row)
        if self._solver and row.columns:
            self._solver_handles[handle] = self._solver.add_row(row)
        elif row.at_least > 0:
            self._impossible_rows.add(handle)
        return handle

    def remove_row(self, handle: int) -> None:
        super().remove_row(handle)
        self._impossible_rows.discard(handle)
        if self._solver and handle in self._solver_handles:
            self._solver.remove_row(self._solver_handles.pop(handle))

    def add_limit(self, limit: SumLimit) -> None:
        self._limits[limit] = [self.add_row(limit.row)]

    def remove_limit(self, limit: SumLimit) -> None:
        for handle in reversed(self._limits.pop(limit)):
            self.remove_row(handle)

    @property
    def has_only_limits(self) -> bool:
        return len(self.rows) == sum(map(len, self._limits.values()))

    @property
    def is_exact(self) -> bool:
        """Whether a copy has just its solutions. If not, it may have others that are `over_a_limit`."""
        return all(limit.is_exact for limit in self._limits)

    def over_a_limit(self, placement: Placement) -> bool:
        return any(not limit.is_exact and limit.cut(placement) for limit in self._limits)

    def fix(self, column: int, value: bool | None) -> None:
        if self._solver and self.fixed.get(column) != value:
            self._solver.fix(column, value)
        super().fix(column, value)

    def set_objective(self, costs: Sequence[int] | None) -> None:
        if self._solver and costs != self.costs:
            self._solver.set_objective(costs)
        super().set_objective(costs)

    def proven_solution(
        self, progress: Progress | None = None, *, refereed: bool = False
    ) -> Placement | None:
        """An optimal solution, or None on a proof that there is none. Anything else raises.

        If it will be `refereed`, the model's own rows are left for the referee to check.
        """
        while (solution := self._solution(progress, refereed)) is not None and self.over_a_limit(solution):
            self._search.work["solutions over a limit"] += 1
            for limit, handles in self._limits.items():
                if cut := limit.cut(solution):
                    handles.append(self.add_row(cut))
        return solution

    def _solution(self, progress: Progress | None, refereed: bool) -> Placement | None:
        seconds = self._search.seconds_left()
        if self._uncoverable or self._impossible_rows:
            return None
        if (solver := self._solver) is None:
            return ()
        self._search.work["solver calls"] += 1
        answers: list[Answer] = []

        def solve() -> None:
            answers.append(solver.solve(seconds))

        try:
            if isinstance(solver, Interruptible):
                run_watched(solve, solver.interrupt, self._search.check)
            else:
                solve()
            # Some layers say "optimal" or "infeasible" when time ran out, so a late answer proves nothing.
            self._search.check()
            (answer,) = answers
            if answer.verdict is Verdict.INFEASIBLE:
                return None
            if answer.verdict is not Verdict.OPTIMAL or answer.placement is None:
                raise unproven(answer, seconds)
        except (LimitReached, KeyboardInterrupt):
            if progress and answers and answers[0].verdict in (Verdict.LIMIT, Verdict.OPTIMAL):
                self._salvage(answers[0].placement, progress)
            raise
        if fault := self.violation(answer.placement) or (None if refereed else self._unmet(answer.placement)):
            raise SolverFailure(f"the solver returned a solution that {fault}")
        return answer.placement

    def _unmet(self, placement: Placement) -> str | None:
        chosen = set(placement)
        for row, demand in zip(self._cover_rows, self._demands, strict=True):
            if len(chosen.intersection(row)) < demand:
                return "breaks a row of the model"
        return None

    def _salvage(self, placement: Placement | None, progress: Progress) -> None:
        if placement is not None and (
            self.violation(placement) or self._unmet(placement) or self.over_a_limit(placement)
        ):
            placement = None
        bound = safe_bound(self._solver.objective_bound()) if isinstance(self._solver, Bounding) else None
        progress(placement, bound)

    def _load_model(self, solver: IncrementalSolver) -> None:
        self._search.check()
        if isinstance(solver, BulkLoading):
            solver.load_cover_rows(self._cover_rows, self._demands)
            return
        for row, demand in zip(self._cover_rows, self._demands, strict=True):
            self._search.check()
            solver.add_row(LinearRow(row, [1] * len(row), demand))
