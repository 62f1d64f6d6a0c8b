"""Searching for a good order of joins for one wide block. The order changes speed, never the answer."""

from collections.abc import Callable
from random import Random

import numpy as np

from ..core.arrays import as_lists, offsets
from ..core.part import Part
from .contraction import Contraction
from .join_order import best_joins
from .join_trees import Holders, Tree, greedy_tree, sweep

Planner = Callable[[Holders, int, float, Callable[[], None]], Tree | None]

_TRIES = 3
_MAX_ROUNDS = 100
# About how many pairs of states elimination tries in the time that planning takes for one group.
_PAIRS_PER_TRY = 600
_PAIRS_PER_ROUND = 20
# Annealing is tried only where it would have to save no more than this factor.
_MOST_GAIN = 1e6
_GAIN_AGAINST_A_SWEEP = 30


def plan_by_trees(
    part: Part, planner: Planner, max_work: float, check: Callable[[], None]
) -> tuple[Contraction | None, list[int]]:
    """A plan unless it would take over `max_work`, and the positions of the rows of its widest join."""
    plan = Contraction(part)
    while len(plan.rows) and len((joins := best_joins(plan, harmless=True))[0]):
        plan.join(*joins[:2])
    if not len(plan.rows):
        return plan, []
    groups, leaf = np.unique(plan.groups, return_inverse=True)
    rows, row = np.unique(plan.rows, return_inverse=True)
    tree = planner(as_lists(leaf, offsets(np.bincount(row))), len(groups), max_work, check)
    if tree is None:
        return None, []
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


def best_tree(holders: Holders, size: int, max_work: float, check: Callable[[], None]) -> Tree:
    """Planning goes on for about as long as the best plan so far would take, or may."""
    random = Random(0)
    tree = greedy_tree(holders, size, 0.4, random.random, check)
    swept = sweep(holders, size, min(tree.work(), max_work), check)

    def effort() -> float:
        return min(max_work, *(each.work() for each in (tree, swept) if each))

    for tries in range(1, _TRIES):
        if tries * size * _PAIRS_PER_TRY > effort():
            break
        other = greedy_tree(holders, size, random.uniform(0.25, 0.7), random.random, check)
        tree = min(tree, other, key=Tree.work)
    if tree.work() <= effort() * (_GAIN_AGAINST_A_SWEEP if swept else _MOST_GAIN):
        rounds = int(min(_MAX_ROUNDS, effort() / (size * _PAIRS_PER_ROUND)))
        for done in range(rounds):
            check()
            tree.rotate(0.15 * max(0.0, 1 - 1.1 * done / rounds), random.random)
    return min(tree, swept or tree, key=Tree.work)
