"""Rows with any whole coefficients: a block's own, and the cuts that follow from them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers, Mask, offsets, spans
from ..core.part import Part


class Inequalities(NamedTuple):
    """Each says that its coefficients times its columns add up to at least its side."""

    names: Integers
    """A row's index in the model; cuts are numbered after those."""
    sides: Integers
    sizes: Integers
    entry_rows: Integers
    entry_columns: Integers
    coefficients: Integers

    @classmethod
    def of(cls, part: Part) -> Inequalities:
        ones = np.ones(len(part.entry_rows), dtype=np.int64)
        return cls(part.rows, part.demands, part.row_sizes, part.entry_rows, part.entry_columns, ones)

    def slack(self, point: Floats) -> Floats:
        terms = point[self.entry_columns] * self.coefficients
        return np.asarray(np.bincount(self.entry_rows, terms, len(self.sides)) - self.sides)

    def entries(self, rows: Integers) -> tuple[Integers, Integers]:
        """The entries of these rows, each with the place of its row in `rows`."""
        return spans(offsets(self.sizes)[rows], self.sizes[rows])

    def pick(self, rows: Integers) -> Inequalities:
        owners, entries = self.entries(rows)
        by_row = self.names[rows], self.sides[rows], self.sizes[rows]
        return Inequalities(*by_row, owners, self.entry_columns[entries], self.coefficients[entries])

    def within(self, columns: Mask) -> Inequalities:
        """With the other columns at zero, and these numbered anew."""
        kept = columns[self.entry_columns].nonzero()[0]
        owners, members = self.entry_rows[kept], (columns.cumsum() - 1)[self.entry_columns[kept]]
        sizes = np.bincount(owners, minlength=len(self.sides))
        return Inequalities(self.names, self.sides, sizes, owners, members, self.coefficients[kept])

    def followed_by(self, more: Inequalities) -> Inequalities:
        moved = more._replace(entry_rows=more.entry_rows + len(self.sides))
        return Inequalities(*map(np.concatenate, zip(self, moved, strict=True)))
