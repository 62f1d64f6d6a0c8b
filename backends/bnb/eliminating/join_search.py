"""Searching for a good order of joins for one wide block. The order changes speed, never the answer."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import islice
from math import exp2, log
from random import Random

import numpy as np

from ..core.arrays import as_lists, offsets
from ..core.part import Part
from .contraction import Contraction
from .join_order import best_joins

_MAX_PARTNERS = 12
# Tables tend to grow by half a bit with each row, not to double.
_BITS_PER_ROW = 0.5
_BITS_PER_SHARED_ROW = 0.3
_TRIES = 3
_MAX_SWEEPS = 100
# About how many pairs of states elimination tries in the time that planning takes for one group.
_PAIRS_PER_TRY = 600
_PAIRS_PER_SWEEP = 30


class _Tree:
    """Joins over some groups, which are its first nodes. Each node has its open rows as bits."""

    def __init__(self, leaves: list[int]) -> None:
        self.open = list(leaves)
        self.inputs: list[tuple[int, int]] = [(-1, -1)] * len(leaves)
        self.leaves = len(leaves)

    def work(self) -> float:
        rows = self.open
        return sum([_work(rows[one], rows[other]) for one, other in self.inputs[self.leaves :]])

    def rotate(self, heat: float, draw: Callable[[], float]) -> None:
        """At each node, try (a, c) and b in place of (a, b) and c: one sweep of simulated annealing."""
        rows, inputs, leaves = self.open, self.inputs, self.leaves
        for node in range(leaves, len(rows)):
            luck = draw() * 4
            inner, c = inputs[node] if luck < 2 else inputs[node][::-1]
            if inner < leaves:
                if c < leaves:
                    continue
                inner, c = c, inner
            a, b = inputs[inner] if luck % 2 < 1 else inputs[inner][::-1]
            joined = rows[a] | rows[c]
            left_open = joined & (rows[b] | rows[node])
            before = _work(rows[a], rows[b]) + _work(rows[inner], rows[c])
            after = _work(rows[a], rows[c]) + _work(left_open, rows[b])
            if after <= before or log(before / after) > heat * log(luck % 1 + 1e-12):
                rows[inner], inputs[inner], inputs[node] = left_open, (a, c), (inner, b)

    def levels(self) -> list[list[int]]:
        """The joins, each after its inputs."""
        used = {node for pair in self.inputs for node in pair}
        order = [node for node in range(self.leaves, len(self.open)) if node not in used]
        for node in order:
            order += [below for below in self.inputs[node] if below >= self.leaves]
        height = [0] * len(self.open)
        for node in reversed(order):
            height[node] = 1 + max(height[below] for below in self.inputs[node])
        levels: list[list[int]] = [[] for _ in range(max(height))]
        for node in order:
            levels[height[node] - 1].append(node)
        return levels


def _work(one: int, other: int) -> float:
    """About how many pairs of states a join makes, from the open rows of its two groups."""
    bits = _BITS_PER_ROW * (one | other).bit_count() + _BITS_PER_SHARED_ROW * (one & other).bit_count()
    return exp2(min(bits, 900))


def plan_thoroughly(
    part: Part, max_work: float, check: Callable[[], None]
) -> tuple[Contraction | None, list[int]]:
    """A plan unless it would take over `max_work`, and the positions of the rows of its widest join."""
    plan = Contraction(part)
    while len(plan.rows) and len((joins := best_joins(plan, harmless=True))[0]):
        plan.join(*joins[:2])
    if not len(plan.rows):
        return plan, []
    groups, leaf = np.unique(plan.groups, return_inverse=True)
    rows, row = np.unique(plan.rows, return_inverse=True)
    tree = _best_tree(as_lists(leaf, offsets(np.bincount(row))), len(groups), max_work, check)
    widest = max(
        (tree.open[one] | tree.open[other] for one, other in tree.inputs[tree.leaves :]), key=int.bit_count
    )
    knot = [int(rows[bit]) for bit in range(widest.bit_length()) if widest >> bit & 1]
    if tree.work() > max_work:
        return None, knot
    group_of = np.resize(groups, len(tree.open))
    for level in tree.levels():
        lefts, rights = group_of[np.array([tree.inputs[node] for node in level])].T
        group_of[level] = plan.size + np.arange(len(level))
        plan.join(lefts, rights)
    return plan, knot


def _best_tree(holders: list[list[int]], size: int, max_work: float, check: Callable[[], None]) -> _Tree:
    """Planning goes on for about as long as the best plan so far would take."""
    random = Random(0)
    tree = _greedy_tree(holders, size, 0.4, random.random, check)
    for tries in range(1, _TRIES):
        if tries * size * _PAIRS_PER_TRY > tree.work():
            break
        tree = min(
            tree, _greedy_tree(holders, size, random.uniform(0.25, 0.7), random.random, check), key=_Tree.work
        )
    sweeps = int(min(_MAX_SWEEPS, tree.work() / (size * _PAIRS_PER_SWEEP)))
    if tree.work() > max_work * 1e6:
        return tree
    for sweep in range(sweeps):
        check()
        tree.rotate(0.15 * max(0.0, 1 - 1.1 * sweep / sweeps), random.random)
    return tree


def _greedy_tree(
    members: list[list[int]], size: int, thrift: float, noise: Callable[[], float], check: Callable[[], None]
) -> _Tree:
    """Join next the two groups that leave the fewest rows open, less `thrift` for each that they had."""
    holders = [set(row) for row in members]
    live: dict[int, set[int]] = {group: set() for group in range(size)}
    for row, groups in enumerate(members):
        for group in groups:
            live[group].add(row)
    tree = _Tree([sum([1 << row for row in rows]) for rows in live.values()])

    def candidates(one: int) -> list[tuple[float, int, int]]:
        rows = live[one]
        spared: dict[int, int] = {}
        for row in rows:
            closes = len(holders[row]) == 2
            for other in islice(holders[row], _MAX_PARTNERS):
                spared[other] = spared.get(other, 0) + 1 + closes
        return [
            ((1 - thrift) * (len(rows) + len(live[other])) - fewer + 0.4 * noise(), one, other)
            for other, fewer in spared.items()
            if other != one
        ]

    queue = [candidate for group in live for candidate in candidates(group)]
    heapify(queue)
    while queue:
        _, one, other = heappop(queue)
        if one in live and other in live:
            check()
            joined, involved, closed = len(tree.open), live.pop(one) | live.pop(other), []
            for row in involved:
                holders[row] -= {one, other}
                if not holders[row]:
                    closed.append(row)
                holders[row].add(joined)
            live[joined] = involved.difference(closed)
            tree.open.append((tree.open[one] | tree.open[other]) ^ sum([1 << row for row in closed]))
            tree.inputs.append((one, other))
            for candidate in candidates(joined):
                heappush(queue, candidate)
    return tree
