"""Answers to the engine's questions about optimal values, from a MILP solver."""

from dataclasses import replace

from pqm.contract.protocols import IncrementalBackend
from pqm.contract.search import Search
from pqm.milp.departure import Departures
from pqm.milp.nogood import CoverProgram
from pqm.model.cover import CoverModel, Placement
from pqm.support.errors import SolverFailure

from ..bnb.certificate import Box
from ..bnb.exclusion import settled_by_duals
from ..bnb.part import Part, SparsePart
from ..bnb.questions import Settled, Standing
from ..bnb.relaxation import Relaxation

# A huge block would take dozens of slow solves, so LP duals thin it first, if they can.
_MAX_MILP_COLUMNS = 5_000
_WORTHWHILE_SHARE = 0.1
_PATIENCE = 8


class MilpOracle:
    def __init__(self, part: Part, search: Search, backend: IncrementalBackend) -> None:
        self._part, self._backend = part, backend
        block = CoverModel.build(map(str, part.columns), part.rows, demands=part.demands, name="a block")
        # Scaled costs may have more digits than `build` takes from a user.
        self._model = replace(block, costs=tuple(map(int, part.costs)))
        self._search = search.aside(self._model)
        self._cover: Placement = ()

    def optimum(self, ceiling: int, standing: Standing) -> int | None:
        try:
            cover = CoverProgram(self._backend, self._model, self._search).optimise()
        finally:
            standing.cover = self._search.best
            standing.bound = max(standing.bound, self._search.bound or 0)
        if cover is None:
            raise SolverFailure("the solver called a feasible block infeasible")
        self._cover = standing.cover = cover
        standing.bound = self._model.scaled_cost(cover)
        return standing.bound if standing.bound <= ceiling else None

    def settled_columns(self) -> Settled:
        """Ask for optima with columns not yet seen in one, until there is none."""
        optimum = self._model.scaled_cost(self._cover)
        if len(self._model.columns) > _MAX_MILP_COLUMNS:
            part = SparsePart.of(self._part)
            lp, whole = Relaxation(part, self._search), Box(part.mask(), ~part.mask())
            lp.tighten(whole, optimum, _PATIENCE)
            settled = settled_by_duals(lp, whole, optimum, _PATIENCE)
            if len(settled.never) > _WORTHWHILE_SHARE * len(self._model.columns):
                return settled
        departures = Departures(self._backend, self._model, self._search, optimum)
        unseen = set(range(len(self._model.columns))).difference(self._cover)
        while (cover := departures.find((), unseen)) is not None:
            unseen.difference_update(cover)
        return Settled(never=sorted(unseen))
