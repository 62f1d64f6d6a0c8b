import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import networkx as nx
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pqm
from pqm.model.injection import InjectionRule

PRICES = {bus: Decimal("1000.50") + 10 * bus for bus in range(1, 15)}


def planned(network, **options):
    return pqm.plan(network, pqm.solve(pqm.build_model(network, **options), goal="count"))


@st.composite
def networks(draw):
    size = draw(st.integers(2, 11))
    return pqm.load(nx.gnm_random_graph(size, draw(st.integers(1, 15)), seed=draw(st.integers(0, 999))))


def seen_from(network, monitors):
    sites = [network.buses.index(monitor) for monitor in monitors]
    return {bus for near in network.near(sites) for bus in near}


@given(network=networks(), redundant=st.booleans(), data=st.data())
def test_each_step_adds_the_most_for_its_cost(network, redundant, data):
    costs = {bus: data.draw(st.integers(1, 5)) for bus in network.buses}
    plan = planned(network, costs=costs, line_outage=redundant)
    order = [step.monitor for step in plan.installation.steps]
    assert sorted(order) == sorted(plan.chosen)
    for at, step in enumerate(plan.installation.steps):
        before = seen_from(network, order[:at])
        worth = {bus: Fraction(len(seen_from(network, [bus]) - before), costs[bus]) for bus in order[at:]}
        assert worth[step.monitor] == max(worth.values())
        assert step.observed == len(seen_from(network, order[: at + 1]))
        assert step.spent == sum(costs[bus] for bus in order[: at + 1])


@pytest.mark.parametrize("rule", InjectionRule)
@given(network=networks(), data=st.data())
def test_coverage_after_each_step_follows_the_zero_injection_rule(rule, network, data):
    passive = data.draw(st.sets(st.sampled_from(network.buses), min_size=1))
    plan = planned(network, zero_injection=sorted(passive), zero_injection_rule=rule)
    everything, order = set(range(len(network.buses))), [step.monitor for step in plan.installation.steps]
    for at, step in enumerate(plan.installation.steps, 1):
        dark = everything - seen_from(network, order[:at])
        assert step.observed == len(everything - plan.aim.unobserved(dark))
    assert plan.installation.unobserved == ()


def test_faults_that_no_bus_sees_count_for_nothing():
    plan = planned(pqm.load("ieee30"), sag_threshold=0.1, line_faults=2)
    installation = plan.installation
    assert plan.aim.unseen > 0
    assert installation.observed == installation.observable == len(plan.observers) - plan.aim.unseen
    assert (installation.unobserved, installation.steps[0].lines) == ((), None)


