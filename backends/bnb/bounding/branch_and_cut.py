"""The engine's own answers about optimal values: LP bounds, cuts and branching.

This search wants one optimum, so unlike the engine it prunes ties. Its result is only ever used as a
cost to compare with.
"""

from collections.abc import Iterator

import numpy as np

from pqm.contract.search import Search

from ..core.arrays import NOTHING, Mask
from ..core.greedy import rounded_cover
from ..core.part import Part
from ..core.questions import Settled, Standing
from ..core.steps import Steps
from ..core.techniques import Technique, Techniques
from .exclusion import Exclusion
from .kernel import find_kernel
from .local_search import LocalSearch
from .price_tree import Gains, PriceTree
from .relaxation import STALL, Relaxation, Relaxed

_ROOT_PATIENCE = 8
_KERNEL_COLUMNS = 500
_CLOSED_GAP = 0.01
# A larger block has gaps in many places, and a tree would have to close them in every combination.
_LARGE_COLUMNS = 5_000
_EXCLUSION_NODES_PER_NODE = 20
_FEW_FRACTIONS = 20
_FIRST_LOCAL_STEPS = 1_000
_LOCAL_STEPS = 400
_NODES_BETWEEN_LOCAL_SEARCHES = 32
_NODES_BETWEEN_ROUNDINGS = 8


class BranchAndCut:
    def __init__(
        self, part: Part, standing: Standing, search: Search, use: Techniques, first_cut: int, steps: Steps
    ) -> None:
        """Cuts are numbered from `first_cut`. `steps` says only whether steps are kept."""
        self._part, self._search, self._use, self._steps = part, search, use, steps
        kernel = None
        if Technique.KERNEL in use and part.width > _KERNEL_COLUMNS and part.demands.max(initial=1) == 1:
            kernel = find_kernel(part)
            search.work["kernels"] += 1
        self._lp = Relaxation(part, search, first_cut, kernel, Technique.BUNDLES in use)
        self._gains = Gains(part.width)
        self._tree = PriceTree(self._lp, self._gains, steps)
        self._boxes = self._tree.boxes()
        self._node_patience = int(Technique.CUTS in use)
        self._local: LocalSearch | None = None
        self._root = self._lp.solve(self._lp.whole)
        standing.bound = max(standing.bound, self._root.pricing.bound)
        self._best = self._wanted = int(part.costs.sum()) + 1
        """The cost of the best cover met, and the most that one may cost to be of interest still."""
        if (given := standing.cover) is not None:
            self._offer(given, standing)
        self._round(self._root, standing)
        if given is None and self.guides_poorly():
            self._improve(standing, _FIRST_LOCAL_STEPS)

    def prove_cost(self, ceiling: int, standing: Standing, max_nodes: int | None) -> bool:
        self._wanted = min(self._wanted, ceiling)
        if standing.cover is not None:
            self._offer(standing.cover, standing)
        lp, tree = self._lp, self._tree
        if not tree.nodes:
            self._tighten_root(ceiling, standing)
        for box, fork in self._boxes:
            if fork is None or fork.parent.bound <= self._wanted:
                relaxed = lp.tighten(lp.solve(box), self._wanted, self._node_patience) if fork else self._root
                if fork:
                    self._gains.note(fork, relaxed.pricing, self._wanted)
                self._visit(relaxed, standing)
            if max_nodes is not None and tree.nodes > max_nodes:
                return False
        standing.bound = max(standing.bound, self._wanted + 1)
        return True

    def write_bound(self, steps: Steps) -> None:
        if self._wanted < 0:
            steps.add("end")
        else:
            self._tree.write("bound", self._wanted, steps)

    def settlements(self, slack: int) -> Iterator[tuple[Settled, bool]]:
        def exclusion() -> Exclusion:
            return Exclusion(self._lp, self._gains, self._best, slack, self._steps)

        if self._root.pricing.gap(self._best) < 1:
            yield exclusion().at_root(self._root), False
        self._lp.widen()
        per_node = _EXCLUSION_NODES_PER_NODE if self._part.width < _LARGE_COLUMNS else 0
        max_nodes = per_node * (self._tree.nodes + 5)
        yield exclusion().by_search(max_nodes, self._node_patience) or exclusion().at_root(self._root), True

    def _visit(self, relaxed: Relaxed, standing: Standing) -> None:
        self._search.work["bound nodes"] += 1
        pricing, nodes = relaxed.pricing, self._tree.nodes
        self._tree.use(pricing)
        due = self._node_patience or not nodes % _NODES_BETWEEN_ROUNDINGS or not relaxed.fractional().any()
        if nodes > 1 and due and pricing.bound <= self._wanted:
            self._round(relaxed, standing)
        if not nodes % _NODES_BETWEEN_LOCAL_SEARCHES:
            self._improve(standing, _LOCAL_STEPS)
        if pricing.bound > self._wanted:
            return
        if pricing.box.free.any():
            narrowed = pricing.narrowed(self._wanted)
            self._tree.fork(narrowed if narrowed.free.any() else pricing.box, relaxed)
        else:
            # The box is one cover, whose cost is its bound at no prices, whatever the LP solver has said.
            self._offer(pricing.box.taken, standing)
            self._tree.use(pricing._replace(names=NOTHING, prices=NOTHING))

    def _tighten_root(self, ceiling: int, standing: Standing) -> None:
        lp, first, stalls, rounds = self._lp, self._root.pricing, 0, 0
        while Technique.CUTS in self._use and stalls < _ROOT_PATIENCE and standing.bound <= ceiling:
            gap = self._root.pricing.gap(self._best)
            if gap < _CLOSED_GAP or not (better := lp.cut(self._root)):
                break
            self._root, rounds = better, rounds + 1
            standing.bound = max(standing.bound, better.pricing.bound)
            gain = gap - better.pricing.gap(self._best)
            stalls += (gain < STALL) + 3 * (gain < STALL * gap and self.guides_poorly())
            if not rounds % 4 or not better.fractional().any():
                self._round(better, standing)
        if self._root.pricing.bound <= self._wanted:
            self._round(self._root, standing)
        if self._root.pricing.bound <= self._wanted:
            if lp.widen():
                self._root = lp.solve(lp.whole)
            if self.guides_poorly() and 2 * self._root.pricing.gap(self._best) > first.gap(self._best):
                self._node_patience = 0
                lp.drop_idle_cuts(self._root.point, 1)

    def guides_poorly(self) -> bool:
        fractional = self._root.fractional().sum()
        return bool(fractional > _FEW_FRACTIONS and fractional > 0.9 * np.count_nonzero(self._root.point))

    def _round(self, relaxed: Relaxed, standing: Standing) -> None:
        self._offer(rounded_cover(self._part, relaxed.point), standing)

    def _improve(self, standing: Standing, steps: int) -> None:
        if Technique.LOCAL_SEARCH in self._use and standing.cover is not None and self._best > standing.bound:
            self._local = self._local or LocalSearch(self._part, standing.cover, self._search.check)
            for cover in self._local.covers(self._best - 1, steps):
                self._search.work["improved covers"] += 1
                self._offer(cover, standing)
                if self._best <= standing.bound:
                    break

    def _offer(self, cover: Mask, standing: Standing) -> None:
        if (cost := self._part.cost_of(cover)) < self._best:
            standing.cover, self._best, self._wanted = cover, cost, min(self._wanted, cost - 1)
