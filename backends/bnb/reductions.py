"""Reductions that keep every optimum, ties included."""

from collections import Counter

import numpy as np

from .part import Integers, Mask, SparsePart
from .techniques import Technique, Techniques

# Comparing all rows that share a column is quadratic in the column's length; past these it is skipped.
_MAX_PAIRS = 20_000_000
_MAX_STEPS = 1_000_000_000
# A round that removes less than this share of a part is the last: later steps do the rest for less.
_WORTHWHILE_SHARE = 0.01


def reduce(part: SparsePart, use: Techniques, saved: Counter[str]) -> tuple[list[int], int, SparsePart]:
    """The columns found to be in every optimum, their cost, and what is left of a feasible part."""
    taken: list[int] = []
    cost = 0
    while size := len(part.demands) + len(part.columns):
        if Technique.FORCING in use and (forced := forced_columns(part)).any():
            saved["forced columns"] += int(forced.sum())
            taken += part.columns[forced].tolist()
            cost += int(part.costs[forced].sum())
            part = part.decide(forced, part.mask())
        if Technique.IMPLIED_ROWS in use and (implied := implied_rows(part)).any():
            saved["implied rows"] += int(implied.sum())
            part = part.without_rows(implied)
        if Technique.DOMINANCE in use and (dominated := dominated_columns(part)).any():
            saved["dominated columns"] += int(dominated.sum())
            part = part.decide(part.mask(), dominated)
        if size - len(part.demands) - len(part.columns) <= _WORTHWHILE_SHARE * size:
            break
    return taken, cost, part


def forced_columns(part: SparsePart) -> Mask:
    """A row with no column to spare needs them all, in every cover."""
    sizes = part.row_sizes()
    forced = part.mask()
    forced[part.matrix.indices[np.repeat(sizes == part.demands, sizes)]] = True
    return forced


def implied_rows(part: SparsePart) -> Mask:
    """Row b is implied if row a demands so much that b's demand must come from the columns they share.

    Dropping b leaves the same covers. Only equal rows imply each other, and the first of those stays.
    """
    implied = np.zeros(len(part.demands), dtype=np.bool_)
    if _too_many_pairs(np.bincount(part.matrix.indices), len(implied)):
        return implied
    shared = (part.matrix @ part.matrix.T).tocoo()
    a, b, sizes, demands = shared.row, shared.col, part.row_sizes(), part.demands
    implies = (demands - sizes)[a] + shared.data >= demands[b]
    a, b = a[implies], b[implies]
    equal = (sizes[a] == sizes[b]) & (demands[a] == demands[b])
    implied[b[~equal | (a < b)]] = True
    return implied


def dominated_columns(part: SparsePart) -> Mask:
    """A column is in no optimum if others do its work for strictly less: swapping would save money.

    The others are one column with all of its rows, or the cheapest column of each of its rows. The
    swap needs demands of 1, since the substitute may be in the cover already.
    """
    matrix, costs = part.matrix, part.costs
    lengths = np.bincount(matrix.indices, minlength=len(costs))
    dominated: Mask = (lengths == 0) & (costs > 0)
    if not matrix.nnz or costs.min() == costs.max():
        return dominated
    sizes = part.row_sizes()
    cheapest_in_row = np.minimum.reduceat(costs[matrix.indices], matrix.indptr[:-1])
    # A column that is itself a row's cheapest gets a price no lower than its cost, and stays.
    price = np.zeros_like(costs)
    np.add.at(price, matrix.indices, np.repeat(cheapest_in_row, sizes))
    dominated |= price < costs
    if not _too_many_pairs(sizes, len(costs)):
        shared = (matrix.T @ matrix).tocoo()
        inside = shared.data == lengths[shared.row]
        smaller, larger = shared.row[inside], shared.col[inside]
        dominated[smaller[costs[larger] < costs[smaller]]] = True
    dominated[matrix.indices[np.repeat(part.demands > 1, sizes)]] = False
    return dominated


def _too_many_pairs(lengths: Integers, compared: int) -> bool:
    steps = int(np.square(lengths, dtype=np.int64).sum())
    return steps > _MAX_STEPS or min(steps, compared**2) > _MAX_PAIRS
