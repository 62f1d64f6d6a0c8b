"""The engine's own answers about optimal values: LP bounds, cuts and branching.

This search wants one optimum, so unlike the engine it prunes ties. Its result is only ever used as a
cost to compare with.
"""

import numpy as np

from pqm.contract.search import Search

from .certificate import Box
from .exclusion import settled_by_duals
from .greedy import Rounding
from .part import Part, SparsePart
from .questions import Settled, Standing
from .relaxation import Relaxation, Relaxed
from .techniques import Technique, Techniques

_ROOT_PATIENCE = 8
_NODE_PATIENCE = 1


class BranchAndCut:
    def __init__(self, part: Part, search: Search, use: Techniques) -> None:
        self._part, self._search = part, search
        self._sparse = SparsePart.of(part)
        self._lp = Relaxation(self._sparse, search)
        self._whole = Box(self._sparse.mask(), ~self._sparse.mask())
        self._cutting = Technique.CUTS in use
        self._rounding: Rounding | None = None
        self._best: int | None = None
        self._wanted = 0
        """Only covers that cost this or less are still of interest."""

    def optimum(self, ceiling: int, standing: Standing) -> int | None:
        self._wanted = ceiling
        root = self._lp.tighten(self._whole, ceiling, _ROOT_PATIENCE * self._cutting)
        standing.bound = max(standing.bound, root.certificate.bound)
        pending: list[tuple[Box, int]] = [(self._whole, standing.bound)]
        while pending:
            box, bound = pending.pop()
            if bound > self._wanted or not self._lp.is_feasible(box):
                continue
            self._search.work["bound nodes"] += 1
            patience = _NODE_PATIENCE * self._cutting
            relaxed = root if box is self._whole else self._lp.tighten(box, self._wanted, patience)
            bound = max(bound, relaxed.certificate.bound)
            if bound <= self._wanted:
                self._round(relaxed, standing)
            if bound <= self._wanted:
                pending += [(child, bound) for child in self._children(relaxed)]
        if self._best is not None:
            standing.bound = self._best
        return self._best

    def settled_columns(self) -> Settled:
        assert self._best is not None
        return settled_by_duals(self._lp, self._whole, self._best, _ROOT_PATIENCE * self._cutting)

    def _round(self, relaxed: Relaxed, standing: Standing) -> None:
        chosen = relaxed.point > 0.5
        if not relaxed.fractional().any() and self._lp.is_feasible(Box(chosen, chosen)):
            cover = np.flatnonzero(chosen).tolist()
        else:
            self._rounding = self._rounding or Rounding(self._part)
            reduced_costs = relaxed.certificate.reduced_costs.astype(np.float64)
            cover = self._rounding.cover(np.lexsort((reduced_costs, -relaxed.point)).tolist())
        if (cost := self._part.cost_of(cover)) <= self._wanted:
            standing.cover, self._best, self._wanted = cover, cost, cost - 1

    def _children(self, relaxed: Relaxed) -> list[Box]:
        """Boxes that hold every wanted cover of this one, the most promising last."""
        box = relaxed.certificate.narrowed(self._wanted)
        if not box.free.any():
            return [box] if relaxed.certificate.box.free.any() else []
        return list(self._lp.branches(box, relaxed))
