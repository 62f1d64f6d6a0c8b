"""Costs in money, and larger still: beyond what a solver resolves, yet answered exactly."""

from decimal import Decimal
from random import Random

import pytest
from installed_backends import EVERY_BACKEND, installed
from small_models import ieee, optima_by_definition

import pqm
from pqm.model.cover import CoverModel


def priced(model, draw):
    draws = Random(1)
    return CoverModel.build(model.columns, model.rows, costs=[draw(draws) for _ in model.columns])


def cents(draws):
    return Decimal(draws.randint(5_000_000, 15_000_000)) / 100


BIG = 10**25
SMALL = {
    "beyond a double": CoverModel.build(
        "abcde", [[0, 2, 3], [1, 2, 3], [4]], costs=[BIG, 7, BIG + 7, BIG + 8, 1]
    ),
    "a prohibitive cost": CoverModel.build("abc", [[0, 1, 2]], costs=[1, 10**18, 1]),
    "a tie that rounding parts": CoverModel.build(
        "abcde",
        [[0, 2], [1, 2], [3, 4]],
        costs=["1234567890.89", "2345678901.99", "3580246792.88", 0, "0.01"],
    ),
    "weights that overflow when merged": CoverModel.build(
        "abcd", [[0, 2], [1, 2], [0, 3], [1, 3]], costs=[2**31 - 1, 2**31 - 9, 2**31 - 5, 2**30 + 1]
    ),
}


@pytest.mark.parametrize("name", EVERY_BACKEND)
def test_every_backend_is_exact(name):
    installed(name)
    for model in SMALL.values():
        result, optima = pqm.solve(model, name), optima_by_definition(model)
        assert (result.status, result.count) == ("complete", len(optima)), result.message
        assert result.cost == model.unscale(model.scaled_cost(optima[0]))
        assert result.optima is None or sorted(result.optima.placements()) == optima


@pytest.mark.parametrize(
    "name", ["bnb-assisted", "clingo", "gurobi", "highs", "pulp-cbc", "pyomo-highs", "scip"]
)
def test_cents_on_ieee57(name):
    installed(name)
    model = priced(ieee(57), cents)
    ours, theirs = pqm.solve(model), pqm.solve(model, name)
    assert (theirs.status, theirs.cost, theirs.count) == ("complete", ours.cost, ours.count)


@pytest.mark.parametrize("backend", ["cpsat", "highs"])
@pytest.mark.parametrize(
    "draw",
    [
        lambda draws: draws.choice([10000000, 20000001, 30000001]),
        lambda draws: draws.choice(["1" + "0" * 29, "1" + "0" * 29 + ".5"]),
        lambda draws: draws.choice(["12345.67", "23456.89", "35802.56"]),
    ],
)
def test_the_verifier_takes_any_valid_costs(draw, backend):
    model = priced(ieee(57), draw)
    listed = list(pqm.solve(model).optima)
    assert pqm.verify(model, backend=backend).verdict == "verified"
    outcome = pqm.verify(model, listed[1:], backend)
    assert (outcome.verdict, outcome.missing, outcome.all_missing_listed) == ("refuted", (listed[0],), True)
