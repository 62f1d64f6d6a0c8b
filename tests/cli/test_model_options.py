"""Zero injection, sags and critical buses in every command."""

import csv
import json

import pytest
from fixtures import FOLDER

import pqm

INJECTION = {"zero_injection": "auto"}
SAGS = {"sag_threshold": 0.7}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({**INJECTION, **SAGS}, "--zero-injection with --sag-threshold is not defined"),
        ({**INJECTION, "line_outage": True}, "--zero-injection with --line-outage"),
        ({**INJECTION, "observe": [1]}, "--zero-injection with --observe"),
        ({**SAGS, "line_outage": True}, "--sag-threshold with --line-outage"),
        ({**SAGS, "observe": [1]}, "--sag-threshold with --observe"),
        ({"zero_injection_rule": "matching"}, "--zero-injection-rule needs --zero-injection"),
        ({**INJECTION, "zero_injection_rule": "both"}, "one of sequential, matching"),
        ({"zero_injection": [99]}, "--zero-injection: unknown bus '99'"),
        ({**INJECTION, "forbid": [1, 2, 5]}, "no placement exists.* leaves bus 1 unobserved"),
        ({"line_faults": 2}, "--line-faults needs --sag-threshold"),
        ({"source_reactance": 0.1}, "--source-reactance needs --sag-threshold"),
        ({"sag_threshold": 90}, "in per unit"),
        ({"sag_threshold": float("nan")}, "in per unit"),
        ({**SAGS, "line_faults": -1}, "zero or more"),
        ({**SAGS, "line_faults": 10**9}, "do not fit"),
        ({**SAGS, "source_reactance": 0}, "above zero"),
        ({"observe": []}, "--observe names no bus"),
    ],
)
def test_what_is_not_defined_is_refused_by_name(options, message):
    with pytest.raises(pqm.InputError, match=message):
        pqm.build_model(pqm.load("ieee14"), **options)


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("valley.csv", INJECTION, "--zero-injection auto needs loads and generators"),
        ("valley.csv", SAGS, "--sag-threshold needs impedances"),
        ("sets.hgr", {"observe": [1]}, "--observe needs a network"),
    ],
)
def test_a_file_that_lacks_the_data_is_named(file, options, message):
    with pytest.raises(pqm.InputError, match=f"{file}: {message}"):
        pqm.build_model(pqm.load(FOLDER / file), **options)


def test_critical_buses_combine_with_the_other_options():
    network = pqm.load("ieee14")
    result = pqm.solve(pqm.build_model(network, observe=[1, 3, 8, 14]))
    assert (result.cost, result.count) == (3, 6)
    assert sorted(pqm.plan(network, result).observers) == ["1", "14", "3", "8"]
    outage = pqm.solve(pqm.build_model(network, observe=[1], line_outage=True, forbid=[1]))
    assert list(outage.optima) == [("2", "5")]


def test_every_command_names_the_rule_and_the_buses(run_pqm):
    options = ("ieee14", "--zero-injection", "auto", "--zero-injection-rule", "matching")
    assert "Zero injection, by the matching rule, at buses (1): 7" in run_pqm("solve", *options).stdout
    for command in (["plan"], ["verify"], ["export", "--output", "model.lp"]):
        done = run_pqm(*command, *options, "--json")
        assert (done.returncode, json.loads(done.stdout)["zero_injection"]) == (
            0,
            {"rule": "matching", "buses": ["7"]},
        )


@pytest.mark.parametrize("options", [INJECTION, SAGS])
def test_backends_agree(options):
    model = pqm.build_model(pqm.load("ieee30"), **options)
    assert pqm.compare(model, ["bnb", "highs"]).verdict == "agree"


def test_a_plan_fails_monitors_under_the_rule(tmp_path):
    network = pqm.load("ieee14")
    plan = pqm.plan(network, pqm.solve(pqm.build_model(network, **INJECTION)))
    assert (plan.chosen, plan.observers["8"]) == (("2", "6", "9"), ())
    assert set(plan.dark_if_failed["9"]) == {"7", "8", "9", "10", "14"}
    buses = plan.to_frames()["buses"]
    assert list(buses[buses.zero_injection].bus) == ["7"]
    plan.plot(tmp_path / "plan.svg")
    assert ">Zero injection<" in (tmp_path / "plan.svg").read_text()


def test_a_plan_for_a_table_says_who_sees_each_fault(run_pqm, tmp_path):
    (tmp_path / "sags.csv").write_text(
        "fault,A,B,C\nf1,0.1,0.9,0.9\nf2,0.6,0.2,0.9\nf3,0.9,0.8,0.3\nf4,1,1,1\n"
    )
    options = ("sags.csv", "--format", "sags", "--sag-threshold", "0.7")
    done = run_pqm("plan", *options, "--output", "plan.csv", "--plot", "plan.png")
    assert done.returncode == 0
    assert "4 faults, of which no bus can see 1" in done.stdout
    with (tmp_path / "plan-observers.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [
            ["fault", "monitor"],
            ["f1", "A"],
            ["f2", "A"],
            ["f3", "C"],
            ["f4", ""],
        ]


def test_a_suite_takes_the_options(run_pqm, tmp_path):
    (tmp_path / "suite.toml").write_text(
        'version = 1\nseeds = [1]\nbackends = ["bnb"]\nnetworks = [\n'
        '{ source = "ieee30", zero_injection = "auto", zero_injection_rule = "matching" },\n'
        '{ source = "ieee14", sag_threshold = 0.7, line_faults = 2 }]\n'
    )
    assert run_pqm("bench", "suite.toml", "--out", "results").returncode == 0
    runs = map(json.loads, (tmp_path / "results" / "runs.jsonl").read_text().splitlines())
    assert {(run["cost"], run["count"]) for run in runs} == {("7", "110"), ("2", "4")}
