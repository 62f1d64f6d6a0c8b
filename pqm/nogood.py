"""The no-good loop: find an optimum, cut it off, and ask again until the solver proves that none is left."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from math import inf

from .contract import BackendInfo, Cuts, Goal, IncrementalBackend, IncrementalSolver, LinearRow, Status
from .cost_scale import CostScale
from .errors import SolverFailure
from .model import CoverModel, Placement
from .program import CheckedSolver
from .search import Search

CUTS_PER_SUBSPACE = 8
"""Each cut slows every later solve, so `split` halves a subspace that holds more optima than this."""


class CoverProgram:
    """A model loaded into a backend's solver. Rows and fixings added through `solver` are checked too.

    Each answer is a proof or a solution checked in integers; otherwise `LimitReached` or `SolverFailure`.
    """

    def __init__(self, backend: IncrementalBackend, model: CoverModel, search: Search) -> None:
        self._backend, self._model, self.search = backend, model, search
        self._scale = CostScale.within(model, backend.max_total_cost)
        self._costs = self._scale.costs
        self._cap: float = inf
        self._cap_row: int | None = None
        width = len(model.columns)
        self.solver = CheckedSolver(width, backend.open_solver(width) if width else None, search)
        for row, demand in zip(model.rows, model.demands, strict=True):
            search.check()
            self.solver.add_row(LinearRow(row, [1] * len(row), demand))
        for column in sorted(model.fixed_in | model.fixed_out):
            self.solver.fix(column, column in model.fixed_in)

    def optimise(self) -> Placement | None:
        """A cheapest solution under the rows and fixings now in force."""
        self.solver.set_objective(self._costs if any(self._costs) else None)
        return self.solver.proven_solution()

    def find(self) -> Placement | None:
        """Any solution under the rows and fixings now in force."""
        self.solver.set_objective(None)
        return self.solver.proven_solution()

    def cap_cost(self, scaled_cost: int | None) -> None:
        """From now on allow no higher cost. This replaces an earlier cap; None lifts it."""
        if self._cap_row is not None:
            self.solver.remove_row(self._cap_row)
        self._cap, self._cap_row = inf, None
        if scaled_cost is not None:
            self._cap = scaled_cost
            priced = [column for column, cost in enumerate(self._costs) if cost]
            most = min(self._scale.shrink(scaled_cost), sum(self._costs))
            self._cap_row = self.solver.add_row(LinearRow(priced, [-self._costs[c] for c in priced], -most))

    def others(self, known: Iterable[Placement], group_size: int | None = None) -> Iterator[Placement]:
        """Yield each solution under the cap that is not in `known`, and end only on a proof.

        Under `split` a solve carries at most `group_size` of the known ones; by default, as many as suits
        the backend. Ending or closing the iterator takes its cuts and fixings away.
        """
        outer = dict(self.solver.fixed)
        required = {column for column, value in outer.items() if value}
        barred = outer.keys() - required
        inside = [p for p in dict.fromkeys(known) if required.issubset(p) and barred.isdisjoint(p)]
        cheapest = min((cost for c, cost in enumerate(self._model.costs) if c not in outer), default=inf)
        splitting = self.search.cuts is Cuts.SPLIT
        capacity = (group_size or self._backend.known_per_solve or inf) if splitting else inf
        found = 0
        cuts: dict[Placement, int] = {}
        subspaces = [(outer, inside)]
        try:
            while subspaces:
                fixings, held = subspaces.pop()
                if len(held) > capacity:
                    self.search.check()
                    subspaces.extend(_halves(fixings, held))
                    continue
                self._set_fixings(fixings)
                self._set_cuts(cuts, held, cheapest)
                if (placement := self.find()) is not None:
                    yield placement
                    subspaces.append((fixings, [*held, placement]))
                    found += 1
                    # Large groups suit one last proof, not a search that keeps finding more.
                    if splitting and found >= CUTS_PER_SUBSPACE:
                        capacity = min(capacity, CUTS_PER_SUBSPACE)
        except GeneratorExit:
            pass
        self._set_fixings(outer)
        self._set_cuts(cuts, [], cheapest)

    def report(self, placement: Placement) -> None:
        """Report one more optimum, unless its cost shows that the solver has erred."""
        if self._model.scaled_cost(placement) != self.search.optimum:
            raise SolverFailure(
                "the solver returned a cover whose cost is not the one that it called optimal"
            )
        self.search.report_found(placement)

    def _set_fixings(self, fixings: Mapping[int, bool]) -> None:
        for column in sorted({column for column, _ in fixings.items() ^ self.solver.fixed.items()}):
            self.solver.fix(column, fixings.get(column))

    def _set_cuts(self, cuts: dict[Placement, int], wanted: list[Placement], cheapest: float) -> None:
        for placement in sorted(cuts.keys() - wanted, key=cuts.__getitem__, reverse=True):
            self.solver.remove_row(cuts.pop(placement))
        for placement in wanted:
            if placement not in cuts:
                cuts[placement] = self.solver.add_row(self._cut(placement, cheapest))

    def _cut(self, placement: Placement, cheapest: float) -> LinearRow:
        if self._model.scaled_cost(placement) + cheapest > self._cap:
            # The short cut removes supersets too, which is safe only when all of them are over the cap.
            return LinearRow(placement, [-1] * len(placement), 1 - len(placement))
        chosen, columns = set(placement), range(self.solver.width)
        return LinearRow(columns, [-1 if column in chosen else 1 for column in columns], 1 - len(placement))


def _halves(
    fixings: dict[int, bool], held: list[Placement]
) -> Iterator[tuple[dict[int, bool], list[Placement]]]:
    """Branch on the column that divides the placements most evenly. They differ, so it is a free one."""
    uses = Counter(chain.from_iterable(held))
    column = min(uses, key=lambda candidate: abs(2 * uses[candidate] - len(held)))
    for value in (False, True):
        yield {**fixings, column: value}, [placement for placement in held if (column in placement) == value]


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

    def solve(self, model: CoverModel, search: Search) -> Status:
        program = CoverProgram(self, model, search)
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
        else:
            program.cap_cost(search.optimum)
            self.find_all(program, first)
        return Status.COMPLETE

    def find_all(self, program: CoverProgram, first: Placement) -> None:
        """Report every optimum of a capped program. A solver that can enumerate overrides this."""
        for placement in chain([first], program.others([first])):
            program.report(placement)
