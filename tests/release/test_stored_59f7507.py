"""What commit 59f7507 stored still opens whole, and a plug-in written against it still works.

It wrote the certificates, the saved sets, the list and both folders in `59f7507/stored/`; `half-finished` was
killed after three runs. `cpsat-native` bore out `answers.json`. Never write them again with a later pqm.
"""

import json
import runpy
import shutil
import sys
from itertools import islice
from pathlib import Path

import pytest
from surface import RECORDS, report, run

import pqm

STORED = RECORDS / "59f7507" / "stored"
ANSWERS = json.loads((STORED / "certificates" / "answers.json").read_text())
STEPS = (
    "again block bound branch cut dominated eliminate end exclude force fork implied leaf price probe search "
    "settle short shrink"
)


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def model_in(certificate):
    _, labels, *lines = Path(certificate).read_text().splitlines()[:5]
    ([decimals], costs), (fixed_in, fixed_out), (demands, sizes, columns) = (
        [list(map(int, group.split())) for group in line.partition(" ")[2].split(";")] for line in lines
    )
    members = iter(columns)
    return pqm.CoverModel.build(
        json.loads(labels),
        [list(islice(members, size)) for size in sizes],
        costs=[f"{cost}e-{decimals}" for cost in costs],
        demands=demands,
        fixed_in=fixed_in,
        fixed_out=fixed_out,
    )


def test_the_certificates_use_every_kind_of_step():
    proofs = [Path("certificates", name).read_text().splitlines()[5:] for name in ANSWERS]
    assert {line.split()[0] for proof in proofs for line in proof} == set(STEPS.split())


@pytest.mark.parametrize("name", ANSWERS)
def test_a_certificate_in_the_printed_checker_and_in_verify(name, monkeypatch, capsys):
    path, answer = f"certificates/{name}", ANSWERS[name]
    Path("check.py").write_text(run("checker")[1], encoding="utf-8")
    monkeypatch.setattr(sys, "argv", ["check.py", path])
    # The program's own settings must not outlast it here.
    monkeypatch.setattr(sys, "set_int_max_str_digits", lambda _: None)
    monkeypatch.setattr("gc.disable", lambda: None)
    try:
        runpy.run_path("check.py", run_name="__main__")
    except SystemExit as leaving:
        assert not leaving.code
    assert json.loads(capsys.readouterr().out).items() >= answer.items()
    outcome = pqm.verify(model_in(path), certificate=path)
    assert (outcome.verdict, str(outcome.claimed)) == ("verified", answer["count"])


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ("ieee57 ieee57-set.json --certificate ieee57.cert", "3348"),
        ("lines.csv lines-optima.csv --costs costs.csv --certificate lines.cert", "3"),
        ("ieee14 --zero-injection auto --certificate zero-injection.cert", "1"),
        ("ieee14 sags-set.json --sag-threshold 0.5 --line-faults 1 --certificate sags.cert", "8"),
    ],
)
def test_a_certificate_still_fits_its_network_and_its_set(arguments, count):
    outcome = report(f"verify {arguments}")
    assert (outcome["verdict"], outcome["claimed"]) == ("verified", count)


def test_a_finished_folder_is_reported_and_not_run_again():
    before = Path("finished/runs.jsonl").read_bytes()
    outcome = report("bench suite.toml --out finished")
    assert (outcome["planned"], outcome["outcomes"]) == (6, {"solved": 6})
    assert Path("finished/runs.jsonl").read_bytes() == before
    report("report finished")
    assert "certified" in Path("finished/report.md").read_text(encoding="utf-8")
    choices = report("recommend finished")["recommendations"]
    assert {choice["group"] for choice in choices} == {"Zero injection", "Sags", "Critical"}


def test_a_half_finished_folder_resumes_and_is_certified():
    before = Path("half-finished/runs.jsonl").read_bytes()
    outcome = report("bench suite.toml --out half-finished")
    assert (outcome["outcomes"], outcome["faults"]) == ({"solved": 6}, [])
    assert Path("half-finished/runs.jsonl").read_bytes().startswith(before)
    rulings = json.loads(Path("half-finished/rulings.json").read_text())["networks"]
    assert [(ruling["verdict"], len(ruling["certified"])) for ruling in rulings.values()] == [
        ("agree", 2)
    ] * 3


@pytest.fixture
def plug_in(monkeypatch):
    monkeypatch.syspath_prepend(RECORDS / "59f7507" / "plug-in")


@pytest.mark.parametrize("backend", ["released-subsets", "released-milp"])
@pytest.mark.parametrize("options", [{}, {"costs": "costs.csv", "redundancy": 2, "require": ["Farm"]}])
def test_a_plug_in_solves(plug_in, backend, options):
    model = pqm.build_model(pqm.load("lines.csv"), **options)
    truth = pqm.solve(model, "brute")
    every, count, one = (pqm.solve(model, backend, goal=goal) for goal in ("all", "count", "one"))
    assert (every.status, set(every.optima)) == ("complete", set(truth.optima))
    assert (count.count, one.status, one.cost) == (truth.count, "complete", truth.cost)


@pytest.mark.parametrize("question", ["within", "cheapest", "budget"])
def test_a_plug_in_hears_a_new_question_only_through_the_loop(plug_in, question):
    model = pqm.build_model(pqm.load("lines.csv"), costs="costs.csv", **{question: 3})
    assert set(pqm.solve(model, "released-milp").optima) == set(pqm.solve(model, "brute").optima)
    with pytest.raises(pqm.BackendUnavailable, match=f"can answer --{question}"):
        pqm.solve(model, "released-subsets")


def test_a_plug_in_is_listed_compared_and_verifies(plug_in):
    listed = {backend["name"]: backend for backend in report("backends")["backends"]}
    assert list(listed["released-subsets"]["options"]) == ["most"]
    assert report("compare lines.csv --backends released-subsets,released-milp")["verdict"] == "agree"
    outcome = report("verify lines.csv lines-optima.csv --costs costs.csv --backend released-milp")
    assert (outcome["verdict"], outcome["backend"]) == ("verified", "released-milp")
    assert run("solve lines.csv --backend released-subsets --option most=4")[0] == 2
