"""Checking only that each given placement is an optimum, which takes no more than the optimal cost."""

from collections.abc import Callable, Sequence

from ..optima.diagram import weight_range
from ..optima.optima_set import OptimaSet
from ..readers.placements.lists import Line
from .inquiry import Inquiry
from .members import all_optimal, are_covers, covers_listed, optimal_lines

ProveCost = Callable[[int | None], object]
"""Sets the inquiry's optimum. It is told the cost of the cheapest claimed cover, to catch a false proof."""


def judge_list(inquiry: Inquiry, lines: Sequence[Line], prove_cost: ProveCost) -> None:
    covers = covers_listed(inquiry, lines)
    prove_cost(min(map(inquiry.model.scaled_cost, covers), default=None))
    optimal_lines(inquiry, covers)


def judge_structure(inquiry: Inquiry, optima: OptimaSet, prove_cost: ProveCost) -> None:
    if are_covers(inquiry, optima):
        prove_cost(weight_range(optima.diagram, inquiry.model.costs)[0])
        all_optimal(inquiry, optima)
