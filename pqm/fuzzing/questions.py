"""Drawing a question for a model, at amounts where a slip of one unit shows."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from ..model.cover import CoverModel, scale_costs
from ..model.generators import Draws
from ..model.questions.budget import Budget
from ..model.questions.near import Cheapest, Within
from ..model.questions.optima import Question


def _within(model: CoverModel, draws: Draws) -> Question:
    """The least step, the price of a spare monitor, what a swap costs, or a share of the optimum."""
    if draws.chance(0.25):
        return Within(Decimal(draws.one_of(["1", "12.5", "20", "25", "50"])), in_percent=True)
    one, other = draws.one_of(model.costs), draws.one_of(model.costs)
    return Within(model.unscale(draws.one_of([1, min(model.costs), one, abs(one - other)]) or 1))


def _cheapest(model: CoverModel, draws: Draws) -> Question:
    return Cheapest(draws.one_of([1, 2, 3, draws.between(4, 40)]))


_WEIGHTS: Sequence[Callable[[Draws], int | str]] = (
    lambda _: 1,
    lambda draws: draws.between(0, 2),
    lambda draws: draws.between(1, 50),
    lambda draws: f"0.{draws.between(1, 4)}",
)


def _budget(model: CoverModel, draws: Draws) -> Question:
    """What some columns cost, or one unit less. It always pays for the required ones."""
    width, weigh = len(model.columns), draws.one_of(_WEIGHTS)
    bought = draws.subset(width, draws.between(0, 1 + width // 3)) | model.fixed_in
    amount = max(model.scaled_cost(bought) - draws.chance(0.3), model.scaled_cost(model.fixed_in))
    return Budget(model.unscale(amount), *scale_costs([weigh(draws) for _ in model.rows], model.row_labels))


QUESTIONS: Mapping[str, Callable[[CoverModel, Draws], Question]] = {
    Within.name: _within,
    Cheapest.name: _cheapest,
    Budget.name: _budget,
}


def with_question(model: CoverModel, kinds: Sequence[str], draws: Draws) -> CoverModel:
    """`model`, asking a question of one of these kinds. A budget is not defined where a row demands two."""
    defined = [kind for kind in kinds if kind != Budget.name or max(model.demands, default=0) <= 1]
    return model.asking(QUESTIONS[draws.one_of(defined)](model, draws)) if defined else model
