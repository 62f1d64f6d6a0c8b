"""The no-good loop: find an optimum, cut it off, and ask again until the solver proves that none is left."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from contextlib import closing
from functools import partial
from itertools import chain

from ..contract.hearing import EVERY_QUESTION
from ..contract.protocols import BackendInfo, IncrementalSolver
from ..contract.search import Search
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel, Placement
from ..model.gaps import without_gaps
from ..support.errors import SolverFailure
from .budgets import best_within
from .cover_program import CUTS_PER_SUBSPACE, CoverProgram
from .near_sets import count_by_cost, list_near


class NoGoodBackend(ABC):
    """A backend made from an incremental solver: a subclass describes, loads and opens it."""

    max_total_cost = 5000
    """Safe at the usual gap, 1e-4, and tolerance, 1e-5. Raise it only as far as was measured."""

    known_per_solve: int | None = CUTS_PER_SUBSPACE

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def describe(self) -> BackendInfo: ...

    @abstractmethod
    def load(self) -> None: ...

    @abstractmethod
    def open_solver(self, width: int) -> IncrementalSolver: ...

    def questions_answered(self) -> frozenset[str]:
        """The loop answers them all. A subclass with a `solve` of its own must say what that hears."""
        return EVERY_QUESTION if type(self).solve is NoGoodBackend.solve else frozenset()

    def solve(self, model: CoverModel, search: Search) -> Status:
        if model.question.partial:
            self._find_best_within_budget(model, search)
            return Status.COMPLETE
        program = CoverProgram(self, model, search, refereed=True)
        search.report_built()
        first = program.optimise()
        if first is None:
            if not model.unmeetable_rows():
                raise SolverFailure("the solver called a feasible model infeasible")
            return Status.INFEASIBLE
        search.report_cover(first)
        search.report_optimum(model.scaled_cost(first))
        if search.goal is Goal.ONE or not model.columns:
            search.report_found(first)
        elif not model.question.graded:
            self._find_optima(program, model)
        elif fault := model.violation(first):
            raise SolverFailure(f"the solver returned a solution that {fault}")
        elif not count_by_cost(model, program, partial(self.count_all, program)):
            list_near(model, program, first, partial(self.list_all, program))
        return Status.COMPLETE

    def find_all(self, program: CoverProgram, first: Placement) -> None:
        """Report or count every optimum that the program's rows admit."""
        program.search.count = self.count_all(program)
        if program.search.count is None:
            self.list_all(program, [first], program.search.report_found)

    def list_all(
        self, program: CoverProgram, known: Collection[Placement], hear: Callable[[Placement], None]
    ) -> None:
        """Pass on each of the program's solutions once, the `known` ones too. `hear` may raise.

        A solver that can enumerate overrides this.
        """
        with closing(program.others(known)) as others:
            for placement in chain(known, others):
                program.check_cost(placement)
                hear(placement)

    def count_all(self, program: CoverProgram) -> int | None:
        """The number of solutions of the program's rows, from a solver that would rather count than list."""
        return None

    def _find_optima(self, program: CoverProgram, model: CoverModel) -> None:
        search, counts = program.search, []
        for member in program.optimal_cells():
            listed = len(search.placements)
            try:
                self.find_all(program, member)
            finally:
                # The referee sees only what is listed, and a counter lists nothing.
                if len(search.placements) == listed and (fault := model.violation(member)):
                    raise SolverFailure(f"the solver returned a solution that {fault}")
            if search.count is not None:
                counts.append(search.count)
                search.count = None
        search.count = sum(counts) if counts else None

    def _find_best_within_budget(self, model: CoverModel, search: Search) -> None:
        def report(with_gaps: Placement) -> None:
            search.report_found(without_gaps(model, with_gaps))

        program, first = best_within(self, model, search)
        if search.goal is Goal.ONE or not model.columns:
            report(first)
            return
        counts = []
        for member in program.optimal_cells():
            if program.solver.is_exact and (count := self.count_all(program)) is not None:
                counts.append(count)
            else:
                self.list_all(program, [member], report)
        search.count = sum(counts) if counts else None
