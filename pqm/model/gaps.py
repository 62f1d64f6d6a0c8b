"""A model with a budget as a plain cover, in which a row may be met by its *gap* instead of a monitor."""

from dataclasses import replace
from typing import NamedTuple

from .cover import CoverModel, Placement
from .questions.budget import Budget
from .questions.optima import OPTIMA


class WithGaps(NamedTuple):
    model: CoverModel
    """The columns of the original, and then a gap for each row, free of cost. It asks for its optima.

    A row that weighs nothing, or cannot be met, demands nothing here, and its gap is fixed out. So the best
    placements are, one for one, the covers within `limit` whose gaps weigh least, and then cost least.
    """
    weights: tuple[int, ...]
    """For each column: 0 for a site, and its row's weight for a gap."""
    limit: int


def with_gaps(model: CoverModel) -> WithGaps:
    budget, width = model.question, len(model.columns)
    assert isinstance(budget, Budget)
    weights = budget.open_weights(model)
    prefix = "~" * (1 + max(len(label) - len(label.lstrip("~")) for label in ("", *model.columns)))
    cover = replace(
        model,
        columns=(*model.columns, *(f"{prefix}{row}" for row in range(len(weights)))),
        costs=model.costs + (0,) * len(weights),
        rows=tuple([(*row, gap) for gap, row in enumerate(model.rows, width)]),
        demands=tuple([min(weight, 1) for weight in weights]),
        fixed_out=model.fixed_out | {gap for gap, weight in enumerate(weights, width) if not weight},
        aim=None,
        question=OPTIMA,
    )
    return WithGaps(cover, (0,) * width + tuple(weights), budget.limit(model))


def scored_cover(model: CoverModel) -> tuple[CoverModel, int]:
    """The cover of `with_gaps`, with costs that add up to the score, and the most that its sites may cost.

    Its optima under that limit are, one for one, the best placements.
    """
    budget, (cover, weights, limit) = model.question, with_gaps(model)
    assert isinstance(budget, Budget)
    scores = [budget.score_of(model, *pair) for pair in zip(weights, cover.costs, strict=True)]
    return replace(cover, costs=tuple(scores), cost_decimals=0), limit


def without_gaps(model: CoverModel, placement: Placement) -> Placement:
    return tuple([column for column in placement if column < len(model.columns)])
