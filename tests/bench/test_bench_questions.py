"""Suites that ask for near-optimal sets and budgets."""

import json
from dataclasses import replace

import pytest
from bench_support import stored_runs, write_suite
from planting import planted  # noqa: F401

import pqm
from pqm.bench.campaign import run_campaign
from pqm.bench.measurements import load_measurements
from pqm.bench.networks import parse_network, shuffled
from pqm.bench.records import to_evidence, to_record, to_result
from pqm.bench.storage import Store
from pqm.bench.suite import Job, read_suite
from pqm.contract.settings import Settings
from pqm.referee.ruling import judge
from pqm.running.isolation import Run

QUESTIONS = [{"within": "9%", "price_seed": 1}, {"cheapest": 7, "price_seed": 1}, {"budget": 3}]


def priced(tmp_path, **keys):
    return parse_network({"source": "ieee14", "price_seed": 1, **keys}, {}, "here").build(tmp_path)[0]


def through_storage(model, name, result):
    job = Job(
        group="", network="", name=name, backend=name, settings=Settings(time_limit=9), seed=1, repeat=1
    )
    run = Run(name, result)
    record, evidence = json.loads(json.dumps([to_record(job, run, ""), to_evidence(model, run)]))
    return to_result(model, record, evidence)


def ruling_on(model, **results):
    stored = [through_storage(model, name, result) for name, result in results.items()]
    return judge(model, stored, {each.backend: frozenset({each.backend}) for each in stored})


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_stored_runs_on_two_shuffles_are_compared_set_for_set(tmp_path, question):
    model = parse_network({"source": "ieee14", **question}, {}, "here").build(tmp_path)[0]
    one, other = (pqm.solve(shuffled(model, seed), "brute") for seed in (1, 2))
    back = through_storage(model, "one", one)
    assert (back.merit, back.best_merit, back.spectrum) == (one.merit, one.best_merit, one.spectrum)
    assert ruling_on(model, one=one, other=other).verdict == "agree"
    assert ruling_on(model, one=one, counter=replace(other, optima=None)).verdict == "agree"

    _, *rest = other.optima.placements()
    kept = pqm.OptimaSet.from_placements(other.optima.columns, rest)
    (cost, number), *dearer = other.spectrum
    spectrum = ((cost, number - 1), *dearer)
    drops = replace(other, optima=kept, count=kept.count, spectrum=spectrum)
    (fault,) = ruling_on(model, one=one, drops=drops).faults
    assert fault.backend.startswith("drops")


def test_a_backend_that_cannot_hear_a_question_is_skipped_with_the_reason(tmp_path):
    networks = '[{ source = "ring.csv", within = 1 }, { source = "ring.csv", budget = 2 }]'
    suite = read_suite(str(write_suite(tmp_path, ["brute", "planted-honest"], networks=networks)))
    run_campaign(suite, Store(tmp_path / "out"), None, lambda _: None)
    runs = {(run["network"], run["backend"]): run for run in stored_runs(tmp_path / "out")}
    near, budget = runs["ring.csv (within 1)", "brute"], runs["ring.csv (budget 2)", "brute"]
    assert (near["cost"], near["dearest"], near["count"]) == ("3", "4", "42")
    assert (budget["observed"], budget["observable"], budget["count"]) == ("6", "7", "7")
    assert "--budget" in runs["ring.csv (budget 2)", "planted-honest"]["message"]
    measurements = load_measurements(tmp_path / "out")
    assert sorted(measurements.runs["outcome"]) == ["skipped", "skipped", "solved", "solved"]
    assert not measurements.faults()


def test_seeded_prices_follow_the_circuits(tmp_path):
    costs, degrees = priced(tmp_path).costs, pqm.load("ieee14").degrees()
    sites = [cost - 15_000 - 2_400 * degree for cost, degree in zip(costs, degrees, strict=True)]
    assert all(0 <= site <= 6_000 for site in sites) and len(set(sites)) == 14
    assert costs == priced(tmp_path).costs != priced(tmp_path, price_seed=2).costs
    with pytest.raises(pqm.InputError, match="either price_seed or costs"):
        priced(tmp_path, costs="degree")
    with pytest.raises(pqm.InputError, match="price_seed needs a network"):
        parse_network({"generate": "mesh", "size": 9, "price_seed": 1}, {}, "here").build(tmp_path)


def test_networks_with_costs_or_budgets_of_their_own_are_of_one_kind():
    north, south = (
        parse_network({"source": f"{name}.m", "costs": f"{name}.csv", "budget": budget}, {}, "here")
        for name, budget in (("north", 0), ("south", 9))
    )
    assert north.name == "north.m (north.csv costs, budget 0)"
    assert north.kind == south.kind == "networks (own costs, own budget)"
