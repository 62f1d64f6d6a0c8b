"""Proving that a block has no optimum outside its claim.

Decide the block's columns in order. An optimum outside the claim must, at some column, take a branch
that the claim has pruned. What can follow there depends only on the cost so far and on what the rows
still need, so each such state is settled once: in integers if that is plain, or else by the solver.
"""

from collections.abc import Iterator
from typing import NamedTuple, Optional

from ..contract.protocols import IncrementalBackend
from ..contract.search import Search
from ..milp.cover_program import CoverProgram
from ..model.cover import CoverModel, Placement
from .ordered_diagram import NOTHING, OrderedDiagram

Needs = frozenset[tuple[int, int]]
"""(row, k) for each k from 1 to the number that a half-decided row still needs."""


class Path(NamedTuple):
    """One way to reach a state: its cost, and its chosen columns from last to first."""

    cost: int
    column: int = -1
    before: Optional["Path"] = None

    def columns(self) -> set[int]:
        chosen, step = set(), self
        while step.before is not None:
            chosen.add(step.column)
            step = step.before
        return chosen


def missing_covers(
    model: CoverModel, claim: OrderedDiagram, backend: IncrementalBackend, search: Search
) -> Iterator[Placement]:
    """One optimum for each pruned state that has any. The claim's members must all be optima."""
    asked: list[tuple[int, Path]] = []
    states: dict[tuple[int, Needs], Path] = {(claim.root, frozenset()): Path(0)}
    for column, cost in enumerate(model.costs):
        kept: dict[tuple[int, Needs], Path] = {}
        pruned: dict[Needs, Path] = {}
        for (node, needs), path in states.items():
            search.check()
            for take in (False, True):
                if (left := _still_needed(model, needs, column, take)) is None:
                    continue
                longer = Path(path.cost + cost, column, path) if take else path
                if (following := claim.follow(node, column, take)) != NOTHING:
                    kept.setdefault((following, left), longer)
                elif left not in pruned or longer.cost < pruned[left].cost:
                    pruned[left] = longer
        states = kept
        for needs, path in pruned.items():
            search.check()
            # A path that needs no more and costs strictly less would finish the same way, for less.
            if not any(rival.cost < path.cost and wants <= needs for (_, wants), rival in kept.items()):
                asked.append((column, path))
    if asked:
        program = CoverProgram(backend, model, search)
        program.cap_cost(next(iter(states.values())).cost)
        for last, path in asked:
            chosen = path.columns()
            for column in range(last + 1):
                if program.solver.fixed.get(column) != (column in chosen):
                    program.solver.fix(column, column in chosen)
            if (cover := program.find()) is not None:
                yield cover


def _still_needed(model: CoverModel, needs: Needs, column: int, take: bool) -> Needs | None:
    """After deciding `column`. None if a row can no longer be met."""
    left = set(needs)
    for row in model.column_rows[column]:
        members, demand = model.rows[row], model.demands[row]
        if members[0] == column:
            left.update((row, k) for k in range(1, demand + 1))
        needed = sum((row, k) in left for k in range(1, demand + 1))
        if take:
            left.discard((row, needed))
        elif needed >= len(members) - members.index(column):
            return None
    return frozenset(left)
