"""Answers to the engine's questions about optimal values, from a MILP solver."""

from collections.abc import Iterator
from dataclasses import replace

from pqm.contract.protocols import IncrementalBackend
from pqm.contract.search import Search
from pqm.milp.cover_program import CoverProgram
from pqm.milp.departure import Departures
from pqm.model.cover import CoverModel, Placement
from pqm.support.errors import SolverFailure

from ..bnb.bounding.branch_and_cut import BranchAndCut
from ..bnb.core.arrays import marked
from ..bnb.core.part import Part
from ..bnb.core.questions import Settled, Standing
from ..bnb.core.steps import Steps
from ..bnb.core.techniques import Techniques

# A huge block would take dozens of slow solves, so LP duals thin it instead, as they do under a slack.
_MAX_MILP_COLUMNS = 5_000


class MilpOracle:
    def __init__(
        self, part: Part, search: Search, backend: IncrementalBackend, use: Techniques, first_cut: int
    ) -> None:
        self._part, self._backend, self._use, self._first_cut = part, backend, use, first_cut
        labels = map(str, part.columns.tolist())
        block = CoverModel.build(labels, part.row_lists(), demands=part.demands.tolist(), name="a block")
        # Scaled costs may have more digits than `build` takes from a user.
        self._model = replace(block, costs=tuple(part.costs.tolist()))
        self._search = search.aside(self._model)
        self._cover: Placement = ()

    def prove_cost(self, ceiling: int, standing: Standing, max_nodes: int | None) -> bool:
        try:
            cover = CoverProgram(self._backend, self._model, self._search).optimise()
        finally:
            if self._search.best is not None:
                standing.cover = self._part.mask(self._search.best)
            standing.bound = max(standing.bound, self._search.bound or 0)
        if cover is None:
            raise SolverFailure("the solver called a feasible block infeasible")
        self._cover, standing.cover = cover, self._part.mask(cover)
        standing.bound = self._model.scaled_cost(cover)
        return True

    def guides_poorly(self) -> bool:
        """It has no LP in hand to judge by."""
        return True

    def write_bound(self, steps: Steps) -> None:
        """A MILP solver gives no reasons."""

    def settlements(self, slack: int) -> Iterator[tuple[Settled, bool]]:
        """Ask for optima with columns not yet seen in one, until there is none."""
        part, optimum, no_steps = self._part, self._model.scaled_cost(self._cover), Steps(False)
        if slack or part.width > _MAX_MILP_COLUMNS:
            standing = Standing(optimum, part.mask(self._cover))
            by_duals = BranchAndCut(part, standing, self._search, self._use, self._first_cut, no_steps)
            by_duals.prove_cost(optimum, standing, max_nodes=0)
            yield from by_duals.settlements(slack)
            return
        departures = Departures(self._backend, self._model, self._search, optimum)
        unseen = set(range(part.width)).difference(self._cover)
        while (cover := departures.find((), unseen)) is not None:
            unseen.difference_update(cover)
        yield Settled(part.mask(), part.mask(sorted(unseen)), marked(part.height), no_steps), True
