"""A block's LP relaxation, tightened with cuts."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pqm.contract.search import Search

from ..core.arrays import INTEGRALITY, NOTHING, Floats, Integers, Mask, scrambled
from ..core.part import Part
from .bundle_cuts import bundle_picks
from .cuts import LEAST_VIOLATION, CutBook
from .inequalities import Inequalities
from .kernel import Kernel
from .parity_cuts import parity_picks
from .prices import Box, Pricing, price
from .simplex import Simplex

_NUDGE = 1e-4
_IDLE_ROUNDS = 3
STALL = 0.03
"""A round of cuts that raises the bound by less has stalled."""


class Relaxed(NamedTuple):
    point: Floats
    pricing: Pricing

    def fractional(self) -> Mask:
        return np.minimum(self.point, 1 - self.point) > INTEGRALITY


class Relaxation:
    """With a `kernel` the solver sees only that, and takes no box but the whole, until `widen` is called."""

    def __init__(
        self, part: Part, search: Search, first_cut: int, kernel: Kernel | None = None, bundling: bool = False
    ) -> None:
        self.part, self.whole, self.book = part, Box(part.mask(), ~part.mask()), CutBook(first_cut)
        self._search, self._kernel, self._bundling = search, kernel, bundling
        self._rows = rows = Inequalities.of(part)
        self._idle = part.rows[:0]
        """For each cut, the rounds for which it has been slack. The cuts are the last of the rows."""
        self._nudges = 0
        if kernel:
            self._rows, self._priced = rows.pick(kernel.rows), rows.pick(kernel.priced_rows)
            self._simplex = Simplex(part.costs[kernel.columns], self._rows.within(kernel.columns), search)
        else:
            self._simplex = Simplex(part.costs, rows, search)

    @property
    def rows(self) -> Inequalities:
        """With the cuts in use."""
        return self._rows

    def widen(self) -> bool:
        """Whether there was a kernel to leave."""
        if not self._kernel:
            return False
        cuts = self._rows.pick(np.arange(len(self._kernel.rows), len(self._rows.sides)))
        self._kernel, self._rows = None, Inequalities.of(self.part).followed_by(cuts)
        self._simplex = Simplex(self.part.costs, self._rows, self._search)
        return True

    def short_row(self, box: Box) -> int | None:
        """Exact: a box holds a cover unless some row falls short with all that it allows."""
        short = (self.part.held(box.allowed) < self.part.demands).nonzero()[0]
        return int(short[0]) if len(short) else None

    def solve(self, box: Box) -> Relaxed:
        if kernel := self._kernel:
            point, size = kernel.taken.astype(np.float64), int(kernel.columns.sum())
            point[kernel.columns], duals = self._simplex.solve(np.zeros(size), np.ones(size))
            rows, duals = self._rows.followed_by(self._priced), np.concatenate([duals, kernel.prices])
        else:
            point, duals = self._simplex.solve(box.taken.astype(np.float64), box.allowed.astype(np.float64))
            rows = self._rows
        return Relaxed(point.clip(box.taken, box.allowed), price(rows, self.part.costs, duals, box))

    def solve_nudged(self, box: Box, up: Mask, down: Mask, rows: Mask) -> Pricing:
        """Of the best duals, one that charges most for raising `up` and `rows`, and for lowering `down`."""
        part = self.part
        # A row with nothing to spare would be left with no solution.
        full = part.held(box.allowed) <= part.demands
        down, at = down & ~part.in_rows(full), (rows & ~full).nonzero()[0]
        self._simplex.set_sides(at, part.demands[at] + self._next_nudges(len(at)))
        nudges = self._next_nudges(part.width)
        duals = self._simplex.solve(box.taken + nudges * up, box.allowed - nudges * down)[1]
        self._simplex.set_sides(at, part.demands[at].astype(np.float64))
        return price(self._rows, part.costs, duals, box)

    def tighten(self, relaxed: Relaxed, ceiling: int, patience: int) -> Relaxed:
        """Add cuts, until the bound passes `ceiling` or `patience` rounds barely move it."""
        stalls = 0
        while stalls < patience and relaxed.pricing.bound <= ceiling and relaxed.fractional().any():
            better = self.cut(relaxed)
            if better is None:
                break
            stalls += relaxed.pricing.gap(ceiling) - better.pricing.gap(ceiling) < STALL
            relaxed = better
        return relaxed

    def cut(self, relaxed: Relaxed) -> Relaxed | None:
        """One round of cuts. None if there is none to add."""
        # A cut that leans on x ≤ 1 could overcharge a column that the kernel leaves out.
        lowerable = self.part.mask() if self._kernel else self.whole.allowed
        picks = parity_picks(self._rows, relaxed.point, lowerable, self._search.check)
        cuts = self.book.violated_cuts(self._rows, picks, relaxed.point, lowerable)
        if len(self._bundles.sides):
            violated = (self._bundles.slack(relaxed.point) < -LEAST_VIOLATION).nonzero()[0]
            self._search.work["bundle cuts"] += len(violated)
            cuts = cuts.followed_by(self._bundles.pick(violated))
        if not len(cuts.sides):
            return None
        self.drop_idle_cuts(relaxed.point)
        self._search.work["cuts"] += len(cuts.sides)
        self._simplex.add_rows(cuts.within(self._kernel.columns) if self._kernel else cuts)
        self._rows = self._rows.followed_by(cuts)
        self._idle = np.concatenate([self._idle, np.zeros_like(cuts.sides)])
        return self.solve(relaxed.pricing.box)

    def drop_idle_cuts(self, point: Floats, rounds: int = _IDLE_ROUNDS) -> None:
        if not len(self._idle):
            return
        own = len(self._rows.sides) - len(self._idle)
        self._idle = np.where(self._rows.slack(point)[own:] > INTEGRALITY, self._idle + 1, 0)
        if (stale := self._idle >= rounds).any():
            self._simplex.delete_rows(own + stale.nonzero()[0])
            kept: Integers = np.concatenate([np.arange(own), own + (~stale).nonzero()[0]])
            self._rows, self._idle = self._rows.pick(kept), self._idle[~stale]

    @cached_property
    def _bundles(self) -> Inequalities:
        part, rows = self.part, Inequalities.of(self.part)
        if not self._bundling:
            return rows.pick(NOTHING)
        return self.book.violated_cuts(rows, bundle_picks(part), np.zeros(part.width), part.mask())

    def _next_nudges(self, size: int) -> Floats:
        self._nudges += size
        return _NUDGE * (1 + scrambled(np.arange(self._nudges - size, self._nudges)) * 2.0**-64)
