"""Exact tallies over every member of a diagram, without listing it."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import prod
from operator import and_, or_

from ..optima.diagram import Diagram, count_members, factorise

Histogram = dict[int, int]


def column_shares(diagram: Diagram) -> dict[int, Fraction]:
    """For each column that is used at all, the share of members that have it."""
    common, factors = factorise(diagram)
    shares = dict.fromkeys(common, Fraction(1))
    # A share depends on its own factor only, which keeps the numbers short.
    for factor in factors:
        counts = count_members(factor)
        completions = [0] * (len(factor) - 1) + [1]
        uses: Counter[int] = Counter()
        for index in reversed(range(len(factor))):
            for columns, children in factor[index]:
                through = completions[index] * prod([counts[child] for child in children])
                for column in columns:
                    uses[column] += through
                for child in children:
                    completions[child] += through // counts[child]
        shares.update({column: Fraction(used, counts[-1]) for column, used in uses.items()})
    return shares


def groups_in_all(diagram: Diagram, groups: Sequence[int]) -> list[int]:
    """The groups of which every member has a column. `groups` has each column's.

    Parts of a branch are chosen freely, so the branch is sure of a group only if one of its parts is.
    """
    common, factors = factorise(diagram)
    certain = {groups[column] for column in common}
    for factor in factors:
        bits: dict[int, int] = {}
        masks: list[int] = []
        for node in factor:
            by_branch = []
            for columns, children in node:
                own = [1 << bits.setdefault(groups[column], len(bits)) for column in columns]
                by_branch.append(reduce(or_, own + [masks[child] for child in children], 0))
            masks.append(reduce(and_, by_branch))
        certain.update(group for group, bit in bits.items() if masks[-1] >> bit & 1)
    return sorted(certain)


def size_histogram(diagram: Diagram) -> Histogram:
    """How many members have each number of columns."""
    histograms: list[Histogram] = []
    for node in diagram:
        total: Histogram = {}
        for columns, children in node:
            parts = sorted([histograms[child] for child in children], key=len)
            for size, members in reduce(_convolve, parts, {len(columns): 1}).items():
                total[size] = total.get(size, 0) + members
        histograms.append(total)
    return dict(sorted(histograms[-1].items()))


def _convolve(one: Histogram, other: Histogram) -> Histogram:
    both: Histogram = {}
    for size, members in one.items():
        for extra, ways in other.items():
            both[size + extra] = both.get(size + extra, 0) + members * ways
    return both
