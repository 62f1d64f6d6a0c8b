"""Running the engine on a model, and reporting what it knows when it ends or is stopped."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from math import gcd

from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel, Placement
from pqm.optima.diagram import Diagram, first_member
from pqm.optima.optima_set import OptimaSet
from pqm.support.errors import LimitReached

from .engine import Division, Engine, run
from .greedy import Rounding
from .part import free_part
from .questions import OracleFactory
from .techniques import Techniques


def solve_model(model: CoverModel, search: Search, use: Techniques, new_oracle: OracleFactory) -> Status:
    if model.unmeetable_rows():
        return Status.INFEASIBLE
    unit = gcd(*model.costs) or 1
    fixed_cost = model.scaled_cost(model.fixed_in)
    part = free_part(model, [cost // unit for cost in model.costs])
    search.report_built()
    engine = Engine(search, use, new_oracle)
    root = Division.undivided(part)
    with _collector_paused():
        try:
            root = engine.start(part)
            if not run(engine.price(root, ceiling=sum(part.costs))):
                raise AssertionError("no cover was found for a feasible model")
            search.report_optimum(fixed_cost + unit * root.bound())
            if search.goal is Goal.ONE:
                search.report_found(_best_cover(model, root, engine.diagram))
            else:
                taken, children = run(engine.gather(root))
                whole = (((*sorted(model.fixed_in), *taken), children),)
                search.optima = OptimaSet(model.columns, [*engine.diagram, whole])
        except (LimitReached, KeyboardInterrupt):
            search.report_bound(fixed_cost + unit * root.bound())
            cover = _best_cover(model, root, engine.diagram)
            (search.report_cover if search.optimum is None else search.report_found)(cover)
            raise
    return Status.COMPLETE


def _best_cover(model: CoverModel, root: Division, diagram: Diagram) -> Placement:
    chosen = [*model.fixed_in, *root.taken]
    for block in root.blocks:
        if block.node is not None:
            chosen += first_member(diagram, block.node)
        else:
            cover = block.standing.cover
            chosen += block.part.named(Rounding(block.part).cover() if cover is None else cover)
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
