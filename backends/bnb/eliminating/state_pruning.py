"""Dropping states from elimination's tables.

If a rival state covers every open row at least as far, it completes wherever this one does. So does a rival
that covers less, once a column is bought for each that it lacks. If it then still saves more than the slack,
this state is in no wanted cover.
"""

from collections.abc import Callable
from functools import reduce
from operator import add

import numpy as np

from ..core.arrays import Integers, Mask, marked
from ..core.part import Part
from .states import Layout

# Rivals that cover much for their cost come first. A column is taken to cover about this many open rows.
_ROWS_PER_COLUMN = 3
# Each state may meet so many rivals, and each that is beaten pays for so many more meetings.
_FIRST_RIVALS = 16
_WORTH_OF_A_STATE = 300
_BATCH = 60_000


def mending_prices(part: Part) -> Integers:
    """The cost of each row's demand-th cheapest column. A row that is short has one as cheap to add."""
    costs = part.costs[part.entry_columns]
    return np.asarray(costs[np.lexsort((costs, part.entry_rows))][part.row_starts[:-1] + part.demands - 1])


def beaten_states(
    states: Integers, costs: Integers, layout: Layout, price: int, slack: int, check: Callable[[], None]
) -> Mask:
    """Of one table. One more column in any of its open rows need cost no more than `price`.

    A state that a rival can match, once mended, is no rival itself: it would beat nothing new.
    """
    words, costs = layout.in_unary(states), costs - costs.min()
    covered = np.bitwise_count(words).sum(axis=0, dtype=np.int64)
    # Narrow numbers are several times as fast.
    most = _ROWS_PER_COLUMN * int(costs.max()) + price * (int(covered.max()) + 1) + slack
    costs = costs.astype(np.min_scalar_type(-most - 1))
    live = (_ROWS_PER_COLUMN * costs - price * covered.astype(costs.dtype)).argsort(kind="stable")
    total, words, costs = len(live), words[:, live], costs[live]
    untried, meetings = ~marked(total), _FIRST_RIVALS * total
    while meetings > 0 and len(rivals := untried.nonzero()[0][: max(8, _BATCH // len(live))]):
        check()
        lacked = reduce(
            add, (np.bitwise_count(word & ~word[rivals, None]).astype(costs.dtype) for word in words)
        )
        mended = (lacked * price + costs[rivals, None]).min(axis=0)
        untried &= mended > costs
        kept = (mended + slack >= costs).nonzero()[0]
        meetings += _WORTH_OF_A_STATE * (len(live) - len(kept)) - lacked.size
        live, words, costs, untried = live[kept], words[:, kept], costs[kept], untried[kept]
    return ~marked(total, live)
