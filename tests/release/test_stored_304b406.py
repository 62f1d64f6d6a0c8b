"""What commit 304b406 stored still opens whole.

It wrote the saved set, the list and both folders in `304b406/stored/`;
`half-finished` was killed after three runs. Never write them again with a later pqm.
"""

import json
import shutil
from pathlib import Path

import pytest
from surface import RECORDS, report

import pqm


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RECORDS / "304b406" / "stored", tmp_path / "stored"))


def test_a_saved_set():
    optima = pqm.OptimaSet.load("ieee30-set.json")
    assert optima.count == 858
    assert set(optima) == set(pqm.solve(pqm.build_model(pqm.load("ieee30"))).optima)
    assert report("verify ieee30 ieee30-set.json")["verdict"] == "verified"


def test_a_list_with_guarded_and_quoted_labels():
    outcome = report("verify lines.csv lines-optima.csv")
    assert (outcome["verdict"], outcome["claimed"]) == ("verified", "5")


def test_a_finished_folder_is_reported_and_not_run_again():
    before = Path("finished/runs.jsonl").read_bytes()
    outcome = report("bench suite.toml --out finished")
    assert (outcome["planned"], outcome["outcomes"]) == (4, {"solved": 4})
    assert Path("finished/runs.jsonl").read_bytes() == before
    report("report finished")
    assert "bnb off=caching" in Path("finished/report.md").read_text(encoding="utf-8")
    choices = report("recommend finished")["recommendations"]
    ranked = {(choice["group"], entry["backend"]) for choice in choices for entry in choice["ranking"]}
    assert ranked == {
        ("Read", "brute"),
        ("Read", "bnb off=caching"),
        ("Generated", "brute"),
        ("Generated", "highs plain"),
    }


def test_a_half_finished_folder_resumes_and_its_evidence_is_refereed():
    before = Path("half-finished/runs.jsonl").read_bytes()
    outcome = report("bench suite.toml --out half-finished")
    assert (outcome["outcomes"], outcome["faults"]) == ({"solved": 4}, [])
    after = Path("half-finished/runs.jsonl").read_bytes()
    assert after.startswith(before)
    assert (before.count(b"\n"), after.count(b"\n")) == (3, 4)
    rulings = json.loads(Path("half-finished/rulings.json").read_text())["networks"]
    assert [ruling["verdict"] for ruling in rulings.values()] == ["agree", "agree"]
