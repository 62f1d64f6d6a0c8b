"""Handing a model to the module that answers its question."""

from collections.abc import Callable

from pqm.contract.terms import Status
from pqm.model.cover import CoverModel
from pqm.support.collector import collector_paused

from ..core.steps import Steps
from ..search.solving import Tools
from .budget import best_for_budget
from .near import cheapest, within
from .optima import optima

ANSWERS: dict[str, Callable[[CoverModel, Tools], Steps]] = {
    "optima": optima,
    "within": within,
    "cheapest": cheapest,
    "budget": best_for_budget,
}
"""Each reports what it finds to the search, and returns its proof."""


def answer(model: CoverModel, tools: Tools) -> Status:
    if model.unmeetable_rows():
        steps = Steps(tools.keeps_steps)
        steps.add("probe", (), ())
        steps.add("end")
        tools.search.proof = steps.lines()
        return Status.INFEASIBLE
    with collector_paused():
        tools.search.proof = ANSWERS[model.question.name](model, tools).lines()
    return Status.COMPLETE
