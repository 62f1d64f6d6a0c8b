"""Dropping states from elimination's tables.

If another state covers every open row at least as far for strictly less, it completes wherever this
one does, and cheaper. So this one is in no optimum.
"""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Integers, Mask, marked, run_starts, spans
from .states import Fields, Layout

# Each state meets only so many rivals, the cheapest, and no more once few are being beaten.
_MAX_RIVALS = 4_096
_LEAST_SHARE_BEATEN = 0.02
_BATCH = 1_000_000


def beaten_states(
    joins: Integers,
    states: Integers,
    costs: Integers,
    layout: Layout,
    fields: Fields,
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
        cheaper = np.maximum.accumulate(places * (new_class | run_starts(costs[order]))) - class_start
        if not len(doubtful := (cheaper > met).nonzero()[0]):
            break
        ranked, involved = states[order], fields.involved[joins[order]]
        for first in range(0, len(doubtful), _BATCH // step):
            check()
            batch = doubtful[first : first + _BATCH // step]
            owners, rivals = spans(class_start[batch] + met, np.minimum(cheaper[batch] - met, step))
            tried = batch[owners]
            beaten[order[tried[layout.covers(ranked[rivals], ranked[tried], involved[tried])]]] = True
        # The rivals met so far have been judged in full, so fewer of them may now stand first in a class.
        kept = ~beaten[order] | (places - class_start < met + step)
        if met and len(kept) - kept.sum() < _LEAST_SHARE_BEATEN * len(kept):
            break
        order = order[kept]
        met, step = met + step, 3 * (met + step)
    return beaten
