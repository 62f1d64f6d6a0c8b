"""An upper limit on a sum of weights of any size, for a solver that resolves only small sums."""

from collections.abc import Sequence

from ..contract.protocols import LinearRow
from ..model.cover import Placement
from .cost_scale import CostScale


class SumLimit:
    """Its `row` admits every placement within the limit. Unless it `is_exact`, it admits some others too.

    The weights are rounded down to a unit that fits the solver's range. What slips through is found out in
    integers, and cut off.
    """

    def __init__(self, weights: Sequence[int], most: int, max_total: int) -> None:
        self._weights, self._most = weights, most
        scale = CostScale(weights)
        cap = scale.shrink(most)
        small = [min(weight, cap + 1) for weight in scale.costs]
        unit = max(1, -(-sum(small) // max_total))
        self.is_exact = unit == 1
        columns = [column for column, weight in enumerate(small) if weight >= unit]
        digits = [small[column] // unit for column in columns]
        self.row = LinearRow(columns, [-digit for digit in digits], -min(cap // unit, sum(digits)))

    def cut(self, placement: Placement) -> LinearRow | None:
        """Against the fewest columns of `placement` that exceed the limit together. None if it is within."""
        total = 0
        heaviest = sorted(placement, key=self._weights.__getitem__, reverse=True)
        for number, column in enumerate(heaviest, 1):
            if (total := total + self._weights[column]) > self._most:
                return LinearRow(sorted(heaviest[:number]), [-1] * number, 1 - number)
        return None
