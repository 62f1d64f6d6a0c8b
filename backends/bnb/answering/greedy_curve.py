"""Buying next whatever observes the most for its cost. It is not optimal, but it shows where to look."""

from fractions import Fraction
from heapq import heapify, heappop, heapreplace
from typing import NamedTuple

from pqm.model.gaps import WithGaps


class Purchase(NamedTuple):
    column: int
    spent: int
    """In all, with this one."""
    gain: int
    cost: int

    @property
    def rate(self) -> Fraction:
        return Fraction(self.gain, self.cost)


def greedy_purchases(cover: WithGaps, width: int) -> tuple[list[int], list[Purchase]]:
    """The sites that are required or free, and then the others that gain something, in order."""
    model, unmet = cover.model, list(cover.weights[width:])
    costs, rows_of = model.costs, model.column_rows
    allowed = [site for site in range(width) if site not in model.fixed_out]
    given = [site for site in allowed if site in model.fixed_in or not costs[site]]
    for site in given:
        for row in rows_of[site]:
            unmet[row] = 0

    def gain_of(site: int) -> int:
        return sum(map(unmet.__getitem__, rows_of[site]))

    queue = [(-gain / costs[site], site, gain) for site in allowed if (gain := gain_of(site))]
    heapify(queue)
    purchases, spent = [], model.scaled_cost(given)
    while queue:
        _, site, expected = queue[0]
        if 0 < (gain := gain_of(site)) < expected:
            heapreplace(queue, (-gain / costs[site], site, gain))
            continue
        heappop(queue)
        if gain:
            spent += costs[site]
            purchases.append(Purchase(site, spent, gain, costs[site]))
            for row in rows_of[site]:
                unmet[row] = 0
    return given, purchases
