"""Bounds that rounding error cannot falsify.

For any multipliers y ≥ 0 on valid rows A·x ≥ b, every cover costs at least y·b + (c − y·A)·x. The LP
solver only suggests y; the sum is worked out in integers, so a poor y gives a weak bound, never a
false one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .part import Integers, Mask

Floats = NDArray[np.float64]

SCALE = 2**24


class Box(NamedTuple):
    """The columns that are fixed in, and those that are not fixed out."""

    taken: Mask
    allowed: Mask

    @property
    def free(self) -> Mask:
        return self.allowed & ~self.taken


class Certificate(NamedTuple):
    """In units of 1/SCALE: a bound on the covers in a box, and what each free column adds to it."""

    total: int
    reduced_costs: Integers
    box: Box

    @property
    def bound(self) -> int:
        return -(-self.total // SCALE)

    def gap(self, cost: int) -> float:
        return (cost * SCALE - self.total) / SCALE

    def narrowed(self, ceiling: int) -> Box:
        """A box that still holds every cover of this one that costs `ceiling` or less.

        Taking a column, or leaving one of negative reduced cost, adds that much to the bound.
        """
        room, free = ceiling * SCALE - self.total, self.box.free
        return Box(
            self.box.taken | free & (self.reduced_costs < -room),
            self.box.allowed & ~(free & (self.reduced_costs > room)),
        )


def certify(rows: csr_array, demands: Integers, costs: Integers, duals: Floats, box: Box) -> Certificate:
    """`rows` and `demands` may be negative; `duals` may be anything."""
    weights = np.rint(np.nan_to_num(duals, posinf=0).clip(0) * SCALE)
    largest = int(np.abs(rows.data).max(initial=0)) * np.diff(rows.indptr) + np.abs(demands)
    if costs.dtype != object and weights @ largest + float(costs.sum()) * SCALE < 2.0**61:
        exact = weights.astype(np.int64)
        reduced = costs * SCALE - exact @ rows
    else:
        exact = np.array([int(weight) for weight in weights], dtype=object)
        reduced = costs.astype(object) * SCALE
        np.subtract.at(
            reduced, rows.indices, np.repeat(exact, np.diff(rows.indptr)) * rows.data.astype(object)
        )
        demands = demands.astype(object)
    lowest_corner = box.taken | box.allowed & (reduced < 0)
    return Certificate(int(exact @ demands) + int(reduced[lowest_corner].sum()), reduced, box)
