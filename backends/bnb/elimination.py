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


class TooWide(NamedTuple):
    rows: set[int]
    """The rows that were open together where elimination gave up."""


class Budget(NamedTuple):
    width: int
    """The most rows, or columns if they are fewer, that one table may depend on."""
    pairs: int
    """The most pairs of states that one join may try."""
    plans: int = 1
    """How many orders of joining to choose from."""


def eliminate(part: Part, budget: Budget, prune: bool, check: Callable[[], None]) -> Solved | TooWide:
    groups = plan_joins(part, budget.width, budget.plans, check)
    if groups[-1].open_rows:
        return TooWide(groups[-1].open_rows)
    # A state has one field for each row: a bit, or a counter with a spare bit on top to catch carries.
    most = max(part.demands, default=1)
    field = 1 if most == 1 else most.bit_length() + 1
    ones = [1 << slot * field for slot in assign_slots(groups, len(part.rows))]
    fulls = [one * demand for one, demand in zip(ones, part.demands, strict=True)]

    tables: dict[int, Table] = {}
    for index, (inputs, open_rows, closed_rows) in enumerate(groups):
        opened = sum([ones[row] for row in open_rows])
        if not inputs:
            table = _column_table(index, part.costs[index], opened, needed=bool(closed_rows))
        else:
            one, other = tables.pop(inputs[0]), tables.pop(inputs[1])
            met = sum([fulls[row] for row in closed_rows])
            if field == 1:
                table = _join_bits(one, other, met, budget.pairs, check)
            else:
                closing = sum([ones[row] for row in closed_rows])
                full = met + sum([fulls[row] for row in open_rows])
                table = _join_counters(one, other, _Fields(field, opened, closing, full), budget.pairs, check)
            if not table:
                return TooWide(open_rows | closed_rows)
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


def _join_bits(one: Table, other: Table, met: int, pairs: int, check: Callable[[], None]) -> Table:
    """Empty if it would try more than `pairs` pairs. `met` has the bits of the rows that close."""
    table: Table = {}
    rights = [(state, entry[0], entry) for state, entry in other.items()]
    partners: dict[int, list[tuple[int, int, Entry]]] = {}
    watch = len(one) * len(other) > _PAIRS_BETWEEN_CHECKS
    for left_state, left in one.items():
        if watch:
            check()
        lacking = met & ~left_state
        if lacking not in partners:
            partners[lacking] = [(s & ~met, c, e) for s, c, e in rights if s & lacking == lacking]
        if (pairs := pairs - len(partners[lacking])) < 0:
            return {}
        left_state &= ~met
        left_cost = left[0]
        for right_state, right_cost, right in partners[lacking]:
            state, cost = left_state | right_state, left_cost + right_cost
            entry = table.get(state)
            if entry is None or cost < entry[0]:
                table[state] = [cost, left, right]
            elif cost == entry[0]:
                entry += (left, right)
    return table


class _Fields(NamedTuple):
    bits: int
    opened: int
    """The lowest bit of each row that stays open."""
    closing: int
    """The lowest bit of each row that closes."""
    full: int
    """The demands of both kinds."""


def _join_counters(one: Table, other: Table, fields: _Fields, pairs: int, check: Callable[[], None]) -> Table:
    """As `_join_bits`, with fields that add up and stop at their row's demand."""
    bits, opened, closing, full = fields
    carries, closing_carries = (opened | closing) << bits - 1, closing << bits - 1
    to_carry, open_fields, closing_fields = carries - full, opened * (2**bits - 1), closing * (2**bits - 1)
    table: Table = {}
    partners: dict[int, list[tuple[int, Entry]]] = {}
    watch = len(one) * len(other) > _PAIRS_BETWEEN_CHECKS
    for left_state, left in one.items():
        if watch:
            check()
        held = (left_state & closing_fields) + to_carry
        if held not in partners:
            partners[held] = [
                (s, e) for s, e in other.items() if s + held & closing_carries == closing_carries
            ]
        if (pairs := pairs - len(partners[held])) < 0:
            return {}
        for right_state, right in partners[held]:
            total = left_state + right_state
            reached = (total + to_carry) & carries
            reached_fields = (reached << 1) - (reached >> bits - 1)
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
