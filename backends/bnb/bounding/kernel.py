"""The part of a block that its LP needs, and prices for the rest.

These rules drop ties, so they may not touch the block itself. They only make the LP small: its prices are
checked against every column.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers, Mask, marked
from ..core.part import Part
from ..reducing.containment import nested_columns, nested_rows

# A round on fewer columns, or one that removes a smaller share, costs more than it saves the LP.
_WORTHWHILE_COLUMNS = 300
_WORTHWHILE_SHARE = 0.1


class Kernel(NamedTuple):
    rows: Integers
    columns: Mask
    taken: Mask
    priced_rows: Integers
    """Rows that were left with one column, and share its cost as their `prices`."""
    prices: Floats


def find_kernel(whole: Part) -> Kernel:
    """All demands must be 1."""
    part = replace(
        whole, columns=np.arange(whole.width), rows=np.arange(whole.height), tight=marked(whole.height)
    )
    taken, priced_rows, prices = whole.mask(), [part.rows[:0]], [np.zeros(0)]
    while (width := part.width) > _WORTHWHILE_COLUMNS:
        inner, outer = nested_columns(part)
        costs, sizes = part.costs, part.column_sizes
        alike = (sizes[inner] == sizes[outer]) & (costs[inner] == costs[outer])
        spare = part.mask(inner[(costs[outer] <= costs[inner]) & (~alike | (outer < inner))]) | (sizes == 0)
        lone = part.held(~spare) == 1
        lone_columns = part.entry_columns[lone[part.entry_rows] & ~spare[part.entry_columns]]
        priced_rows.append(part.rows[lone])
        prices.append(costs[lone_columns].astype(np.float64) / np.bincount(lone_columns)[lone_columns])
        taken[part.columns[lone_columns]] = True
        part = part.decide(part.mask(lone_columns), spare)

        inner, outer = nested_rows(part)
        implied = outer[(part.row_sizes[inner] < part.row_sizes[outer]) | (inner < outer)]
        part = part.select(~marked(part.height, implied), part.column_sizes > 0)
        if width - part.width < _WORTHWHILE_SHARE * width:
            break
    return Kernel(
        part.rows, whole.mask(part.columns), taken, np.concatenate(priced_rows), np.concatenate(prices)
    )
