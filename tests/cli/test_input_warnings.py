"""How a reader's warning reaches the user."""

import json
import os

import pytest

import pqm

ALL_OPEN = "from,to,status\n1,2,0\n2,3,0\n"
WARNING = "open.csv: no line is in service, so every bus needs its own monitor; check the statuses"


def test_python_gets_a_warning_that_points_at_the_caller(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "open.csv").write_text(ALL_OPEN)
    with pytest.warns(UserWarning) as caught:
        assert pqm.load("open.csv").warnings == (WARNING,)
    assert [(str(each.message), each.filename) for each in caught] == [(WARNING, __file__)]


def test_a_command_prints_it_once_whatever_the_filters(run_pqm, tmp_path):
    (tmp_path / "open.csv").write_text(ALL_OPEN)
    arguments = ("compare", "open.csv", "open.csv", "--backends", "bnb,brute", "--json")
    done = run_pqm(*arguments, env={**os.environ, "PYTHONWARNINGS": "error::UserWarning"})
    assert (done.returncode, done.stderr) == (0, f"pqm: warning: {WARNING}\n")
    assert json.loads(done.stdout)["comparisons"][0]["network"]["warnings"] == [WARNING]


def test_a_covering_problem_has_the_field_too(run_pqm, tmp_path):
    (tmp_path / "sets.hgr").write_text("p hs 2 1\n1 2\n")
    done = run_pqm("export", "sets.hgr", "--output", "sets.lp", "--json")
    assert (done.stderr, json.loads(done.stdout)["network"]["warnings"]) == ("", [])
