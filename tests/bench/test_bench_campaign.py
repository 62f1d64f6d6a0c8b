import json
import subprocess
import sys

import pandas as pd
import pytest
from bench_support import stored_runs, write_suite
from planting import RING_LINES, is_gone, planted, started_runs, wait_until  # noqa: F401

from pqm import build_model, load
from pqm.bench import fault_models
from pqm.bench.campaign import run_campaign
from pqm.bench.measurements import load_measurements
from pqm.bench.networks import shuffled
from pqm.bench.recommendation import recommend
from pqm.bench.storage import Store
from pqm.bench.suite import read_suite
from pqm.support.errors import InputError


def run(suite, scheduler=None, show=lambda _: None):
    run_campaign(read_suite(str(suite)), Store(suite.parent / "out"), scheduler, show)


def gated_runs(folder):
    return [started for started in started_runs(folder) if started[0] == "planted-gated"]


def test_a_wrong_backend_is_caught_across_shuffles_and_put_out(run_pqm, tmp_path):
    write_suite(tmp_path, ["highs", "planted-drops", "planted-counter", "planted-missing"], seeds=(1, 2))
    done = run_pqm("bench", "suite.toml", "--out", "out", "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (1, "")
    assert answer["outcomes"] == {"solved": 2, "wrong": 2, "only counted": 2, "skipped": 2}
    assert all(fault["backend"].startswith("planted-drops") for fault in answer["faults"])
    assert all(len(fault["witness"]) == 3 for fault in answer["faults"])

    frame = pd.read_json(tmp_path / "out/runs.jsonl", lines=True, dtype=False)
    highs = frame[frame["backend"] == "highs"].iloc[0]
    assert (highs["cost"], highs["count"], highs["curve"][-1][1]) == ("3", "14", 14)
    assert list(highs["phases"]) == ["import", "build", "first", "enumerate", "proof"]
    assert highs["work"]["solver calls"] > 14
    (saved,) = {tmp_path / fault["model"] for fault in answer["faults"]}
    small = load(saved)
    assert (len(small.columns), small.rows) == (2, ((0, 1),))
    files = {path.name: path.read_text() for path in (tmp_path / "out").rglob("*.*")}
    assert set(files) == {"campaign.json", "runs.jsonl", "rulings.json", saved.name}
    assert str(tmp_path) not in "".join(files.values())

    (choice,) = recommend(load_measurements(tmp_path / "out"))
    assert choice.best == ["highs"]
    assert choice.excluded["planted-drops"] == "it gave a wrong answer on ring.csv"
    assert choice.excluded["planted-counter"] == "it only counts"
    assert "not installed" in choice.excluded["planted-missing"]


def test_after_kill_9_no_finished_run_is_lost_or_repeated(tmp_path, monkeypatch):
    monkeypatch.setattr(fault_models, "SHRINKING_SECONDS", 0)
    more = '[[group]]\n[[group]]\nbackends = ["planted-gated"]\nseeds = [2]'
    suite = write_suite(tmp_path, ["planted-honest", "planted-early"], more)
    (tmp_path / "gate").touch()
    with subprocess.Popen([sys.executable, "-m", "pqm", "bench", suite, "--out", tmp_path / "out"]) as bench:
        try:
            wait_until(lambda: gated_runs(tmp_path))
            with pytest.raises(InputError, match="another `pqm bench` is writing here"):
                run(suite)
        finally:
            bench.kill()
    wait_until(lambda: is_gone(gated_runs(tmp_path)[0][1]))
    before = stored_runs(tmp_path / "out")
    with (tmp_path / "out/runs.jsonl").open("a") as runs:
        runs.write('{"version":1,"group":"Gro')
    with pytest.raises(InputError, match="no run has been refereed yet"):
        load_measurements(tmp_path / "out")

    (tmp_path / "gate").unlink()
    run(suite)
    run(suite)
    after = stored_runs(tmp_path / "out")
    assert (len(before), len(after), after[:2]) == (2, 3, before)
    names = sorted(name for name, *_ in started_runs(tmp_path))
    assert names == ["planted-early", "planted-gated", "planted-gated", "planted-honest"]
    # The sets found before the kill still reach the referee.
    ((_, fault),) = load_measurements(tmp_path / "out").faults()
    assert fault.backend.startswith("planted-early")
    (saved,) = (tmp_path / "out/faults").iterdir()
    assert load(saved).fingerprint == shuffled(build_model(load(tmp_path / "ring.csv")), 1).fingerprint


def test_ctrl_c_leaves_refereed_results_that_refuse_a_changed_suite_or_network(tmp_path):
    suite = write_suite(tmp_path, ["planted-honest"], seeds=(1, 2))

    def interrupt(text):
        if text.startswith("1 of 2"):
            raise KeyboardInterrupt

    run(suite, show=interrupt)
    assert "Only 1 of 2 runs" in load_measurements(tmp_path / "out").warnings()[0]
    (tmp_path / "ring.csv").write_text(RING_LINES + "1,4\n")
    with pytest.raises(InputError, match=r"ring\.csv changed since these runs"):
        run(suite)
    with pytest.raises(InputError, match="another suite, or a changed one"):
        run(write_suite(tmp_path, ["planted-honest"], "time_limit = 5", seeds=(1, 2)))
    assert len(stored_runs(tmp_path / "out")) == 1


@pytest.mark.parametrize(
    ("backends", "networks", "cause"),
    [
        ('[{ backend = "planted-honest", options = { nab = 1 } }]', '["ring.csv"]', "has no option 'nab'"),
        (["planted-honest"], '["ring.csv", "absent.csv"]', "network absent.csv: "),
    ],
)
def test_a_slip_is_refused_before_anything_is_written(tmp_path, backends, networks, cause):
    with pytest.raises(InputError, match=cause):
        run(write_suite(tmp_path, backends, networks=networks))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "later", "digest"),
    [
        ("quick", {"d4", "rc2"}, "c5ac4e0b79582b6d5500c090b492f448bacdaff8d97d7c2baad730a456f18eb2"),
        ("paper", {"d4", "rc2"}, "8097f6e203f6f9c71b25bd18c8b39edc9b93e41a59da0d9395230b5db96d9750"),
        ("grids", {"d4", "rc2"}, "a2a4af25acee543794a4e246f0eb4f18a009b28a5319acdcb54dc5723e335bc5"),
        ("quick", {"rc2"}, "cf4f7db345211d9599d1039fabc33ff150d256672f286ea82227b00c9df5128f"),
        ("paper", {"rc2"}, "df155d68b6eb806921859bc40fba998a64b2371d90a796bc528772e352d0f4ec"),
        ("grids", {"rc2"}, "d1426f53a58d4701d7007a99a1cc57f32e223f95ddf143a0d90ce27ecbe6cfdb"),
        ("models", {"rc2"}, "2731be0c8ea835aecc56cf89c6f96c67ef714bd003bb1078a186c8fbb68c3058"),
    ],
)
def test_the_built_in_suites_of_each_release_can_still_be_resumed(name, later, digest):
    suite = read_suite(name)
    groups = dict.fromkeys(suite.groups, frozenset(job.name for job in suite.jobs) - later)
    groups.pop("Lattices", None)
    if name == "grids":
        groups["IEEE 300"] -= {"clingo"}
    begun = suite.as_begun({"groups": groups, "digest": digest})
    assert (begun.digest, set(begun.networks)) == (digest, {job.network for job in begun.jobs})
    assert suite.as_begun({"groups": groups, "digest": "another"}) is suite


