"""Random small models that ask each question, and their answers by the definition."""

from dataclasses import replace
from itertools import combinations

from hypothesis import strategies as st
from small_models import cover_models

from pqm import CoverModel, build_model
from pqm.formulation.asking import near_question
from pqm.model.questions.near import Cheapest

MONEY = [19_999, 20_000, 23_456, 39_999, 2_000_000_011, 10**20 + 7]
"""Beyond every solver's range, with sums that miss one another by 1."""

CORNERS = [
    build_model(model, **question)
    for model in (
        CoverModel.build([], []),
        CoverModel.build("ab", [], costs=[0, 1]),
        CoverModel.build("abc", [[0, 1]], costs=[0, 0, 0]),
        CoverModel.build("abc", [[0, 1]], fixed_in=[0], fixed_out=[1, 2]),
    )
    for question in ({"within": 5}, {"cheapest": 10**30}, {"budget": 1})
] + [
    build_model(CoverModel.build([], [[]]), budget=1),
    build_model(CoverModel.build("ab", [[0], [1], []]), budget=0),
    build_model(CoverModel.build("ab", [[0], [1]], costs=[0, 1]), budget=2, weights={1: 0, 2: 1}),
]


@st.composite
def asked_models(draw, max_columns=7):
    """A model and a goal."""
    model = draw(cover_models(max_columns))
    if draw(st.booleans()):
        model = replace(model, costs=tuple(draw(st.sampled_from(MONEY)) for _ in model.costs))
    some = draw(st.sets(st.sampled_from(range(len(model.columns))), max_size=3))
    goal = draw(st.sampled_from(["all", "all", "count", "one"]))
    amount = max(0, model.scaled_cost(some) - draw(st.integers(0, 1)))
    match draw(st.sampled_from(["budget", "cheapest", "within", "budget", "percent"])):
        case "within":
            return model.asking(near_question(model.unscale(amount), None)), goal
        case "percent":
            return model.asking(near_question(draw(st.sampled_from(["0.1%", "34%", "100%"])), None)), goal
        case "cheapest":
            return model.asking(near_question(None, draw(st.integers(1, 12)))), goal
    worth = st.sampled_from(draw(st.sampled_from([[1], [0, 1, "2.5"], MONEY])))
    weights = {label: draw(worth) if row else 1 for row, label in enumerate(model.row_labels)}
    budget = model.unscale(amount + model.scaled_cost(model.fixed_in))
    return build_model(replace(model, demands=(1,) * len(model.rows)), budget=budget, weights=weights), goal


def wanted_by_definition(model):
    """Sorted placements; none if the model is infeasible."""
    width, question = len(model.columns), model.question
    subsets = (subset for size in range(width + 1) for subset in combinations(range(width), size))
    if not (scores := {subset: model.score(subset) for subset in subsets if not model.violation(subset)}):
        return []
    rising = sorted(scores.values())
    last = (
        rising[: question.count][-1] if isinstance(question, Cheapest) else question.ceiling(model, rising[0])
    )
    return sorted(subset for subset, score in scores.items() if score <= last)
