"""Splitting a part into blocks that share no row.

Blocks constrain each other in no way and their costs add up, so the optima of the whole are exactly
the combinations of one optimum from each block.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, Mask, offsets, spans
from ..core.part import Part


class Blocks(NamedTuple):
    """The number of the block that each row and each column of a part is in."""

    number: int
    of_row: Integers
    of_column: Integers


def linked_groups(size: int, one: Integers, other: Integers) -> tuple[int, Integers]:
    """How many groups the links from `one` to `other` make of `size` things, and the group of each."""
    leader = np.arange(size)
    while len(apart := (one != other).nonzero()[0]):
        one, other = one[apart], other[apart]
        np.minimum.at(leader, np.maximum(one, other), np.minimum(one, other))
        while ((above := leader[leader]) != leader).any():
            leader = above
        one, other = leader[one], leader[other]
    leads = leader == np.arange(size)
    return int(leads.sum()), (leads.cumsum() - 1)[leader]


def find_blocks(part: Part, apart: bool) -> Blocks:
    """With `apart` false the whole is one block. No row may be empty."""
    if not apart:
        return Blocks(min(1, part.width), np.zeros_like(part.rows), np.zeros_like(part.columns))
    firsts = part.entry_columns[part.row_starts[:-1]]
    number, of_column = linked_groups(part.width, firsts[part.entry_rows], part.entry_columns)
    return Blocks(number, of_column[firsts], of_column)


def together(part: Part, blocks: Blocks, wanted: Mask) -> Part:
    """The `wanted` blocks as one part."""
    return part if wanted.all() else part.select(wanted[blocks.of_row], wanted[blocks.of_column])


def one_by_one(part: Part, blocks: Blocks, wanted: Mask) -> list[Part]:
    """Each of the `wanted` blocks as a part of its own."""
    if wanted.sum() <= 1:
        return [together(part, blocks, wanted)] if wanted.any() else []
    row_order, column_order = blocks.of_row.argsort(kind="stable"), blocks.of_column.argsort(kind="stable")
    row_starts = offsets(np.bincount(blocks.of_row, minlength=blocks.number))
    column_starts = offsets(np.bincount(blocks.of_column, minlength=blocks.number))
    position = np.empty_like(part.columns)
    position[column_order] = np.arange(part.width) - column_starts[blocks.of_column[column_order]]
    pieces = []
    for block in wanted.nonzero()[0].tolist():
        rows = row_order[row_starts[block] : row_starts[block + 1]]
        columns = column_order[column_starts[block] : column_starts[block + 1]]
        owners, entries = spans(part.row_starts[rows], part.row_sizes[rows])
        by_row = part.rows[rows], part.demands[rows], part.tight[rows]
        members = position[part.entry_columns[entries]]
        pieces.append(Part(part.columns[columns], part.costs[columns], *by_row, owners, members, part.slack))
    return pieces