def test_the_workbook_opens_on_a_summary_and_lists_what_to_buy(tmp_path):
    plan = planned(pqm.load("ieee14"), costs=PRICES, existing=[2], require=[8])
    plan.write_tables(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.active.title == "summary"
    summary = dict(book.active.values)
    assert (summary["Network"], summary["Monitors to buy"], summary["Existing monitors"]) == ("ieee14", 3, 1)
    assert (summary["Total cost"], summary["Coverage"]) == (3231.5, "100%: 14 of 14 buses")
    assert summary["Proven"].startswith("Yes")
    header, *rows = book["monitors"].values
    assert header[:10] == (
        *("step", "bus", "name", "action", "cost", "channels", "lines_to", "spent", "observed", "coverage"),
    )
    assert [(row[0], row[1], *row[3:9]) for row in rows] == [
        (0, "2", "existing", 0, 4, "1; 3; 4; 5", 0, 5),
        (1, "8", "buy", 1080.5, 1, "7", 1080.5, 7),
        (2, "6", "buy", 1060.5, 4, "5; 11; 12; 13", 2141, 11),
        (3, "9", "buy", 1090.5, 4, "4; 7; 10; 14", 3231.5, 14),
    ]


def test_money_that_a_spreadsheet_would_round_keeps_every_digit(tmp_path):
    price = "123456789012345678901234567890.25"
    planned(pqm.CoverModel.build("a", [[0]], costs=[price])).write_tables(tmp_path / "plan.xlsx")
    assert dict(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values)["Total cost"] == price


def test_an_unproven_plan_says_so_everywhere(tmp_path):
    network = pqm.load("ieee14")
    stopped = replace(
        pqm.solve(pqm.build_model(network)),
        **dict.fromkeys(("cost", "count", "optima")),
        status=pqm.Status.LIMIT,
        message="time limit",
        best=("2", "6", "7", "9", "13"),
        best_cost=Decimal(5),
        bound=Decimal(4),
    )
    with pytest.raises(pqm.InputError, match="needs every optimum"):
        pqm.plan(network, stopped)
    plan = pqm.plan(network, stopped, allow_unproven=True)
    assert (plan.proven, plan.chosen, plan.shares) == (False, stopped.best, {})
    frames = plan.to_frames()
    assert "share" not in frames["buses"] and "top" not in frames
    verdict = frames["summary"].set_index("item")["value"]["Proven"]
    assert verdict.startswith("UNPROVEN") and "less than 4, so the gap is 20.0%" in verdict
    plan.plot(tmp_path / "plan.svg")
    assert "UNPROVEN, gap 20.0%" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_the_command_writes_its_files_after_the_time_is_up(run_pqm, tmp_path):
    nx.write_edgelist(nx.random_regular_graph(6, 500, seed=1), tmp_path / "hard.txt", data=False)
    done = run_pqm("plan", "hard.txt", "--time-limit", 1, "--output", "plan.xlsx", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["status"], report["proven"], report["cost"]) == (3, "limit", False, None)
    assert (report["chosen"], report["observed"]) == (report["best"], "500")
    summary = dict(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values)
    assert summary["Proven"].startswith("UNPROVEN") and summary["Total cost"] == len(report["best"])


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ("grid.csv", "grid.csv"),
        ("grid-monitors.csv", "grid.csv"),
        ("ieee14 --coordinates grid.xlsx#Buses", "grid.xlsx"),
    ],
)
def test_a_plan_replaces_no_input(run_pqm, arguments, output):
    done = run_pqm("plan", *arguments.split(), "--output", output)
    assert done.returncode == 2 and "would replace another file" in done.stderr


@settings(max_examples=40)
@given(network=networks(), data=st.data())
def test_each_step_is_held_against_the_best_for_its_money(network, data):
    costs = {bus: data.draw(st.integers(0, 4)) for bus in network.buses}
    required = data.draw(st.sets(st.sampled_from(network.buses), max_size=2))
    question = data.draw(st.sampled_from([{}, {"within": 1}, {"budget": 9}]))
    result = pqm.solve(pqm.build_model(network, costs=costs, require=required, **question), goal="count")
    steps = pqm.plan(network, result, curve_time=100).installation.steps
    choices = [
        (sum(map(costs.get, buses)), len(seen_from(network, buses)))
        for size in range(len(costs) + 1)
        for buses in combinations(costs, size)
        if required <= set(buses)
    ]
    least = max(1, sum(map(costs.get, required)))
    assert [(step.spent, step.best_observed) for step in steps if step.best_observed is not None] == [
        (spent, max(seen for cost, seen in choices if cost <= spent))
        for spent in sorted({step.spent for step in steps if step.spent >= least})
    ]


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({}, "most at step 1: 35.7%, where other monitors could observe 42.9%"),
        ({"budget": 1}, "Compared at every step. At none could"),
        ({"line_outage": True}, "no exact curve"),
        ({"zero_injection": "auto", "within": 1}, "no exact curve"),
        ({"channels": 4}, "no exact curve"),
    ],
)
def test_the_summary_says_how_far_the_order_is_below_the_curve(options, wanted):
    network = pqm.load("ieee14")
    plan = pqm.plan(network, pqm.solve(pqm.build_model(network, **options)), curve_time=100)
    assert wanted in plan.to_frames()["summary"].set_index("item")["value"]["Against the exact curve"]