def test_the_file_s_own_order_is_run_too_unless_the_folder_began_without(run_pqm, tmp_path):
    suite = write_suite(tmp_path, ["bnb"])
    run(suite)
    suite.write_text(suite.read_text().replace("file_order = false", ""))
    assert json.loads(run_pqm("bench", "suite.toml", "--out", "out", "--json").stdout)["planned"] == 1
    run_campaign(read_suite(str(suite)), Store(tmp_path / "new"), None, lambda _: None)
    assert [(each["seed"], each["run"]) for each in stored_runs(tmp_path / "new")] == [
        (None, "bnb (goal all, file order, repeat 1)"),
        (1, "bnb (goal all, seed 1, repeat 1)"),
    ]
    assert load_measurements(tmp_path / "new").runs["certified"].all()


def test_runs_stored_without_a_best_cover_resume_beside_new_ones(tmp_path):
    suite = write_suite(tmp_path, ["bnb"], seeds=(1, 2))

    def interrupt(text):
        if text.startswith("1 of 2"):
            raise KeyboardInterrupt

    run(suite, show=interrupt)
    (old,) = stored_runs(tmp_path / "out")
    del old["best_cost"], old["gap"]
    (tmp_path / "out/runs.jsonl").write_text(json.dumps(old) + "\n")
    run(suite)
    first, second = stored_runs(tmp_path / "out")
    assert (first, second["best_cost"], second["gap"]) == (old, "3", 0)
    assert list(load_measurements(tmp_path / "out").runs["best_cost"]) == [None, "3"]


def test_a_stopped_run_stores_its_gap(tmp_path):
    run(write_suite(tmp_path, ["bnb"], "time_limit = 1", '[{ generate = "dense-mesh", size = 300 }]'))
    (stopped,) = stored_runs(tmp_path / "out")
    best, bound = int(stopped["best_cost"]), int(stopped["bound"])
    assert (stopped["status"], stopped["cost"]) == ("limit", None)
    assert stopped["gap"] == pytest.approx((best - bound) / best, rel=1e-3) and best > bound


def test_a_covering_problem_runs_with_its_backends_options(tmp_path):
    (tmp_path / "pairs.hgr").write_text("p hs 4 2\n1 2\n3 4\n")
    run(
        write_suite(
            tmp_path,
            '[{ backend = "planted-honest", options = { nap = 0.2 } }]',
            "time_limit = 0.1",
            '["pairs.hgr"]',
        )
    )
    (late,) = load_measurements(tmp_path / "out").runs.to_dict("records")
    assert (late["backend"], late["size"], late["outcome"]) == ("planted-honest nap=0.2", 4, "timed out")
