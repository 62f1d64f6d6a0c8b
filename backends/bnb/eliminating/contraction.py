"""A plan for elimination: which groups of columns are joined, level by level."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, run_starts
from ..core.part import Part

_ROW = 32
_GROUP = 2**32 - 1


class Level(NamedTuple):
    """Joins that need nothing from one another. They make the groups numbered from `first`."""

    first: int
    lefts: Integers
    rights: Integers
    rows: Integers
    joins: Integers
    """With `rows`: each row that a join involves, and the join's place in the level."""
    closes: Integers
    """For each of those, whether the row's last columns come together there."""


class Contraction:
    """Groups 0 to width − 1 are the columns. A row is open while its columns lie in several groups."""

    def __init__(self, part: Part) -> None:
        self.levels: list[Level] = []
        self.size = part.width
        shared = part.row_sizes[part.entry_rows] > 1
        self.rows, self.groups = part.entry_rows[shared], part.entry_columns[shared]
        """Which open row has columns in which group: by row, then by group."""
        self.first_column = np.arange(2 * part.width)
        """A column of each group."""

    def join(self, lefts: Integers, rights: Integers) -> None:
        first = self.size
        self.size += len(lefts)
        self.first_column[first : self.size] = self.first_column[lefts]
        renamed = np.arange(first)
        renamed[lefts] = renamed[rights] = np.arange(first, self.size)
        keys = self.rows << _ROW | renamed[self.groups]
        keys.sort()
        keys = keys[run_starts(keys)]
        rows, groups = keys >> _ROW, keys & _GROUP
        closes = run_starts(rows)
        closes[:-1] &= closes[1:].copy()
        new = (groups >= first).nonzero()[0]
        self.levels.append(Level(first, lefts, rights, rows[new], groups[new] - first, closes[new]))
        still_open = (~closes).nonzero()[0]
        self.rows, self.groups = rows[still_open], groups[still_open]

    def set_aside(self, entries: Integers) -> None:
        """Plan no further for these entries of `rows` and `groups`."""
        self.rows, self.groups = self.rows[~entries], self.groups[~entries]

    def slots(self, height: int) -> Integers:
        """Small numbers for rows, different for any two that one join involves, so that states stay short."""
        slots = np.zeros(height, dtype=np.int64)
        most = max((int(np.bincount(level.joins).max()) for level in self.levels), default=0)
        for level in reversed(self.levels):
            stays = ~level.closes
            in_use = np.zeros((len(level.lefts), most), dtype=np.bool_)
            in_use[level.joins[stays], slots[level.rows[stays]]] = True
            keys = level.joins[level.closes] << _ROW | level.rows[level.closes]
            keys.sort()
            joins = keys >> _ROW
            rank = np.arange(len(keys)) - joins.searchsorted(joins)
            slots[keys & _GROUP] = in_use.argsort(axis=1, kind="stable")[joins, rank]
        return slots
