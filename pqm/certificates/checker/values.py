"""Values: what a proof says of its problem. No other part looks inside one, or makes one."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import Any

from .model import Column, Cost

# A count is only ever added and multiplied. Each choice of columns adds the product of their weights, so
# weights of 1 give the number of choices, and weights that are symbols spell the choices out. Under a slack,
# choices of different costs are added together, and only symbols can tell them apart afterwards.
Count = Any
Weight = Callable[[Column], Count]

# Some choices of columns, at least one: the least of their costs, and their count.
Choices = tuple[Cost, Count]
NO_COLUMN: Choices = (0, 1)

# Some choices, and a horizon above their least cost: no wanted choice that costs less than it is missing.
# A value with no choices is only a lower bound. Its count is None, and its least cost is its horizon.
Value = tuple[Cost, Count | None, Cost]


class Arithmetic:
    """Makes and combines the values of one model."""

    def __init__(self, costs: list[Cost], weight: Weight) -> None:
        self.costs = costs
        self.weight = weight
        self.total = sum(costs)  # no choice costs more, so as a slack this is no limit at all
        self.nothing = self.of_columns([])
        self.no_cover = self.above(self.total)

    def choice(self, column: Column) -> Choices:
        return self.costs[column], self.weight(column)

    def of_columns(self, taken: Collection[Column]) -> Value:
        """The value of the one choice that takes them all."""
        return sum(map(self.costs.__getitem__, taken)), math.prod(map(self.weight, taken)), self.total + 1

    def of_choices(self, choices: Choices, slack: Cost) -> Value:
        """The value of choices that lack none within the slack of their least cost."""
        cost, count = choices
        return cost, count, cost + slack + 1

    def optional(self, column: Column, slack: Cost) -> Choices:
        """The choices of a column that no row needs."""
        return (0, 1 + self.weight(column)) if self.costs[column] <= slack else NO_COLUMN

    def at_least(self, cost: Cost) -> Value:
        return cost, None, cost

    def above(self, ceiling: Cost) -> Value:
        """The value of a problem that has no cover at the ceiling or under it. Costs are whole numbers."""
        return self.at_least(ceiling + 1)

    def least(self, value: Value) -> Cost:
        """No choice that the value speaks of costs less."""
        return value[0]

    def worth_keeping(self, value: Value) -> Cost:
        """The most that an alternative to this value may cost, and still matter."""
        return value[2] - 1

    def both(self, first: Value, second: Value) -> Value:
        """Of two choices that are made independently. A missing pair has a part beyond its own horizon."""
        first_cost, first_count, first_horizon = first
        second_cost, second_count, second_horizon = second
        if first_count is None or second_count is None:
            return self.at_least(first_cost + second_cost)
        horizon = min(first_horizon + second_cost, second_horizon + first_cost)
        return first_cost + second_cost, first_count * second_count, horizon

    def either(self, first: Value, second: Value) -> Value:
        """Of two alternatives that share no choice. One that lies wholly beyond the horizon is left out."""
        first_cost, first_count, first_horizon = first
        second_cost, second_count, second_horizon = second
        horizon = min(first_horizon, second_horizon)
        if first_cost >= horizon:
            return self.capped(second, horizon - 1)
        if second_cost >= horizon:
            return self.capped(first, horizon - 1)
        assert first_count is not None and second_count is not None  # a bound is never under its horizon
        return min(first_cost, second_cost), first_count + second_count, horizon

    def capped(self, value: Value, ceiling: Cost) -> Value:
        """What stands of a value that was found by following only the covers up to a ceiling."""
        cost, count, horizon = value
        return (cost, count, min(horizon, ceiling + 1)) if cost <= ceiling else self.above(ceiling)

    def tabulate(self, ways: Iterable[tuple[int, Choices, Choices]], slack: Cost) -> dict[int, Choices]:
        """For each key, the pairs of choices of all its ways that come within the slack of its best.

        Most of an elimination's time is spent here, so it multiplies only the counts that it keeps.
        """
        table: dict[int, Choices] = {}
        for key, (first_cost, first_count), (second_cost, second_count) in ways:
            cost = first_cost + second_cost
            known = table.get(key)
            if known is None or (extra := cost - known[0]) < -slack:
                table[key] = cost, first_count * second_count
            elif extra <= slack:
                table[key] = cost if extra < 0 else known[0], known[1] + first_count * second_count
        return table
