"""Plans on sets that are not plain optima, each held to a listing of the set."""

import json
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pqm


@st.composite
def priced_networks(draw, most=9):
    size = draw(st.integers(2, most))
    network = pqm.load(nx.gnm_random_graph(size, draw(st.integers(1, 12)), seed=draw(st.integers(0, 999))))
    return network, {bus: draw(st.integers(1, 6)) for bus in network.buses}


def planned(network, backend="brute", choose=1, **options):
    result = pqm.solve(pqm.build_model(network, **options), backend)
    return pqm.plan(network, result, choose=choose), list(result.optima)


def index_of(network, buses):
    return sum(1 + len(network.neighbours[network.buses.index(bus)]) for bus in buses)


@pytest.mark.parametrize("backend", ["brute", "bnb"])
@settings(max_examples=60)
@given(priced=priced_networks(), question=st.sampled_from(["within", "cheapest"]), size=st.integers(1, 9))
def test_a_near_optimal_set_is_described_exactly(backend, priced, question, size):
    network, costs = priced
    plan, members = planned(network, backend, costs=costs, **{question: size})
    figures = {each: (sum(map(costs.get, each)), index_of(network, each)) for each in members}
    uses = Counter(bus for member in members for bus in member)
    assert plan.shares == {bus: Fraction(uses[bus], len(members)) for bus in network.buses}

    ranking = sorted(figures.values(), key=lambda figure: (-figure[1], figure[0]))
    assert [figures[ranked.buses] for ranked in plan.top] == ranking[:5]
    unbeaten = {
        (cost, index)
        for cost, index in ranking
        if not any(other <= cost and more >= index for other, more in set(ranking) - {(cost, index)})
    }
    assert [figures[offer.buses] for offer in plan.by_premium] == sorted(unbeaten)
    for offer in (*plan.top, *plan.by_premium, *plan.different):
        assert (plan.cost + plan.premium_of(offer.buses), offer.redundancy_index) == figures[offer.buses]

    different = [set(offer.buses) for offer in plan.different]
    assert len({offer.buses for offer in plan.different}) == len(different) >= min(2, len(members))
    farthest = max(len(different[0] ^ set(member)) for member in members)
    assert len(different[0] ^ different[:2][-1]) == farthest


@settings(max_examples=40)
@given(priced=priced_networks(most=7), channels=st.integers(1, 3))
def test_shares_of_wired_monitors_are_added_up_by_bus(priced, channels):
    network, costs = priced
    plan, members = planned(network, "bnb", costs=costs, channels=channels)
    sites = [[monitor.partition(">")[0] for monitor in member] for member in members]
    uses = Counter(bus for buses in sites for bus in buses)
    assert plan.shares == {bus: Fraction(uses[bus], len(members)) for bus in network.buses}
    assert set(plan.always) == set.intersection(*map(set, sites))
    for step in plan.installation.steps:
        assert step.monitor == step.bus + ">" * bool(step.lines) + "+".join(step.lines)


@settings(max_examples=40)
@given(priced=priced_networks(), budget=st.integers(0, 12), data=st.data())
def test_a_plan_for_a_budget_observes_what_the_search_proved(priced, budget, data):
    network, costs = priced
    forbidden = data.draw(st.sets(st.sampled_from(network.buses), max_size=3))
    plan, _ = planned(network, costs=costs, budget=budget, forbid=forbidden)
    installation, result = plan.installation, plan.result
    assert (installation.observed, installation.observable) == (result.observed, result.observable)
    assert set(installation.unobserved) == {bus for bus, monitors in plan.observers.items() if not monitors}


def test_an_offer_is_chosen_by_its_name():
    network = pqm.load("ieee14")
    plan, _ = planned(network, choose="p1", within=1)
    assert (plan.chosen, plan.premium_of(plan.chosen)) == (("2", "6", "7", "9"), 0)
    with pytest.raises(pqm.InputError, match="P3 is not on offer; choose a rank, P1 to P2, D1 to D5"):
        planned(network, choose="P3", within=1)


def test_a_single_optimum_gets_advice_and_no_empty_chart(tmp_path):
    plan, _ = planned(pqm.CoverModel.build("ab", [[0, 1]], costs=[1, 2]))
    assert "--within" in plan.to_frames()["summary"].set_index("item")["value"]["Other placements"]
    plan.plot(tmp_path / "plan.svg")
    assert "sometimes" not in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_the_command_gives_each_placement_its_premium(run_pqm):
    report = json.loads(run_pqm("plan", "ieee14", "--within", 1, "--backend", "brute", "--json").stdout)
    assert (report["cost"], report["dearest"], report["chosen_cost"]) == ("4", "5", "5")
    assert [(offer["premium"], offer["redundancy_index"]) for offer in report["by_premium"]] == [
        ("0", 19),
        ("1", 25),
    ]


def test_the_tables_give_each_offer_by_its_changes():
    plan, _ = planned(pqm.load("ieee14"), within=1)
    for name, offers in (("by_premium", plan.by_premium), ("different", plan.different)):
        rows = plan.to_frames()[name]
        first = set(rows[rows.change == "has"].bus)
        for place, offer in enumerate(offers, 1):
            own = rows[rows["rank"].str[1:] == str(place)]
            added, removed = (set(own[own.change.str.startswith(verb)].bus) for verb in ("add", "remove"))
            assert first - removed | added == set(offer.buses)
