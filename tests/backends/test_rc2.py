"""What is special to rc2: its reductions, its blocks, and linear rows as clauses."""

from itertools import product
from random import Random

import pytest
from installed_backends import installed
from pqm_backends.outside import rc2_clauses
from pqm_backends.outside.rc2_reductions import Reduction
from small_models import ieee

import pqm
from pqm.contract.protocols import LinearRow, Verdict
from pqm.model.cover import CoverModel
from pqm.model.generators import COSTS, generate
from pqm.referee.ruling import judge


@pytest.fixture(autouse=True)
def needs_rc2():
    installed("rc2")


@pytest.mark.parametrize("costs", COSTS)
def test_sets_and_costs_match_bnb(costs):
    for seed, (family, demand) in enumerate(product(["mesh", "dense-mesh", "sparse-cover"], [1, 1, 2, 3])):
        model = generate(family, 16, seed, costs=costs, demand=demand, fixed=seed % 3)
        ours, theirs = pqm.solve(model), pqm.solve(model, "rc2")
        ruling = judge(model, [ours, theirs], {name: frozenset({name}) for name in ("bnb", "rc2")})
        assert ruling.verdict == "agree", ruling.faults
        one = pqm.solve(model, "rc2", goal="one")
        assert (one.status, one.cost) == (ours.status, ours.cost)


def test_a_tie_is_dropped_only_when_one_optimum_will_do():
    twins = CoverModel.build("abc", [[0, 1, 2]], costs=[1, 1, 2])
    every, one = (Reduction(twins, lambda: None, slack=slack) for slack in (0, None))
    assert (every.taken, [block.columns for block in every.blocks()]) == ([], [[0, 1]])
    assert (len(one.taken), list(one.blocks())) == (1, [])


def test_blocks_multiply_without_being_listed():
    pairs = CoverModel.build(map(str, range(120)), [[low, low + 60] for low in range(60)])
    assert pqm.solve(pairs, "rc2", goal="count").count == 2**60


def test_a_high_demand_gives_each_optimum_once():
    result = pqm.solve(CoverModel.build(map(str, range(12)), [range(12)], demands=[6]), "rc2")
    assert (result.status, result.count) == ("complete", 924)


def test_stopped_while_listing_it_keeps_the_cost_and_what_it_found():
    any_five = CoverModel.build(map(str, range(100)), [range(100)], demands=[5])
    result = pqm.solve(any_five, "rc2", max_solutions=9)
    assert (result.status, result.cost, result.count, result.optima.count) == ("limit", 5, None, 9)
    runs = (pqm.solve(any_five, "rc2", time_limit=seconds) for seconds in (0.4, 4, 12))
    result = next(run for run in runs if run.optima)
    assert (result.status, result.cost, result.count) == ("limit", 5, None)


def test_stopped_before_the_optimum_it_leaves_a_true_bound():
    hard = generate("dense-mesh", 600, 1)
    bounds = (pqm.solve(hard, "rc2", goal="one", time_limit=seconds).bound for seconds in (0.4, 4, 12))
    assert 0 < next(filter(None, bounds)) <= 111  # a cover of 111 is known


@pytest.mark.parametrize("most_nodes", [0, 10**6], ids=["binary sums", "diagrams"])
def test_any_linear_rows_and_objective(most_nodes, monkeypatch):
    monkeypatch.setattr(rc2_clauses, "_MOST_DIAGRAM_NODES", most_nodes)
    draws = Random(most_nodes)
    subsets = [tuple(c for c in range(6) if bits >> c & 1) for bits in range(64)]
    for _ in range(150):
        solver, size = installed("rc2").open_solver(6), draws.choice([1, 5, 10**20])
        for _ in range(draws.randint(0, 3)):
            columns = draws.sample(range(6), draws.randint(1, 6))
            highest = draws.choice([0, size])
            weights = [draws.randint(-size, highest) for _ in columns]
            solver.add_row(LinearRow(columns, weights, sum(w for w in weights if draws.random() < 0.5)))
        solver.fix(0, draws.choice([None, True, False]))
        costs = draws.choice([None, [draws.randint(-size, size) for _ in range(6)]])
        solver.set_objective(costs)
        worth = {s: sum(costs[c] for c in s) if costs else 0 for s in subsets if not solver.violation(s)}
        answer = solver.solve(None)
        assert answer.verdict is (Verdict.OPTIMAL if worth else Verdict.INFEASIBLE)
        assert not worth or worth[answer.placement] == min(worth.values())


def test_the_verifier_can_drive_it():
    listed = list(pqm.solve(ieee(14)).optima)
    assert pqm.verify(ieee(57), backend="rc2").verdict == "verified"
    assert pqm.verify(ieee(14), listed[1:], "rc2").missing == (listed[0],)
