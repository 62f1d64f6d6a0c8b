"""Every wanted cover of a small dense block, where an LP at each node would cost more than it saves.

Thousands of nodes advance at once, each as two sets of bits. A node is dropped only if a row can no longer
be met, or if its most useful columns, or the prices of its rows, would take it strictly above the ceiling.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Integers, Mask, scrambled
from ..core.greedy import greedy_cover
from ..core.part import Part
from .dense_prices import DensePrices, Wholes

Words = NDArray[np.uint64]

MAX_COLUMNS = 128
_MAX_ROWS = 2_000
_MAX_COST = 2**40
_CELLS_PER_BATCH = 400_000
_SAMPLE = 128
_BEAM = 256
_UNESTIMATED_NODES = 20_000


class _Nodes(NamedTuple):
    """In the sets of bits, the last axis is the node."""

    taken: Words
    free: Words
    costs: Integers
    outlook: Floats
    """Lower where a cheaper cover seems to lie below."""
    prices: Wholes

    def at(self, places: Integers | slice) -> "_Nodes":
        taken, free = self.taken[:, places], self.free[:, places]
        return _Nodes(taken, free, self.costs[places], self.outlook[places], self.prices[places])


class Covers(NamedTuple):
    """A row for each, cheapest first. Any of its `spares` may be added to it."""

    taken: Mask
    spares: Mask


def suits(part: Part) -> bool:
    return bool(
        part.width <= MAX_COLUMNS
        and 0 < part.height <= _MAX_ROWS
        and 0 < part.costs.min() <= part.costs.max() < _MAX_COST
    )


def _packed(bits: Mask) -> Words:
    """From a set in each row, to words by set."""
    packed = np.zeros((len(bits), -(-bits.shape[1] // 64) * 8), dtype=np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return np.ascontiguousarray(packed.view("<u8").T)


def _unpacked(words: Words, size: int) -> Mask:
    octets = np.ascontiguousarray(words.T).astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=size, bitorder="little").view(np.bool_)


def _shared(one: Words, other: Words) -> Integers:
    """How many bits each set of `one` has in common with each of `other`."""
    counts = np.bitwise_count(one[0, :, None] & other[0]).astype(
        np.uint8 if len(one) < 4 else np.uint16, copy=False
    )
    for word in range(1, len(one)):
        counts += np.bitwise_count(one[word, :, None] & other[word])
    return np.asarray(counts)


class DenseSearch:
    def __init__(self, part: Part, ceiling: int, check: Callable[[], None], priced: bool = True) -> None:
        self.nodes = self.priced_out = 0
        self._part, self._check = part, check
        self._matrix = np.zeros((part.height, part.width), dtype=np.bool_)
        self._matrix[part.entry_rows, part.entry_columns] = True
        self._rows, self._columns = _packed(self._matrix), _packed(self._matrix.T)
        self._single = _packed(np.eye(part.width, dtype=np.bool_))
        self._costs, self._demands = part.costs.astype(np.int64), part.demands.astype(np.uint8)
        self._per_cost = (1 / self._costs).astype(np.float32)
        self._found: list[_Nodes] = []
        self._pending: list[_Nodes] | None = None
        self._estimate = 0.0
        self.best = greedy_cover(part)
        self.ceiling = min(ceiling, part.cost_of(self.best) + part.slack)
        """No cover that costs more is wanted. It falls to the cost of the best one met, plus the slack."""
        self._prices = DensePrices(self._matrix, self._costs, int(self.ceiling)) if priced else None
        nothing, everything = _packed(part.mask()[None]), _packed(~part.mask()[None])
        prices = self._prices.first if self._prices else np.zeros((1, 0), dtype=np.float32)
        self._root = _Nodes(nothing, everything, np.zeros(1, dtype=np.int64), np.zeros(1), prices)

    def optima(self, ceiling: int, max_nodes: int) -> Covers | None:
        """The wanted covers within `ceiling`. None if that seems to need over `max_nodes`."""
        self._lower_ceiling(ceiling)
        if self._pending is None:
            self._pending = [] if self._dive() else [self._root]
        batch = max(_SAMPLE, _CELLS_PER_BATCH // (self._part.height + self._part.width))
        while self._pending:
            if self.nodes > _UNESTIMATED_NODES:
                self._estimate = self._estimate or self._estimated_nodes()
                if max(self._estimate, self.nodes / 3) > max_nodes:
                    return None
            nodes = self._children(self._pending.pop())
            self._pending += [nodes.at(slice(at, at + batch)) for at in range(0, len(nodes.costs), batch)]
        return self._covers()

    def _covers(self) -> Covers:
        found, width = [self._root.at(slice(0)), *self._found], self._part.width
        costs = np.concatenate([nodes.costs for nodes in found])
        order = costs.argsort(kind="stable")
        taken = np.concatenate([nodes.taken for nodes in found], axis=1)[:, order]
        free = np.concatenate([nodes.free for nodes in found], axis=1)[:, order]
        affordable = self._costs <= (self.ceiling - costs[order])[:, None]
        return Covers(_unpacked(taken, width), _unpacked(free, width) & affordable)

    def _dive(self) -> bool:
        """Lower the ceiling by following only the most promising nodes. True if there were no others."""
        nodes, whole = self._root, True
        while len(nodes.costs):
            nodes = self._children(nodes)
            if len(nodes.costs) > _BEAM:
                nodes, whole = nodes.at(nodes.outlook.argsort()[:_BEAM]), False
        if not whole:
            self._found = []
        return whole

    def _estimated_nodes(self) -> float:
        """From a sample of the nodes at each depth, after Knuth (1975)."""
        nodes, weight, total, found = self._root, 1.0, 0.0, list(self._found)
        while size := len(nodes.costs):
            total += weight * size
            if size > _SAMPLE:
                nodes = nodes.at(scrambled(np.arange(size) + self.nodes).argsort()[:_SAMPLE])
                weight *= size / _SAMPLE
            nodes = self._children(nodes)
        # The search proper will meet the sample's covers again.
        self._found = self._within_ceiling(found)
        return total

    def _children(self, nodes: _Nodes) -> _Nodes:
        self._check()
        self.nodes += len(nodes.costs)
        lacking = self._demands - np.minimum(_shared(nodes.taken, self._rows), self._demands)
        lack, room = lacking.sum(axis=1, dtype=np.int32), self.ceiling - nodes.costs
        if (covers := (lack == 0) & (room >= 0)).any():
            self._keep(nodes.at(covers.nonzero()[0]))
            room = self.ceiling - nodes.costs
        alive = ((lack > 0) & (room > 0)).nonzero()[0]
        nodes, lacking, lack, room = nodes.at(alive), lacking[alive], lack[alive], room[alive]

        usable = _unpacked(nodes.free, self._part.width) & (self._costs <= room[:, None])
        gains = _shared(_packed(lacking > 0), self._columns) * usable
        rates = gains * self._per_cost
        # Whatever the rate, no choice gains more than the room at that rate and its columns' excess.
        rate = self._break_even(rates, gains, room)
        most_gain = rate * room + np.maximum(gains - rate[:, None] * self._costs.astype(np.float32), 0).sum(
            axis=1
        )
        alive = (most_gain * 1.001 >= lack).nonzero()[0]
        outlook = nodes.costs[alive] + (room * lack)[alive] / most_gain[alive]
        nodes, lacking, rates = nodes.at(alive), lacking[alive], rates[alive]
        prices = nodes.prices
        if self._prices:
            prices, usable, slack = self._prices.narrow(prices, lacking, rates > 0, room[alive])
            alive = np.flatnonzero(usable.any(axis=1))
            self.priced_out += len(usable) - len(alive)
            nodes, lacking, rates = nodes.at(alive), lacking[alive], (rates * usable)[alive]
            prices, outlook = prices[alive], -slack[alive].astype(np.float64)

        free = _packed(rates > 0)
        if self._part.slack >= self._costs.min():
            # A column in no unmet row is of no use, but the slack may pay for it all the same.
            free |= nodes.free & _packed(_shared(_packed(lacking > 0), self._columns) == 0)
        spare = np.where(lacking > 0, _shared(free, self._rows).astype(np.int16) - lacking, 255)
        row = spare.argmin(axis=1)
        least = spare[np.arange(len(row)), row]
        forced, forked = (least == 0).nonzero()[0], (least > 0).nonzero()[0]
        needed = _packed((_shared(_packed(spare[forced] == 0), self._columns) > 0) & (rates[forced] > 0))
        column = (rates[forked] * self._matrix[row[forked]]).argmax(axis=1)
        chosen, at = self._single[:, column], np.concatenate([forced, forked, forked])
        added = np.concatenate([needed, chosen, np.zeros_like(chosen)], axis=1)
        dearer = np.concatenate(
            [_unpacked(needed, self._part.width) @ self._costs, self._costs[column], 0 * column]
        )
        gone = np.concatenate([needed, chosen, chosen], axis=1)
        taken, costs = nodes.taken[:, at] | added, nodes.costs[at] + dearer
        return _Nodes(taken, free[:, at] & ~gone, costs, outlook[at], prices[at])

    def _break_even(self, rates: Floats, gains: Integers, room: Integers) -> Floats:
        """The rate of the column at which the room runs out, if the best are taken first."""
        if self._costs.min() == self._costs.max():
            last = np.minimum((room - 1) // self._costs[0], self._part.width - 1)
            return np.asarray(np.sort(rates, axis=1)[np.arange(len(room)), -1 - last])
        order = (-rates).argsort(axis=1)
        last = np.minimum(
            (self._costs[order].cumsum(axis=1) < room[:, None]).sum(axis=1), self._part.width - 1
        )
        return np.asarray(rates[np.arange(len(room)), order[np.arange(len(room)), last]])

    def _keep(self, covers: _Nodes) -> None:
        if (ceiling := int(covers.costs.min()) + self._part.slack) < self.ceiling:
            self._lower_ceiling(ceiling)
            self.best = _unpacked(covers.taken[:, [covers.costs.argmin()]], self._part.width)[0]
        self._found += self._within_ceiling([covers._replace(prices=covers.prices[:, :0])])

    def _lower_ceiling(self, ceiling: int) -> None:
        if ceiling < self.ceiling:
            self.ceiling = ceiling
            self._found = self._within_ceiling(self._found)

    def _within_ceiling(self, found: list[_Nodes]) -> list[_Nodes]:
        kept = (covers.at((covers.costs <= self.ceiling).nonzero()[0]) for covers in found)
        return [covers for covers in kept if len(covers.costs)]
