"""The optima, and what a pass can still report if it is stopped."""

from collections.abc import Iterator
from contextlib import contextmanager

from pqm.contract.search import Search
from pqm.contract.terms import Goal
from pqm.model.cover import CoverModel
from pqm.optima.optima_set import OptimaSet
from pqm.support.errors import LimitReached

from ..core.steps import Steps
from ..search.solving import Pass, Tools


def optima(model: CoverModel, tools: Tools) -> Steps:
    search, only = tools.search, Pass(model, model.costs, None, tools)
    search.report_built()
    with salvaged(only, search):
        search.report_optimum(only.price())
        if search.goal is Goal.ONE:
            search.report_found(only.best_cover())
            return only.proof_of_cost()
        search.optima = OptimaSet(model.columns, only.gather())
        search.count = search.optima.count
    return only.proof_of_covers()


@contextmanager
def salvaged(first: Pass, search: Search) -> Iterator[None]:
    """At a limit, report the bound and the best cover of a run's `first` pass, and any proof of the cost."""
    try:
        yield
    except (LimitReached, KeyboardInterrupt):
        search.report_bound(first.bound())
        if search.optimum is None:
            search.report_cover(first.best_cover())
        elif not search.placements:
            search.report_found(first.best_cover())
            search.proof = first.proof_of_cost().lines()
        raise
