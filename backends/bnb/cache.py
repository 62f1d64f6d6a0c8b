"""Remembering solved blocks.

A block's optima depend on nothing but its costs, rows and demands. So the same block gets the same
node, and a block of the same shape gets a copy with its own columns.
"""

from collections import Counter
from typing import NamedTuple

from .elimination import Solved
from .part import Part

# Only small blocks recur by shape.
_MAX_SHAPE_COLUMNS = 40


class Outcome(NamedTuple):
    """A block's optimal cost, and the node of the answer that holds its optima."""

    cost: int
    node: int


class Cache:
    def __init__(self, enabled: bool, work: Counter[str]) -> None:
        self._enabled, self._work = enabled, work
        self._by_identity: dict[Part, Outcome] = {}
        self._by_shape: dict[tuple[object, ...], Solved] = {}

    def same_block(self, block: Part) -> Outcome | None:
        outcome = self._by_identity.get(block)
        self._work["cache hits"] += outcome is not None
        return outcome

    def same_shape(self, block: Part) -> Solved | None:
        solved = self._by_shape.get(block[1:])
        self._work["cache hits"] += solved is not None
        return solved

    def keep_block(self, block: Part, outcome: Outcome) -> None:
        if self._enabled:
            self._by_identity[block] = outcome

    def keep_shape(self, block: Part, solved: Solved) -> None:
        if self._enabled and len(block.columns) <= _MAX_SHAPE_COLUMNS:
            self._by_shape[block[1:]] = solved
