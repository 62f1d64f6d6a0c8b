"""Every backend against the definitions of near-optimal sets and budgets."""

from collections import Counter

import pytest
from hypothesis import given, settings
from installed_backends import EVERY_BACKEND, installed
from question_models import CORNERS, asked_models, wanted_by_definition

import pqm


@pytest.fixture(params=EVERY_BACKEND, scope="module")
def name(request):
    installed(request.param)
    return request.param


def assert_answers(name, model, goal="all"):
    result, wanted = pqm.solve(model, name, goal=goal), wanted_by_definition(model)
    assert result.status == ("complete" if wanted else "infeasible"), result.message
    if not wanted:
        return
    assert result.merit == model.merit(min(map(model.score, wanted)))
    if goal == "one":
        assert model.score(result.optima.placement(0)) == min(map(model.score, wanted))
        return
    by_cost = Counter(model.unscale(model.scaled_cost(placement)) for placement in wanted)
    assert (result.count, result.spectrum) == (len(wanted), tuple(sorted(by_cost.items())))
    if result.optima or not (goal == "count" or installed(name).describe().counts_only):
        listed = list(result.optima.placements())
        assert sorted(listed) == wanted
        assert list(map(model.scaled_cost, listed)) == sorted(map(model.scaled_cost, listed))


def test_small_models(name):
    # A layer that starts a program for each solve runs the same loop as `highs`, far more slowly.
    is_slow = name.startswith(("pulp", "pyomo", "d4"))

    @settings(max_examples=4 if is_slow else 25)
    @given(asked_models(max_columns=5 if is_slow else 6))
    def check(asked):
        assert_answers(name, *asked)

    check()


@pytest.mark.parametrize("name", ["highs", "clingo", "scip", "rc2", "bnb-classic"])
def test_corners(name):
    installed(name)
    for model in CORNERS:
        assert_answers(name, model)
