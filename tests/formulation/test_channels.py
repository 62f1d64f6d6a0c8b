import json
from itertools import chain, combinations

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from installed_backends import EVERY_BACKEND, installed

import pqm


def optima_by_definition(graph, channels, costs, watched, required, forbidden):
    """From the graph alone. A monitor is its bus and the set of neighbours to which it is wired."""
    monitors = [
        (bus, frozenset(wired))
        for bus in set(graph) - forbidden
        for wired in combinations(graph[bus], min(channels, len(graph[bus])))
    ]
    assume(len(monitors) <= 11)
    by_cost = {}
    for chosen in chain.from_iterable(combinations(monitors, size) for size in range(len(monitors) + 1)):
        buses = [bus for bus, _ in chosen]
        if required <= set(buses) and watched <= set(buses).union(*(wired for _, wired in chosen)):
            by_cost.setdefault(sum(costs[bus] for bus in buses), set()).add(frozenset(chosen))
    return min(by_cost.items(), default=None)


def from_label(label):
    bus, _, lines = label.partition(">")
    return int(bus), frozenset(map(int, filter(None, lines.split("+"))))


@given(size=st.integers(2, 6), lines=st.integers(1, 7), channels=st.integers(1, 3), data=st.data())
def test_the_optima_are_those_of_the_definition(size, lines, channels, data):
    graph = nx.gnm_random_graph(size, lines, seed=data.draw(st.integers(0, 999)))
    buses = st.sampled_from(range(size))
    costs = {bus: data.draw(st.integers(0, 3)) for bus in graph}
    watched, required = (
        data.draw(st.none() | st.sets(buses, min_size=1)),
        data.draw(st.sets(buses, max_size=2)),
    )
    forbidden = data.draw(st.sets(buses, max_size=2)) - required
    options = {"costs": costs, "observe": watched, "require": required, "forbid": forbidden}
    expected = optima_by_definition(graph, channels, costs, watched or set(graph), required, forbidden)
    if expected is None:
        with pytest.raises(pqm.InputError, match="no placement exists"):
            pqm.build_model(pqm.load(graph), channels=channels, **options)
        return
    result = pqm.solve(pqm.build_model(pqm.load(graph), channels=channels, **options))
    assert (result.cost, {frozenset(map(from_label, each)) for each in result.optima}) == expected


@pytest.mark.parametrize("backend", [name for name in EVERY_BACKEND if "-" not in name])
def test_a_hub_may_need_two_monitors(backend):
    installed(backend)
    model = pqm.build_model(pqm.load(nx.star_graph(4)), channels=2)
    result = pqm.solve(model, backend, goal="count")
    assert (result.cost, result.count) == (2, 3)


def test_parallel_circuits_need_one_channel():
    model = pqm.build_model(pqm.load(nx.MultiGraph([(1, 2), (1, 2), (1, 3)])), channels=2)
    assert list(pqm.solve(model).optima) == [("1>2+3",)]


def test_names_that_hold_the_marks_of_a_label_stay_apart():
    model = pqm.build_model(pqm.load(nx.Graph([("a", "b+c"), ("a>b+c", "d")])), channels=1)
    assert model.columns == ('a>"b+c"', '"b+c">a', '"a>b+c">d', 'd>"a>b+c"')


@pytest.mark.parametrize(
    "option",
    [
        {"redundancy": 2},
        {"line_outage": True},
        {"existing": [2]},
        {"zero_injection": "auto"},
        {"sag_threshold": 0.9},
        {"budget": 3},
    ],
)
def test_an_undefined_combination_is_refused_by_name(option):
    network, flag = pqm.load("ieee14"), "--" + next(iter(option)).replace("_", "-")
    with pytest.raises(pqm.InputError, match=f"--channels with {flag} is not defined"):
        pqm.build_model(network, channels=2, **option)
    with pytest.raises(pqm.InputError, match=flag):
        pqm.build_model(pqm.build_model(network, channels=2), **option)


@pytest.mark.parametrize("channels", [0, -1, 1.5, True, "2"])
def test_channels_are_counted_from_one(channels):
    with pytest.raises(pqm.InputError, match="--channels must be a whole number"):
        pqm.build_model(pqm.load("ieee14"), channels=channels)


def test_too_many_wirings_are_refused_before_any_is_made():
    with pytest.raises(pqm.InputError, match="at bus 0, which has 200 neighbours; the limit is 500,000"):
        pqm.build_model(pqm.load(nx.star_graph(200)), channels=100)


def test_a_typed_monitor_may_list_its_lines_in_any_order():
    model = pqm.build_model(pqm.load(nx.star_graph(4)), channels=2)
    assert pqm.verify(model, [["0>2+1", "0 > 4 + 3"]], claim="optimal").verdict == "verified"
    assert pqm.verify(model, [["0>2+1", "0>1+3"]], claim="optimal").verdict == "refuted"
    for wrong in ("0", "0>1", "1>2+3"):
        with pytest.raises(pqm.InputError, match="unknown monitor"):
            pqm.verify(model, [[wrong]])


def test_what_solve_writes_is_verified(run_pqm):
    solved = json.loads(run_pqm("solve", "ieee14", "--channels", 4, "--output", "all.csv", "--json").stdout)
    assert solved["channels"] == 4 and all(">" in monitor for monitor in solved["solutions"][0])
    assert "Verdict: verified" in run_pqm("verify", "ieee14", "all.csv", "--channels", 4).stdout
