"""Bounds that rounding error cannot falsify.

For any prices y ≥ 0 on valid rows A·x ≥ b, every cover costs y·b + (c − y·A)·x + y·(A·x − b). The LP
solver only suggests y; the sum is worked out in integers, so a poor y gives a weak bound, never a
false one.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers, Mask, totals
from .inequalities import Inequalities

SCALE = 2**22


class Box(NamedTuple):
    """The columns that are fixed in, and those that are not fixed out."""

    taken: Mask
    allowed: Mask

    @property
    def free(self) -> Mask:
        return self.allowed & ~self.taken


class Pricing(NamedTuple):
    """In units of 1/SCALE: a bound on the covers in a box, and what each free column adds to it."""

    total: int
    reduced_costs: Integers
    box: Box
    names: Integers
    """The rows and cuts whose `prices` are above zero."""
    prices: Integers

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

    def tight_names(self, ceiling: int) -> Integers:
        """The rows that those covers meet exactly, since each column to spare adds the row's price."""
        return self.names[self.prices > ceiling * SCALE - self.total]


def price(rows: Inequalities, costs: Integers, duals: Floats, box: Box) -> Pricing:
    """`duals` may be anything."""
    priced = ((duals > 0.5 / SCALE) & (duals < 1e200)).nonzero()[0]
    weights, rows = np.rint(duals[priced] * SCALE), rows.pick(priced)
    reach = weights[rows.entry_rows].dot(np.abs(rows.coefficients)) + weights.dot(np.abs(rows.sides))
    if costs.dtype != object and reach + float(costs.sum()) * SCALE < 2.0**61:
        prices = weights.astype(np.int64)
    else:
        prices, costs = np.array([int(weight) for weight in weights], dtype=object), costs.astype(object)
    charges = totals(len(costs), rows.entry_columns, prices[rows.entry_rows] * rows.coefficients)
    reduced = costs * SCALE - charges
    lowest_corner = box.taken | box.allowed & (reduced < 0)
    total = int((prices * rows.sides).sum()) + int(reduced[lowest_corner].sum())
    return Pricing(total, reduced, box, rows.names, prices)
