import json
import os
import signal
import subprocess
import sys
from decimal import Decimal

import pytest
from planting import RING, RING_LINES, is_gone, planted, started_runs, wait_until  # noqa: F401
from small_models import optima_by_definition

from pqm.contract.registry import backend_names
from pqm.contract.settings import Settings
from pqm.running import isolation
from pqm.running.comparison import choose_backends, compare
from pqm.running.isolation import run_isolated
from pqm.support.errors import InputError

CRASH = "exit status 11" if sys.platform == "win32" else "SIGSEGV"
OPTIMA = [RING.labels(placement) for placement in optima_by_definition(RING)]


def assert_hung_processes_end(folder):
    pids = (folder / "pids").read_text().split()
    assert len(pids) == 2
    wait_until(lambda: all(map(is_gone, pids)))


def test_each_planted_fault_is_named_with_its_witness(capfd):
    faulty = ["planted-drops", "planted-repeats", "planted-noncover", "planted-early"]
    comparison = compare(RING, [*faulty, "planted-honest"])
    faults = {fault.backend: fault for fault in comparison.faults}
    assert comparison.verdict == "disagree"
    assert set(faults) == set(faulty)
    assert faults["planted-drops"].witness == OPTIMA[1]
    assert faults["planted-early"].witness in OPTIMA[2:]
    assert str(faults["planted-repeats"]).startswith("planted-repeats gives an optimum twice")
    assert faults["planted-repeats"].witness == OPTIMA[1]
    assert str(faults["planted-noncover"]).endswith("leaves row 4 uncovered: {a, b, c}")
    assert comparison.to_frame()["status"].tolist() == [*["wrong"] * 4, "complete"]
    assert capfd.readouterr() == ("", "")


def test_real_backends_agree_and_the_frame_is_exact():
    comparison = compare(RING, ["brute", "highs", "planted-missing", "planted-picky"])
    frame = comparison.to_frame()
    assert (comparison.verdict, comparison.faults) == ("agree", ())
    columns = ["status", "cost", "count", "fewest_monitors", "most_monitors"]
    assert frame.loc["highs", columns].tolist() == ["complete", Decimal(3), len(OPTIMA), 3, 3]
    assert frame.loc["highs", "peak_mb"] > 10
    assert frame["status"].tolist()[2:] == ["skipped", "skipped"]
    assert frame["message"].tolist()[2:] == [
        "it is not installed; pip install planted",
        "it takes no model like this",
    ]


def test_every_registered_backend_is_the_default_and_unknown_ones_are_refused_first(tmp_path):
    assert choose_backends(None) == backend_names()
    with pytest.raises(InputError, match="unknown backend 'simplex'"):
        compare(RING, ["planted-honest", "simplex"])
    assert not started_runs(tmp_path)


def test_a_crash_keeps_every_finding_however_many():
    result = run_isolated(RING, "planted-flood", Settings()).result
    assert (result.status, result.cost, result.count) == ("error", 3, None)
    assert result.message.startswith(f"crashed with {CRASH}")
    assert list(result.optima) == OPTIMA * 10_000
    assert len(result.found_at) == result.optima.count


def test_a_hang_is_killed_with_its_child_and_keeps_its_optima(tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 600)

    def run_out_of_time(_found):
        if (tmp_path / "pids").exists():
            monkeypatch.setattr(isolation, "GRACE_SECONDS", 0)

    result = run_isolated(RING, "planted-hangs", Settings(time_limit=0.1), run_out_of_time).result
    assert (result.status, result.message, result.count) == ("limit", "time limit (killed)", None)
    assert list(result.optima) == OPTIMA[:2]
    assert_hung_processes_end(tmp_path)


def test_a_hang_while_loading_is_an_error(monkeypatch):
    monkeypatch.setattr(isolation, "OVERHEAD_SECONDS", 0.3)
    run = run_isolated(RING, "planted-stuck", Settings())
    assert (run.status, run.message) == ("error", "hung while loading")


