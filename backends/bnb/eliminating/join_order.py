"""Choosing quickly, for many blocks at once, the order in which elimination joins columns.

The order changes speed, never the answer.
"""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Integers, Mask, marked, run_starts, scrambled
from ..core.part import Part
from ..reducing.splitting import Blocks
from .contraction import Contraction

_THRIFT = 0.4
# Weighing every pair in a long row would be quadratic.
_MAX_PARTNERS = 5
_MATCHING_PASSES = 3
# A group that has lost its best partner takes another only if the join is nearly as good.
_REGRET = 1.0


def plan_quickly(
    part: Part, blocks: Blocks, max_rows: int, check: Callable[[], None]
) -> tuple[Contraction, Mask]:
    """A plan, and the blocks that it gave up because a join would involve over `max_rows` rows."""
    plan = Contraction(part)
    too_wide = marked(blocks.number, blocks.of_column[part.column_sizes > max_rows])
    plan.set_aside(too_wide[blocks.of_row[plan.rows]])
    while len(plan.rows):
        check()
        lefts, rights, involved = best_joins(plan)
        if (wide := involved > max_rows).any():
            owners = blocks.of_column[plan.first_column[lefts]]
            too_wide[owners[wide]] = True
            plan.set_aside(too_wide[blocks.of_row[plan.rows]])
            lefts, rights = lefts[~too_wide[owners]], rights[~too_wide[owners]]
        if len(lefts):
            plan.join(lefts, rights)
    return plan, too_wide


def best_joins(plan: Contraction, harmless: bool = False) -> tuple[Integers, Integers, Integers]:
    """Pairs of groups that are each other's best partner, and how many rows each join involves.

    The best leave the fewest rows open, less `_THRIFT` for each that they had. A `harmless` join leaves no
    more open than one of its groups had.
    """
    rows, groups = plan.rows, plan.groups
    lasts = np.bincount(rows)[rows] == 2
    keys = []
    for step in range(1, _MAX_PARTNERS + 1):
        if not len(at := (rows[step:] == rows[:-step]).nonzero()[0]):
            break
        keys.append(groups[at] << 32 | groups[at + step] << 1 | lasts[at])
    listed = np.concatenate(keys)
    listed.sort()
    firsts = run_starts(listed >> 1).nonzero()[0]
    shared, closed = np.add.reduceat(np.ones_like(listed), firsts), np.add.reduceat(listed & 1, firsts)
    pairs = listed[firsts] >> 1
    lefts, rights = pairs >> 31, pairs & 2**31 - 1
    open_rows = np.bincount(groups)
    had = open_rows[lefts] + open_rows[rights]
    left_open = had - shared - closed
    scores = left_open - _THRIFT * had + (scrambled(pairs) >> np.uint64(14)) * 2.0**-53

    chosen, running = [], np.arange(len(pairs))
    if harmless:
        running = (left_open <= np.maximum(open_rows[lefts], open_rows[rights])).nonzero()[0]
    busy = marked(len(open_rows))
    for attempt in range(_MATCHING_PASSES):
        one, other, score = lefts[running], rights[running], scores[running]
        best = np.full(len(open_rows), np.inf)
        np.minimum.at(best, one, score)
        np.minimum.at(best, other, score)
        mutual = (best[one] == score) & (best[other] == score)
        chosen.append(running[mutual])
        busy[one[mutual]] = busy[other[mutual]] = True
        available = ~(busy[one] | busy[other])
        if not attempt:
            available &= score <= np.minimum(best[one], best[other]) + _REGRET
        if not len(running := running[available]):
            break
    picks = np.concatenate(chosen)
    if 2 * len(picks) != np.count_nonzero(busy):  # two scores tied, against odds of 2**-40
        picks = picks[:1]
    return lefts[picks], rights[picks], (had - shared)[picks]
