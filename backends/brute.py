"""Every subset, tried with NumPy: the definition of the answer, for small models."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel, Placement
from pqm.support.errors import BackendUnavailable

from .common.packages import versions

MAX_FREE_COLUMNS = 25

_BATCH_BITS = 16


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
        least: int | None = None
        ties: list[NDArray[np.uint32]] = []
        for cost, subsets in _cheapest_by_batch(model, free, search):
            if least is None or cost < least:
                least, ties = cost, []
                search.report_cover(placement(int(subsets[0])))
            if cost == least:
                ties.append(subsets)
        if least is None:
            return Status.INFEASIBLE
        search.report_optimum(least + model.scaled_cost(model.fixed_in))
        optima = np.concatenate(ties)
        if search.goal is Goal.COUNT:
            search.count = len(optima)
            return Status.COMPLETE
        for subset in optima[:1] if search.goal is Goal.ONE else optima:
            search.check()
            search.report_found(placement(int(subset)))
        return Status.COMPLETE


def _cheapest_by_batch(
    model: CoverModel, free: list[int], search: Search
) -> Iterator[tuple[int, NDArray[np.uint32]]]:
    """For each batch that holds a cover, its least cost and the subsets at it, as bit masks over `free`."""
    bits = {column: 1 << bit for bit, column in enumerate(free)}
    needs = {
        (sum(bits.get(column, 0) for column in row), demand - len(model.fixed_in.intersection(row)))
        for row, demand in zip(model.rows, model.demands, strict=True)
    }
    costs = [model.costs[column] for column in free]
    low_costs, high_costs = _subset_costs(costs[:_BATCH_BITS]), _subset_costs(costs[_BATCH_BITS:])
    for batch, high_cost in enumerate(high_costs):
        start = batch << _BATCH_BITS
        subsets = np.arange(start, start + len(low_costs), dtype=np.uint32)
        for mask, need in needs:
            search.check()
            subsets = subsets[np.bitwise_count(subsets & mask) >= need]
        search.work["subsets"] += len(low_costs)
        if len(subsets):
            totals = low_costs[subsets - start]
            yield int(totals.min()) + int(high_cost), subsets[totals == totals.min()]


def _subset_costs(costs: list[int]) -> NDArray[Any]:
    totals = np.zeros(1, dtype=np.int64 if sum(costs) < 2**63 else object)
    for cost in costs:
        totals = np.concatenate([totals, totals + cost])
    return totals
