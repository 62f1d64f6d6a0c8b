"""Near-optimal sets: gather with a slack, then sort the covers by cost and cut off the dearer ones."""

from itertools import accumulate
from math import gcd, prod
from statistics import median_low

from pqm.contract.search import Search
from pqm.model.cover import CoverModel
from pqm.model.questions.near import Cheapest, Within
from pqm.optima.diagram import Diagram, count_members
from pqm.optima.grading import Grading
from pqm.optima.optima_set import OptimaSet
from pqm.support.progress import report_progress

from ..core.greedy import any_cover
from ..core.part import Part
from ..core.steps import Steps
from ..search.solving import Pass, Tools
from .optima import salvaged

# A pass also finds covers beyond its slack. Those up to so many times it tell how much slack would do.
_LOOK_AHEAD = 3


def within(model: CoverModel, tools: Tools) -> Steps:
    question, search = model.question, tools.search
    assert isinstance(question, Within)
    # The slack is needed before the optimum is known, and too much of it does no harm.
    most = question.slack(model, _cost_of_some_cover(model) if question.in_percent else 0)
    only = Pass(model, model.costs, most, tools)
    search.report_built()
    with salvaged(only, search):
        search.report_optimum(optimum := only.price())
        slack = question.slack(model, optimum)
        grading = Grading(only.gather(slack), model.costs, optimum + slack, search.check)
        _report(model, grading.diagram(grading.totals), search)
    return only.proof_of_covers()


def cheapest(model: CoverModel, tools: Tools) -> Steps:
    """Grow the slack until it holds enough covers."""
    question, search, costs = model.question, tools.search, model.costs
    assert isinstance(question, Cheapest)
    wanted, total = question.count, sum(costs)
    slack = min(_first_slack(model, wanted), total)
    latest = Pass(model, costs, slack, tools)
    search.report_built()
    with salvaged(latest, search):
        search.report_optimum(optimum := latest.price())
        while True:
            # As many different costs as covers are wanted, from any part of them, are always enough.
            ceiling = optimum + _LOOK_AHEAD * slack
            grading = Grading(
                latest.gather(slack), costs, ceiling, search.check, lambda rising: rising[:wanted]
            )
            diagram, needed = _first_members(grading, wanted, optimum + slack)
            if slack == total or (needed is not None and needed <= optimum + slack):
                break
            slack = min(total, max(2 * slack, gcd(*costs)) if needed is None else needed - optimum)
            search.work["slack grown"] += 1
            report_progress(f"trying a slack of {model.unscale(slack):,f}")
            latest = Pass(model, costs, slack, tools)
            latest.price()
        _report(model, diagram, search)
    return latest.proof_of_covers()


def _first_members(grading: Grading, wanted: int, likely: int) -> tuple[Diagram, int | None]:
    """The `wanted` cheapest with their ties, and the highest cost among them; or all, and None."""
    # Dearer members are many, and are built only if those up to the `likely` cost do not suffice.
    for totals in dict.fromkeys([tuple(t for t in grading.totals if t <= likely), tuple(grading.totals)]):
        *nodes, root = diagram = grading.diagram(totals)
        counts = count_members(nodes)
        held = accumulate(prod([counts[child] for child in children]) for _, children in root)
        if (last := next((place for place, number in enumerate(held) if number >= wanted), None)) is not None:
            return [*nodes, root[: last + 1]], totals[last]
    return diagram, None


def _first_slack(model: CoverModel, wanted: int) -> int:
    """A guess, for speed alone.

    A network has alternatives in proportion to its size, with premiums spread over about one column's cost.
    A few of them combine into many covers.
    """
    typical = median_low([cost for cost in model.costs if cost] or [0])
    doublings = (wanted - 1).bit_length()
    return min(typical * 4 * doublings // max(1, len(model.costs)), typical // 2)


def _cost_of_some_cover(model: CoverModel) -> int:
    part = Part.of(model, model.costs)
    return model.scaled_cost(model.fixed_in) + part.cost_of(any_cover(part))


def _report(model: CoverModel, diagram: Diagram, search: Search) -> None:
    search.optima = OptimaSet(model.columns, diagram)
    search.count = search.optima.count
