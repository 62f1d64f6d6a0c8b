"""Telling two compact sets apart without expanding them.

A set is a polynomial: the sum over its members of the product of their columns. Unequal polynomials differ
at nearly every point, and a term of their difference is a member that tells the sets apart.
"""

import secrets
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping

from ..model.cover import Placement
from ..optima.diagram import Branch, Diagram, Node, below, count_members, first_member, used_columns

PRIME = 2**127 - 1

Point = Mapping[int, int]


def same_members(one: Diagram, other: Diagram) -> bool:
    """Repeats count. If one of them has none, this errs with a chance of 2**-126 for each column at most."""
    point = _fresh_point(one, other)
    same_size = count_members(one)[-1] == count_members(other)[-1]
    return same_size and _values(one, point)[-1] == _values(other, point)[-1]


def telling_member(whole: Diagram, claim: Diagram, tick: Callable[[], object]) -> Placement | None:
    """A placement that `claim` holds another number of times than `whole` does.

    It rules out columns for as long as the sets still differ, until a single member is all that is left.
    """
    point, batch = _fresh_point(whole, claim), 1
    while True:
        (ours, our_shares), (theirs, their_shares) = _shares(whole, point), _shares(claim, point)
        if not (gap := (ours - theirs) % PRIME):
            return None
        gaps = {c: (our_shares[c] - their_shares[c]) % PRIME for c in our_shares | their_shares}
        optional = [column for column, share in gaps.items() if share not in (0, gap)]
        if not optional:
            return tuple(sorted(column for column, share in gaps.items() if share))
        either = whole if whole[-1] else claim
        spare = set(optional).difference(first_member(either, len(either) - 1))
        # Where a column has the same part in both sets, they differ elsewhere, and any member will do.
        alike = {c for c in spare if (our_shares[c] * theirs - their_shares[c] * ours) % PRIME == 0}
        for trial in filter(None, (spare, alike, *_halves(optional[: 2 * batch]))):
            tick()
            banned = {*trial, *(column for column, share in gaps.items() if not share)}
            rest, claimed_rest = _without(whole, banned), _without(claim, banned)
            if _values(rest, point)[-1] != _values(claimed_rest, point)[-1]:
                whole, claim, batch = rest, claimed_rest, len(trial) if isinstance(trial, list) else batch
                break


def _halves(columns: list[int]) -> Iterator[list[int]]:
    while columns:
        yield columns
        columns = columns[: len(columns) // 2]


def _fresh_point(*diagrams: Diagram) -> Point:
    """Drawn anew each time, so that no set can have been made to suit it."""
    return {column: secrets.randbelow(PRIME) for column in set().union(*map(used_columns, diagrams))}


def _value(branch: Branch, values: list[int], point: Point) -> int:
    product = 1
    for column in branch[0]:
        product = product * point[column] % PRIME
    for child in branch[1]:
        product = product * values[child] % PRIME
    return product


def _values(diagram: Diagram, point: Point) -> list[int]:
    values: list[int] = []
    for node in diagram:
        values.append(sum([_value(branch, values, point) for branch in node]) % PRIME)
    return values


def _shares(diagram: Diagram, point: Point) -> tuple[int, dict[int, int]]:
    """The set's value, and for each column that of the members which have it."""
    values = _values(diagram, point)
    outside = [0] * (len(diagram) - 1) + [1]  # what each node's value is multiplied by in the whole
    shares: dict[int, int] = defaultdict(int)
    for index in reversed(range(len(diagram))):
        for columns, children in diagram[index]:
            before = [outside[index] * _value((columns, ()), values, point) % PRIME]
            for child in children:
                before.append(before[-1] * values[child] % PRIME)
            through, after = before.pop(), 1
            for column in columns:
                shares[column] += through
            for child in reversed(children):
                outside[child] += before.pop() * after % PRIME
                after = after * values[child] % PRIME
    return values[-1], shares


def _without(diagram: Diagram, banned: Collection[int]) -> Diagram:
    """The members that have none of these columns."""
    nodes: list[Node] = []
    for node in diagram:
        allowed = (branch for branch in node if not any(map(banned.__contains__, branch[0])))
        nodes.append(tuple([branch for branch in allowed if all(map(nodes.__getitem__, branch[1]))]))
    return below(nodes, nodes[-1])
