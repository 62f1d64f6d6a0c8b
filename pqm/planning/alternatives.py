"""The few members of a near-optimal set that are worth a look. The cheapest are mostly one plan."""

from collections import Counter
from collections.abc import Sequence

from ..model.cover import Placement
from ..optima.diagram import Diagram, first_member, lightest_member
from .ranking import heaviest_of_each_branch

_TRIES = 4


def best_at_each_cost(diagram: Diagram, costs: Sequence[int], merits: Sequence[int]) -> list[Placement]:
    """Cheapest first, the members that have more merit than any other at their cost or less.

    The members of one branch of the root all cost the same.
    """
    branch_costs = [
        sum([costs[column] for column in (*columns, *first_member(diagram, *children))])
        for columns, children in diagram[-1]
    ]
    greatest, member_of = heaviest_of_each_branch(diagram, merits)
    kept: list[int] = []
    for branch in sorted(range(len(greatest)), key=lambda at: (branch_costs[at], -greatest[at])):
        if not kept or greatest[branch] > greatest[kept[-1]]:
            kept.append(branch)
    return [member_of(branch) for branch in kept]


def most_different(
    diagram: Diagram, first: Placement, places: Sequence[int], costs: Sequence[int], most: int
) -> list[Placement]:
    """`first`, and then each time a member far from those before it. `places` has each column's bus.

    The greatest weighted sum of distances is found exactly, for it is linear in the columns. The
    greatest least distance is not, so weight is shifted a few times towards the nearest member.
    """
    picked, scale = [first], sum(costs) + 1
    while len(picked) < most:
        emphasis, tried = [1] * len(picked), {}
        for _ in range(_TRIES if len(picked) > 1 else 1):
            shared: Counter[int] = Counter()
            for member, weight in zip(picked, emphasis, strict=True):
                shared.update(dict.fromkeys({places[column] for column in member}, weight))
            # A column brings a member nearer to those that have its bus, and farther from the others.
            total = sum(emphasis)
            weights = [
                (2 * shared[bus] - total) * scale + cost for bus, cost in zip(places, costs, strict=True)
            ]
            candidate = lightest_member(diagram, weights)
            distances = [distance(candidate, member, places) for member in picked]
            tried[candidate] = min(distances), sum(distances)
            emphasis[distances.index(min(distances))] += (total + 1) // 2
        best = max(tried, key=tried.__getitem__)
        if not tried[best][0]:
            break
        picked.append(best)
    return picked


def distance(one: Placement, other: Placement, places: Sequence[int]) -> int:
    """How many buses have a monitor in one placement and none in the other."""
    return len({places[column] for column in one} ^ {places[column] for column in other})
