"""Values: what a proof says of its problem. No other part looks inside one, or makes one."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import Any

from .model import Column, Cost
from .refusals import require

# A count is only ever added and multiplied. Each choice of columns adds the product of their weights, so
# weights of 1 give the number of choices, and weights that are symbols spell the choices out.
Count = Any
Weight = Callable[[Column], Count]

# A cost, and the count of the choices that have it. A value whose count is None is only a lower bound.
Value = tuple[Cost, Count | None]


class Arithmetic:
    """Makes and combines the values of one model."""

    def __init__(self, costs: list[Cost], weight: Weight) -> None:
        self.costs = costs
        self.weight = weight
        self.nothing: Value = (0, 1)  # of the one way to take no column
        self.no_cover = self.above(sum(costs))

    def of_column(self, column: Column) -> Value:
        return self.costs[column], self.weight(column)

    def of_columns(self, taken: Collection[Column]) -> Value:
        """The value of the one choice that takes them all."""
        return sum(map(self.costs.__getitem__, taken)), math.prod(map(self.weight, taken))

    def at_least(self, cost: Cost) -> Value:
        return cost, None

    def above(self, ceiling: Cost) -> Value:
        """The value of a problem that has no cover at the ceiling or under it. Costs are whole numbers."""
        return self.at_least(ceiling + 1)

    def least(self, value: Value) -> Cost:
        """No choice that the value speaks of costs less."""
        return value[0]

    def worth_keeping(self, value: Value) -> Cost:
        """The most that an alternative to this value may cost, and still matter."""
        return value[0]

    def both(self, first: Value, second: Value) -> Value:
        """Of two choices that are made independently."""
        first_cost, first_count = first
        second_cost, second_count = second
        if first_count is None or second_count is None:
            return self.at_least(first_cost + second_cost)
        return first_cost + second_cost, first_count * second_count

    def either(self, first: Value, second: Value) -> Value:
        """Of two alternatives that share no choice."""
        first_cost, first_count = first
        second_cost, second_count = second
        if first_cost != second_cost:
            return first if first_cost < second_cost else second
        if first_count is None or second_count is None:
            return self.at_least(first_cost)  # the bound may hide further choices of this very cost
        return first_cost, first_count + second_count

    def tabulate(self, ways: Iterable[tuple[int, Value, Value]]) -> dict[int, Value]:
        """For each key, `either` over all its ways of `both` their two values, which must have counts.

        Most of an elimination's time is spent here, so it multiplies only the counts that it keeps.
        """
        table: dict[int, tuple[Cost, Count]] = {}
        first_count: Count
        for key, (first_cost, first_count), (second_cost, second_count) in ways:
            cost = first_cost + second_cost
            known = table.get(key)
            if known is None or cost < known[0]:
                table[key] = cost, first_count * second_count
            elif cost == known[0]:
                table[key] = cost, known[1] + first_count * second_count
        return table

    def capped(self, value: Value, ceiling: Cost) -> Value:
        """What stands of a value that was found by following only the covers up to a ceiling."""
        return value if self.least(value) <= ceiling else self.above(ceiling)

    def conclusion(self, value: Value) -> tuple[Cost | None, Count]:
        """The optimal cost and the count that the value of the whole model proves."""
        cost, count = value
        if count is None:
            require(cost >= self.least(self.no_cover), "the proof gives only a lower bound")
            return None, 0
        return cost, count
