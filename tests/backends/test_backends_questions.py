"""Every backend against the definitions of near-optimal sets and budgets."""

from collections import Counter

import pytest
from hypothesis import given, settings
from installed_backends import EVERY_BACKEND, installed
from question_models import CORNERS, asked_models, wanted_by_definition
from small_models import ieee

import pqm
from pqm.formulation import injection_model, injection_rows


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


OWN_MEANS = ["highs", "cpsat-native", "clingo", "scip", "gurobi", "rc2", "d4", "bnb-classic"]
PRICES = {bus: 20_000 + 7_919 * bus**3 % 9_973 for bus in range(1, 15)}


@pytest.mark.parametrize("name", OWN_MEANS)
@pytest.mark.parametrize(
    "question", [{"within": "15%"}, {"cheapest": 8}, {"budget": 50_000, "weights": "load"}]
)
def test_a_set_in_money_is_indexed_sampled_saved_and_reopened(tmp_path, name, question):
    installed(name)
    model = ieee(14, costs=PRICES, **question)
    result, truth = pqm.solve(model, name), pqm.solve(model, "brute")
    assert (result.status, result.merit, result.spectrum) == ("complete", truth.merit, truth.spectrum)
    if name == "scip" and model.question.partial:
        return
    result.optima.save(tmp_path / "set.json")
    reopened = pqm.OptimaSet.load(tmp_path / "set.json")
    assert [reopened[index] for index in range(reopened.count)] == list(truth.optima)
    assert all(drawn in truth.optima for drawn in reopened.sample(3, seed=0))


@pytest.mark.parametrize("name", ["highs", "cpsat-native", "clingo", "bnb-classic"])
def test_what_is_listed_before_a_limit_is_wanted(name):
    installed(name)
    model = ieee(14, costs=PRICES, cheapest=12)
    result = pqm.solve(model, name, max_solutions=5)
    assert (result.status, result.count, result.optima.count) == ("limit", None, 5)
    assert set(result.optima) < set(pqm.solve(model, "brute").optima)


@pytest.mark.parametrize("name", ["cpsat-native", "rc2", "d4"])
@pytest.mark.parametrize("question", [{"within": 1}, {"cheapest": 9}])
def test_a_whole_set_obeys_the_rule_where_rows_are_generated(monkeypatch, name, question):
    installed(name)
    model = ieee(14, zero_injection=[4, 5, 7, 9], **question)
    truth = pqm.solve(model, "brute")
    monkeypatch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
    monkeypatch.setattr(injection_rows, "_FIRST_SETS", 1)
    result = pqm.solve(ieee(14, zero_injection=[4, 5, 7, 9], **question), name)
    assert result.work["rounds of rows"] > 2
    assert (result.status, result.spectrum, set(result.optima)) == (
        "complete",
        truth.spectrum,
        set(truth.optima),
    )


@pytest.mark.parametrize(
    ("option", "column", "value"), [("--within", "Dearest", "5"), ("--budget", "Observed", "6")]
)
def test_compare_shows_what_the_question_adds(run_pqm, option, column, value):
    done = run_pqm("compare", "ieee14", option, 1, "--backends", "brute,bnb-classic")
    lines = [line.split() for line in done.stdout.splitlines()]
    header, row = (next(line for line in lines if line[:1] == [start]) for start in ("Backend", "brute"))
    assert (done.returncode, row[header.index(column)]) == (0, value)
