"""Limits and Ctrl-C hold after the search too, and a closed pipe costs no file."""

import gc
import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import pqm
from pqm.cli.app import main, make_app
from pqm.planning import analysis
from pqm.running import solving
from pqm.support import limits

PAIR = pqm.CoverModel.build("ab", [[0, 1]])


def spin(*_, **__):
    """Work that heeds no limit."""
    end = time.monotonic() + 30
    while time.monotonic() < end:
        time.sleep(0.001)
    pytest.fail("it was never stopped")


def hoard(*_):
    ballast = []
    for _ in range(400):
        ballast.append(b"x" * 2**20)
        time.sleep(0.002)
    pytest.fail("it was never stopped")


def press(*_):
    signal.raise_signal(signal.SIGINT)


def press_in_finaliser():
    type("Doomed", (), {"__del__": press})()


def press_in_weak_reference():
    doomed = set()
    reference = weakref.ref(doomed, press)
    del doomed
    assert reference() is None


def press_in_collector():
    gc.callbacks.append(lambda phase, _: phase == "start" and press())
    try:
        gc.collect(0)
    finally:
        gc.callbacks.pop()


@pytest.fixture
def ctrl_c():
    usual, hook = signal.signal(signal.SIGINT, signal.default_int_handler), sys.unraisablehook
    yield
    signal.signal(signal.SIGINT, usual)
    assert sys.unraisablehook is hook


@pytest.fixture
def short_grace(monkeypatch):
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0.3)


def use_backend(monkeypatch, solve):
    info = pqm.BackendInfo(solvers=frozenset(), summary="")
    backend = SimpleNamespace(describe=lambda: info, load=lambda: None, solve=solve)
    monkeypatch.setattr(solving, "find_backend", lambda _: backend)


def invoke(*arguments):
    done = CliRunner().invoke(make_app(), [*map(str, arguments), "--json"], catch_exceptions=False)
    return done.exit_code, json.loads(done.stdout.splitlines()[-1])


def megabytes_above_now(extra):
    return limits.resident_bytes() / 2**20 + extra


@pytest.mark.parametrize("dropped", [press_in_finaliser, press_in_weak_reference, press_in_collector])
@pytest.mark.parametrize("then", [spin, lambda: pqm.Status.COMPLETE], ids=["runs on", "ends"])
def test_a_ctrl_c_that_python_drops_still_stops_the_search(dropped, then, ctrl_c, monkeypatch):
    use_backend(monkeypatch, lambda *_: dropped() or then())
    result = pqm.solve(PAIR)
    assert (result.status, result.message) == ("limit", "interrupted")


def test_a_dropped_ctrl_c_stops_any_command(ctrl_c, monkeypatch):
    monkeypatch.setattr("pqm.cli.export.export_model", lambda *_: press_in_finaliser() or spin())
    monkeypatch.setattr(sys, "argv", ["pqm", "export", "ieee14", "--output", "never.lp"])
    with pytest.raises(SystemExit) as leaving:
        main()
    assert leaving.value.code == 3


def test_a_backend_that_overlooks_the_limit_is_stopped_in_any_thread(monkeypatch, short_grace):
    use_backend(monkeypatch, lambda _, search: search.report_cover((0, 1)) or spin())
    with ThreadPoolExecutor() as pool:
        result = pool.submit(pqm.solve, PAIR, time_limit=0.01).result()
    assert (result.status, result.message, result.best) == ("limit", "time limit", ("a", "b"))


@pytest.mark.parametrize(
    ("referee", "reason"), [(spin, "time limit"), (hoard, "memory limit"), (press, "interrupted")]
)
def test_an_unchecked_answer_is_never_complete(referee, reason, ctrl_c, monkeypatch, short_grace):
    pqm.solve(PAIR)
    monkeypatch.setattr(solving, "own_fault", referee)
    limit = {"time_limit": 0.3} if referee is spin else {"memory_limit": megabytes_above_now(30)}
    result = pqm.solve(PAIR, **limit)
    assert (result.status, result.count, result.optima.count) == ("limit", None, 2)
    assert result.message == f"{reason} before the referee had checked the answer"


def test_expansion_keeps_within_the_memory_limit():
    """Eight choices of four and one of fifteen, 983,040 optima, would take over 100 MB."""
    rows = [*(range(low, low + 4) for low in range(0, 32, 4)), range(32, 47)]
    model = pqm.CoverModel.build(map(str, range(500)), rows)
    pqm.solve(PAIR)
    tracemalloc.start()
    try:
        result = pqm.solve(model, memory_limit=megabytes_above_now(50))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.status, result.count) == ("complete", 4**8 * 15)
    assert peak < 50 * 2**20


@pytest.fixture
def pairs(tmp_path, short_grace):
    """It has 2**40 optima, which are proven at once."""
    pqm.solve(PAIR)
    (tmp_path / "pairs.csv").write_text("".join(f"{2 * n + 1},{2 * n + 2}\n" for n in range(40)))
    return tmp_path / "pairs.csv", "--time-limit", 0.5


def test_printing_stops_at_the_limit_with_whole_json(pairs):
    status, report = invoke("solve", *pairs, "--show", 10**12)
    assert (status, report["status"], report["message"]) == (3, "limit", "time limit while printing")


def test_writing_stops_at_the_limit_with_whole_lines(pairs, tmp_path):
    status, report = invoke("solve", *pairs, "--output", tmp_path / "x.csv", "--max-solutions", 10**12)
    assert (status, report["status"]) == (3, "limit")
    assert {line.count(",") for line in (tmp_path / "x.csv").read_text().splitlines()} == {39}


def test_planning_stops_at_the_limit(pairs, monkeypatch):
    monkeypatch.setattr(analysis, "size_histogram", spin)
    status, report = invoke("plan", *pairs)
    assert (status, report["status"], report["message"]) == (3, "limit", "time limit while planning")
    assert (report["proven"], report["gap"], len(report["chosen"])) == (False, 0, 40)
    with pytest.raises(pqm.LimitReached, match="time limit"):
        pqm.plan(PAIR, pqm.solve(PAIR), time_limit=0.01)


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("plan ieee14 --plot p.png --output p.xlsx", {"p.png", "p.xlsx"}),
        ("solve ieee300 --show 1000000000 --output o.csv --max-solutions 2", {"o.csv"}),
        ("export ieee14 --output m.lp --json", {"m.lp", "m.lp.map.csv"}),
    ],
)
def test_a_closed_pipe_costs_no_file_and_no_exit_status(arguments, files, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pqm", *arguments.split()]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=writing, timeout=100)
    os.close(writing)
    assert (done.returncode, {path.name for path in tmp_path.iterdir()}) == (0, files)
