"""Zero-injection buses, with the rows listed and with the rows generated."""

import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_oracles import small_networks, subsets, survives

import pqm
from pqm.bench.networks import shuffled
from pqm.formulation import injection_model, injection_rows
from pqm.formulation.sieve import Sieve
from pqm.model.export import export_model
from pqm.referee.faults import own_fault
from pqm.running import lazy_rows
from pqm.support.errors import LimitReached

RULES = ("sequential", "matching")


@pytest.fixture
def unlisted(monkeypatch):
    """As on a large grid: the rows cannot be listed, and the first ones settle little."""
    monkeypatch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
    monkeypatch.setattr(injection_rows, "_FIRST_SETS", 1)


def model_of(name, rule="sequential", **options):
    return pqm.build_model(pqm.load(name), zero_injection="auto", zero_injection_rule=rule, **options)


@st.composite
def problems(draw):
    network = draw(small_networks())
    buses = st.integers(0, len(network.buses) - 1)
    passive = set(range(len(network.buses))) - draw(st.sets(buses))
    forbidden = draw(st.sets(buses, max_size=1))
    costs = [draw(st.sampled_from([1, 1, 1, 2, 0])) for _ in network.buses]
    rule, redundancy = draw(st.sampled_from(RULES)), draw(st.sampled_from([1, 1, 2, 3]))
    valid = [
        chosen
        for chosen in subsets(len(costs))
        if forbidden.isdisjoint(chosen) and survives(network, passive, rule, redundancy, chosen)
    ]
    options = {
        "zero_injection": [network.buses[bus] for bus in passive],
        "zero_injection_rule": rule,
        "redundancy": redundancy,
        "forbid": [network.buses[bus] for bus in forbidden],
        "costs": dict(zip(network.buses, costs, strict=True)),
    }
    return network, options, valid


@given(problems())
@settings(max_examples=120)
def test_rule_rows_and_rounds_all_match_brute_force(problem):
    network, options, valid = problem
    if not valid:
        with pytest.raises(pqm.InputError, match="no placement exists"):
            pqm.build_model(network, **options)
        return
    model, everything = pqm.build_model(network, **options), subsets(len(network.buses))
    assert [chosen for chosen in everything if not model.violation(chosen)] == valid
    assert [chosen for chosen in everything if not model.plain().violation(chosen)] == valid
    cost = min(map(model.scaled_cost, valid))
    optima = sorted(chosen for chosen in valid if model.scaled_cost(chosen) == cost)
    assert sorted(pqm.solve(model).optima.placements()) == optima
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
        patch.setattr(injection_rows, "_FIRST_SETS", 1)
        patch.setattr(injection_model, "_FEW", 0)
        assert sorted(pqm.solve(model).optima.placements()) == optima
        assert pqm.solve(model, goal="one").optima.placement(0) in optima


@given(problems(), st.sampled_from(["within", "cheapest"]), st.integers(1, 4))
@settings(max_examples=60)
def test_rounds_give_the_near_optimal_sets_of_the_rule(problem, word, amount):
    network, options, valid = problem
    if valid:
        model = pqm.build_model(network, **options, **{word: amount if word == "within" else amount**2})
        costs = sorted(map(model.scaled_cost, valid))
        ceiling = costs[0] + amount if word == "within" else costs[: amount**2][-1]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
            patch.setattr(injection_rows, "_FIRST_SETS", 1)
            found = pqm.solve(model).optima
        assert sorted(found.placements()) == sorted(
            each for each in valid if model.scaled_cost(each) <= ceiling
        )


KNOWN = [
    ("ieee14", "sequential", 1, 3, 1),
    ("ieee30", "sequential", 1, 7, 80),
    ("ieee30", "matching", 1, 7, 110),
    ("ieee57", "matching", 2, 22, 93),
    ("ieee118", "sequential", 1, 29, 613_032),
    ("ieee118", "matching", 1, 28, 12_400),
    ("ieee118", "sequential", 2, 61, 105_283_584),
    ("ieee300", "sequential", 1, 68, 25_408_180_224_000),
]


@pytest.mark.parametrize(("name", "rule", "redundancy", "cost", "count"), KNOWN)
def test_known_counts_are_certified(name, rule, redundancy, cost, count):
    outcome = pqm.verify(model_of(name, rule, redundancy=redundancy))
    assert (outcome.verdict, outcome.method, outcome.cost, outcome.claimed) == (
        "verified",
        "certificate",
        cost,
        count,
    )


@pytest.mark.parametrize(("name", "rule", "redundancy", "cost", "count"), KNOWN)
def test_generated_rows_reach_the_same_counts(unlisted, name, rule, redundancy, cost, count):
    result = pqm.solve(model_of(name, rule, redundancy=redundancy), goal="count")
    assert (result.status, result.cost, result.count) == ("complete", cost, count)


@pytest.mark.parametrize("backend", ["highs", "cpsat", "cpsat-native", "bnb-classic"])
def test_any_backend_generates_rows(unlisted, backend):
    result = pqm.solve(model_of("ieee57"), backend, goal="one")
    assert (result.status, result.cost) == ("complete", 11)
    assert result.work["rounds of rows"] > 1
    result = pqm.solve(model_of("ieee14"), backend)
    assert (result.status, list(result.optima)) == ("complete", [("2", "6", "9")])


