"""Every backend against the definition of an optimum."""

import pytest
from hypothesis import given, settings
from installed_backends import EVERY_BACKEND, installed
from small_models import cover_models, optima_by_definition

from pqm.contract.terms import Status
from pqm.formulation.building import build_model
from pqm.model.cover import CoverModel
from pqm.model.generators import generate
from pqm.readers.loading import load
from pqm.running.solving import solve
from pqm.support.errors import BackendUnavailable, InputError

RING = CoverModel.build("abcde", [[bus, (bus + 1) % 5] for bus in range(5)])
"""Five optima of three columns."""

CORNERS = {
    "no columns": CoverModel.build([], []),
    "no columns, one row": CoverModel.build([], [[]]),
    "no rows": CoverModel.build("ab", [], costs=[0, 1]),
    "an empty row": CoverModel.build("ab", [[0], []]),
    "no demand": CoverModel.build("ab", [[0, 1], []], demands=[0, 0]),
    "too high a demand": CoverModel.build("ab", [[0, 1]], demands=[3]),
    "all free": CoverModel.build("abc", [[0, 1]], costs=[0, 0, 0]),
    "all fixed": CoverModel.build("ab", [[0, 1]], fixed_in=[0], fixed_out=[1]),
    "fixed in no row": CoverModel.build("abcd", [[0, 1]], costs=[1, 1, 5, 0], fixed_in=[2], fixed_out=[3]),
    "decimal tie": CoverModel.build("abc", [[0, 2], [1, 2]], costs=["0.1", "0.2", "0.3"]),
    "a near tie": CoverModel.build("abc", [[0, 1, 2]], costs=[10**20 + 1, 10**20, 10**20]),
    "awkward labels": CoverModel.build(["a b", "e1", "x0\nEnd", "é:-"], [[0, 1], [2, 3]], name="a b\n"),
}


def assert_gives(result, model, optima):
    assert result.status is (Status.COMPLETE if optima else Status.INFEASIBLE), result.message
    assert result.count == len(optima)
    if optima:
        assert result.cost == model.unscale(model.scaled_cost(optima[0]))
        if not installed(result.backend).describe().counts_only:
            assert sorted(result.optima.placements()) == optima


def by_brute(model):
    optima = solve(model, "brute").optima
    return sorted(optima.placements()) if optima else []


@pytest.fixture(params=EVERY_BACKEND, scope="module")
def name(request):
    installed(request.param)
    return request.param


@settings(max_examples=100)
@given(cover_models())
def test_brute_is_the_definition(model):
    assert_gives(solve(model, "brute"), model, optima_by_definition(model))


def test_brute_keeps_ties_across_its_batches():
    pairs = CoverModel.build(map(str, range(18)), [[low, low + 9] for low in range(9)])
    result = solve(pairs, "brute")
    assert (result.cost, len(set(result.optima))) == (9, 2**9)


def test_brute_refuses_a_large_model():
    with pytest.raises(BackendUnavailable, match="at most 25"):
        solve(generate("tree", 26, 0), "brute")


@settings(max_examples=15)
@given(model=cover_models(max_columns=7))
def test_every_backend_matches_brute(name, model):
    assert_gives(solve(model, name), model, by_brute(model))


def test_corner_cases_print_nothing_and_match_the_definition(name, capfd):
    for model in CORNERS.values():
        assert_gives(solve(model, name), model, optima_by_definition(model))
    assert capfd.readouterr().out == ""


def test_goals(name):
    one, count = solve(RING, name, goal="one"), solve(RING, name, goal="count")
    assert (one.status, one.cost, one.count, one.optima.count) == (Status.COMPLETE, 3, None, 1)
    assert (count.status, count.cost, count.count) == (Status.COMPLETE, 3, 5)


def test_a_solution_limit_stops_only_a_larger_set(name):
    if installed(name).describe().counts_only:
        pytest.skip("it lists nothing")
    assert solve(RING, name, max_solutions=5).status is Status.COMPLETE
    if name not in ("bnb", "bnb-assisted", "d4"):  # they answer with a structure, not a list
        short = solve(RING, name, max_solutions=4)
        assert (short.status, short.count, short.optima.count) == (Status.LIMIT, None, 4)


@pytest.mark.parametrize("name", ["bnb-classic", "cpsat-native", "clingo", "gurobi", "highs", "scip"])
def test_ieee30(name):
    installed(name)
    result = solve(build_model(load("ieee30")), name)
    assert (result.status, result.cost, result.count) == (Status.COMPLETE, 10, 858)


def test_scip_counts_weighted_models_right():
    """With its presolve on, it overcounts some of these."""
    installed("scip")
    for seed in range(60):
        model = generate("dense-mesh", 7, seed, costs="large", demand=2)
        assert_gives(solve(model, "scip"), model, by_brute(model))


def test_clingo_can_count_without_fetching():
    installed("clingo")
    result = solve(CORNERS["a near tie"], "clingo", options={"fetch": "no"})
    assert (result.status, result.cost, result.count, result.optima) == (Status.COMPLETE, 10**20, 2, None)
    with pytest.raises(InputError, match="yes or no"):
        solve(RING, "clingo", options={"fetch": "maybe"})
