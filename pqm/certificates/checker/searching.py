"""Searching: the covers of a small problem within the slack, by trying every choice that could be one."""

import math

from .bits import Bits, places_of
from .lines import Tick
from .model import Cost
from .pricing import BitRow, Place, Prices, Pricing
from .problem import Problem
from .refusals import require
from .values import Arithmetic, Value

# The columns taken, their cost, the columns free, the rows not known to be met, and prices to start from.
Node = tuple[Bits, Cost, Bits, list[BitRow], Prices]
Candidate = tuple[int, int, Place]  # a column's gain for its cost, its gain, and the column


class Search:
    """Depth first. It ignores the marks, which could only spare it work."""

    def __init__(self, problem: Problem, arithmetic: Arithmetic, slack: Cost, tick: Tick) -> None:
        self.arithmetic = arithmetic
        self.slack = slack
        self.tick = tick
        self.columns = list(problem.columns)
        self.costs = [arithmetic.costs[column] for column in self.columns]
        require(all(self.costs), "a column costs nothing")
        common_multiple = math.lcm(*self.costs)
        self.cheapness = [common_multiple // cost for cost in self.costs]  # in proportion to 1 over the cost
        # A cover within the slack may have one of these though no row needs it, but no other column.
        self.optional: Bits = sum(1 << place for place, cost in enumerate(self.costs) if cost <= slack)

        column_bit = {column: 1 << place for place, column in enumerate(self.columns)}
        row_bit = {row: 1 << place for place, row in enumerate(problem.rows)}
        rows_of = problem.rows_by_column()
        self.rows_of: list[Bits] = [sum(row_bit[row] for row in rows_of[column]) for column in self.columns]
        self.rows: list[BitRow] = [
            (sum(column_bit[column] for column in own), problem.demand[row], row_bit[row])
            for row, own in problem.rows.items()
        ]
        self.pricing = Pricing(self.costs, self.rows_of, self.rows)

    def value(self, ceiling: Cost) -> Value:
        """Of the covers that cost no more than the ceiling, nor more than the slack above the cheapest."""
        arithmetic = self.arithmetic
        best = arithmetic.above(ceiling)
        all_columns = (1 << len(self.columns)) - 1
        waiting: list[Node] = [(0, 0, all_columns, self.rows, self.pricing.first)]
        while waiting:
            self.tick()
            taken, spent, free, rows, prices = waiting.pop()
            funds = ceiling - spent
            if funds < 0:
                continue
            unmet, unmet_bits, lack = unmet_rows(rows, taken)
            if not unmet:
                best = arithmetic.either(best, self.covers(taken, spent, free))
                ceiling = arithmetic.worth_keeping(best)
                continue
            candidates = self.candidates(free, unmet_bits, funds)
            if self.most_gain(candidates, funds) < lack:
                continue
            usable = [place for _, _, place in candidates]
            prices, usable = self.pricing.narrow(prices, taken, unmet, usable, funds)
            if usable:
                waiting += self.children((taken, spent, free, unmet, prices), usable)
        return best

    def covers(self, taken: Bits, spent: Cost, free: Bits) -> Value:
        """Of a cover, with any of the optional columns that are still free."""
        arithmetic = self.arithmetic
        value = arithmetic.of_columns([self.columns[place] for place in places_of(taken)])
        for place in places_of(free & self.optional):
            either_way = arithmetic.optional(self.columns[place], self.slack)
            value = arithmetic.both(value, arithmetic.of_choices(either_way, self.slack))
        return arithmetic.capped(value, spent + self.slack)

    def candidates(self, free: Bits, unmet: Bits, funds: Cost) -> list[Candidate]:
        """The free columns that are affordable and of use, best first. A gain is a number of unmet rows."""
        candidates = []
        for place in places_of(free):
            gain = (self.rows_of[place] & unmet).bit_count()
            if gain and self.costs[place] <= funds:
                candidates.append((gain * self.cheapness[place], gain, place))
        candidates.sort(reverse=True)
        return candidates

    def most_gain(self, candidates: list[Candidate], funds: Cost) -> int:
        """No choice within the funds gains more than the best columns do, the last one bought in part."""
        total = 0
        for _, gain, place in candidates:
            cost = self.costs[place]
            if cost >= funds:
                return total + gain * funds // cost
            total += gain
            funds -= cost
        return total

    def children(self, node: Node, usable: list[Place]) -> list[Node]:
        """Share out the covers, by the row with the fewest columns to spare. The last node goes first."""
        taken, spent, free, unmet, prices = node
        useful = sum([1 << place for place in usable])
        free = useful | free & self.optional
        possible = taken | useful
        spare, own = min([((own & possible).bit_count() - demand, own) for own, demand, _ in unmet])
        if spare < 0:
            return []
        if spare == 0:
            forced = own & useful
            cost = sum([self.costs[place] for place in places_of(forced)])
            return [(taken | forced, spent + cost, free ^ forced, unmet, prices)]
        place = next(place for place in usable if own >> place & 1)
        chosen = 1 << place
        without_it = (taken, spent, free ^ chosen, unmet, prices)
        with_it = (taken | chosen, spent + self.costs[place], free ^ chosen, unmet, prices)
        return [without_it, with_it]


def unmet_rows(rows: list[BitRow], taken: Bits) -> tuple[list[BitRow], Bits, int]:
    """The rows that lack columns, as a list and as a set, and how many they lack in all."""
    unmet = []
    unmet_bits = 0
    total_lack = 0
    for row in rows:
        own, demand, bit = row
        lack = demand - (own & taken).bit_count()
        if lack > 0:
            unmet.append(row)
            unmet_bits |= bit
            total_lack += lack
    return unmet, unmet_bits, total_lack
