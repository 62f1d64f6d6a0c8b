"""Results made up for the referee, and its ruling on them."""

from pqm.contract.search import Search
from pqm.contract.settings import Settings
from pqm.contract.terms import Goal, Status
from pqm.optima.optima_set import OptimaSet
from pqm.referee.ruling import judge
from pqm.running.summary import put_in_order, summarise


def claim(model, name, listed=(), *, diagram=None, status=Status.COMPLETE, goal=Goal.ALL, **facts):
    """The result of a backend that reported these things."""
    search = Search(model, Settings(goal=goal))
    search.placements = list(listed)
    search.optima = diagram and OptimaSet(model.columns, diagram)
    if listed or diagram:
        first = listed[0] if listed else search.optima.placement(0)
        search.report_optimum(model.score(first))
    vars(search).update(facts)
    put_in_order(model, search)
    return summarise(model, name, search, status, "", 0.0)


def rule(model, *results):
    return judge(model, results, {result.backend: frozenset({result.backend}) for result in results})


def culprits(ruling):
    return [fault.backend for fault in ruling.faults]
