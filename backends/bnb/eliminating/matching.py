"""Finding the pairs of states that fit together in a large join, without trying them all."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, run_starts, spans
from .states import Fields, Layout

_ROWS_AT_ONCE = 2


class Partners(NamedTuple):
    """Each of `lefts` is paired with `counts` entries of `rights`, from `firsts` on."""

    lefts: Integers
    firsts: Integers
    counts: Integers
    rights: Integers


def match(one: Integers, other: Integers, layout: Layout, fields: Fields, max_pairs: int) -> Partners | None:
    """By position in the two tables of states; None if over `max_pairs` fit. `fields` are those of one join.

    Only rows that close or are tight can rule out a pair. The states are sorted by those, and classes that
    agree on the first few are paired and then divided, so that a pair that fails takes all below it along.
    """
    on_both_sides = int(np.bitwise_or.reduce(one)), int(np.bitwise_or.reduce(other))
    whole_field = 2**layout.field - 1
    deciding = [
        1 << shift
        for shift in reversed(range(0, layout.bits, layout.field))
        if int(fields.closing[0]) >> shift & 1
        or (int(fields.tight[0]) >> shift & 1 and all(side >> shift & whole_field for side in on_both_sides))
    ]
    orders = [(states & sum(deciding) * whole_field).argsort() for states in (one, other)]
    tables = one[orders[0]], other[orders[1]]
    starts = [np.array([0, len(states)]) for states in tables]
    left = right = np.zeros(1, dtype=np.int64)
    for stop in range(_ROWS_AT_ONCE, len(deciding) + _ROWS_AT_ONCE, _ROWS_AT_ONCE):
        seen = sum(deciding[:stop]) * whole_field
        finer = [np.append(run_starts(states & seen).nonzero()[0], len(states)) for states in tables]
        below = [each.searchsorted(coarse) for each, coarse in zip(finer, starts, strict=True)]
        left_classes, right_classes = np.diff(below[0])[left], np.diff(below[1])[right]
        if left_classes.dot(right_classes) > 2 * max_pairs:
            return None
        owners, left = spans(below[0][left], left_classes)
        owners, right = spans(below[1][right[owners]], right_classes[owners])
        left, starts = left[owners], finer
        samples = [states[each[:-1]] & seen for states, each in zip(tables, starts, strict=True)]
        fit = layout.combine(samples[0][left], samples[1][right], Fields(*(each & seen for each in fields)))[
            0
        ]
        left, right = left[fit], right[fit]
    left_sizes, right_sizes = np.diff(starts[0])[left], np.diff(starts[1])[right]
    if left_sizes.dot(right_sizes) > max_pairs:
        return None
    owners, lefts = spans(starts[0][left], left_sizes)
    return Partners(orders[0][lefts], starts[1][right[owners]], right_sizes[owners], orders[1])
