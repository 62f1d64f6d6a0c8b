"""Proving that columns are in no wanted cover or in all, and that rows are tight.

The ceiling is the optimal cost plus the slack. Prices settle every column whose reduced cost exceeds the gap
up to it, and show every row tight whose price does: the other way would cost strictly more. With no slack,
once cuts have closed the gap any amount will do, and a few sets of prices settle nearly all that can be.
"""

import numpy as np

from ..core.arrays import INTEGRALITY, Mask, marked
from ..core.questions import Settled
from ..core.steps import Steps
from .price_tree import Gains, PriceTree
from .prices import Box, Pricing
from .relaxation import Relaxation, Relaxed

# Nudging stops when a round settles less than this share of the free columns, or fewer than this many.
_WORTHWHILE_SHARE = 0.005
_WORTHWHILE_COUNT = 4
_CLOSED_GAP = 0.05
_LEAST_AGREED_SHARE = 0.05


class Exclusion:
    """What all the open leaves of a tree agree on."""

    def __init__(self, lp: Relaxation, gains: Gains, optimum: int, slack: int, steps: Steps) -> None:
        self._lp, self._gains, self._steps = lp, gains, steps.fresh()
        self._optimum, self._ceiling = optimum, optimum + slack
        self._tree = PriceTree(lp, gains, steps)
        self._always, self._sometimes = ~lp.part.mask(), lp.part.mask()
        self._tight = ~marked(lp.part.height)

    def at_root(self, root: Relaxed) -> Settled:
        """By prices that are in hand."""
        for _ in self._tree.boxes():
            self._tree.use(root.pricing)
            self._open_leaf(root.pricing.narrowed(self._ceiling), self._tight_rows(root.pricing))
        return self._settled()

    def by_search(self, max_nodes: int, patience: int) -> Settled | None:
        """Where a gap is left, fork until it closes. None once the leaves have too little in common."""
        lp, tree, ceiling = self._lp, self._tree, self._ceiling
        for box, fork in tree.boxes():
            relaxed = lp.tighten(lp.solve(box), ceiling, patience)
            tree.use(relaxed.pricing)
            if fork:
                self._gains.note(fork, relaxed.pricing, ceiling)
            if relaxed.pricing.bound > ceiling:
                continue
            box = relaxed.pricing.narrowed(ceiling)
            if relaxed.pricing.gap(self._optimum) > _CLOSED_GAP and tree.nodes < max_nodes and box.free.any():
                tree.fork(box, relaxed)
            else:
                self._nudge(relaxed, box)
                agreed = self._always.sum() + (~self._sometimes).sum() + self._tight.sum()
                if tree.nodes > 1 and agreed < _LEAST_AGREED_SHARE * lp.part.width:
                    return None
        return self._settled()

    def _nudge(self, relaxed: Relaxed, box: Box) -> None:
        part, point, tight = self._lp.part, relaxed.point, self._tight_rows(relaxed.pricing)
        met = (
            np.bincount(part.entry_rows, point[part.entry_columns], part.height) < part.demands + INTEGRALITY
        )
        while box.free.any():
            # What another leaf has left open stays so, whatever this one shows.
            up = box.free & ~self._sometimes & (point < INTEGRALITY)
            down = box.free & self._always & (point > 1 - INTEGRALITY)
            rows = met & self._tight & ~tight
            pricing = self._lp.solve_nudged(box, up, down, rows)
            self._tree.use(pricing)
            if pricing.bound > self._ceiling:
                return
            box, tight = pricing.narrowed(self._ceiling), tight | self._tight_rows(pricing)
            gained = np.count_nonzero((up | down) & ~box.free) + np.count_nonzero(rows & tight)
            if gained <= max(_WORTHWHILE_SHARE * box.free.sum(), _WORTHWHILE_COUNT):
                break
        self._open_leaf(box, tight)

    def _tight_rows(self, pricing: Pricing) -> Mask:
        part, names = self._lp.part, pricing.tight_names(self._ceiling)
        return marked(part.height, part.rows.searchsorted(names[names < self._lp.book.first_name]))

    def _open_leaf(self, box: Box, tight: Mask) -> None:
        self._always &= box.taken
        self._sometimes |= box.allowed
        self._tight &= tight

    def _settled(self) -> Settled:
        self._tree.write("exclude", self._ceiling, self._steps)
        return Settled(self._always, ~self._sometimes, self._tight, self._steps)
