"""The engine's near-optimal sets and budgets, against brute force."""

from functools import cache

import pytest
from engine_models import KINDS, asking_trial
from small_models import ieee

import pqm
from experiments.certified_campaign import certify
from experiments.helpers.small_budgets import small_budgets


def answer(model, backend="bnb", off=(), goal="all"):
    result = pqm.solve(model, backend, goal=goal, options={"off": ",".join(off)} if off else None)
    assert result.status in ("complete", "infeasible"), result.message
    members = sorted(result.optima.placements()) if result.optima else []
    return result.cost, result.observed, result.count, result.spectrum, members


@cache
def truth(seed, kind):
    return answer(asking_trial(seed, kind)[0], "brute")


@pytest.mark.parametrize("batch", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_every_path_matches_brute_force(kind, batch):
    for seed in range(25 * batch, 25 * batch + 25):
        model, off = asking_trial(seed, kind)
        with small_budgets(1 + seed % 7 // 5):
            assert answer(model, off=off) == truth(seed, kind), seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_assisted_engine_matches_brute_force(kind):
    for seed in range(12):
        with small_budgets():
            assert answer(asking_trial(seed, kind)[0], "bnb-assisted", ["dense-search"]) == truth(seed, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_goal_one_gives_a_best_member(kind):
    for seed in range(30):
        model, off = asking_trial(seed, kind)
        cost, observed, *_, members = answer(model, off=off, goal="one")
        assert (cost, observed) == truth(seed, kind)[:2]
        assert len(members) == (cost is not None) and set(members) <= set(truth(seed, kind)[-1])


@pytest.mark.parametrize("kind", KINDS)
def test_the_certificate_proves_the_engine_s_answer(kind):
    for seed in range(40):
        with small_budgets():
            assert certify(*asking_trial(seed, kind, larger=seed % 4 == 1)).fault is None, seed


@pytest.mark.parametrize("question", [{"within": 1}, {"cheapest": 400}, {"budget": 11}])
def test_techniques_agree_beyond_the_reach_of_brute_force(question):
    model = ieee(57, costs="degree", **question)
    with small_budgets(2):
        assert answer(model) == answer(model, off=["dense-search", "state-pruning", "dominance"])
