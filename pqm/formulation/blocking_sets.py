"""Sets of buses that the zero-injection rule cannot give if all are dark, and the rows that they make.

A set's row holds its buses and their neighbours. A placement obeys the rule exactly if it meets them all.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from ..model.injection import InjectionRule, ZeroInjection

Buses = frozenset[int]
_Growth = tuple[int, Buses, Buses, Buses, Buses, Buses]
"""A bus to add; the set, its row, the equations that it meets once and at all; the buses tried."""

_STEPS_BETWEEN_CHECKS = 500
_SMALL_SET = 4
_STEPS_PER_LARGE_SET = 50
"""What a find costs of the search's steps, for each makes the later ones slower."""


class OutOfSteps(Exception):
    """The search gave up, so there may be rows that it has not found."""


class BlockingRows:
    """The rows found so far. Each is admitted on the word of the rule, and not of the search."""

    def __init__(self, aim: ZeroInjection) -> None:
        self.aim = aim
        self._sets: dict[Buses, Buses] = {}
        # A column is in few rows of small sets, but may be in thousands of the others, which get a bit each.
        self._small_at: defaultdict[int, list[Buses]] = defaultdict(list)
        self._large: list[Buses] = []
        self._large_at: defaultdict[int, int] = defaultdict(int)

    def __len__(self) -> int:
        return len(self._sets)

    def add(self, buses: Buses) -> None:
        row = self.row_of(buses)
        if row not in self._sets:
            if not self.aim.unobserved(buses):
                raise AssertionError(f"the buses {sorted(buses)} do not block")
            self._sets[row] = buses
            if len(buses) <= _SMALL_SET:
                for column in row:
                    self._small_at[column].append(row)
            else:
                for column in row:
                    self._large_at[column] |= 1 << len(self._large)
                self._large.append(row)

    def row_of(self, buses: Iterable[int]) -> Buses:
        return Buses().union(*map(self.aim.near.__getitem__, buses))

    def holding(self, column: int) -> Iterator[Buses]:
        yield from self._small_at[column]
        bits = self._large_at[column]
        while bits:
            yield self._large[index := bits.bit_length() - 1]
            bits ^= 1 << index

    def imply(self, row: Buses, among: Iterable[int]) -> bool:
        """Whether `row` contains one that has a column `among` these."""
        candidates = 0
        for column in among:
            if any(map(row.issuperset, self._small_at[column])):
                return True
            candidates |= self._large_at[column]
        while candidates:
            if not (outside := self._large[candidates.bit_length() - 1] - row):
                return True
            for column in outside:
                candidates &= ~self._large_at[column]
        return False

    def all(self) -> list[tuple[Buses, Buses]]:
        """Each row with its set."""
        return list(self._sets.items())

    def minimal(self) -> list[tuple[Buses, Buses]]:
        """The same without rows that contain another."""
        kept = BlockingRows(self.aim)
        for row in sorted(self._sets, key=len):
            if not kept.imply(row, row):
                kept.add(self._sets[row])
        return kept.all()

    def add_against(self, placement: Iterable[int]) -> bool:
        """Add rows that cut off `placement`. False if it obeys the rule."""
        failed = False
        for _, unobserved in self.aim.failures(placement):
            failed = True
            for buses in self._minimal_sets(unobserved):
                self.add(buses)
        return failed

    def _minimal_sets(self, unobserved: set[int]) -> Iterator[Buses]:
        aim = self.aim
        if aim.rule is InjectionRule.MATCHING:
            yield from aim.short_of_equations(unobserved)
            return
        seeds = set(unobserved)
        for seed in sorted(unobserved):
            if seed in seeds:
                smallest = self._grown(seed, unobserved)
                seeds -= smallest
                # Buses with many neighbours go first, for they make the row long.
                for bus in sorted(smallest, key=lambda bus: (-len(aim.near[bus]), bus)):
                    if bus in smallest:
                        smallest = aim.unobserved(smallest - {bus}) or smallest
                yield Buses(smallest)

    def _grown(self, seed: int, unobserved: set[int]) -> set[int]:
        """A blocking set near `seed`. No equation meets `unobserved` just once, so it can always grow."""
        near, equations = self.aim.near, self.aim.equations
        buses, pending = {seed}, list(equations[seed])
        for equation in pending:
            if len(near[equation] & buses) == 1:
                bus = min((near[equation] & unobserved) - buses, key=lambda bus: (len(equations[bus]), bus))
                buses.add(bus)
                pending += equations[bus]
        return buses


