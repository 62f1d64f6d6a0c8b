"""Dividing a part: reduce it, split it, and solve at once the blocks that are plainly narrow."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from pqm.optima.diagram import Branch

from ..core.arrays import Mask, marked
from ..core.context import Context
from ..core.part import Part
from ..core.questions import Oracle, Standing
from ..core.steps import Steps
from ..core.techniques import Technique
from ..dense.dense_search import DenseSearch
from ..eliminating.join_order import plan_quickly
from ..eliminating.narrow_blocks import Attempt, Solved, eliminate
from ..reducing.reductions import Reduction
from ..reducing.splitting import Blocks, find_blocks, one_by_one, together

_SMALL_ROWS = 400
_FEW_LEAVES = 0.05


class Stage(Enum):
    """How much exclusion a part has had."""

    NONE = auto()
    SOME = auto()
    """More is to be had, so the part is of use only if all its blocks are narrow."""
    ALL = auto()


# The most rows that one join may involve, and the most pairs of states that it may make.
_BUDGETS = {Stage.NONE: (20, 20_000), Stage.SOME: (36, 300_000), Stage.ALL: (36, 300_000)}


@dataclass(eq=False)
class Block:
    """One that is not plainly narrow."""

    part: Part
    steps: Steps
    stage: Stage = Stage.NONE
    standing: Standing = field(default_factory=Standing)
    priced: bool = False
    """Whether the engine has asked for its cost."""
    node: int | None = None
    """Where the answer holds its optima."""
    oracle: Oracle | None = None
    """Kept for as long as it alone knows the cost."""
    dense: DenseSearch | None = None


@dataclass
class Division:
    cost: int
    optima: Branch
    """With `cost`: the columns that must be taken, and the optima of the narrow blocks."""
    blocks: list[Block]
    steps: Steps

    def bound(self) -> int:
        """The optimal cost, once the division has been priced."""
        return self.cost + sum([block.standing.bound for block in self.blocks])


def divide(rest: Reduction, stage: Stage, context: Context) -> Division | None:
    """None, with the steps ended, if no cover keeps the tight rows."""
    context.check()
    if rest.run(context.use):
        part = rest.part
        blocks = find_blocks(part, Technique.SPLITTING in context.use)
        context.work["blocks"] += blocks.number
        solved, left = _solve_narrow(part, blocks, stage, rest.steps, context)
        if solved.cost is not None:
            own, children = solved.optima
            others = [Block(piece, rest.steps.fresh(), stage) for piece in one_by_one(part, blocks, left)]
            return Division(rest.cost + solved.cost, ((*rest.taken, *own), children), others, rest.steps)
    rest.steps.add("end")
    return None


def _solve_narrow(
    part: Part, blocks: Blocks, stage: Stage, steps: Steps, context: Context
) -> tuple[Solved, Mask]:
    """What was solved, and the blocks that were not."""
    left = ~marked(blocks.number)
    tried = _promising(part, blocks) if stage is Stage.NONE else left.copy()
    if Technique.ELIMINATION not in context.use or not tried.any():
        return Solved(0), left
    max_rows, max_pairs = _BUDGETS[stage]
    some, renumbered = together(part, blocks, tried), tried.cumsum() - 1
    of_row, of_column = (renumbered[each[tried[each]]] for each in (blocks.of_row, blocks.of_column))
    their_blocks = Blocks(int(tried.sum()), of_row, of_column)
    plan, given_up = plan_quickly(some, their_blocks, max_rows, context.check)
    if given_up.all() or (stage is Stage.SOME and given_up.any()):
        return Solved(0), left
    solved = eliminate(Attempt(some, their_blocks, plan, given_up), max_pairs, steps, context)[0]
    left[tried] = given_up
    return solved, left


def _promising(part: Part, blocks: Blocks) -> Mask:
    """The blocks whose planning costs little beside their LP.

    Those are the small ones; the radial ones, with no more lines than buses; and those with few dead ends,
    whose LP has no small kernel.
    """
    heights = np.bincount(blocks.of_row, minlength=blocks.number)
    widths = np.bincount(blocks.of_column, minlength=blocks.number)
    entries = np.bincount(blocks.of_column, part.column_sizes, blocks.number)
    leaves = np.bincount(blocks.of_column, part.column_sizes == 1, blocks.number)
    radial = (entries <= 3 * np.minimum(heights, widths) + 2) | (entries <= heights + widths)
    return np.asarray((heights <= _SMALL_ROWS) | radial | (leaves < _FEW_LEAVES * widths))
