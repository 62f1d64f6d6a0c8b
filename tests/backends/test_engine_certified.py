"""Every answer of the engine is held to its certificate, and to a search that shares nothing with it."""

from collections import Counter
from dataclasses import replace
from itertools import chain, combinations
from random import Random

import numpy as np
import pytest
from engine_models import asking_trial, trial
from pqm_backends.bnb.bounding.simplex import Simplex
from small_models import ieee

import pqm
from experiments import certified_campaign
from experiments.certified_campaign import TALLY_OF, certify
from experiments.helpers.small_budgets import small_budgets
from pqm.certificates.checker.lines import RULE_WORDS, SHAPES
from pqm.model.generators import generate

SEEDS = range(240)


def network(size, circuits, **options):
    return pqm.build_model(pqm.Network("shape", tuple(map(str, range(size))), tuple(circuits)), **options)


def certified(model, off=()):
    outcome = certify(model, off)
    assert outcome.fault is None
    return outcome.search


@pytest.mark.parametrize("seed", SEEDS)
def test_the_certificate_proves_the_engine_s_set(seed):
    model, off = trial(seed)
    with small_budgets():
        search = certified(model, off)
        one = pqm.solve(model, goal="one", options={"off": ",".join(off)})
    assert one.status == ("infeasible" if search.optimum is None else "complete")
    assert one.cost == (None if search.optimum is None else model.unscale(search.optimum))


def test_those_models_reach_every_technique_and_every_kind_of_step():
    """But for those that the next tests reach, and the line of a cost alone."""
    elsewhere = {"costs", "fixed", "rows", "bundle cuts", "short", "cover", *RULE_WORDS}
    wanted, used = {*TALLY_OF.values(), *SHAPES} - elsewhere, Counter()
    asking = (asking_trial(0, kind) for kind in ("within", "cheapest", "budget"))
    with small_budgets():
        for model, off in chain(asking, map(trial, SEEDS)):
            if wanted <= used.keys():
                break
            outcome = certify(model, off)
            used += outcome.search.work + outcome.steps
    assert sorted(wanted - used.keys()) == []


def test_one_cut_closes_the_gap_of_a_bus_that_may_lose_any_line():
    rows = [[0, *near] for near in combinations(range(1, 7), 5)]
    search = certified(
        pqm.CoverModel.build("abcdefg", rows, costs=[3, *[1] * 6]), ["elimination", "dense-search"]
    )
    assert (search.optimum, search.count) == (2, 15)
    assert search.work["bundle cuts"]


def test_an_lp_solver_that_answers_at_random_costs_only_time(monkeypatch):
    noise, honest, steps = np.random.default_rng(0), Simplex.solve, Counter()

    def solve(self, lower, upper):
        point, duals = honest(self, lower, upper)
        return noise.choice([0, 0.5, 1], len(point)), duals * noise.uniform(-0.2, 1.2, len(duals))

    monkeypatch.setattr(Simplex, "solve", solve)
    for seed in range(12):
        model = generate("mesh", 9, seed, costs=["unit", "zero"][seed % 2], demand=1 + seed % 3)
        with small_budgets():
            outcome = certify(model, ["elimination", "dense-search", "forcing"])
        assert outcome.fault is None
        steps += outcome.steps
    assert steps["short"]


@pytest.mark.parametrize("options", [{}, {"costs": "degree"}, {"line_outage": True}, {"redundancy": 2}])
@pytest.mark.parametrize("scale", [2, 4])
def test_ieee_118_by_every_route(options, scale):
    with small_budgets(scale):
        search = certified(ieee(118, **options))
    assert search.count == pqm.solve(ieee(118, **options), goal="count").count


@pytest.mark.parametrize(
    ("options", "cost", "count"), [({}, 1, 1), ({"costs": "degree"}, 499, 2), ({"redundancy": 2}, 500, 1)]
)
def test_a_star_needs_no_lp(options, cost, count):
    search = certified(network(500, [(0, leaf) for leaf in range(1, 500)], **options))
    assert (search.optimum, search.count, search.work["LP solves"]) == (cost, count, 0)


def test_a_ladder_needs_no_lp():
    rungs, rails = [(bus, bus + 1) for bus in range(0, 1000, 2)], [(bus - 2, bus) for bus in range(2, 1000)]
    search = certified(network(1000, rungs + rails))
    assert (search.optimum, search.work["LP solves"]) == (251, 0)


@pytest.mark.parametrize(("width", "size"), [(9, 3), (70, 69)])
def test_the_dense_search_on_every_subset_of_a_size(width, size):
    model = pqm.CoverModel.build(map(str, range(width)), combinations(range(width), size))
    search = certified(model, ["elimination"])
    assert (search.optimum, search.count) == (width - size + 1, {9: 36, 70: 2415}[width])
    assert search.work["dense nodes"]


@pytest.mark.parametrize("multiples", [[1], [2, 3, 5]])
def test_tiers_of_huge_costs_are_closed_up(multiples):
    draws, model = Random(0), ieee(118)
    costs = tuple(draws.choice(multiples) * 10**15 + draws.randrange(3) for _ in model.costs)
    outcome = certify(replace(model, costs=costs))
    assert outcome.fault is None and outcome.steps["shrink"] == 1


def test_states_too_long_for_a_machine_word():
    rows = [[column, 12 + column % 2] for column in range(12)] * 2 + [list(range(14))]
    model = pqm.CoverModel.build(map(str, range(14)), rows, demands=[1] * 24 + [9])
    search = certified(model, ["implied-rows", "dense-search"])
    assert (search.optimum, search.count, search.work["LP solves"]) == (9, 792 + 2 * 15, 0)


def test_the_campaign_writes_its_page(tmp_path):
    assert certified_campaign.main(["--models", "3", "--output", str(tmp_path / "page.md")]) == 0
    assert "| `end` | 3 |" in (tmp_path / "page.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("bits", [30, 36, 38, 41, 52, 57, 59, 63, 70])
@pytest.mark.parametrize("off", [[], ["dense-search"]])
def test_costs_near_the_end_of_a_machine_word(bits, off):
    draws, model = Random(bits), generate("dense-mesh", 14, bits)
    prices = [draws.randrange(2 ** (bits - 1), 2**bits) for _ in range(3)]
    with small_budgets():
        certified(replace(model, costs=tuple(draws.choices(prices, k=14))), off)
