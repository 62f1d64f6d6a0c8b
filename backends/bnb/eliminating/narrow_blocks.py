"""Solving blocks by elimination: from a plan to nodes of the answer, and the step that shows them."""

from typing import NamedTuple

import numpy as np

from pqm.optima.diagram import Branch

from ..core.arrays import NOTHING, Integers, Mask, marked
from ..core.context import Context
from ..core.part import Part
from ..core.steps import Steps
from ..core.techniques import Technique
from ..reducing.splitting import Blocks
from .contraction import Contraction
from .elimination import Tables
from .unfolding import unfold


class Solved(NamedTuple):
    cost: int | None
    """None if no cover keeps the tight rows."""
    optima: Branch = ((), ())


class Attempt(NamedTuple):
    part: Part
    blocks: Blocks
    plan: Contraction
    given_up: Mask
    """The blocks that are too wide. `eliminate` adds to them."""


def eliminate(attempt: Attempt, max_pairs: int, steps: Steps, context: Context) -> tuple[Solved, Integers]:
    """The blocks that are not given up, as one; and the rows at which the last of the others was."""
    part, blocks, plan, given_up = attempt
    diagram = context.diagram
    tables = Tables(part, blocks, plan, Technique.STATE_PRUNING in context.use, context.check)
    tables.fill(given_up, max_pairs)
    context.work["pruned states"] += tables.pruned
    if given_up.all():
        return Solved(0), tables.knot
    context.work["eliminated blocks"] += int((~given_up).sum())
    lefts = np.concatenate([NOTHING, *(level.lefts for level in plan.levels)])
    rights = np.concatenate([NOTHING, *(level.rights for level in plan.levels)])
    done = ~given_up[blocks.of_column[plan.first_column[: plan.size]]]
    if steps.kept:
        rows, joins = ~given_up[blocks.of_row], done[part.width :]
        inputs = (part.columns[plan.first_column[side[joins]]] for side in (lefts, rights))
        steps.add("eliminate", part.columns[done[: part.width]], part.rows[rows], tables.slots[rows], *inputs)

    roots = (done & ~marked(plan.size, lefts) & ~marked(plan.size, rights)).nonzero()[0]
    if not tables.sizes[roots].all():
        return Solved(None), tables.knot
    # Only a column in no row has two entries here. It is left, unless the slack pays for it.
    optional = roots[tables.sizes[roots] == 2]
    free = part.columns[optional[part.costs[optional] <= part.slack]].tolist()
    own, children = unfold(part, tables, tables.starts[roots], diagram)
    children += tuple(map(context.optional, free))
    return Solved(int(tables.costs[tables.starts[roots]].sum()), (own, children)), tables.knot
