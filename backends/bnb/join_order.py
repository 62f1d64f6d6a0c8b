"""Choosing the order in which elimination joins columns. The order changes speed, never the answer."""

from heapq import heapify, heappop, heappush
from typing import NamedTuple

from .part import Part


class Group(NamedTuple):
    """Columns joined so far. The first groups are the single columns, in order."""

    inputs: tuple[int, ...]
    """The two groups that this one joins; none for a single column."""
    open_rows: set[int]
    """Rows with columns both inside and outside the group."""
    closed_rows: set[int]
    """Rows whose last columns come together here."""


def plan_joins(part: Part, max_width: int) -> list[Group]:
    """Close next the row that involves the fewest others.

    The last group is the whole part, with no open row, or else the first that is over `max_width`.
    """
    holders = [set(row) for row in part.rows]
    groups = [Group((), set(), set()) for _ in part.columns]
    for row, members in enumerate(part.rows):
        for column in members:
            (groups[column].open_rows if len(members) > 1 else groups[column].closed_rows).add(row)
    scopes = [group.open_rows for group in groups]
    # The log of a bound on each group's table; a long column has many rows but only two states.
    bits = [1] * len(groups)

    def difficulty(row: int) -> tuple[int, int]:
        inputs = holders[row]
        width = len(set.union(*[scopes[group] for group in inputs]))
        return min(width, sum([bits[group] for group in inputs])) + width, width

    def join(one: int, other: int) -> int:
        joined, involved, closed = len(groups), scopes[one] | scopes[other], set()
        for row in involved:
            inputs = holders[row]
            inputs.discard(one)
            inputs.discard(other)
            if not inputs:
                closed.add(row)
            inputs.add(joined)
        involved -= closed
        groups.append(Group((one, other), involved, closed))
        scopes.append(involved)
        bits.append(min(len(involved), bits[one] + bits[other]))
        return joined

    scores = {row: difficulty(row) for row, inputs in enumerate(holders) if len(inputs) > 1}
    queue = [(score, row) for row, score in scores.items()]
    heapify(queue)
    while queue:
        score, row = heappop(queue)
        if len(holders[row]) == 1 or score != scores[row]:
            continue
        joined, *others = sorted(holders[row], key=lambda group: (len(scopes[group]), group))
        for other in others:
            joined = join(joined, other)
            if bits[joined] > max_width:
                return groups
        for neighbour in scopes[joined]:
            if (score := difficulty(neighbour)) != scores[neighbour]:
                scores[neighbour] = score
                heappush(queue, (score, neighbour))

    joined, *others = [group for group, scope in enumerate(scopes) if not scope]
    for other in others:
        joined = join(joined, other)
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
