"""The models that are put to a search: a network, its costs, and whatever else was asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated

from ..model.cover import CostLike, CoverModel
from ..model.generators import Draws, Rows
from ..support.options import Option, Takes
from .networks import SHAPES, draw_network
from .questions import QUESTIONS, with_question

Prices = Callable[[Rows, Draws], list[CostLike]]

_SHARE_WITH_EACH = 0.5
"""Of the models, those that get a thing which a field of `Variety` adds."""
_SHARE_WITH_A_QUESTION = 0.75


@dataclass(frozen=True, kw_only=True)
class Variety:
    """What the models may have beyond a network and positive costs. A field is a flag and a keyword."""

    zero_costs: Annotated[bool, Option(Takes.FLAG, "Some buses cost nothing.")] = False
    demands: Annotated[bool, Option(Takes.FLAG, "Some rows need two or three monitors.")] = False
    fixed: Annotated[bool, Option(Takes.FLAG, "Some buses are required or forbidden.")] = False
    covers: Annotated[bool, Option(Takes.FLAG, "Some models are covering problems of no network.")] = False
    within: Annotated[bool, Option(Takes.FLAG, "Some ask for every placement within a slack.")] = False
    cheapest: Annotated[bool, Option(Takes.FLAG, "Some ask for the K cheapest placements.")] = False
    budget: Annotated[bool, Option(Takes.FLAG, "Some ask for the most that a budget observes.")] = False

    @property
    def questions(self) -> list[str]:
        return [kind for kind in QUESTIONS if getattr(self, kind)]


def _near_ties(rows: Rows, draws: Draws) -> list[CostLike]:
    """A tolerance, single precision or 32 bits cannot tell these apart. Their sums fit a double."""
    tier, tiers = 10 ** draws.one_of([6, 9, 12]), draws.between(1, 2)
    return [tier * draws.between(1, tiers) + draws.between(0, 2) for _ in rows]


COSTS: Mapping[str, Prices] = {
    "unit": lambda rows, _: [1] * len(rows),
    "tied": lambda rows, draws: [draws.between(1, 3) for _ in rows],
    "degree": lambda rows, _: [max(1, len(row) - 1) for row in rows],
    "spread": lambda rows, draws: [draws.between(1, 20) for _ in rows],
    "decimal": lambda rows, draws: [f"0.{draws.between(1, 4)}" for _ in rows],
    "near-tie": _near_ties,
}


def draw_model(size: int, variety: Variety, draws: Draws) -> CoverModel:
    """It has `size` columns, and a cover. Without `variety`, row i holds bus i and its neighbours."""
    shape, kind = draws.one_of(list(SHAPES)), draws.one_of(["unit", "unit", "tied", *COSTS])
    rows = draw_network(shape, size, draws)
    costs = COSTS[kind](rows, draws)
    if variety.zero_costs and draws.chance(_SHARE_WITH_EACH):
        for column in draws.subset(size, draws.between(1, 3)):
            costs[column] = 0
    if variety.covers and draws.chance(_SHARE_WITH_EACH):
        shape, height = "cover", draws.between(1, 2 * size)
        rows = [draws.subset(size, draws.between(1, 3) + draws.between(0, size // 4)) for _ in range(height)]
    model = CoverModel.build(map(str, range(1, size + 1)), rows, costs=costs, name=f"{shape}, {kind} costs")
    if variety.demands and draws.chance(_SHARE_WITH_EACH):
        model = _with_demands(model, draws)
    if variety.fixed and draws.chance(_SHARE_WITH_EACH):
        model = _with_fixed_columns(model, draws)
    if variety.questions and draws.chance(_SHARE_WITH_A_QUESTION):
        model = with_question(model, variety.questions, draws)
    return model


def _with_demands(model: CoverModel, draws: Draws) -> CoverModel:
    most = draws.one_of([2, 2, 3])
    least = draws.one_of([1, most])
    return replace(model, demands=tuple(min(len(row), draws.between(least, most)) for row in model.rows))


def _with_fixed_columns(model: CoverModel, draws: Draws) -> CoverModel:
    for column in sorted(draws.subset(len(model.columns), draws.between(1, 3))):
        without = replace(model, fixed_out=model.fixed_out | {column})
        if draws.chance(0.5) and not without.unmeetable_rows():
            model = without
        else:
            model = replace(model, fixed_in=model.fixed_in | {column})
    return model
