"""Running the engine on a model, and reporting what it knows when it ends or is stopped."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel, Placement
from pqm.optima.diagram import Diagram, first_member
from pqm.optima.optima_set import OptimaSet
from pqm.support.errors import LimitReached

from ..core.context import Context
from ..core.greedy import any_cover
from ..core.part import Part
from ..core.questions import OracleFactory
from ..core.steps import Steps
from ..core.techniques import Technique, Techniques
from ..reducing.cost_tiers import CostTiers
from ..reducing.reductions import Reduction
from .division import Block, Division, Stage, divide
from .engine import Engine
from .tasks import run


def solve_model(
    model: CoverModel, search: Search, use: Techniques, new_oracle: OracleFactory, steps: Steps
) -> Status:
    if model.unmeetable_rows():
        steps.add("probe", (), ())
        steps.add("end")
        search.proof = steps.lines()
        return Status.INFEASIBLE
    tiers = CostTiers(model.costs, Technique.COST_TIERS in use, steps)
    fixed_cost = sum([tiers.costs[column] for column in model.fixed_in])
    part = Part.of(model, tiers.costs)
    search.report_built()
    context = Context(use, search.check, search.work)
    engine = Engine(context, new_oracle, search.report_blocks)
    root = Division(0, ((), ()), [Block(part, steps)], steps)
    with _collector_paused():
        try:
            root = divide(Reduction(part, steps, search.work), Stage.NONE, context) or root
            if not run(engine.price(root, ceiling=int(part.costs.sum()))):
                raise AssertionError("no cover was found for a feasible model")
            search.report_optimum(tiers.true_cost(fixed_cost + root.bound()))
            if search.goal is Goal.ONE:
                search.report_found(_best_cover(model, root, context.diagram))
            elif optima := run(engine.gather(root)):
                engine.close(root)
                whole = (((*sorted(model.fixed_in), *optima[0]), optima[1]),)
                search.optima = OptimaSet(model.columns, [*context.diagram, whole])
                search.count = search.optima.count
            else:
                raise AssertionError("a block has no optimum at the cost that was proven for it")
        except (LimitReached, KeyboardInterrupt):
            search.report_bound(max(0, tiers.true_cost(fixed_cost + root.bound())))
            cover = _best_cover(model, root, context.diagram)
            (search.report_cover if search.optimum is None else search.report_found)(cover)
            raise
    search.proof = steps.lines()
    return Status.COMPLETE


def _best_cover(model: CoverModel, root: Division, diagram: Diagram) -> Placement:
    own, children = root.optima
    chosen = [*model.fixed_in, *own]
    for node in (*children, *(block.node for block in root.blocks if block.node is not None)):
        chosen += first_member(diagram, node)
    for block in root.blocks:
        if block.node is None:
            cover = block.standing.cover
            chosen += block.part.columns[any_cover(block.part) if cover is None else cover].tolist()
    return tuple(sorted(chosen))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The engine makes millions of small objects and no cycles, so looking for cycles is pure waste."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
