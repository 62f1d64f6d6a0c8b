"""Trees of joins over the groups of one block: their estimated work, and three ways to make or better one."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import islice
from math import exp2

Holders = list[list[int]]
"""For each open row, the groups that have columns in it."""

_MAX_PARTNERS = 12
# In tenths of a bit. Tables tend to grow by half a bit with each row, not to double.
_PER_ROW = 5
_PER_SHARED_ROW = 3
_PAIRS = [exp2(tenths / 10) for tenths in range(2_000)]
_PAIRS_PER_LEVEL = 300  # a pass over arrays costs as much, however short they are
# What a sweep adds has fewer states than its rows suggest, and needs no matching.
_SHARE_IN_A_SWEEP = 0.2


class Tree:
    """Joins over some groups, which are its first nodes. Each node has its open rows as bits."""

    def __init__(self, holders: Holders, size: int) -> None:
        self.open = [0] * size
        for row, groups in enumerate(holders):
            for group in groups:
                self.open[group] |= 1 << row
        self.inputs: list[tuple[int, int]] = [(-1, -1)] * size
        self.pairs = [0.0] * size
        self.leaves = size

    def add(self, one: int, other: int, closed: int) -> int:
        rows = self.open
        self.pairs.append(_pairs(rows[one], rows[other]))
        self.inputs.append((one, other))
        rows.append((rows[one] | rows[other]) ^ closed)
        return len(rows) - 1

    def work(self) -> float:
        return sum(self.pairs) + _PAIRS_PER_LEVEL * len(self.levels())

    def rotate(self, heat: float, draw: Callable[[], float]) -> None:
        """At each node, try (a, c) and b in place of (a, b) and c: one round of simulated annealing."""
        rows, inputs, pairs, leaves = self.open, self.inputs, self.pairs, self.leaves
        for node in range(leaves, len(rows)):
            luck = draw() * 4
            inner, c = inputs[node]
            if inner < leaves or (luck >= 2 and c >= leaves):
                inner, c = c, inner
                if inner < leaves:
                    continue
            a, b = inputs[inner]
            if luck % 2 >= 1:
                a, b = b, a
            allowed = (pairs[inner] + pairs[node]) * (luck % 1 + 1e-12) ** -heat
            if (first := _pairs(rows[a], rows[c])) < allowed:
                left_open = (rows[a] | rows[c]) & (rows[b] | rows[node])
                if first + (second := _pairs(left_open, rows[b])) <= allowed:
                    rows[inner], inputs[inner], inputs[node] = left_open, (a, c), (inner, b)
                    pairs[inner], pairs[node] = first, second

    def levels(self) -> list[list[int]]:
        """The joins, each after its inputs."""
        inputs, leaves = self.inputs, self.leaves
        used = {node for pair in inputs for node in pair}
        order = [node for node in range(leaves, len(inputs)) if node not in used]
        for node in order:
            order += [below for below in inputs[node] if below >= leaves]
        height = [0] * len(inputs)
        for node in reversed(order):
            one, other = inputs[node]
            height[node] = 1 + max(height[one], height[other])
        levels: list[list[int]] = [[] for _ in range(max(height))]
        for node in order:
            levels[height[node] - 1].append(node)
        return levels


def _pairs(one: int, other: int) -> float:
    """About how many pairs of states a join makes, from the open rows of its two groups."""
    tenths = _PER_ROW * (one | other).bit_count() + _PER_SHARED_ROW * (one & other).bit_count()
    return _PAIRS[tenths if tenths < 2_000 else -1]


def sweep(holders: Holders, size: int, max_work: float, check: Callable[[], None]) -> Tree | None:
    """One group takes in the others, from an end of the block. None if that makes over `max_work` pairs.

    Of the groups that were reached longest ago, it takes next the one that leaves the fewest rows open. A
    lattice has no narrow waist at which to join two halves, and this is far cheaper there.
    """
    tree, rows_of = Tree(holders, size), _rows_of(holders, size)
    end = list(_distances(holders, rows_of, 0))[-1]
    ends = _distances(holders, rows_of, end)
    longest = max(ends.values())
    furthest = [group for group, distance in ends.items() if distance == longest]
    distances = _distances(holders, rows_of, min(furthest, key=lambda group: len(rows_of[group])))
    if len(distances) < size:
        return None
    rings: list[list[int]] = [[] for _ in range(max(distances.values()) + 1)]
    for group, distance in distances.items():
        rings[distance].append(group)
    waiting, lasts, work, rows = list(map(len, holders)), 0, 0.0, tree.open
    grown, held, had = -1, -1, 0
    for ring in rings:
        check()
        while ring:
            group = min(ring, key=lambda each: ((had | rows[each]) ^ rows[each] & lasts).bit_count())
            ring.remove(group)
            had = (had | rows[group]) ^ rows[group] & lasts
            for row in rows_of[group]:
                waiting[row] -= 1
                lasts |= (waiting[row] == 1) << row
            # Taking in two at once makes no more pairs than one by one, and half as many tables.
            if grown >= 0 and held < 0 and len(tree.open) < 2 * size - 2:
                held = group
                continue
            if held >= 0:
                both = rows[held] & rows[group]
                group, held = tree.add(held, group, both & ~had & ~rows[grown]), -1
            grown = group if grown < 0 else tree.add(grown, group, (rows[grown] | rows[group]) & ~had)
            tree.pairs[grown] *= _SHARE_IN_A_SWEEP
            if (work := work + tree.pairs[grown]) > max_work:
                return None
    return tree


def _distances(holders: Holders, rows_of: list[set[int]], start: int) -> dict[int, int]:
    """In rows crossed, nearest first."""
    distances, queue, crossed = {start: 0}, [start], set[int]()
    for group in queue:
        for row in rows_of[group] - crossed:
            for other in holders[row]:
                if other not in distances:
                    distances[other] = distances[group] + 1
                    queue.append(other)
        crossed |= rows_of[group]
    return distances


def _rows_of(holders: Holders, size: int) -> list[set[int]]:
    rows_of: list[set[int]] = [set() for _ in range(size)]
    for row, groups in enumerate(holders):
        for group in groups:
            rows_of[group].add(row)
    return rows_of


def greedy_tree(
    members: Holders, size: int, thrift: float, noise: Callable[[], float], check: Callable[[], None]
) -> Tree:
    """Join next the two groups that leave the fewest rows open, less `thrift` for each that they had."""
    holders, live = [set(row) for row in members], dict(enumerate(_rows_of(members, size)))
    tree = Tree(members, size)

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
            tree.add(one, other, sum([1 << row for row in closed]))
            for candidate in candidates(joined):
                heappush(queue, candidate)
    return tree
