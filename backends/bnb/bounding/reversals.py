"""The cheapest way to decide each column of a wide block otherwise than an optimum does, by one warm LP.

A change at one column seldom reaches far, so one solve reverses many that lie far apart. Its cover and its
prices then differ from the optimum's in separate patches. Any one patch of the cover makes a cover, and any
one patch of the prices makes prices, so each gives a bound. A column is settled when its two bounds meet.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, Mask, as_lists, marked, offsets, scrambled, totals
from ..core.greedy import rounded_cover
from ..reducing.splitting import linked_groups
from .inequalities import Inequalities
from .prices import SCALE, Box, Pricing
from .relaxation import Relaxation, Relaxed

_ROOT_PATIENCE = 8
# How many rows apart the columns of one solve lie, at each column's first try, its second, and so on.
_DISTANCES = (1, 2, 2, 2, 3)
_LEAST_BATCH = 5
_MAX_NODES = 100
# Once so many more searches have failed than succeeded, the rest are better left to whole solves.
_SEARCHES_IN_VAIN = 3


class _Prices(NamedTuple):
    pricing: Pricing
    rows: Inequalities
    """Those that `pricing` names."""


class Reversals:
    """Columns are by position. Every row must have a column to spare, and every column a row."""

    def __init__(self, lp: Relaxation, optimum: Mask, cutting: bool) -> None:
        self._lp, self._part, self._optimum, self._cutting = lp, lp.part, optimum, cutting
        part = lp.part
        self._cost = part.cost_of(optimum)
        self._lower = np.zeros_like(part.costs)
        """For each column, the least that reversing it can add to the cost."""
        self._upper = np.where(optimum, part.costs.sum() + 1, part.costs)
        """What its `_changes` add. At first a column is simply added, and none can be taken away."""
        self._changes = [[column] for column in range(part.width)]
        self._solves = 0

    def settle(self, wanted: Mask) -> Iterator[tuple[int, list[int]]]:
        """Each column that is settled, with those that change with it. Hard ones are left out."""
        base, waiting, patience = self._at_optimum(), wanted.copy(), _SEARCHES_IN_VAIN

        def settled() -> Iterator[tuple[int, list[int]]]:
            if (self._lower > self._upper).any():
                raise AssertionError("a cover costs less than the bound that was proven for it")
            for column in (waiting & (self._lower >= self._upper)).nonzero()[0].tolist():
                waiting[column] = False
                yield column, self._changes[column]

        for distance in _DISTANCES:
            untried = waiting.copy()
            while base and (batch := self._far_apart(untried & waiting, distance)).sum() >= _LEAST_BATCH:
                untried &= ~batch
                self._raise_bounds(base, self._with_rows(self._solve(self._reversing(batch), 1).pricing))
                yield from settled()
                base = self._at_optimum()
        for column in waiting.nonzero()[0].tolist():
            if waiting[column] and patience:
                self._branch(column)
                yield from settled()
                patience += -1 if waiting[column] else 1

    def _at_optimum(self) -> _Prices | None:
        """Prices that prove the optimum, if cuts can find some."""
        lp, patience = self._lp, _ROOT_PATIENCE * self._cutting
        pricing = lp.tighten(lp.solve(lp.whole), self._cost - 1, patience).pricing
        return self._with_rows(pricing) if pricing.bound >= self._cost else None

    def _with_rows(self, pricing: Pricing) -> _Prices:
        rows = self._lp.rows
        order = rows.names.argsort()
        return _Prices(pricing, rows.pick(order[rows.names.searchsorted(pricing.names, sorter=order)]))

    def _reversing(self, columns: Mask) -> Box:
        return Box(columns & ~self._optimum, ~(columns & self._optimum))

    def _far_apart(self, candidates: Mask, distance: int) -> Mask:
        """No two share a row, so all can be reversed at once."""
        part, self._solves = self._part, self._solves + 1
        ranks = scrambled(np.arange(part.width) + self._solves * part.width).argsort() + 1
        chosen = part.mask()
        for _ in range(3):
            chosen |= candidates & (self._greatest_near(ranks * candidates, distance) == ranks)
            candidates = candidates & (self._greatest_near(chosen, distance) == 0)
        return chosen

    def _greatest_near(self, values: Integers, distance: int) -> Integers:
        part = self._part
        column_starts = offsets(part.column_sizes)[:-1]
        for _ in range(distance):
            by_row = np.maximum.reduceat(values[part.entry_columns], part.row_starts[:-1])
            values = np.maximum.reduceat(by_row[part.rows_by_column], column_starts)
        return values

    def _solve(self, box: Box, rounds: int) -> Relaxed:
        relaxed = self._lp.solve(box)
        for _ in range(rounds * self._cutting):
            if relaxed.fractional().any():
                relaxed = self._lp.cut(relaxed) or relaxed
        self._offer(rounded_cover(self._part, relaxed.point) | box.taken)
        return relaxed

    def _offer(self, cover: Mask) -> None:
        """Patches share no row, so a row that one of them touches is met as in `cover`."""
        part, changed = self._part, cover != self._optimum
        entries = changed[part.entry_columns].nonzero()[0]
        columns = changed.nonzero()[0]
        patches = _patches(part.width, part.entry_rows[entries], part.entry_columns[entries])[columns]
        rises = totals(part.width, patches, np.where(cover, part.costs, -part.costs)[columns])
        if (better := rises[patches] < self._upper[columns]).any():
            patches, order = np.unique(patches, return_inverse=True)[1], patches
            members = as_lists(columns[patches.argsort(kind="stable")], offsets(np.bincount(patches)))
            self._upper[columns[better]] = rises[order[better]]
            for column, patch in zip(columns[better].tolist(), patches[better].tolist(), strict=True):
                self._changes[column] = members[patch]

    def _raise_bounds(self, base: _Prices, moved: _Prices) -> None:
        """Bound each column by the prices of `moved` in its own patch, and those of `base` elsewhere.

        A patch holds every column of its rows, so no reduced cost outside it changes.
        """
        width, before, after = self._part.width, base.pricing, moved.pricing
        _, in_base, in_moved = np.intersect1d(before.names, after.names, return_indices=True)
        same = before.prices[in_base] == after.prices[in_moved]
        old = (~marked(len(before.names), in_base[same])).nonzero()[0]
        new = (~marked(len(after.names), in_moved[same])).nonzero()[0]
        rows = base.rows.pick(old).followed_by(moved.rows.pick(new))
        patches = _patches(width, rows.entry_rows, rows.entry_columns)
        earned = np.concatenate([-before.prices[old], after.prices[new]]) * rows.sides
        reduced = after.reduced_costs
        shifts = totals(width, patches, np.minimum(reduced, 0) - np.minimum(before.reduced_costs, 0))
        shifts = shifts + totals(width, patches[rows.entry_columns[offsets(rows.sizes)[:-1]]], earned)
        penalties = np.maximum(np.where(self._optimum, -reduced, reduced), 0)
        rises = shifts[patches] + penalties + (before.total - self._cost * SCALE)
        self._lower = np.maximum(self._lower, -(-rises // SCALE))

    def _branch(self, column: int) -> None:
        """Search for one column alone. It is settled unless that takes too many nodes."""
        lp, boxes = self._lp, [self._reversing(self._part.mask([column]))]
        for _ in range(_MAX_NODES):
            box = boxes.pop()
            if lp.short_row(box) is None:
                boxes += self._sides(box, column)
            if not boxes or self._lower[column] >= self._upper[column]:
                self._lower[column] = self._upper[column]
                return

    def _sides(self, box: Box, column: int) -> list[Box]:
        """Boxes that hold each cover of this one that would improve on the column's `_changes`."""
        if not box.free.any():
            self._offer(box.taken)
            return []
        relaxed = self._solve(box, 0)
        if relaxed.pricing.bound < self._cost + self._upper[column] and self._cutting:
            relaxed = self._lp.tighten(relaxed, self._cost + int(self._upper[column]) - 1, 1)
            self._offer(rounded_cover(self._part, relaxed.point) | box.taken)
        if relaxed.pricing.bound >= self._cost + self._upper[column]:
            return []
        doubt = np.minimum(relaxed.point, 1 - relaxed.point)
        fork = self._part.mask([int(np.where(box.free, doubt, -1).argmax())])
        return [Box(box.taken, box.allowed & ~fork), Box(box.taken | fork, box.allowed)]


def _patches(width: int, rows: Integers, columns: Integers) -> Integers:
    """For each column, the number of its group, where these entries link those of a row. They are by row."""
    linked = (rows[1:] == rows[:-1]).nonzero()[0]
    return linked_groups(width, columns[linked], columns[linked + 1])[1]
