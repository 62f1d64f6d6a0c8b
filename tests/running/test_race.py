import json
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from planting import RING, RING_LINES, is_gone, planted, wait_until  # noqa: F401

import pqm
from pqm.running import racing


def statuses(result):
    return {finish.backend: finish.status for finish in result.race}


def after(condition, drop=0):
    """A search that answers only once `condition`, a file in the test's folder, is there."""
    return f"""
import os, pathlib, time
from planted_backends import _optima

def search(model):
    while not pathlib.Path(os.environ["PLANTED_FOLDER"], {condition!r}).exists():
        time.sleep(0.02)
    return _optima(model)[{drop}:]
"""


def test_the_first_proof_wins_and_the_rest_are_stopped(tmp_path):
    (tmp_path / "late.py").write_text(after("pids"))
    late = f"{tmp_path / 'late.py'}:search"
    result = pqm.race(RING, ["planted-hangs", late])
    assert (result.status, result.backend, result.count) == ("complete", late, 14)
    assert statuses(result) == {"planted-hangs": "stopped", late: "won"}
    assert all(map(is_gone, (tmp_path / "pids").read_text().split()))


def test_a_backend_that_cannot_run_is_skipped():
    """Neither can win, so that neither is stopped before it has said so."""
    result = pqm.race(RING, ["planted-missing", "planted-segfaults"])
    assert result.status != "complete" and statuses(result)["planted-missing"] == "skipped"


def test_a_solver_that_is_not_installed_is_not_said_to_have_lost(monkeypatch):
    absent = pqm.BackendInfo(solvers=frozenset({"rc2"}), summary="", missing="it is not installed")
    monkeypatch.setattr("pqm_backends.outside.rc2.Rc2.describe", lambda _: absent)
    called_off = SimpleNamespace(backend="rc2", message=racing._CALLED_OFF)
    assert racing._finish(called_off, "bnb", {}) == racing.Finish("rc2", "skipped", "it is not installed")


def test_a_false_claim_a_crash_or_a_bare_count_does_not_end_the_race():
    result = pqm.race(RING, ["planted-noncover", "planted-segfaults", "planted-counter", "cpsat"])
    assert (result.status, result.backend, result.optima.count) == ("complete", "cpsat", 14)
    assert statuses(result)["planted-noncover"] in ("wrong", "stopped")


def test_what_a_stopped_backend_had_found_convicts_the_winner(tmp_path):
    (tmp_path / "late.py").write_text(after("pids", drop=1))
    result = pqm.race(RING, ["planted-hangs", f"{tmp_path / 'late.py'}:search"])
    assert (result.status, result.count) == ("error", None)
    assert "lacks an optimum that planted-hangs found" in result.message
    assert list(statuses(result).values()) == ["stopped", "wrong"]


def test_a_race_of_false_claims_is_an_error_and_of_missing_backends_bad_input():
    result = pqm.race(RING, ["planted-noncover"])
    assert (result.status, result.optima, statuses(result)) == ("error", None, {"planted-noncover": "wrong"})
    with pytest.raises(pqm.BackendUnavailable, match="planted-missing: it is not installed"):
        pqm.race(RING, ["planted-missing"])
    with pytest.raises(pqm.InputError, match="no backend in the race has the option 'nab'"):
        pqm.race(RING, ["planted-honest", "bnb"], options={"nab": "1"})


def test_at_a_limit_what_was_found_is_kept():
    result = pqm.race(RING, ["planted-hangs", "planted-honest"], max_solutions=5)
    assert (result.status, result.cost, result.optima.count) == ("limit", 3, 5)
    alone = pqm.race(RING, ["planted-hangs"], time_limit=0.1)
    assert (alone.status, alone.message, alone.optima.count) == ("limit", "time limit (killed)", 2)


def test_the_memory_limit_holds_for_all_together():
    """Each takes 300 MB, and the time limit ends the one that is left."""
    result = pqm.race(RING, ["planted-greedy", "planted-greedy-too"], memory_limit=600, time_limit=5)
    messages = sorted(finish.message for finish in result.race)
    assert messages == ["memory limit (killed)", "time limit (killed)"]


@pytest.mark.posix
def test_ctrl_c_keeps_what_was_found_and_leaves_nothing_running(tmp_path):
    (tmp_path / "ring.csv").write_text(RING_LINES)
    command = [sys.executable, "-m", "pqm", "solve", tmp_path / "ring.csv", "--json"]
    command += ["--race", "planted-hangs", "--race", "planted-stuck"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as solving:
        try:
            wait_until((tmp_path / "pids").exists)
            solving.send_signal(signal.SIGINT)
            answer = json.loads(solving.communicate(timeout=60)[0])
        finally:
            solving.kill()
    assert (solving.returncode, answer["message"], answer["found"]) == (3, "interrupted", "2")
    assert [finish["status"] for finish in answer["race"]] == ["stopped", "stopped"]
    assert all(map(is_gone, (tmp_path / "pids").read_text().split()))
