"""What is left of a model once some columns are decided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from pqm.model.cover import CoverModel

from .arrays import Integers, Mask, as_lists, marked, offsets, spans


@dataclass(frozen=True, eq=False)
class Part:
    """A covering problem. `columns` and `rows` hold the model's indices; all else is by position in them."""

    columns: Integers
    costs: Integers
    rows: Integers
    demands: Integers
    tight: Mask
    """Rows that every wanted cover of the whole model meets with no column to spare."""
    entry_rows: Integers
    entry_columns: Integers
    """With `entry_rows`, which row holds which column: by row, then by column."""
    slack: int = 0
    """A cover is *wanted* if it costs at most this much more than the part's optimum."""

    @classmethod
    def of(cls, model: CoverModel, costs: Sequence[int], slack: int = 0) -> Part:
        """A feasible model without its fixed columns. `slack` is at most the sum of the costs."""
        height, width = len(model.rows), len(costs)
        sizes = np.fromiter(map(len, model.rows), np.int64, height)
        # Leaves room to add up a cost for each row, as dominance does.
        fits = max(costs, default=0) * (height + width + 1) < 2**62
        whole = cls(
            np.arange(width),
            np.array(costs, dtype=np.int64 if fits else object),
            np.arange(height),
            np.array(model.demands, dtype=np.int64),
            marked(height),
            np.arange(height).repeat(sizes),
            np.fromiter(chain.from_iterable(model.rows), np.int64, int(sizes.sum())),
            slack,
        )
        if model.fixed_in or model.fixed_out or not whole.demands.all():
            return whole.decide(whole.mask(list(model.fixed_in)), whole.mask(list(model.fixed_out)))
        return whole

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def height(self) -> int:
        return len(self.rows)

    @cached_property
    def row_sizes(self) -> Integers:
        return np.bincount(self.entry_rows, minlength=self.height)

    @cached_property
    def row_starts(self) -> Integers:
        return offsets(self.row_sizes)

    @cached_property
    def column_sizes(self) -> Integers:
        return np.bincount(self.entry_columns, minlength=self.width)

    @cached_property
    def rows_by_column(self) -> Integers:
        """`entry_rows`, ordered by column."""
        keys: Integers = self.entry_columns << 32 | self.entry_rows
        keys.sort()
        return keys & 0xFFFFFFFF

    def row_lists(self) -> list[list[int]]:
        return as_lists(self.entry_columns, self.row_starts)

    def column_lists(self) -> list[list[int]]:
        return as_lists(self.rows_by_column, offsets(self.column_sizes))

    def members(self, rows: Integers) -> tuple[Integers, Integers]:
        """The columns of these rows, each with the place of its row in `rows`."""
        owners, entries = spans(self.row_starts[rows], self.row_sizes[rows])
        return owners, self.entry_columns[entries]

    def mask(self, positions: Sequence[int] | Integers = ()) -> Mask:
        return marked(self.width, np.asarray(positions, dtype=np.int64))

    def cost_of(self, columns: Mask) -> int:
        return int(self.costs[columns].sum())

    def held(self, columns: Mask) -> Integers:
        """How many of these columns each row has."""
        return np.bincount(self.entry_rows[columns[self.entry_columns]], minlength=self.height)

    def in_rows(self, rows: Mask) -> Mask:
        """The columns that any of these rows has."""
        return marked(self.width, self.entry_columns[rows[self.entry_rows]])

    def is_feasible(self) -> bool:
        return bool((self.row_sizes >= self.demands).all())

    def decide(self, take: Mask, drop: Mask) -> Part:
        """Without the decided columns, the rows that they meet, and the other columns of any tight one."""
        demands = self.demands - self.held(take)
        unmet, gone = demands > 0, take | drop
        if (filled := self.tight & ~unmet).any():
            gone |= self.in_rows(filled)
        return self.select(unmet, ~gone, demands)

    def select(self, rows: Mask, columns: Mask, demands: Integers | None = None) -> Part:
        kept = (rows[self.entry_rows] & columns[self.entry_columns]).nonzero()[0]
        row_at, column_at = rows.nonzero()[0], columns.nonzero()[0]
        return Part(
            self.columns[column_at],
            self.costs[column_at],
            self.rows[row_at],
            (self.demands if demands is None else demands)[row_at],
            self.tight[row_at],
            (rows.cumsum() - 1)[self.entry_rows[kept]],
            (columns.cumsum() - 1)[self.entry_columns[kept]],
            self.slack,
        )
