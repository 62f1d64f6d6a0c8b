"""The two ways to solve a block with no LP and no branching: elimination, and the dense search."""

from typing import NamedTuple

import numpy as np

from pqm.optima.diagram import Node

from ..core.arrays import NOTHING, Integers, as_lists, marked, offsets
from ..core.context import Context
from ..core.steps import Steps
from ..core.techniques import Technique
from ..dense.dense_search import DenseSearch, suits
from ..eliminating.join_search import best_tree, plan_by_trees
from ..eliminating.join_trees import sweep
from ..eliminating.narrow_blocks import Attempt, eliminate
from ..reducing.splitting import find_blocks
from .division import Block

# Where the LP has shown many rows tight, a branch narrows both sides so much that large tables do not pay.
_MANY_TIGHT = 0.05
_BUDGET_IF_TIGHT = (2e6, 400_000)
_BUDGET_OTHERWISE = (1e7, 20_000_000)
# About what the dense search spends before it can tell whether it will finish.
_FIRST_BUDGET = (2e5, 500_000)


class Answer(NamedTuple):
    cost: int
    optima: Node
    """Empty if no cover keeps the tight rows, or none is within the ceiling."""
    steps: Steps


def by_elimination(block: Block, context: Context, briefly: bool = False) -> Answer | Integers:
    """Or else the positions of the rows that were open together where it gave up.

    `briefly` it tries only a sweep, which takes next to no planning.
    """
    part, steps = block.part, block.steps.fresh()
    if Technique.ELIMINATION not in context.use:
        return NOTHING
    many_tight = part.tight.sum() > _MANY_TIGHT * part.height
    max_work, max_pairs = _FIRST_BUDGET if briefly else _BUDGET_IF_TIGHT if many_tight else _BUDGET_OTHERWISE
    plan, knot = plan_by_trees(part, sweep if briefly else best_tree, max_work, context.check)
    if plan is None:
        return np.array(knot, dtype=np.int64)
    attempt = Attempt(part, find_blocks(part, apart=False), plan, marked(1))
    solved, stopped_at = eliminate(attempt, max_pairs, steps, context)
    if attempt.given_up.any():
        return stopped_at
    steps.add("end")
    return Answer(0, (), steps) if solved.cost is None else Answer(solved.cost, (solved.optima,), steps)


def by_dense_search(block: Block, ceiling: int, max_nodes: int, context: Context) -> Answer | None:
    """None if the search does not suit the block, or would take over `max_nodes`. A later call resumes it."""
    part, steps = block.part, block.steps.fresh()
    if Technique.DENSE_SEARCH not in context.use or not suits(part):
        return None
    priced = Technique.DENSE_PRICES in context.use
    dense = block.dense = block.dense or DenseSearch(part, ceiling, context.check, priced)
    try:
        optima = dense.optima(ceiling, max_nodes)
    finally:
        if block.standing.cover is None or part.cost_of(dense.best) < part.cost_of(block.standing.cover):
            block.standing.cover = dense.best
    if optima is None:
        return None
    context.work.update({"dense nodes": dense.nodes, "nodes priced out": dense.priced_out})
    steps.add("search", (dense.ceiling,))
    taken, spares = (as_lists(part.columns[each.nonzero()[1]], offsets(each.sum(axis=1))) for each in optima)
    optional = {
        column: context.optional(column) for column in part.columns[optima.spares.any(axis=0)].tolist()
    }
    branches = [
        (tuple(own), tuple(map(optional.__getitem__, more))) for own, more in zip(taken, spares, strict=True)
    ]
    return Answer(part.cost_of(optima.taken[0]) if branches else 0, tuple(branches), steps)
