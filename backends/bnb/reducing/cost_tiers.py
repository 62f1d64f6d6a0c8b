"""Smaller costs that rank all covers as the true ones do, so that the LP can tell them apart.

Write each cost as a multiple of a unit, plus a remainder. If all remainders together are worth less than the
unit, totals rank by multiples first and remainders second, and so they do under any other such unit.
"""

from collections import Counter
from collections.abc import Sequence
from math import gcd

from ..core.steps import Steps


class CostTiers:
    def __init__(self, costs: Sequence[int], close_gaps: bool, steps: Steps) -> None:
        self.costs, self._steps = costs, steps
        self._changes: list[tuple[int, int, int]] = []
        self._shrink(gcd(*set(costs)))
        if close_gaps:
            least = min(set(self.costs) - {0}, default=0)
            for unit in (least, *(10**digits for digits in reversed(range(2, len(str(least)))))):
                if self._shrink(unit):
                    break

    def true_cost(self, total: int) -> int:
        """Of a cover whose `costs` add up to `total`. It keeps order, so a bound gives a bound."""
        for unit, small_unit, lowest in reversed(self._changes):
            multiple, rest = divmod(total - lowest, small_unit)
            total = multiple * unit + rest + lowest
        return total

    def slack_for(self, true_slack: int) -> int:
        """How far apart in `costs` two covers can be whose true costs differ by at most `true_slack`."""
        slack = true_slack
        for unit, small_unit, _ in self._changes:
            spread = small_unit - 1
            slack = min(slack, small_unit * ((slack + spread) // unit) + spread)
        return min(slack, sum(self.costs)) if slack else 0

    def _shrink(self, unit: int) -> bool:
        if unit < 2:
            return False
        multiples, spread, lowest = {}, 0, 0
        for cost, times in Counter(self.costs).items():
            multiples[cost] = (2 * cost + unit) // (2 * unit)
            remainders = (cost - multiples[cost] * unit) * times
            spread, lowest = spread + abs(remainders), lowest + min(remainders, 0)
            if spread + 1 >= unit:
                return False
        self.costs = [cost - multiples[cost] * (unit - spread - 1) for cost in self.costs]
        self._changes.append((unit, spread + 1, lowest))
        self._steps.add("shrink", (unit, spread + 1))
        return True
