"""The heaviest members of a diagram, without listing it."""

from collections.abc import Callable, Sequence
from math import prod
from operator import itemgetter
from typing import Any

from ..model.cover import Placement
from ..optima.diagram import Diagram

Candidate = tuple[int, Any, Any]
"""(weight, columns, None), or (weight, one candidate, another): shared, so that joining is cheap."""


def heaviest_members(diagram: Diagram, weights: Sequence[int], most: int) -> list[tuple[int, Placement]]:
    """Up to `most` (weight, member), heaviest first. The best of a node come from the best of its parts."""
    best: list[list[Candidate]] = []
    for node in diagram:
        pool: list[Candidate] = []
        for columns, children in node:
            partial: list[Candidate] = [(sum([weights[column] for column in columns]), columns, None)]
            for child in children:
                # The pair ranked (i, j) has i × j pairs at least as heavy, itself included.
                pairs = [
                    (one[0] + other[0], one, other)
                    for rank, one in enumerate(partial, 1)
                    for other in best[child][: most // rank]
                ]
                partial = sorted(pairs, key=itemgetter(0), reverse=True)[:most]
            pool += partial
        best.append(sorted(pool, key=itemgetter(0), reverse=True)[:most])
    members = [(candidate[0], _columns(candidate)) for candidate in best[-1]]
    return sorted(members, key=lambda member: (-member[0], member[1]))


def count_heaviest(diagram: Diagram, weights: Sequence[int]) -> int:
    """How many members share the greatest weight."""
    greatest: list[int] = []
    ties: list[int] = []
    for node in diagram:
        totals = [
            sum([weights[column] for column in columns]) + sum([greatest[child] for child in children])
            for columns, children in node
        ]
        top = max(totals)
        reaching = [children for total, (_, children) in zip(totals, node, strict=True) if total == top]
        greatest.append(top)
        ties.append(sum([prod([ties[child] for child in children]) for children in reaching]))
    return ties[-1]


def heaviest_of_each_branch(
    diagram: Diagram, weights: Sequence[int]
) -> tuple[list[int], Callable[[int], Placement]]:
    """For each branch of the root, its greatest weight, and a function that gives a member with it."""
    best: list[Candidate] = []
    candidates: list[Candidate] = []
    for node in diagram:
        candidates = []
        for columns, children in node:
            candidate: Candidate = sum([weights[column] for column in columns]), columns, None
            for child in children:
                candidate = candidate[0] + best[child][0], candidate, best[child]
            candidates.append(candidate)
        best.append(max(candidates, key=itemgetter(0)))
    return [candidate[0] for candidate in candidates], lambda branch: _columns(candidates[branch])


def _columns(candidate: Candidate) -> Placement:
    chosen: list[int] = []
    pending = [candidate]
    while pending:
        _, one, other = pending.pop()
        if other is None:
            chosen += one
        else:
            pending += (one, other)
    return tuple(sorted(chosen))
