"""Smaller costs that rank all placements as the true ones do, for solvers of limited precision."""

from collections.abc import Sequence
from math import gcd


class CostScale:
    """Divides the costs by their common divisor, then closes the gaps between their tiers.

    Write each cost as a multiple of the least one plus a remainder. If all remainders together are worth
    less than that unit, totals rank by multiple first and remainder second, and any unit worth more than
    the remainders ranks them alike: 1,000,000, 1,000,002 and 2,000,001 become 4, 6 and 9.
    """

    def __init__(self, costs: Sequence[int]) -> None:
        self._divisor = gcd(*costs) or 1
        divided = [cost // self._divisor for cost in costs]
        self._unit = unit = min(filter(None, divided), default=1)
        multiples = [(2 * cost + unit) // (2 * unit) for cost in divided]
        remainders = [cost - multiple * unit for cost, multiple in zip(divided, multiples, strict=True)]
        self._lowest = sum(remainder for remainder in remainders if remainder < 0)
        self._small_unit = min(unit, sum(map(abs, remainders)) + 1)
        saved = unit - self._small_unit
        self.costs = [cost - multiple * saved for cost, multiple in zip(divided, multiples, strict=True)]

    def shrink(self, cap: int) -> int:
        """The cap on `costs` that admits exactly the placements that `cap` admits on the true costs."""
        multiple, rest = divmod(cap // self._divisor - self._lowest, self._unit)
        return multiple * self._small_unit + min(rest, self._small_unit - 1) + self._lowest

    def restore(self, total: int) -> int:
        """The true cost of a placement whose `costs` add up to `total`. It keeps order, and so bounds."""
        multiple, rest = divmod(total - self._lowest, self._small_unit)
        return (multiple * self._unit + rest + self._lowest) * self._divisor