class BlockingSearch:
    """Grows sets from each bus, small ones first, and adds the rows of those that block.

    `check` is called often, and may raise.
    """

    def __init__(self, rows: BlockingRows, steps: float, check: Callable[[], object]) -> None:
        self._rows, self.steps_left, self._check = rows, steps, check
        self.steps_taken = 0
        aim = self._aim = rows.aim
        self._suspects = aim.unobserved(set(range(len(aim.near))))
        self._matching = aim.rule is InjectionRule.MATCHING
        if self._matching:
            # Any part of such an island has equations enough, so it is not searched.
            for island in aim.idle_islands:
                rows.add(island)
                self._suspects -= island
        self._roots = sorted(self._suspects, key=lambda bus: (-len(aim.near[bus]), bus))
        self._rank = {bus: rank for rank, bus in enumerate(self._roots)}

    @property
    def exhausted(self) -> bool:
        """Whether every row of a blocking set now contains a row that is known."""
        return not self._roots

    def deepen(self, size: int) -> None:
        """Find the sets of up to `size` buses. Raises `OutOfSteps`."""
        self._roots = [root for root in self._roots if not self._grow_from(root, size)]
        if size == 1:
            # A bus whose own row is settled is in no further set, nor is one that the rule then gives.
            self._suspects = self._aim.unobserved({bus for bus in self._suspects if self._is_open(bus)})
            self._roots = [root for root in self._roots if root in self._suspects]

    def sizes(self) -> Iterator[int]:
        """What to `deepen` to, in turn, until the search is exhausted."""
        size = 1
        while not self.exhausted:
            yield size
            size += 1 + size // 3

    def _is_open(self, bus: int) -> bool:
        row = self._aim.near[bus]
        return not self._rows.imply(row, row)

    def _grow_from(self, root: int, size: int) -> bool:
        """Search the sets in which `root` ranks first. False if some were left for being too large."""
        near, equations, rows, rank = self._aim.near, self._aim.equations, self._rows, self._rank
        suspects, first, none = self._suspects, rank[root], Buses()
        finished = True
        pending: list[_Growth] = [(root, none, none, none, none, none)]
        while pending:
            self._step()
            bus, buses, row, once, met, tried = pending.pop()
            if added := near[bus] - row:
                row |= added
                if rows.imply(row, added):
                    continue
            own = equations[bus]
            buses, tried, once, met = buses | {bus}, tried | {bus}, (once - own) | (own - met), met | own
            if len(met) < len(buses) if self._matching else not once:
                rows.add(buses)
                self.steps_left -= _STEPS_PER_LARGE_SET * (len(buses) > _SMALL_SET)
                continue
            # A minimal set meets no equation just once. Failing that, it grows through any that it meets.
            reaches = [near[each] for each in once] or [none.union(*map(near.__getitem__, met))]
            choices = min(
                (
                    [each for each in reach - tried if each in suspects and rank[each] > first]
                    for reach in reaches
                ),
                key=len,
            )
            if choices and (max(len(met), len(buses)) if self._matching else len(buses)) >= size:
                finished = False
                continue
            for choice in choices:
                pending.append((choice, buses, row, once, met, tried))
                tried |= {choice}
        return finished

    def _step(self) -> None:
        self.steps_left -= 1
        self.steps_taken += 1
        if self.steps_taken % _STEPS_BETWEEN_CHECKS == 0:
            self._check()
        if self.steps_left < 0:
            raise OutOfSteps
