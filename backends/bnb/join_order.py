"""Choosing the order in which elimination joins columns. The order changes speed, never the answer."""

from collections.abc import Callable
from functools import reduce
from heapq import heapify, heappop, heappush
from itertools import islice
from random import Random
from typing import NamedTuple

from .part import Part

_THRIFT = 0.4
# Weighing every pair in a long row would be quadratic.
_MAX_PARTNERS = 12
# Walks over the answer cost more the deeper it is, so this many levels weigh as much as one open row.
_LEVELS_PER_ROW = 150


class Group(NamedTuple):
    """Columns joined so far. The first groups are the single columns, in order."""

    inputs: tuple[int, ...]
    """The two groups that this one joins; none for a single column."""
    open_rows: set[int]
    """Rows with columns both inside and outside the group."""
    closed_rows: set[int]
    """Rows whose last columns come together here."""


def plan_joins(part: Part, max_width: int, tries: int, check: Callable[[], None]) -> list[Group]:
    """The best of `tries` greedy plans.

    The last group is the whole part, with no open row, or else the first that is over `max_width`.
    """
    if tries == 1:
        return _greedy_plan(part, max_width, _THRIFT, float, check)
    random = Random(0)
    thrifts = [random.uniform(0.25, 0.7) for _ in range(tries)]
    plans = (_greedy_plan(part, max_width, thrift, random.random, check) for thrift in thrifts)
    return min(plans, key=_effort)


def _effort(groups: list[Group]) -> tuple[bool, float]:
    """Finished plans first. Tables tend to grow by about half with each row, not to double."""
    sizes = (1.5 ** min(len(group.open_rows) + len(group.closed_rows), 1000) for group in groups)
    return bool(groups[-1].open_rows), sum(sizes)


def _greedy_plan(
    part: Part, max_width: int, thrift: float, noise: Callable[[], float], check: Callable[[], None]
) -> list[Group]:
    """Join next the two groups that leave the fewest rows open, less `thrift` for each that they had."""
    holders = [set(row) for row in part.rows]
    groups = [Group((), set(), set()) for _ in part.columns]
    for row, members in enumerate(part.rows):
        for column in members:
            (groups[column].open_rows if len(members) > 1 else groups[column].closed_rows).add(row)
    live = {index: group.open_rows for index, group in enumerate(groups)}
    # The log of a bound on each group's table; a long column has many rows but only two states.
    bits = [1] * len(groups)
    depths = [0] * len(groups)

    def candidates(one: int) -> list[tuple[float, int, int]]:
        """On a tie the oldest groups join first, which keeps the tree of joins shallow."""
        rows, burden = live[one], depths[one] // _LEVELS_PER_ROW
        spared: dict[int, int] = {}
        for row in rows:
            closes = len(holders[row]) == 2
            for other in islice(holders[row], _MAX_PARTNERS):
                spared[other] = spared.get(other, 0) + 1 + closes
        return [
            (
                (1 - thrift) * (len(rows) + len(live[other])) - fewer + burden + 0.4 * noise(),
                max(one, other),
                min(one, other),
            )
            for other, fewer in spared.items()
            if other != one
        ]

    def join(one: int, other: int) -> int:
        joined, involved, closed = len(groups), live.pop(one) | live.pop(other), set()
        for row in involved:
            inputs = holders[row]
            inputs.discard(one)
            inputs.discard(other)
            if not inputs:
                closed.add(row)
            inputs.add(joined)
        involved -= closed
        groups.append(Group((one, other), involved, closed))
        live[joined] = involved
        bits.append(min(len(involved), bits[one] + bits[other]))
        depths.append(1 + max(depths[one], depths[other]))
        return joined

    queue = [candidate for column in live for candidate in candidates(column)]
    heapify(queue)
    while queue:
        _, one, other = heappop(queue)
        if one in live and other in live:
            check()
            joined = join(one, other)
            if bits[joined] > max_width:
                return groups
            for candidate in candidates(joined):
                heappush(queue, candidate)
    reduce(join, list(live))
    return groups


def assign_slots(groups: list[Group], row_count: int) -> list[int]:
    """Small numbers for rows, different for any two that one join involves, so that states stay short."""
    slots = [0] * row_count
    for group in reversed(groups):
        if group.closed_rows:
            in_use = {slots[row] for row in group.open_rows}
            slot = 0
            for row in group.closed_rows:
                while slot in in_use:
                    slot += 1
                slots[row] = slot
                slot += 1
    return slots
