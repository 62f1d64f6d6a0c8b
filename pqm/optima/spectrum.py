"""Putting a set in order of cost, and counting its members at each."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import prod

from .diagram import count_members
from .grading import Grading
from .optima_set import OptimaSet


def cheapest_first(optima: OptimaSet, costs: Sequence[int], check: Callable[[], object]) -> OptimaSet:
    """The same members. Each branch of its root has a single cost, and they rise."""
    if not optima:
        return optima
    if optima.is_list:
        listed = sorted(optima.placements(), key=lambda placement: sum([costs[each] for each in placement]))
        return OptimaSet.from_placements(optima.columns, listed)
    ranges = optima.layers.branch_ranges(costs)
    if all(least == most for least, most in ranges) and all(a <= b for a, b in pairwise(ranges)):
        return optima
    grading = Grading(optima.diagram, costs, max(most for _, most in ranges), check)
    return OptimaSet(optima.columns, grading.diagram(grading.totals))


def cheapest_few(optima: OptimaSet, costs: Sequence[int], number: int) -> OptimaSet:
    """So many of a set that is `cheapest_first`, and any that tie with the last of them."""
    if optima.count <= number:
        return optima
    dearest = sum([costs[column] for column in optima.placement(number - 1)])
    *nodes, root = optima.diagram
    kept = sum([cost <= dearest for cost, _ in optima.layers.branch_ranges(costs)])
    return OptimaSet(optima.columns, [*nodes, root[:kept]])


def spectrum_of(optima: OptimaSet, costs: Sequence[int]) -> list[tuple[int, int]]:
    """Each cost, rising, with the number of members at it. The set must be `cheapest_first`."""
    counts = count_members(optima.diagram)
    at_cost = Counter[int]()
    for (cost, _), (_, children) in zip(optima.layers.branch_ranges(costs), optima.diagram[-1], strict=True):
        at_cost[cost] += prod([counts[child] for child in children])
    return sorted(at_cost.items())
