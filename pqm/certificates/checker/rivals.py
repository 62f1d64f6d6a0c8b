"""Rivals: leaving out the states of a table that are part of no cover within the slack of the optimum.

Whatever completes a state to a cover completes a rival too, once the rival is repaired: it buys a column
for each that it lacks in an open row, against that state. The state is outdone if the rival's cost, the
repairs and the slack together are still less than its own cost.

One rival is held against all the states at once, in integers that have a lane of bits for each state.
"""

from collections.abc import Iterable

from .bits import Bits
from .lines import Tick
from .model import Cost
from .tables import State, Table

Lanes = int


class Rivalry:
    """`prices` has, for the bits of each open row's field, the most that one more column there can cost."""

    def __init__(self, table: Table, prices: dict[Bits, Cost], slack: Cost) -> None:
        self.table = table
        self.prices = prices
        self.slack = slack
        self.states = sorted(table, key=lambda state: -table[state][0])  # the dearest has the lowest lane
        self.costs = [table[state][0] for state in self.states]
        self.known_repairs: dict[Bits, dict[int, Lanes]] = {field: {} for field in prices}

        # A lane's top bit is its sign. It stays 1 while the number in the lane is 0 or more.
        most_repairs = sum(price * (field // (field & -field)) for field, price in prices.items())
        furthest_from_zero = self.costs[0] - self.costs[-1] + most_repairs + slack + 1
        self.lane_bytes = furthest_from_zero.bit_length() // 8 + 1
        self.ones = self.in_lanes([self.lane(1)] * len(table))
        self.signs = self.ones << 8 * self.lane_bytes - 1

    def survivors(self, tick: Tick) -> Table:
        """Rivals are tried cheapest first. One that another can match, with repairs, would add nothing."""
        cheapest = self.costs[-1]
        premiums = self.signs + self.in_lanes([self.lane(cost - cheapest) for cost in self.costs])
        beyond_slack = (self.slack + 1) * self.ones
        untried = self.signs
        outdone = 0
        level = cheapest
        while untried:
            tick()
            place = untried.bit_length() // (8 * self.lane_bytes) - 1
            rival, cost = self.states[place], self.costs[place]
            if cost + self.slack >= self.costs[0]:
                break
            if cost > level:
                premiums -= (cost - level) * self.ones
                level = cost
            margins = premiums - sum(filter(None, [self.repairs(field, rival) for field in self.prices]))
            untried ^= untried & margins
            outdone |= margins - beyond_slack
        top_bytes = outdone.to_bytes(len(self.states) * self.lane_bytes, "little")[self.lane_bytes - 1 :]
        fates = zip(self.states, top_bytes[:: self.lane_bytes], strict=True)
        return {state: self.table[state] for state, top_byte in fates if top_byte < 128}

    def repairs(self, field: Bits, rival: State) -> Lanes:
        """What it costs the rival to give one row as much as each state does."""
        own, known = rival & field, self.known_repairs[field]
        if own not in known:
            one_column = field & -field
            numbers = [state & field for state in self.states]
            lanes = {n: self.lane(max(n - own, 0) // one_column * self.prices[field]) for n in set(numbers)}
            known[own] = self.in_lanes(map(lanes.__getitem__, numbers))
        return known[own]

    def lane(self, number: int) -> bytes:
        return number.to_bytes(self.lane_bytes, "little")

    def in_lanes(self, lanes: Iterable[bytes]) -> Lanes:
        return int.from_bytes(b"".join(lanes), "little")
