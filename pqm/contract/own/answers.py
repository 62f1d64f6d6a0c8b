"""From the placements that a function or a program gives to what a backend reports."""

from collections.abc import Iterable

from ...model.cover import CoverModel, Placement
from ..search import Search
from ..terms import Goal, Status


def report_answer(model: CoverModel, search: Search, placements: Iterable[Placement]) -> Status:
    """An answer that comes to its end claims to be complete. Only then is a cost reported as optimal."""
    if model.question.graded:
        placements = _cheapest_first(model, search, placements)
    for placement in placements:
        search.report_found(placement)
        if search.goal is Goal.ONE:
            break
        search.check()
    if not search.placements:
        return Status.INFEASIBLE
    search.report_optimum(min(map(model.score, search.placements)))
    return Status.COMPLETE


def _cheapest_first(model: CoverModel, search: Search, placements: Iterable[Placement]) -> list[Placement]:
    """They may come in any order, and the referee takes the first that it hears of for an optimum."""
    heard = []
    for placement in placements:
        search.check()
        search.report_cover(placement)
        heard.append(placement)
    return sorted(heard, key=model.score)
