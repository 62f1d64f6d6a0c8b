"""The two fast routes to sensitivity, with no referee behind them to mend or to catch anything."""

from dataclasses import replace
from random import Random

import networkx as nx
import numpy as np
import pytest
from pqm_backends.bnb import Bnb
from pqm_backends.bnb.bounding import reversals
from pqm_backends.bnb.bounding.inequalities import Inequalities
from pqm_backends.bnb.bounding.prices import price
from pqm_backends.bnb.bounding.relaxation import Relaxation
from pqm_backends.bnb.core.part import Part
from pqm_backends.bnb.eliminating import backward_pass, elimination

import pqm
from pqm.bench.prices import seeded_prices
from pqm.contract.settings import Settings

TABLES, PRICES, BRANCHING = "bounds", "elimination", "elimination,cuts"
"""The techniques to switch off for each route."""

WIDTH = 12


def knotted(seed, height=16):
    """Small, but with a fractional LP."""
    draw = Random(seed)
    rows = [draw.sample(range(WIDTH), draw.randint(3, 4)) for _ in range(height)]
    costs = [draw.randint(*[(0, 3), (5, 9), (100, 160)][seed % 3]) for _ in range(WIDTH)]
    demands = [draw.randint(1, 1 + seed % 2) for _ in rows]
    return pqm.CoverModel.build(range(WIDTH), rows, costs=costs, demands=demands)


def reversed_costs(model, off, columns=None):
    """For each column, the cost of its reversal; the optimum that was reversed; and the search's tallies."""
    optimum = pqm.solve(model, goal="one").optima.placement(0)
    search, costs = pqm.Search(model, Settings(options={"off": off})), {}
    for column, changes in Bnb("bnb").reverse(model, search, optimum, columns or range(len(model.columns))):
        cover = sorted(set(optimum) ^ set(changes))
        assert column in changes and not model.violation(cover)
        costs[column] = model.scaled_cost(cover)
    return costs, optimum, search.work


def by_definition(model, optimum):
    subsets = np.arange(2**WIDTH)[:, None] >> np.arange(WIDTH) & 1
    for row, demand in zip(model.rows, model.demands, strict=True):
        subsets = subsets[subsets[:, row].sum(axis=1) >= demand]
    costs = subsets @ model.costs
    return {column: costs[subsets[:, column] != (column in optimum)].min() for column in range(WIDTH)}


@pytest.mark.parametrize("off", [TABLES, PRICES, BRANCHING])
def test_each_route_settles_every_column_as_the_definition_does(off, monkeypatch):
    monkeypatch.setattr(reversals, "_LEAST_BATCH", 1)
    monkeypatch.setattr(elimination, "_WORTH_PRUNING", 1)
    for model in map(knotted, range(12)):
        costs, optimum, _ = reversed_costs(model, off)
        assert costs == by_definition(model, optimum)


def test_costs_that_only_just_fit_do_not_overflow_when_ties_are_broken():
    small = knotted(2)
    model = replace(small, costs=tuple(cost * (2**62 // 29 // 161) + cost % 7 for cost in small.costs))
    costs, optimum, _ = reversed_costs(model, TABLES)
    assert costs == by_definition(model, optimum)


def test_branching_is_exact_even_if_the_lp_says_nothing(monkeypatch):
    def useless(self, lower, upper):
        return upper, np.zeros(self._lp.getNumRow())

    monkeypatch.setattr(reversals, "_MAX_NODES", 10_000)
    model = pqm.CoverModel.build(range(WIDTH), [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]], costs=range(3, 15))
    optimum = pqm.solve(model, goal="one").optima.placement(0)
    monkeypatch.setattr("pqm_backends.bnb.bounding.simplex.Simplex.solve", useless)
    monkeypatch.setattr(reversals, "rounded_cover", lambda part, point: ~part.mask())
    search = pqm.Search(model, Settings(options={"off": BRANCHING}))
    answers = Bnb("bnb").reverse(model, search, optimum, range(WIDTH))
    costs = {column: model.scaled_cost(set(optimum) ^ set(changes)) for column, changes in answers}
    assert costs == by_definition(model, optimum)


def test_a_search_that_runs_out_of_nodes_claims_nothing(monkeypatch):
    monkeypatch.setattr(reversals, "_MAX_NODES", 2)
    settled = 0
    for model in map(knotted, range(6)):
        costs, optimum, _ = reversed_costs(model, BRANCHING)
        assert costs.items() <= by_definition(model, optimum).items()
        settled += len(costs)
    assert 0 < settled < 6 * WIDTH


@pytest.mark.parametrize("seed", range(6))
def test_each_patch_gives_the_bound_of_its_own_prices(seed):
    """On a ring, the prices of two rows that lie apart are moved at random."""
    draw, size = np.random.default_rng(seed), 12
    rows = [[at, (at + 1) % size, (at + 2) % size] for at in range(size)]
    model = pqm.CoverModel.build(range(size), rows, costs=draw.integers(50, 90, size).tolist())
    part = Part.of(model, model.costs)
    lp, optimum = Relaxation(part, pqm.Search(model, Settings()), size), part.mask(range(0, size, 3))
    finder, base, moves = reversals.Reversals(lp, optimum, False), draw.uniform(5, 45, size), {1: 0, 7: 60}
    finder._lower -= 10**6

    def pricing(moved_rows, box=lp.whole):
        duals = np.array([moves[row] if row in moved_rows else base[row] for row in range(size)])
        return price(Inequalities.of(part), part.costs, duals, box)

    finder._raise_bounds(finder._with_rows(pricing([])), finder._with_rows(pricing(moves)))
    for column in range(size):
        alone = pricing([row for row in moves if column in rows[row]], finder._reversing(part.mask([column])))
        assert finder._lower[column] == alone.bound - part.cost_of(optimum)


def test_tables_and_prices_agree_where_cuts_come_back_out_of_the_order_of_their_names():
    network = pqm.load("ieee300")
    model = pqm.build_model(network, costs=seeded_prices(network, 1), line_outage=True)
    by_prices = reversed_costs(model, PRICES)[0]
    assert by_prices == reversed_costs(model, TABLES)[0] and len(by_prices) > 200


def test_one_lp_settles_many_columns():
    network = pqm.load(
        nx.Graph([(bus, Random(bus).randrange(max(0, bus - 4), bus)) for bus in range(1, 600)])
    )
    model = pqm.build_model(network, costs=seeded_prices(network, 0))
    by_prices, _, work = reversed_costs(model, PRICES + ",splitting")
    assert by_prices == reversed_costs(model, TABLES)[0] and 3 * work["LP solves"] < len(by_prices)


@pytest.mark.parametrize(("name", "most"), [("_MAX_PAIRS", 8), ("_MAX_ROWS", 4)])
@pytest.mark.parametrize("narrow_rows", [[], [[WIDTH, WIDTH + 1]]])
def test_a_block_that_outgrows_the_tables_goes_to_the_prices(name, most, narrow_rows, monkeypatch):
    knot = knotted(0)
    model = pqm.CoverModel.build(range(WIDTH + 2), [*knot.rows, *narrow_rows], costs=[*knot.costs, 2, 5])
    expected = reversed_costs(model, "")[0]
    monkeypatch.setattr(backward_pass, name, most)
    costs, _, work = reversed_costs(model, "")
    assert costs == expected and len(costs) == WIDTH + 2 and work["LP solves"]


@pytest.mark.parametrize("off", [TABLES, PRICES])
def test_only_the_columns_asked_for_are_answered(off):
    assert set(reversed_costs(knotted(0), off, [2, 5])[0]) == {2, 5}
