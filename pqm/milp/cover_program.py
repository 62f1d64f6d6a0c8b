"""A model in an incremental solver: its optimum, and its solutions one by one under a cap on cost."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from math import inf

from ..contract.protocols import IncrementalBackend, LinearRow
from ..contract.search import Search
from ..contract.terms import Cuts
from ..model.cover import CoverModel, Placement
from ..support.errors import SolverFailure
from .cost_digits import Cell, CostDigits
from .cost_scale import CostScale
from .program import CheckedSolver
from .sum_limit import SumLimit

CUTS_PER_SUBSPACE = 8
"""Each cut slows every later solve, so `split` halves a subspace that holds more optima than this."""


class CoverProgram:
    """A model loaded into a backend's solver. Rows and fixings added through `solver` are checked too.

    Each answer is a proof or a solution checked in integers; otherwise `LimitReached` or `SolverFailure`.
    If the optima will be `refereed`, holding them to the model's own rows is left to the referee.
    """

    def __init__(
        self, backend: IncrementalBackend, model: CoverModel, search: Search, *, refereed: bool = False
    ) -> None:
        self._backend, self._model, self.search, self._refereed = backend, model, search, refereed
        self._scale = CostScale(model.costs)
        self.costs = self._scale.costs
        """Small costs that rank all placements as the model's do."""
        self._digits = CostDigits(self.costs, backend.max_total_cost, model.name)
        self._cap: int | None = None
        self._cap_limit: SumLimit | None = None
        self._cells: list[Cell] = [()]
        """Between them they hold the solutions under the cap."""
        self._loaded: Cell = ()
        self._cell_rows: list[int] = []
        self._optimal_cells: dict[Cell, Placement] = {}
        width = len(model.columns)
        self.solver = CheckedSolver(model, backend.open_solver(width) if width else None, search)
        self._own_fixings = {c: c in model.fixed_in for c in sorted(model.fixed_in | model.fixed_out)}
        self._set_fixings(self._own_fixings)

    def optimise(self) -> Placement | None:
        """A cheapest solution under the rows and fixings now in force, but for the cap, which it lifts.

        If it is stopped, the search hears of the best cover and, for the model as it stands, the bound.
        """
        self.cap_cost(None)
        whole = self.solver.has_only_limits and self.solver.fixed == self._own_fixings
        digits, search = self._digits, self.search
        one_level = len(digits.levels) == 1

        def minimise(cell: Cell) -> Placement | None:
            def hear(cover: Placement | None, bound: int | None) -> None:
                if cover is not None:
                    search.report_cover(cover)
                if whole and not cell and bound is not None:
                    self._report_bound(digits.units[0] * bound)

            self._load(cell)
            objective = digits.levels[len(cell)]
            self.solver.set_objective(objective if any(objective) else None)
            cover = self.solver.proven_solution(hear, refereed=self._refereed and one_level)
            if cover is not None and not one_level:
                hear(cover, sum([objective[column] for column in cover]))
            return cover

        if (leader := minimise(())) is None:
            return None
        cells = digits.optimal_cells(leader, minimise)
        self._load(())
        if whole:
            self._optimal_cells = cells
        return next(iter(cells.values()))

    def find(self, *, guided: bool = False) -> Placement | None:
        """Any solution under the rows and fixings now in force. If `guided`, cheap ones are tried first."""
        leading = self._digits.levels[0]
        self.solver.set_objective(leading if guided and any(leading) else None)
        for cell in sorted(self._cells, key=lambda cell: cell != self._loaded):
            self._load(cell)
            if (solution := self.solver.proven_solution(refereed=self._refereed)) is not None:
                return solution
        return None

    def cap_cost(self, scaled_cost: int | None) -> None:
        """From now on allow no higher cost. This replaces an earlier cap; None lifts it.

        Costs beyond the solver's range take only the optimal cost, and before any other row or fixing.
        """
        if self._cap_limit:
            self.solver.remove_limit(self._cap_limit)
            self._cap_limit = None
        if scaled_cost is None:
            self._cells = [()]
        elif len(self._digits.levels) == 1:
            self._cells = [(self._scale.shrink(scaled_cost),)]
        else:
            if not self._optimal_cells:
                self.optimise()
            if set(map(self._model.scaled_cost, self._optimal_cells.values())) != {scaled_cost}:
                raise SolverFailure("the solver contradicted its own optimal cost")
            self._cells = list(self._optimal_cells)
        self._cap = scaled_cost
        self._load(self._cells[0])

    def allow_up_to(self, scaled_cost: int) -> None:
        """Like `cap_cost`, for a cap that may lie above the optimum. It takes costs of any size."""
        self.cap_cost(None)
        self._cap, self._cap_limit = scaled_cost, self.limit_sum(self._model.costs, scaled_cost)

    def limit_sum(self, weights: Sequence[int], most: int) -> SumLimit:
        """From now on a solution's `weights` add up to no more than this."""
        self.solver.add_limit(limit := SumLimit(weights, most, self._backend.max_total_cost))
        return limit

    def optimal_cells(self) -> Iterator[Placement]:
        """After `optimise`: confine the solver to each cell of optima in turn, and yield an optimum in it."""
        for cell, first in self._optimal_cells.items():
            self._cap, self._cells = self._model.scaled_cost(first), [cell]
            self._load(cell)
            yield first

    def others(
        self, known: Iterable[Placement], group_size: int | None = None
    ) -> Generator[Placement, None, None]:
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

    def check_cost(self, placement: Placement) -> None:
        """A solution under the optimal cost shows that further solves would be in vain."""
        if self._model.scaled_cost(placement) < (self.search.optimum or 0):
            raise SolverFailure(
                "the solver returned a cover whose cost is not the one that it called optimal"
            )

    def _report_bound(self, bound: int) -> None:
        least, best = self._scale.restore(max(0, bound)), self.search.best
        # A bound that a cover refutes is numerical trouble, and is dropped.
        if best is None or least <= self._model.scaled_cost(best):
            self.search.report_bound(least)

    def _load(self, cell: Cell) -> None:
        if cell != self._loaded:
            while self._cell_rows:
                self.solver.remove_row(self._cell_rows.pop())
            self._loaded, self._cell_rows = cell, list(map(self.solver.add_row, self._digits.rows(cell)))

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
        if self._cap is not None and self._model.scaled_cost(placement) + cheapest > self._cap:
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
