"""Shrinking: smaller costs under which all sets of columns rank as before."""

from typing import NamedTuple

from .model import Cost
from .refusals import require


class Shrinking(NamedTuple):
    """What it takes to turn a total of shrunken costs back."""

    old_unit: int
    new_unit: int
    least_remainder: int  # that any set of columns can have
    spread: int  # how far above that their remainder can be

    def undo(self, total: Cost) -> Cost:
        """A set costs less than the result just if its shrunken cost is less than the total."""
        units, above_least = divmod(total - self.least_remainder, self.new_unit)
        if above_least > self.spread:  # no set has such a total, so go on to the next that one could have
            units, above_least = units + 1, 0
        return self.old_unit * units + above_least + self.least_remainder


def shrink(costs: list[Cost], old_unit: int, new_unit: int) -> tuple[list[Cost], Shrinking]:
    """Write each cost as its nearest number of units and a remainder, and then change the unit.

    All remainders together are less than either unit. So before and after, sets rank by their units first
    and by their remainders second.
    """
    require(old_unit > 0, "the unit is 0")
    units = [(2 * cost + old_unit) // (2 * old_unit) for cost in costs]
    remainders = [cost - old_unit * whole for cost, whole in zip(costs, units, strict=True)]
    spread = sum(map(abs, remainders))
    require(spread < min(old_unit, new_unit), "the remainders reach a unit")
    shrunken = [new_unit * whole + remainder for whole, remainder in zip(units, remainders, strict=True)]
    least_remainder = sum(remainder for remainder in remainders if remainder < 0)
    return shrunken, Shrinking(old_unit, new_unit, least_remainder, spread)
