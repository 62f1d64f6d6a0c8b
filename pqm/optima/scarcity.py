"""Whether some member of a set has few columns among given ones, asked many times over."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .bulk import placement_matrix
from .optima_set import OptimaSet

Uses = list[tuple[int, int]]
"""Nodes, each with a bit for each of its branches that is meant."""
Tally = list[dict[int, int]]
"""For one of the columns, for two and so on: each node's branches that are sure to have so many."""

_CELLS_PER_BATCH = 8_000_000


class Scarcity:
    """A question visits only the nodes above its columns. Every node must have a member."""

    def __init__(self, optima: OptimaSet, demand: int) -> None:
        diagram, self._demand = optima.diagram, demand
        self._root = len(diagram) - 1
        self._whole = [(1 << len(node)) - 1 for node in diagram]
        self._taking: defaultdict[int, Uses] = defaultdict(list)
        self._parents: defaultdict[int, Uses] = defaultdict(list)
        if optima.is_list:
            self._index_list(optima)
            return
        for index, node in enumerate(diagram):
            for part, uses in enumerate((self._taking, self._parents)):
                branches: defaultdict[int, int] = defaultdict(int)
                for at, branch in enumerate(node):
                    for item in branch[part]:
                        branches[item] |= 1 << at
                for item, bits in branches.items():
                    uses[item].append((index, bits))

    def _index_list(self, optima: OptimaSet) -> None:
        listed, width = [own for own, _ in optima.diagram[0]], len(optima.columns)
        size = 8 * (1 + _CELLS_PER_BATCH // (8 * width))
        batches = (
            placement_matrix(listed[start : start + size], width) for start in range(0, len(listed), size)
        )
        bits = np.concatenate([np.packbits(batch, axis=0, bitorder="little") for batch in batches])
        for column in np.flatnonzero(bits.any(axis=0)).tolist():
            self._taking[column].append((0, int.from_bytes(bits[:, column].tobytes(), "little")))

    def with_columns(self, before: Tally | None, columns: Iterable[int]) -> Tally | None:
        """Add `columns` to those tallied `before`. None if every member then has its demand of them."""
        tally = [level.copy() for level in before] if before else [{} for _ in range(self._demand)]
        whole, parents, root, last = self._whole, self._parents, self._root, tally[-1]
        pending = [use for column in columns for use in self._taking.get(column, ())]
        for node, rising in pending:
            for level in tally:
                had = level.get(node, 0)
                if had | rising != had:
                    level[node] = had | rising
                    if had | rising == whole[node]:
                        if node == root and level is last:
                            return None
                        pending += parents[node]
                rising &= had
        return tally