def test_the_memory_of_a_child_process_counts(tmp_path):
    run = run_isolated(RING, "planted-greedy", Settings(memory_limit=250))
    assert (run.status, run.message) == ("limit", "memory limit (killed)")
    assert run.peak_mb > 250
    assert_hung_processes_end(tmp_path)


def test_a_worker_has_one_thread_and_none_of_our_memory(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    ballast = b"x" * 300 * 2**20
    run = run_isolated(RING, "planted-threads", Settings())
    assert run.result.work == {"threads": 1}
    assert run.peak_mb < len(ballast) / 2**20
    assert set(run.result.phases) == {"import", "build", "first", "enumerate", "proof"}


def test_a_script_needs_no_main_guard_and_may_add_its_own_path(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.append({str(tmp_path / 'site')!r})\n"
        "from pqm import CoverModel, compare\n"
        "print(compare(CoverModel.build('ab', [[0, 1]]), ['planted-one', 'planted-two']).verdict)\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("agree\n", "")


@pytest.fixture
def hung_command(tmp_path):
    (tmp_path / "ring.csv").write_text(RING_LINES)
    (tmp_path / "scratch").mkdir()
    arguments = ["ring.csv", "--backends", "planted-hangs,planted-honest", "--time-limit", "500", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "pqm", "compare", *arguments],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path / "scratch")},
        stdout=subprocess.PIPE,
        # A shell that runs the tests in the background has them ignore Ctrl-C.
        preexec_fn=None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            wait_until((tmp_path / "pids").exists)
            assert any((tmp_path / "scratch").iterdir())
            yield command
        finally:
            command.kill()


@pytest.mark.posix
def test_ctrl_c_keeps_the_optima_and_leaves_no_process(hung_command, tmp_path):
    hung_command.send_signal(signal.SIGINT)
    answer = json.loads(hung_command.communicate()[0])
    hung, later = answer["comparisons"][0]["runs"]
    assert (hung_command.returncode, answer["verdict"]) == (3, "inconclusive")
    assert (hung["status"], hung["found"], hung["count"]) == ("limit", "2", None)
    assert (later["status"], later["message"]) == ("skipped", "interrupted")
    assert_hung_processes_end(tmp_path)


def test_killing_the_parent_leaves_no_process_and_no_file(hung_command, tmp_path):
    hung_command.kill()
    assert_hung_processes_end(tmp_path)
    wait_until(lambda: not any((tmp_path / "scratch").iterdir()))


@pytest.mark.parametrize(
    ("backends", "exit_status", "expected"),
    [
        ("planted-honest,planted-counter", 0, ["14 (count only)", "cost and count only", "Verdict: agree"]),
        ("planted-honest,planted-drops", 1, ["Fault: planted-drops claims to be complete", "disagree"]),
        ("planted-segfaults", 1, ["at least 2", CRASH, "inconclusive, but planted-segfaults failed"]),
        ("planted-twin-a,planted-twin-b", 3, ["share no solver", "Verdict: inconclusive"]),
    ],
)
def test_the_command_prints_the_verdict_and_exits_by_it(run_pqm, tmp_path, backends, exit_status, expected):
    (tmp_path / "ring.csv").write_text(RING_LINES)
    done = run_pqm("compare", "ring.csv", "--backends", backends)
    assert (done.returncode, done.stderr) == (exit_status, "")
    assert [text for text in expected if text not in done.stdout] == []
    assert "noise" not in done.stdout or "segfaults" in backends


def test_networks_and_covering_problems_are_compared_together(run_pqm, tmp_path):
    (tmp_path / "pairs.hgr").write_text("p hs 4 2\n1 2\n3 4\n")
    done = run_pqm("compare", "ieee14", "pairs.hgr", "--backends", "brute,planted-honest", "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["verdict"]) == (0, "agree")
    counts = [[run["count"] for run in comparison["runs"]] for comparison in answer["comparisons"]]
    assert counts == [["5", "5"], ["4", "4"]]
