"""Every subset, tried with NumPy: the definition of the answer, for small models."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel, Placement
from pqm.model.questions.budget import Budget
from pqm.model.questions.near import Cheapest
from pqm.support.errors import BackendUnavailable

from .common.packages import versions

MAX_FREE_COLUMNS = 25

_BATCH_BITS = 16


class _Scored(NamedTuple):
    """Valid placements, as bit masks over the free columns, and the score of each."""

    subsets: NDArray[np.uint32]
    scores: NDArray[Any]

    def up_to(self, ceiling: int) -> "_Scored":
        kept = self.scores <= ceiling
        return _Scored(self.subsets[kept], self.scores[kept])


class Brute:
    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        return BackendInfo(
            solvers=frozenset({"brute"}),
            summary=f"Every subset, for up to {MAX_FREE_COLUMNS} free columns",
            version=versions("pqm"),
            licence="part of pqm",
            in_house=True,
            hears=frozenset({"within", "cheapest", "budget"}),
        )

    def load(self) -> None:
        """NumPy is all that it needs."""

    def solve(self, model: CoverModel, search: Search) -> Status:
        free = sorted(set(range(len(model.columns))) - model.fixed_in - model.fixed_out)
        if len(free) > MAX_FREE_COLUMNS:
            raise BackendUnavailable(
                f"{self.name} takes at most {MAX_FREE_COLUMNS} free columns; {model.name} has {len(free):,}"
            )

        def placement(subset: int) -> Placement:
            chosen = (column for bit, column in enumerate(free) if subset >> bit & 1)
            return tuple(sorted(model.fixed_in.union(chosen)))

        search.report_built()
        wanted = _Wanted(model)
        for batch in _valid_by_batch(model, free, search):
            search.report_cover(placement(int(batch.subsets[batch.scores.argmin()])))
            wanted.add(batch)
        if not wanted.batches:
            return Status.INFEASIBLE
        subsets, scores = wanted.gathered()
        search.report_optimum(int(scores.min()))
        if search.goal is Goal.COUNT:
            levels, numbers = np.unique(scores, return_counts=True)
            search.count = len(subsets)
            search.spectrum = dict(zip(levels.tolist(), numbers.tolist(), strict=True))
            return Status.COMPLETE
        for subset in subsets[np.argsort(scores, kind="stable")][: 1 if search.goal is Goal.ONE else None]:
            search.check()
            search.report_found(placement(int(subset)))
        return Status.COMPLETE


class _Wanted:
    """The placements that would be the answer if no more came."""

    def __init__(self, model: CoverModel) -> None:
        self._model = model
        self._ceiling: int | None = None
        self.batches: list[_Scored] = []

    def add(self, batch: _Scored) -> None:
        self.batches.append(batch if self._ceiling is None else batch.up_to(self._ceiling))
        question = self._model.question
        if not isinstance(question, Cheapest):
            ceiling = question.ceiling(self._model, int(batch.scores.min()))
        elif sum(len(kept.scores) for kept in self.batches) >= question.count:
            ceiling = int(np.partition(self.gathered().scores, question.count - 1)[question.count - 1])
        else:
            ceiling = None
        if ceiling is not None and (self._ceiling is None or ceiling < self._ceiling):
            self._ceiling = ceiling
            self.batches = [kept.up_to(ceiling) for kept in self.batches]

    def gathered(self) -> _Scored:
        return _Scored(*map(np.concatenate, zip(*self.batches, strict=True)))


def _valid_by_batch(model: CoverModel, free: list[int], search: Search) -> Iterator[_Scored]:
    """Batches with no valid placement are left out."""
    bits = {column: 1 << bit for bit, column in enumerate(free)}
    masks = [sum(bits.get(column, 0) for column in row) for row in model.rows]
    held = [len(model.fixed_in.intersection(row)) for row in model.rows]
    needs, penalties = set[tuple[int, int]](), Counter[int]()
    if isinstance(budget := model.question, Budget):
        limit = budget.limit(model)
        for mask, met, weight in zip(masks, held, budget.open_weights(model), strict=True):
            penalties[mask] += 0 if met else budget.score_of(model, weight, 0)
    else:
        limit = None
        needs = {(mask, demand - met) for mask, met, demand in zip(masks, held, model.demands, strict=True)}

    costs = [model.costs[column] for column in free]
    kind = np.int64 if sum(model.costs) + penalties.total() < 2**63 else object
    low_costs, high_costs = _subset_costs(costs[:_BATCH_BITS], kind), _subset_costs(costs[_BATCH_BITS:], kind)
    for batch, high_cost in enumerate(high_costs + model.scaled_cost(model.fixed_in)):
        start = batch << _BATCH_BITS
        subsets = np.arange(start, start + len(low_costs), dtype=np.uint32)
        for mask, need in needs:
            search.check()
            subsets = subsets[np.bitwise_count(subsets & mask) >= need]
        search.work["subsets"] += len(low_costs)
        valid = _Scored(subsets, low_costs[subsets - start] + high_cost)
        valid = valid if limit is None else valid.up_to(limit)
        for mask, penalty in penalties.items():
            search.check()
            valid.scores[valid.subsets & mask == 0] += penalty
        if len(valid.subsets):
            yield valid


def _subset_costs(costs: list[int], kind: type) -> NDArray[Any]:
    totals: NDArray[Any] = np.zeros(1, dtype=kind)
    for cost in costs:
        totals = np.concatenate([totals, totals + cost])
    return totals
