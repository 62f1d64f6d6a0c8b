"""Tables: the choices of a group of columns for each way in which the other columns can see it.

A row is open in a group that has some of its columns, but not all. A state says how many columns a choice
gives each open row, up to its demand. The other columns see nothing of a choice but its state.

A state is one integer. Each open row has a field of `width` bits in it, for its number of columns, and above
the field one carry bit, which is 0. With a width of 2, rows that have 1, 3 and 0 columns make

    0 01   0 11   0 00

The width is enough for any demand. So the sum of two states adds up every row's numbers at once, and none
spills past its carry bit. A set of rows is written like a state that has a 1 in each of their fields.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

from .bits import Bits, places_of
from .lines import Tick
from .model import Cost
from .values import NO_COLUMN, Arithmetic, Choices

State = int
Fields = int  # a set of rows, as the lowest bits of their fields
Table = dict[State, Choices]
Entry = tuple[State, Choices]
Way = tuple[State, Choices, Choices]  # a state, and the choices of each group that reach it together
FieldTest = Callable[[int, int], bool]  # of what two states hold in one field, each left in its place

SMALL_TABLE = 40  # up to here, looking for states to leave out takes longer than it saves


class Joiner:
    """Joins the tables of one block."""

    def __init__(self, width: int, arithmetic: Arithmetic, slack: Cost, tick: Tick) -> None:
        self.width = width
        self.full = (1 << width) - 1  # multiplying fields by this sets all their bits
        self.arithmetic = arithmetic
        self.slack = slack
        self.tick = tick

    def join(
        self,
        left: Table,
        right: Table,
        shared: Fields,
        rows: Fields,
        closing: Fields,
        tight: Fields,
        demands: State,
    ) -> Table:
        """The table of two groups together.

        `shared` rows are open in both, `rows` in either, and `closing` rows in the union no more.
        """
        if len(left) * len(right) <= SMALL_TABLE**2:
            ways = self.ways(left.items(), right.items(), rows, closing, tight, demands)
        else:
            smaller, larger = sorted([left, right], key=len)
            ways = self.ways_in_bulk(larger, smaller, shared, rows, closing, tight, demands)
        return self.arithmetic.tabulate(ways, self.slack)

    def ways(
        self,
        left: Iterable[Entry],
        right: Collection[Entry],
        rows: Fields,
        closing: Fields,
        tight: Fields,
        demands: State,
    ) -> Iterator[Way]:
        """One for each pair of entries that is allowed."""
        width = self.width
        carries = rows << width
        tight_carries = tight << width
        headroom = rows * self.full - demands  # added to a state, it carries in each field above its demand
        closing_bits = closing * self.full
        closing_demands = demands & closing_bits
        for left_state, left_choices in left:
            for right_state, right_choices in right:
                state = left_state + right_state
                exceeded = (state + headroom) & carries
                if exceeded:
                    if exceeded & tight_carries:
                        continue  # no wanted cover gives a tight row more than its demand
                    # More than the demand is as good as the demand, so those fields are set to it.
                    fields_and_carries = (exceeded << 1) - (exceeded >> width)
                    state ^= (state ^ demands) & fields_and_carries
                if state & closing_bits == closing_demands:  # a row that closes short stays short
                    yield state - closing_demands, left_choices, right_choices

    def ways_in_bulk(
        self,
        left: Table,
        right: Table,
        shared: Fields,
        rows: Fields,
        closing: Fields,
        tight: Fields,
        demands: State,
    ) -> Iterator[Way]:
        """The same choices as `ways` gives, in fewer steps.

        The right table meets only a left state's pattern, which is its numbers in the shared rows. So it is
        joined to each pattern once. The numbers in the other rows are then simply added.
        """
        shared_bits = shared * self.full
        with_pattern: dict[State, list[Entry]] = defaultdict(list)
        for state, choices in left.items():
            with_pattern[state & shared_bits].append((state & ~shared_bits, choices))
        partners_of_each = self.likely_partners(with_pattern, right, closing, tight, demands)
        for pattern, partners in zip(with_pattern, partners_of_each, strict=True):
            ways = self.ways([(pattern, NO_COLUMN)], partners, rows, closing, tight, demands)
            for state, right_choices in self.arithmetic.tabulate(ways, self.slack).items():
                self.tick()
                for others, left_choices in with_pattern[pattern]:
                    yield state + others, left_choices, right_choices

    def likely_partners(
        self, left: Collection[State], right: Table, closing: Fields, tight: Fields, demands: State
    ) -> Iterator[list[Entry]]:
        """For each left state in turn, the right entries but for those that `ways` would turn down."""
        tests: dict[Bits, FieldTest] = {}
        for place in places_of(closing | tight):
            field = self.full << place
            demand = demands & field
            least = demand if closing & field else 0
            most = demand if tight & field else 2 * demand
            tests[field] = sum_between(least, most)
        entries = list(right.items())
        for fitting in passing(left, list(right), tests):
            self.tick()
            yield [entries[place] for place in places_of(fitting)]


def is_large(table: Table) -> bool:
    return len(table) > SMALL_TABLE


def sum_between(least: int, most: int) -> FieldTest:
    return lambda one, other: least <= one + other <= most


def passing(states: Collection[State], others: list[State], tests: dict[Bits, FieldTest]) -> Iterator[Bits]:
    """For each state in turn, the places of the others with which it passes the test of every field.

    A field holds few different numbers, so each test is made once for each pair of numbers, not of states.
    """
    passing_by_field = []
    for field, test in tests.items():
        others_holding: dict[int, Bits] = defaultdict(int)
        for place, other in enumerate(others):
            others_holding[other & field] |= 1 << place
        passing_with = {
            own: sum(places for theirs, places in others_holding.items() if test(own, theirs))
            for own in {state & field for state in states}
        }
        passing_by_field.append((field, passing_with))
    all_others = (1 << len(others)) - 1
    for state in states:
        places = all_others
        for field, passing_with in passing_by_field:
            places &= passing_with[state & field]
        yield places
