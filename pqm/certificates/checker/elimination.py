"""Elimination: the value of a block, by joining its columns into ever larger groups with a table each."""

from .bits import Bits
from .lines import Tick, paired
from .model import Column, Cost, Row
from .problem import Problem
from .refusals import require
from .rivals import Rivalry
from .tables import Fields, Joiner, State, Table, is_large
from .values import NO_COLUMN, Arithmetic, Value


class Group:
    """Some columns, and the rows that are open in them."""

    __slots__ = ("demands", "held", "rows", "table", "tight")

    def __init__(self) -> None:
        self.held: dict[Row, int] = {}  # for each open row, how many of its columns are in the group
        self.rows: Fields = 0  # the open rows
        self.tight: Fields = 0  # those of them that are tight
        self.demands: State = 0  # the state in which each has its demand
        self.table: Table = {}


class Elimination:
    """At first each column is a group, named by the column. A row's slot says where its field lies."""

    def __init__(
        self,
        block: Problem,
        rows: list[Row],
        slots: list[int],
        arithmetic: Arithmetic,
        slack: Cost,
        tick: Tick,
    ) -> None:
        require(block.rows.keys() == set(rows), "the rows are not those of the block")
        require(max(slots, default=0) < 10_000, "a slot is 10,000 or more")
        width = max(block.demand.values(), default=1).bit_length()
        self.block = block
        self.arithmetic = arithmetic
        self.slack = slack
        self.tick = tick
        self.joiner = Joiner(width, arithmetic, slack, tick)
        self.field_of: dict[Row, Fields] = {row: 1 << slot * (width + 1) for row, slot in paired(rows, slots)}
        self.groups = {column: Group() for column in block.columns}
        self.open_rows()
        self.fill_first_tables()

    def open_rows(self) -> None:
        """A row of several columns is open in each of them."""
        for row, field in self.field_of.items():
            own = self.block.rows[row]
            if len(own) == 1:
                continue
            demand = field * self.block.demand[row]
            tight = field if row in self.block.tight else 0
            for column in own:
                group = self.groups[column]
                group.held[row] = 1
                group.rows |= field
                group.tight |= tight
                group.demands |= demand

    def fill_first_tables(self) -> None:
        """A column is taken or dropped, as far as the rows that have no other column allow."""
        owed: dict[Column, int] = {}
        for row, own in self.block.rows.items():
            if len(own) == 1:
                [column] = own
                owed[column] = max(self.block.demand[row], owed.get(column, 0))
        for column, group in self.groups.items():
            taken = self.arithmetic.choice(column)
            if column in owed:
                group.table = {group.rows: taken} if owed[column] == 1 else {}
            elif group.rows:
                group.table = {group.rows: taken, 0: NO_COLUMN}
            else:
                group.table = {0: self.arithmetic.optional(column, self.slack)}

    def join(self, left_name: Column, right_name: Column) -> None:
        """Make two groups one, which keeps the left name."""
        groups = self.groups
        are_groups = left_name in groups and right_name in groups
        require(are_groups and left_name != right_name, "a pair is not of two groups")
        left = groups[left_name]
        right = groups.pop(right_name)

        closing: Fields = 0  # the rows whose columns are now all in one group
        closing_count = 0
        for row, held in right.held.items():
            held += left.held.pop(row, 0)
            if held < len(self.block.rows[row]):
                left.held[row] = held
            else:
                closing |= self.field_of[row]
                closing_count += 1

        shared = left.rows & right.rows
        rows = left.rows | right.rows
        tight = left.tight | right.tight
        demands = left.demands | right.demands
        # Rows in one field would be counted as one row. Then there would be fewer fields than rows.
        require(rows.bit_count() == len(left.held) + closing_count, "two open rows of a join share a slot")
        left.table = self.joiner.join(left.table, right.table, shared, rows, closing, tight, demands)

        # The fields of the closed rows are free for other rows.
        still_open = ~(closing * self.joiner.full)
        left.rows = rows & still_open
        left.tight = tight & still_open
        left.demands = demands & still_open
        if is_large(left.table):
            left.table = Rivalry(left.table, self.repair_prices(left), self.slack).survivors(self.tick)

    def repair_prices(self, group: Group) -> dict[Bits, Cost]:
        """A row that is short lacks one of its cheapest columns, of which it demands so many."""
        prices = {}
        for row in group.held:
            costs = sorted(self.arithmetic.costs[column] for column in self.block.rows[row])
            prices[self.field_of[row] * self.joiner.full] = max(costs[: self.block.demand[row]])
        return prices

    def value(self) -> Value:
        """Groups with no open row are independent, and have no state but 0."""
        arithmetic = self.arithmetic
        total = arithmetic.nothing
        for group in self.groups.values():
            require(not group.held, "a row is still open after the last join")
            part = arithmetic.of_choices(group.table[0], self.slack) if group.table else arithmetic.no_cover
            total = arithmetic.both(total, part)
        return total
