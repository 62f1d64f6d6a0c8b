"""Dropping states from elimination's tables.

If a rival state covers every open row at least as far, it completes wherever this one does. So does a rival
that covers less, once a column is bought for each that it lacks. If it then still saves more than the slack,
this state is in no wanted cover.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, Mask, marked, run_starts, spans
from ..core.part import Part
from .states import Fields, Layout

# Each state meets only so many rivals, the cheapest, and no more once few are being beaten.
_MAX_RIVALS = 4_096
_LEAST_SHARE_BEATEN = 0.02
_BATCH = 1_000_000


class Margins(NamedTuple):
    slack: int
    prices: Integers | None
    """For each join, the most that one more column in an open row need cost. None: no rival may lack one."""


def mending_prices(part: Part) -> Integers:
    """The cost of each row's demand-th cheapest column. A row that is short has one as cheap to add."""
    costs = part.costs[part.entry_columns]
    return np.asarray(costs[np.lexsort((costs, part.entry_rows))][part.row_starts[:-1] + part.demands - 1])


def beaten_states(
    joins: Integers,
    states: Integers,
    costs: Integers,
    layout: Layout,
    fields: Fields,
    margins: Margins,
    check: Callable[[], None],
) -> Mask:
    """Rivals are sought among the states that agree on the tight rows, which is where nearly all are."""
    keys = layout.keys(joins, states & layout.spread(fields.tight)[joins])
    order = np.lexsort((costs, keys))
    beaten = marked(len(order))
    met, step = 0, 4
    while met < _MAX_RIVALS:
        new_class = run_starts(keys[order])
        places = np.arange(len(order))
        class_start = np.maximum.accumulate(places * new_class)
        cheaper = _first_rival_too_dear(new_class, costs[order], margins.slack) - class_start
        if not len(doubtful := (cheaper > met).nonzero()[0]):
            break
        ranked, involved = states[order], fields.involved[joins[order]]
        for first in range(0, len(doubtful), _BATCH // step):
            check()
            batch = doubtful[first : first + _BATCH // step]
            owners, rivals = spans(class_start[batch] + met, np.minimum(cheaper[batch] - met, step))
            tried = batch[owners]
            if margins.prices is None:
                wins = layout.covers(ranked[rivals], ranked[tried], involved[tried])
            else:
                lacked = layout.shortfall(ranked[rivals], ranked[tried], involved[tried])
                mended = costs[order[rivals]] + lacked * margins.prices[joins[order[tried]]]
                wins = mended + margins.slack < costs[order[tried]]
            beaten[order[tried[wins]]] = True
        # The rivals met so far have been judged in full, so fewer of them may now stand first in a class.
        kept = ~beaten[order] | (places - class_start < met + step)
        if met and len(kept) - kept.sum() < _LEAST_SHARE_BEATEN * len(kept):
            break
        order = order[kept]
        met, step = met + step, 3 * (met + step)
    return beaten


def _first_rival_too_dear(new_class: Mask, costs: Integers, slack: int) -> Integers:
    """For each state, where in its class those begin that save no more than the slack."""
    if not slack:
        return np.maximum.accumulate(np.arange(len(costs)) * (new_class | run_starts(costs)))
    distinct, classes = np.unique(costs), new_class.cumsum() << 32
    ranked = classes | distinct.searchsorted(costs)
    return np.asarray(ranked.searchsorted(classes | distinct.searchsorted(costs - slack)))
