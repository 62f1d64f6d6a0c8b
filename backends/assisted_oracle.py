"""Answers to the engine's questions about optimal values, from a MILP solver."""

from pqm.contract import IncrementalBackend
from pqm.departure import Departures
from pqm.errors import SolverFailure
from pqm.model import CoverModel, Placement
from pqm.nogood import CoverProgram
from pqm.search import Search

from .bnb.part import Part
from .bnb.questions import Settled, Standing

_SLOW_SHARE = 0.02


class MilpOracle:
    def __init__(self, part: Part, search: Search, backend: IncrementalBackend) -> None:
        self._backend = backend
        self._model = CoverModel.build(
            map(str, part.columns), part.rows, costs=part.costs, demands=part.demands, name="a block"
        )
        self._search = search.aside(self._model)
        self._cover: Placement = ()

    def optimum(self, ceiling: int, standing: Standing) -> int | None:
        try:
            cover = CoverProgram(self._backend, self._model, self._search).optimise()
        finally:
            standing.cover = self._search.best
        if cover is None:
            raise SolverFailure("the solver called a feasible block infeasible")
        self._cover = standing.cover = cover
        standing.bound = self._model.scaled_cost(cover)
        return standing.bound if standing.bound <= ceiling else None

    def settled_columns(self) -> Settled:
        """Ask for optima with columns not yet seen in one, until there is none."""
        departures = Departures(
            self._backend, self._model, self._search, self._model.scaled_cost(self._cover)
        )
        unseen = set(range(len(self._model.columns))).difference(self._cover)
        while (cover := departures.find((), unseen)) is not None:
            found = unseen.intersection(cover)
            # Late finds come a few at a time, each next to the last. Their surroundings are left
            # unsettled instead: if that matters, a smaller block raises the question again.
            unseen -= self._surroundings(found) if len(found) < _SLOW_SHARE * len(unseen) else found
        return Settled(never=sorted(unseen))

    def _surroundings(self, columns: set[int]) -> set[int]:
        rows = {row for column in columns for row in self._model.column_rows[column]}
        return columns.union(*(self._model.rows[row] for row in rows))