def test_a_limit_on_solutions_lists_only_valid_ones(unlisted):
    model = model_of("ieee30")
    result = pqm.solve(model, "cpsat-native", max_solutions=60)
    assert (result.status, result.cost, result.count, result.optima.count) == ("limit", 7, None, 60)
    assert not any(map(model.violation, result.optima.placements()))


def test_a_count_that_is_not_settled_gives_the_cost_and_no_more(unlisted, monkeypatch):
    def give_up(*_):
        raise LimitReached("time limit")

    monkeypatch.setattr(Sieve, "valid_members", give_up)
    network = pqm.load("ieee118")
    result = pqm.solve(pqm.build_model(network, zero_injection="auto"))
    assert (result.status, result.cost, result.count, result.optima.count) == ("limit", 29, None, 1)
    assert "the cost is proven, but not the count" in result.message
    with pytest.raises(pqm.InputError, match="a plan needs every optimum"):
        pqm.plan(network, result)


def test_the_referee_catches_rounds_that_stop_too_soon(unlisted, monkeypatch):
    monkeypatch.setattr(injection_rows.InjectionRows, "valid_among", lambda _, members, check: members)
    result = pqm.solve(model_of("ieee118"))
    assert (result.status, result.count) == ("error", None)
    assert "unobserved by the sequential rule" in result.message


def test_the_referee_finds_one_bad_member_among_many():
    model = model_of("ieee118", "matching")
    result = pqm.solve(model)
    members = list(result.optima.placements())
    bad = next(
        moved
        for bus in range(118)
        if bus not in members[0] and model.violation(moved := (bus, *members[0][1:]))
    )
    tampered = pqm.OptimaSet.from_placements(model.columns, [*members[:-1], bad])
    assert own_fault(model, result) is None
    assert own_fault(model, replace(result, optima=tampered)).witness == model.labels(sorted(bad))


def test_rows_that_cannot_be_listed_are_given_to_no_one(monkeypatch, tmp_path):
    monkeypatch.setattr(injection_model, "LISTING_STEPS", 1)
    monkeypatch.setattr(lazy_rows, "LISTING_STEPS", 1)
    model = model_of("ieee300")
    for route in (
        lambda: model.rows,
        lambda: export_model(model, tmp_path / "model.lp"),
    ):
        with pytest.raises(pqm.InputError, match="too many to list"):
            route()
    assert not list(tmp_path.iterdir())


def test_a_stopped_run_gives_a_valid_placement(unlisted, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(injection_rows, "moved_to_obey", interrupt)
    model = model_of("ieee300")
    result = pqm.solve(model)
    assert (result.status, result.cost, result.count) == ("limit", None, None)
    assert result.bound < 68 <= result.best_cost
    assert not model.violation([model.columns.index(bus) for bus in result.best])


def test_a_shuffled_or_pickled_model_keeps_its_rule():
    model = model_of("ieee30", "matching", forbid=[2])
    optima = set(map(frozenset, pqm.solve(model).optima))
    assert set(map(frozenset, pqm.solve(shuffled(model, 1)).optima)) == optima
    assert pickle.loads(pickle.dumps(model)) == model
    assert model.fingerprint != model_of("ieee30", forbid=[2]).fingerprint


def test_auto_skips_the_terminals_of_a_three_winding_transformer():
    network = pqm.load("ieee30")
    assert model_of("ieee30").aim.labels == ["6", "9", "22", "25", "27", "28"]
    changed = replace(network, terminals=(network.buses.index("9"),))
    assert "9" not in pqm.build_model(changed, zero_injection="auto").aim.labels


def test_without_all_the_rows_a_solver_verifies_no_set_as_complete(unlisted):
    model = model_of("ieee30")
    optima = pqm.solve(model).optima
    for claim in (optima, list(optima), list(optima)[1:], ...):
        outcome = pqm.verify(model, claim, "cpsat")
        assert (outcome.verdict, outcome.cost, outcome.all_missing_listed) == ("inconclusive", 7, False)
        assert "too many to list" in outcome.unproven
    assert pqm.verify(model, optima, "cpsat", claim="optimal").verdict == "verified"


@pytest.mark.parametrize("listed", [True, False])
def test_a_claimed_placement_is_judged_by_the_rule(request, listed):
    if not listed:
        request.getfixturevalue("unlisted")
    outcome = pqm.verify(model_of("ieee14"), [[2, 6, 9], [2, 6, 7], [1, 2, 6, 9]], claim="optimal")
    assert outcome.verdict == "refuted"
    assert [(flaw.kind, flaw.line, set(flaw.dark)) for flaw in outcome.flaws] == [
        ("invalid", 2, {"10", "14"}),
        ("dearer", 3, set()),
    ]


def test_a_backend_that_only_counts_proves_the_cost_and_no_count(unlisted):
    pytest.importorskip("pyscipopt")
    result = pqm.solve(model_of("ieee30"), "scip", goal="count")
    assert (result.status, result.cost, result.count) == ("limit", 7, None)
