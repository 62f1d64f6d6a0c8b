import json
import random

import pqm


def test_the_best_cover_is_saved_at_a_limit_and_called_unproven(run_pqm, tmp_path):
    draw = random.Random(1)
    rows = [draw.sample(range(1, 301), 5) for _ in range(1500)]
    (tmp_path / "hard.hgr").write_text(
        "p hs 300 1500\n" + "".join(f"{' '.join(map(str, r))}\n" for r in rows)
    )
    done = run_pqm("solve", "hard.hgr", "--time-limit", 1, "--output-best", "best.csv", "--json")
    saved = (tmp_path / "best.csv").read_text().strip().split(",")
    assert (done.returncode, saved) == (3, json.loads(done.stdout)["best"])
    assert all(set(row) & set(map(int, saved)) for row in rows)
    assert "not proven optimal" in done.stderr


def test_a_proven_best_is_an_optimum(run_pqm, tmp_path):
    done = run_pqm("solve", "ieee14", "--costs", "degree", "--goal", "one", "--output-best", "best.json")
    assert (done.returncode, done.stderr) == (0, "")
    (best,) = pqm.OptimaSet.load(tmp_path / "best.json")
    assert best in [("2", "8", "10", "13"), ("1", "3", "8", "10", "13")]


def test_it_replaces_no_other_file_of_the_command(run_pqm, tmp_path):
    (tmp_path / "lines.csv").write_text("1,2\n")
    done = run_pqm("solve", "lines.csv", "--output-best", "lines.csv")
    assert (done.returncode, (tmp_path / "lines.csv").read_text()) == (2, "1,2\n")
