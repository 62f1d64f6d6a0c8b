"""A Lagrangian bound for many nodes at once. Each inherits its parent's row prices and improves them.

At any prices, a cover costs at least the rows' worth, less what its columns are priced above their costs.
Prices and costs are whole numbers, held in 32-bit floats for speed and kept small enough to be exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Integers, Mask

Wholes = NDArray[np.float32]

_CEILING_BITS = 20
_EXACT_BELOW = 2**24
_ROUNDS = 2
# BLAS would spread a larger product over several cores, and the engine is timed on one.
_PRODUCT_CELLS = 250_000


class Narrowed(NamedTuple):
    prices: Wholes
    usable: Mask
    """The columns that a cover within the room may still have."""
    slack: Wholes
    """What the bound leaves of the room, scaled."""


class DensePrices:
    def __init__(self, matrix: Mask, costs: Integers, ceiling: int) -> None:
        self._shift = _CEILING_BITS - ceiling.bit_length()
        self._by_row = matrix.astype(np.float32)
        self._by_column = np.ascontiguousarray(self._by_row.T)
        self._costs = self._scaled(np.minimum(costs, ceiling + 1))
        shares = self._costs / np.maximum(self._by_row.sum(axis=0), 1)
        self.first: Wholes = np.floor(np.where(matrix, shares, _EXACT_BELOW).min(axis=1))[None]

    def narrow(self, prices: Wholes, lacking: Integers, usable: Mask, room: Integers) -> Narrowed:
        need, unmet, spend = lacking.astype(np.float32), lacking > 0, self._scaled(room)
        prices = prices * unmet
        for _ in range(_ROUNDS):
            worth = _dot(prices, need)
            # No column's prices add up to more than the worth, so this keeps every sum exact.
            if (too_large := worth >= _EXACT_BELOW).any():
                prices[too_large], worth[too_large] = 0, 0
            reduced = self._costs - _product(prices, self._by_row)
            bargains = ((reduced < 0) & usable).astype(np.float32)
            slack = spend - worth - _dot(reduced, bargains)
            usable = usable & (reduced <= np.where(slack < 0, -np.inf, slack)[:, None])
            ascent = need - _product(bargains, self._by_column)
            ascent *= (ascent > 0) | (prices > 0)
            ascent *= ((slack + self._costs.min() / 2) / (_dot(ascent, ascent) + 1))[:, None]
            ascent *= unmet
            prices += np.rint(ascent, out=ascent)
            np.maximum(prices, 0, out=prices)
        return Narrowed(prices, usable, slack)

    def _scaled(self, amounts: Integers) -> Wholes:
        """Rounded down, so that costs which fit into a room still do."""
        return (amounts << self._shift if self._shift > 0 else amounts >> -self._shift).astype(np.float32)


def _dot(one: Wholes, other: Wholes) -> Wholes:
    return np.asarray(np.einsum("ij,ij->i", one, other))


def _product(nodes: Wholes, matrix: Wholes) -> Wholes:
    product = np.empty((len(nodes), matrix.shape[1]), dtype=np.float32)
    step = max(1, _PRODUCT_CELLS // matrix.size)
    for start in range(0, len(nodes), step):
        np.matmul(nodes[start : start + step], matrix, out=product[start : start + step])
    return product
