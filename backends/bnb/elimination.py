"""Every optimum of a narrow part, by joining its columns into ever larger groups.

A group's table holds, for each state (how far its choices cover its open rows), the cheapest choices
in that state. The rest of the part sees only the state, so a dearer choice in the same state is in no
optimum. States never overlap, so each optimum is kept once.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from pqm.optima.diagram import Branch, Node

from .join_order import assign_slots, plan_joins
from .part import Part
from .state_pruning import prune_states

Entry = list[Any]
"""[cost, left, right, left, right, ...]: each pair of entries is one way to reach the cost.

A single column's entry is [cost, positions]. Flat lists keep the inner loop cheap.
"""
Table = dict[int, Entry]

# A lone branch this short is copied into its parents, which keeps diagrams shallow.
_INLINE_SIZE = 24
_PAIRS_BETWEEN_CHECKS = 50_000


class Solved(NamedTuple):
    cost: int
    diagram: list[Node]
    """In the part's own positions."""


class Budget(NamedTuple):
    width: int
    pairs: int


def eliminate(part: Part, budget: Budget, prune: bool, check: Callable[[], None]) -> Solved | None:
    """None if the part is too wide for the budget."""
    groups = plan_joins(part, budget.width)
    if groups is None:
        return None
    # A state has one field for each row: a bit, or a counter with a spare bit on top to catch carries.
    most = max(part.demands, default=1)
    field = 1 if most == 1 else most.bit_length() + 1
    ones = [1 << slot * field for slot in assign_slots(groups, len(part.rows))]
    fulls = [one * demand for one, demand in zip(ones, part.demands, strict=True)]

    tables: dict[int, Table] = {}
    pairs = 0
    for index, (inputs, open_rows, closed_rows) in enumerate(groups):
        opened = sum([ones[row] for row in open_rows])
        if not inputs:
            table = _column_table(index, part.costs[index], opened, needed=bool(closed_rows))
        else:
            one, other = tables.pop(inputs[0]), tables.pop(inputs[1])
            pairs += len(one) * len(other)
            if pairs > budget.pairs:
                return None
            met = sum([fulls[row] for row in closed_rows])
            if field == 1:
                table = _join_bits(one, other, met, check)
            else:
                closing = sum([ones[row] for row in closed_rows])
                full = met + sum([fulls[row] for row in open_rows])
                table = _join_counters(one, other, field, opened, closing, full, check)
            if prune and len(table) > 2:
                prune_states(table, 0 if field == 1 else opened << field - 1, check)
            check()
        tables[index] = table
    best = tables[len(groups) - 1][0]
    return Solved(best[0], _diagram(best))


def _column_table(position: int, cost: int, covers: int, needed: bool) -> Table:
    taken, left = [cost, (position,)], [0, ()]
    if needed:
        return {covers: taken}
    if covers:
        return {0: left, covers: taken}
    return {0: left if cost else [0, left, left, taken, left]}


def _join_bits(one: Table, other: Table, met: int, check: Callable[[], None]) -> Table:
    table: Table = {}
    rights = [(state, entry[0], entry) for state, entry in other.items()]
    fitting: dict[int, list[tuple[int, int, Entry]]] = {}
    watch = len(one) * len(other) > _PAIRS_BETWEEN_CHECKS
    for left_state, left in one.items():
        if watch:
            check()
        lacking = met & ~left_state
        if lacking not in fitting:
            fitting[lacking] = [(s & ~met, c, e) for s, c, e in rights if s & lacking == lacking]
        left_state &= ~met
        left_cost = left[0]
        for right_state, right_cost, right in fitting[lacking]:
            state, cost = left_state | right_state, left_cost + right_cost
            entry = table.get(state)
            if entry is None or cost < entry[0]:
                table[state] = [cost, left, right]
            elif cost == entry[0]:
                entry += (left, right)
    return table


def _join_counters(
    one: Table, other: Table, field: int, opened: int, closing: int, full: int, check: Callable[[], None]
) -> Table:
    """As `_join_bits`, with fields that add up and stop at their row's demand."""
    table: Table = {}
    carries, closing_carries = (opened | closing) << field - 1, closing << field - 1
    to_carry, open_fields = carries - full, opened * (2**field - 1)
    watch = len(one) * len(other) > _PAIRS_BETWEEN_CHECKS
    for left_state, left in one.items():
        if watch:
            check()
        for right_state, right in other.items():
            total = left_state + right_state
            reached = (total + to_carry) & carries
            if reached & closing_carries != closing_carries:
                continue
            reached_fields = (reached << 1) - (reached >> field - 1)
            state, cost = (total ^ (total ^ full) & reached_fields) & open_fields, left[0] + right[0]
            entry = table.get(state)
            if entry is None or cost < entry[0]:
                table[state] = [cost, left, right]
            elif cost == entry[0]:
                entry += (left, right)
    return table


def _diagram(root: Entry) -> list[Node]:
    """The entries that `root` rests on, as nodes."""
    nodes: list[Node] = []
    written: dict[int, Branch] = {}
    pending = [root]
    while pending:
        entry = pending[-1]
        if len(entry) == 2:
            written[id(entry)] = (entry[1], ())
        elif id(entry) not in written:
            if waiting := [below for below in entry[1:] if id(below) not in written]:
                pending += waiting
                continue
            sides = iter([written[id(below)] for below in entry[1:]])
            node = tuple([(a[0] + b[0], a[1] + b[1]) for a, b in zip(sides, sides, strict=True)])
            if len(node) == 1 and len(node[0][0]) + len(node[0][1]) <= _INLINE_SIZE:
                written[id(entry)] = node[0]
            else:
                written[id(entry)] = ((), (len(nodes),))
                nodes.append(node)
        pending.pop()
    if written[id(root)] != ((), (len(nodes) - 1,)):
        nodes.append((written[id(root)],))
    return nodes
