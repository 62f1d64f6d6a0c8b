"""A diagram in arrays, its nodes in layers that each rest only on earlier ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .diagram import Diagram

Numbers = NDArray[Any]
Merge = Callable[[Numbers, Numbers], Numbers]
"""Like a ufunc's `reduceat`: makes one value of each run of values."""

_BATCH = 2_000_000


class Lists(NamedTuple):
    """Lists of numbers, end to end."""

    starts: Numbers
    sizes: Numbers
    items: Numbers

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> Lists:
        sizes = np.fromiter(map(len, lists), np.int64, len(lists))
        items = np.fromiter(chain.from_iterable(lists), np.int64, int(sizes.sum()))
        return cls(sizes.cumsum() - sizes, sizes, items)

    def places(self, chosen: Numbers) -> tuple[Numbers, Numbers]:
        """For each item of the chosen lists, the place of its list in `chosen`, and its own in `items`."""
        sizes = self.sizes[chosen]
        owners = np.arange(len(chosen)).repeat(sizes)
        return owners, np.arange(len(owners)) + (self.starts[chosen] + sizes - sizes.cumsum())[owners]


class Layers:
    """Every node must have a branch."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        heights: list[int] = []
        for node in diagram:
            heights.append(1 + max([heights[child] for _, children in node for child in children], default=0))
        branches = list(chain.from_iterable(diagram))
        self.own = Lists.of([own for own, _ in branches])
        self.children = Lists.of([children for _, children in branches])
        sizes = np.fromiter(map(len, diagram), np.int64, len(diagram))
        self.branches = Lists(sizes.cumsum() - sizes, sizes, np.arange(len(branches)))
        order = np.argsort(heights, kind="stable")
        self.layers = np.split(order, np.bincount(heights).cumsum()[1:-1])

    @classmethod
    def of(cls, diagram: Diagram | Layers) -> Layers:
        return diagram if isinstance(diagram, Layers) else cls(diagram)

    def weight_range(self, weights: Sequence[int]) -> tuple[int, int]:
        """The least and the greatest total weight of a member."""
        own = self._own_weights(weights)
        return int(self._extremes(own, np.minimum)[-1]), int(self._extremes(own, np.maximum)[-1])

    def branch_ranges(self, weights: Sequence[int]) -> list[tuple[int, int]]:
        """`weight_range`, for each branch of the root."""
        own, branches = self._own_weights(weights), self.branches.places(np.array([len(self.diagram) - 1]))[1]
        least, most = (
            self._totals(own, self._extremes(own, pick), branches).tolist()
            for pick in (np.minimum, np.maximum)
        )
        return list(zip(least, most, strict=True))

    def _own_weights(self, weights: Sequence[int]) -> Numbers:
        # A member that takes no column twice weighs no more than all of them.
        values = np.array(weights, dtype=np.int64 if sum(map(abs, weights)) < 2**62 else object)
        own = np.zeros(len(self.own.sizes), dtype=values.dtype)
        np.add.at(own, np.arange(len(own)).repeat(self.own.sizes), values[self.own.items])
        return own

    @cached_property
    def whereabouts(self) -> Numbers:
        """For each item of `own`, about how far along a member it comes. Only speed depends on this."""
        lengths, starts = (
            self._extremes(self.own.sizes, np.maximum),
            np.zeros(len(self.diagram), dtype=np.int64),
        )
        for nodes in reversed(self.layers):
            node_of, branches = self.branches.places(nodes)
            owners, places = self.children.places(branches)
            children = self.children.items[places]
            before = lengths[children].cumsum() - lengths[children]
            first = (starts[nodes][node_of] + self.own.sizes[branches])[owners]
            starts[children] = first + before - before[owners.searchsorted(owners)]
        along = starts.repeat(self.branches.sizes) - self.own.starts
        return np.asarray(along.repeat(self.own.sizes) + np.arange(len(self.own.items)))

    def _extremes(self, own: Numbers, pick: np.ufunc) -> Numbers:
        """For each node, the least or the greatest total of `own` over the branches that a member takes."""
        extremes = np.zeros(len(self.diagram), dtype=own.dtype)
        for nodes in self.layers:
            branches, sizes = self.branches.places(nodes)[1], self.branches.sizes[nodes]
            extremes[nodes] = pick.reduceat(self._totals(own, extremes, branches), sizes.cumsum() - sizes)
        return extremes

    def _totals(self, own: Numbers, of_nodes: Numbers, branches: Numbers) -> Numbers:
        owners, places = self.children.places(branches)
        totals: Numbers = own[branches]
        np.add.at(totals, owners, of_nodes[self.children.items[places]])
        return totals


class Fold:
    """Gives each node a sparse vector, from one for each column: `add` over a branch, `choose` over a node.

    With `unanimous`, a node keeps only the keys that all of its branches have.
    """

    def __init__(self, layers: Layers, add: Merge, choose: Merge, unanimous: bool) -> None:
        self._layers, self._add, self._choose, self._unanimous = layers, add, choose, unanimous
        self.keys: Numbers = np.zeros(0, dtype=np.int64)
        """The keys of the runs that `add` is at work on."""

    def root(self, keys: Lists, values: Numbers) -> tuple[Numbers, Numbers]:
        """The keys and values of the root's vector."""
        layers, size = self._layers, len(self._layers.diagram)
        self._columns = keys, values
        self._nodes = Lists(*(np.zeros(length, dtype=np.int64) for length in (size, size, 0)))
        self._values, self._stored = values[:0], 0
        self._readers = np.bincount(layers.children.items, minlength=size)
        for layer in layers.layers:
            for nodes in self._batches(layer):
                self._store(nodes, *self._vectors(nodes))
        places = self._nodes.places(np.array([size - 1]))[1]
        return self._nodes.items[places], self._values[places]

    def _batches(self, nodes: Numbers) -> Iterator[Numbers]:
        layers = self._layers
        node_of, branches = layers.branches.places(nodes)
        owners, places = layers.children.places(branches)
        work = np.bincount(node_of[owners], self._nodes.sizes[layers.children.items[places]], len(nodes))
        cuts = (np.diff(work.cumsum() // _BATCH).nonzero()[0] + 1).tolist()
        return (nodes[start:stop] for start, stop in pairwise([0, *cuts, len(nodes)]))

    def _vectors(self, nodes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        layers = self._layers
        node_of, branches = layers.branches.places(nodes)
        found = []
        for parts, (vectors, values) in (
            (layers.own, self._columns),
            (layers.children, (self._nodes, self._values)),
        ):
            branch_of, at = parts.places(branches)
            part_of, places = vectors.places(parts.items[at])
            found.append((vectors.items[places] << 32 | branch_of[part_of], values[places]))
        np.subtract.at(self._readers, layers.children.items[at], 1)
        # Ordered by key and then by branch, the branches of one node are neighbours.
        marks, values = map(np.concatenate, zip(*found, strict=True))
        if not len(marks):
            return marks, marks, values
        order = marks.argsort()
        marks = marks[order]
        firsts = _firsts(marks)
        self.keys, owners = marks[firsts] >> 32, node_of[marks[firsts] & 0xFFFFFFFF]
        values = self._add(values[order], firsts)
        firsts = _firsts(self.keys << 32 | owners)
        owners, keys, values = owners[firsts], self.keys[firsts], self._choose(values, firsts)
        kept = values != 0
        if self._unanimous:
            kept &= np.diff(firsts, append=len(self.keys)) == layers.branches.sizes[nodes][owners]
        order = kept.nonzero()[0][owners[kept].argsort()]
        return owners[order], keys[order], values[order]

    def _store(self, nodes: Numbers, owners: Numbers, keys: Numbers, values: Numbers) -> None:
        if self._stored + len(keys) > len(self._values):
            self._make_room(len(keys))
        sizes, span = np.bincount(owners, minlength=len(nodes)), slice(self._stored, self._stored + len(keys))
        self._nodes.starts[nodes], self._nodes.sizes[nodes] = self._stored + sizes.cumsum() - sizes, sizes
        self._nodes.items[span], self._values[span], self._stored = keys, values, span.stop

    def _make_room(self, more: int) -> None:
        """Forget the vectors that no branch has still to read."""
        _, sizes, keys = self._nodes
        sizes[self._readers == 0] = 0
        places = self._nodes.places(np.arange(len(sizes)))[1]
        room = np.zeros(len(places) + 2 * more + len(sizes), dtype=np.int64)
        self._nodes = Lists(sizes.cumsum() - sizes, sizes, np.concatenate([keys[places], room]))
        self._values, self._stored = np.concatenate([self._values[places], room]), len(places)


def _firsts(ordered: Numbers) -> Numbers:
    return np.concatenate([[0], (ordered[1:] != ordered[:-1]).nonzero()[0] + 1])
