"""A block's claim, rebuilt as a zero-suppressed decision diagram (Minato, 1993).

In this form each member is one path, so members are distinct by construction, and a claim that holds
one twice shows up as it is rebuilt.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce

from ..optima.diagram import Diagram
from ..support.errors import LimitReached

NOTHING, END = 0, 1
"""The node with no member, and the node whose one member has no further column."""

MAX_NODES = 3_000_000


class RepeatedMember(Exception):
    """Two branches of one choice share a member."""


class OrderedDiagram:
    def __init__(self, width: int, check: Callable[[], None]) -> None:
        self.nodes = [(width, NOTHING, NOTHING)] * 2
        """(position of a column, node without it, node with it); a skipped column is left out."""
        self.root = END
        self._check = check
        self._index: dict[tuple[int, int, int], int] = {}
        self._unions: dict[tuple[int, int], int] = {}
        self._products: dict[tuple[int, int], int] = {}

    @classmethod
    def of(
        cls, factors: Sequence[Diagram], columns: Sequence[int], check: Callable[[], None]
    ) -> "OrderedDiagram":
        """The product of `factors`, seen on `columns` alone. No member may take a column twice."""
        built = cls(len(columns), check)
        position = {column: at for at, column in enumerate(columns)}
        with _deeper_recursion(2 * len(columns)):
            built.root = reduce(built._product, [built._convert(factor, position) for factor in factors], END)
        return built

    def count(self) -> int:
        counts = [0, 1]
        for _, without, with_it in self.nodes[2:]:
            counts.append(counts[without] + counts[with_it])
        return counts[self.root]

    def follow(self, node: int, position: int, take: bool) -> int:
        top, without, with_it = self.nodes[node]
        if top != position:
            return NOTHING if take else node
        return with_it if take else without

    def _convert(self, diagram: Diagram, position: dict[int, int]) -> int:
        converted: list[int] = []
        for node in diagram:
            whole = NOTHING
            for columns, children in node:
                branch = END
                for at in sorted((position[c] for c in columns if c in position), reverse=True):
                    branch = self._node(at, NOTHING, branch)
                whole = self._union(whole, reduce(self._product, [converted[c] for c in children], branch))
            converted.append(whole)
        return converted[-1]

    def _node(self, position: int, without: int, with_it: int) -> int:
        key = position, without, with_it
        if key not in self._index:
            self._check()
            if len(self.nodes) >= MAX_NODES:
                raise LimitReached("a block is too wide to be put in order")
            self._index[key] = len(self.nodes)
            self.nodes.append(key)
        return self._index[key]

    def _union(self, one: int, other: int) -> int:
        if NOTHING in (one, other):
            return one or other
        if one == other:
            raise RepeatedMember
        if (one, other) not in self._unions:
            top = min(self.nodes[one][0], self.nodes[other][0])
            without = self._union(self.follow(one, top, False), self.follow(other, top, False))
            with_it = self._union(self.follow(one, top, True), self.follow(other, top, True))
            self._unions[one, other] = self._node(top, without, with_it)
        return self._unions[one, other]

    def _product(self, one: int, other: int) -> int:
        if one <= END or other <= END:
            return one * other
        if self.nodes[one][0] > self.nodes[other][0]:
            one, other = other, one
        if (one, other) not in self._products:
            top, without, with_it = self.nodes[one]
            node = self._node(top, self._product(without, other), self._product(with_it, other))
            self._products[one, other] = node
        return self._products[one, other]


@contextmanager
def _deeper_recursion(frames: int) -> Iterator[None]:
    """Since Python 3.11, calls between Python functions use no C stack, so depth is only memory."""
    sys.setrecursionlimit(sys.getrecursionlimit() + frames)
    try:
        yield
    finally:
        sys.setrecursionlimit(sys.getrecursionlimit() - frames)  # another thread may have added its own
