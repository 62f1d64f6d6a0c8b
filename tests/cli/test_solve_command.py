import json
from decimal import Decimal

import pytest

import pqm


def test_json_follows_the_contract(run_pqm):
    done = run_pqm("solve", "ieee14", "--costs", "degree", "--show", 1, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert (report["status"], report["cost"], report["count"]) == ("complete", "10", "2")
    assert report["solutions"] in ([["2", "8", "10", "13"]], [["1", "3", "8", "10", "13"]])
    assert report["seconds"] > 0


def test_huge_counts_are_short_for_people_and_whole_in_json(run_pqm, tmp_path):
    (tmp_path / "pairs.csv").write_text("".join(f"{2 * n + 1},{2 * n + 2}\n" for n in range(15_000)))
    assert "Optima: 2.8e4515" in run_pqm("solve", "pairs.csv", "--show", 0).stdout
    report = json.loads(run_pqm("solve", "pairs.csv", "--show", 0, "--json").stdout)
    assert int(Decimal(report["count"])) == 2**15_000


def test_an_unlistable_set_is_written_only_in_part_or_as_a_structure(run_pqm, tmp_path):
    refused = run_pqm("solve", "ieee300", "--output", "x.csv")
    assert refused.returncode == 2
    assert "--max-solutions" in refused.stderr
    assert not list(tmp_path.iterdir())
    assert "holds 3 optima" in run_pqm("solve", "ieee300", "--output", "x.csv", "--max-solutions", 3).stderr
    assert len((tmp_path / "x.csv").read_text().splitlines()) == 3
    run_pqm("solve", "ieee300", "--output", "x.json")
    assert pqm.OptimaSet.load(tmp_path / "x.json").count == 21_831_603_978_240


def test_a_limit_exits_3_with_no_count(run_pqm):
    done = run_pqm("solve", "ieee30", "--backend", "highs", "--max-solutions", 2, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["status"], report["count"], report["found"]) == (3, "limit", None, "2")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ieee14", "--backend", "nope"], "unknown backend 'nope'"),
        (["ieee14", "--require", "99"], "unknown bus '99'"),
        (["ieee14", "--forbid", "7,8"], "bus 8 needs 1 but has 0"),
        (["ieee14", "--time-limit", "0"], "--time-limit must be a number above zero"),
        (["ieee14", "--output", "no/folder.csv"], "there is no folder"),
        (["ieee14", "--option", "speed=11"], "no option 'speed'"),
        (["absent.m"], "absent.m"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(run_pqm, arguments, cause):
    done = run_pqm("solve", *arguments, "--json")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
