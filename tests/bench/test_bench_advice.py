"""One answer for each goal, over the networks by name."""

import json

import pytest
from bench_support import invent_results

from pqm.bench.advice import headline, sentences
from pqm.bench.measurements import load_measurements
from pqm.bench.recommendation import answers
from pqm.bench.tables import advice_cells, losses_table, ranking_table
from pqm.contract.terms import READING

SIZES = {"town": 20, "county": 400, "country": 5_000}


def answer_to(folder, seconds, edit=lambda _: {}, **options):
    """`seconds` gives each backend's time on each of `SIZES`; None is a time-out."""

    def timed(run):
        taken = seconds[run["backend"]][list(SIZES).index(run["network"])]
        run = run | ({"seconds": taken} if taken else {"status": "limit"})
        return run | edit(run)

    invent_results(folder, dict.fromkeys(seconds, 1), sizes=SIZES, edit=timed, **options)
    (answer,) = answers(load_measurements(folder))
    return answer, " ".join(sentences(answer))


def test_three_networks_of_unlike_sizes_get_one_answer_with_its_worst_loss(tmp_path):
    answer, text = answer_to(tmp_path, {"a": (0.04, 0.1, 0.9), "b": (0.01, 5, 0.6)})
    assert (headline(answer), answer.thin, answer.race) == ("To list every optimum: use a", [], [])
    assert "At worst, on town, it takes 4.0 times as long as b: 0.0400 s against 0.0100 s." in text
    assert "In seconds it loses most on country, where it takes 1.5 times as long as b" in text
    assert "Loading a takes 0.500 s more" in text and "new command" not in text
    assert [[cell.text for cell in row] for row in losses_table(answer).rows] == [
        ["town", "20", "0.0400", "b", "0.0100", "4.00"],
        ["county", "400", "0.100", "b", "5.00", "0.0200"],
        ["country", "5,000", "0.900", "b", "0.600", "1.50"],
    ]


def test_a_steady_difference_on_these_networks_is_no_tie(tmp_path):
    answer, text = answer_to(tmp_path, {"a": (1, 1, 1), "b": (0.9, 0.9, 9)})
    assert (answer.best, answer.thin) == (["a"], [])
    assert "The next best is b, which takes 1.9 times as long on average." in text


@pytest.mark.parametrize(
    ("seconds", "said"),
    [
        ((0.01, 0.01, 8), "on country, it takes 8.0 times as long as b"),
        ((0.01, 0.01, None), "on country, it solves 0 of 3 runs, where b solves 3 of 3"),
    ],
)
def test_a_race_is_advised_where_another_does_far_better(tmp_path, seconds, said):
    answer, text = answer_to(tmp_path, {"a": seconds, "b": (None, 2, 1), "c": (9, None, None)})
    assert answer.race == ["a", "b"]
    assert said in text and text.endswith("--goal all --race a,b")


def test_start_up_and_reading_stand_beside_the_times(tmp_path):
    def edit(run):
        light = {"phases": {"import": 0.02}, "work": {READING: 30_000}}
        return light if run["backend"] == "b" else {}

    answer, text = answer_to(tmp_path, {"a": (0.01,) * 3, "b": (0.05,) * 3}, edit)
    assert "If each solve is a new command, b is quicker: 0.0700 s against 0.510 s" in text
    assert "Of its time, 60% is pqm reading its answers." in text
    assert advice_cells(answer)[2].text == "b, 5.0 times as long, 60% of it reading answers"
    assert [cell.text for cell in ranking_table(answer).rows[1][5:7]] == ["60%", "0.0200"]


def test_a_slow_run_in_the_file_s_own_order_is_named(tmp_path):
    def edit(run):
        return {"seconds": 2} if (run["seed"], run["network"]) == (None, "county") else {}

    _, text = answer_to(tmp_path, {"a": (0.1,) * 3, "b": (3,) * 3}, edit, seeds=(None, 1, 2))
    assert text.count("own order") == 1
    assert "a takes 2.00 s on county. Shuffled, it takes 0.100 s." in text


def test_thin_evidence_says_what_to_run(tmp_path):
    _, text = answer_to(tmp_path, {"a": (1, 1, None), "b": (2, 2, None)}, seeds=(1,))
    assert "fewer than 3 runs of each backend. Set repeats = 3." in text
    assert "no backend solved country. Raise time_limit" in text


def test_groups_of_one_goal_are_answered_together_if_they_share_a_backend(tmp_path):
    def regroup(run):
        is_large = run["network"] == "country"
        renamed = "c" if is_large and run["backend"] == "b" else run["backend"]
        return {"group": "large" if is_large else "small", "backend": renamed}

    path = invent_results(tmp_path, {"ours": 2, "b": 1}, sizes=SIZES, edit=regroup) / "campaign.json"
    groups = {"small": ["b", "ours"], "large": ["c", "ours"]}
    path.write_text(json.dumps({**json.loads(path.read_text()), "groups": groups}))
    (answer,) = answers(load_measurements(tmp_path))
    assert (answer.best, [loss.best.backend for loss in answer.losses]) == (["ours"], ["b", "b", "c"])
    assert "b is the fastest on town, county, but was not run on every network" in answer.thin
    assert list(map(headline, answers(load_measurements(tmp_path), outside=True))) == [
        "To list every optimum (small): use b",
        "To list every optimum (large): use c",
    ]
