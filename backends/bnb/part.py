"""What is left of a model once some columns are decided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from pqm.model.cover import CoverModel

Integers = NDArray[Any]
"""int64, or Python integers where those could overflow."""
Mask = NDArray[np.bool_]


class Part(NamedTuple):
    """A feasible covering problem. Rows hold positions in `columns`, which holds the model's indices."""

    columns: tuple[int, ...]
    costs: tuple[int, ...]
    rows: tuple[tuple[int, ...], ...]
    demands: tuple[int, ...]

    def cost_of(self, positions: Sequence[int]) -> int:
        return sum([self.costs[position] for position in positions])

    def named(self, positions: Sequence[int]) -> list[int]:
        return [self.columns[position] for position in positions]


def free_part(model: CoverModel, costs: Sequence[int]) -> Part:
    """A feasible model without its fixed columns."""
    if not model.fixed_in and not model.fixed_out and 0 not in model.demands:
        return Part(tuple(range(len(costs))), tuple(costs), model.rows, model.demands)
    fixed = model.fixed_in | model.fixed_out
    position = {column: at for at, column in enumerate(sorted(set(range(len(costs))) - fixed))}
    rows, demands = [], []
    for row, demand in zip(model.rows, model.demands, strict=True):
        if (left := demand - len(model.fixed_in.intersection(row))) > 0:
            rows.append(tuple([position[column] for column in row if column in position]))
            demands.append(left)
    return Part(tuple(position), tuple([costs[column] for column in position]), tuple(rows), tuple(demands))


def incidence(rows: Sequence[Sequence[int]], width: int) -> csr_array:
    starts = np.zeros(len(rows) + 1, dtype=np.int32)
    np.cumsum(list(map(len, rows)), out=starts[1:])
    members = np.fromiter(chain.from_iterable(rows), dtype=np.int32, count=starts[-1])
    return csr_array((np.ones(len(members), dtype=np.int64), members, starts), shape=(len(rows), width))


@dataclass(frozen=True)
class SparsePart:
    """A part in arrays, for work on all of it at once."""

    columns: Integers
    costs: Integers
    matrix: csr_array
    demands: Integers

    @classmethod
    def of(cls, part: Part) -> SparsePart:
        # Leaves room to add up a cost for each row, as dominance does.
        fits = max(part.costs, default=0) * (len(part.rows) + len(part.costs) + 1) < 2**62
        return cls(
            np.array(part.columns, dtype=np.int64),
            np.array(part.costs, dtype=np.int64 if fits else object),
            incidence(part.rows, len(part.columns)),
            np.array(part.demands, dtype=np.int64),
        )

    def mask(self, positions: Sequence[int] = ()) -> Mask:
        marked = np.zeros(len(self.columns), dtype=np.bool_)
        marked[list(positions)] = True
        return marked

    def row_sizes(self) -> Integers:
        return np.diff(np.asarray(self.matrix.indptr))

    def is_feasible(self) -> bool:
        return bool((self.row_sizes() >= self.demands).all())

    def decide(self, take: Mask, drop: Mask) -> SparsePart:
        """Without the decided columns, and without the rows that those taken satisfy."""
        demands = self.demands - self.matrix @ take.astype(np.int64)
        unmet, free = np.flatnonzero(demands > 0), np.flatnonzero(~(take | drop))
        return SparsePart(self.columns[free], self.costs[free], self.matrix[unmet][:, free], demands[unmet])

    def without_rows(self, dropped: Mask) -> SparsePart:
        kept = np.flatnonzero(~dropped)
        return SparsePart(self.columns, self.costs, self.matrix[kept], self.demands[kept])
