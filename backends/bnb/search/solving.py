"""One pass of the engine over a plain model: first its optimal cost, then its covers within a slack."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pqm.contract.search import Search
from pqm.model.cover import CoverModel, Placement
from pqm.optima.diagram import Node, first_member

from ..core.context import Context
from ..core.greedy import any_cover
from ..core.part import Part
from ..core.questions import OracleFactory
from ..core.steps import Steps
from ..core.techniques import Technique, Techniques
from ..reducing.cost_tiers import CostTiers
from ..reducing.reductions import Reduction
from .division import Block, Division, Stage, divide
from .engine import Engine, end_with
from .tasks import run


class Tools(NamedTuple):
    """What every pass of one run works with."""

    search: Search
    use: Techniques
    new_oracle: OracleFactory
    keeps_steps: bool


class Pass:
    """Call `price`, and then perhaps `gather`. Costs and slacks are in the units of `costs`.

    The model must have a cover. With `slack` None only the optima can be gathered, and the steps are of a
    certificate that states no question.
    """

    def __init__(self, model: CoverModel, costs: Sequence[int], slack: int | None, tools: Tools) -> None:
        search, steps = tools.search, Steps(tools.keeps_steps)
        self._model = model
        self._tiers = CostTiers(costs, Technique.COST_TIERS in tools.use, steps)
        self._fixed_cost = sum([self._tiers.costs[column] for column in model.fixed_in])
        self._part = Part.of(model, self._tiers.costs, self._tiers.slack_for(slack or 0))
        if slack is not None:
            steps.add("slack", (self._part.slack,))
        self._context = Context(tools.use, search.check, search.work)
        self._engine = Engine(self._context, tools.new_oracle, search.report_blocks)
        self._root = Division(0, ((), ()), [Block(self._part, steps)], steps)
        self._as_priced: list[Block] = []

    def price(self) -> int:
        """The optimal cost."""
        part, context = self._part, self._context
        self._root = (
            divide(Reduction(part, self._root.steps, context.work), Stage.NONE, context) or self._root
        )
        if not run(self._engine.price(self._root, ceiling=int(part.costs.sum()) + part.slack)):
            raise AssertionError("no cover was found for a feasible model")
        if self._root.steps.kept:
            self._as_priced = list(map(replace, self._root.blocks))
        return self.bound()

    def gather(self, slack: int = 0) -> list[Node]:
        """A diagram that has every cover within `slack` of the optimum, and perhaps dearer ones.

        `slack` is at most the one that the pass began with.
        """
        covers = run(self._engine.gather(self._root, self._tiers.slack_for(slack)))
        if not covers:
            raise AssertionError("a block has no cover at the cost that was proven for it")
        return [*self._context.diagram, (((*sorted(self._model.fixed_in), *covers[0]), covers[1]),)]

    def bound(self) -> int:
        """No cover costs less, however far the pass has come."""
        return max(0, self._tiers.true_cost(self._fixed_cost + self._root.bound()))

    def best_cover(self) -> Placement:
        """Once the pass is priced, it is an optimum."""
        root = self._root
        own, children = root.optima
        chosen = [*self._model.fixed_in, *own]
        for node in (*children, *(block.node for block in root.blocks if block.node is not None)):
            chosen += first_member(self._context.diagram, node)
        for block in root.blocks:
            if block.node is None:
                cover = block.standing.cover
                chosen += block.part.columns[any_cover(block.part) if cover is None else cover].tolist()
        return tuple(sorted(chosen))

    def proof_of_covers(self) -> Steps:
        """After `gather`."""
        return self._proof(self._root.steps.fresh(), self._root.blocks)

    def proof_of_cost(self) -> Steps:
        """After `price`, even if `gather` was stopped."""
        steps = self._root.steps.fresh()
        if steps.kept:
            steps.add("cover", self.best_cover())
        return self._proof(steps, self._as_priced)

    def _proof(self, steps: Steps, blocks: Sequence[Block]) -> Steps:
        steps.include(self._root.steps)
        end_with(blocks, steps)
        return steps
