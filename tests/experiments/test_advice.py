import pytest

from experiments.advice import README, SPEED, WORK, with_advice, with_headlines
from pqm.bench.suite import read_suite


def test_the_readme_advises_what_the_stored_benchmarks_do():
    readme = README.read_text(encoding="utf-8")
    assert readme == with_advice(readme), "run `python -m experiments.advice`"


def test_the_readme_quotes_the_stored_times():
    readme = README.read_text(encoding="utf-8")
    quoted = with_headlines(readme, SPEED.read_text(encoding="utf-8"))
    assert readme == quoted, "run `python -m experiments.advice`"


def test_headlines_are_the_measured_rows_of_the_chosen_grids():
    head = "| Grid | Optima | Time |\n| --- | --- | --- |\n"
    speed = f"{head}| a | 5 | 1 s |\n| b | 7 | 2 s |\n"
    assert with_headlines(f"{head}| b | 7 | 9 s |\n\nEnd", speed) == f"{head}| b | 7 | 2 s |\n\nEnd"
    with pytest.raises(SystemExit, match="no row for c"):
        with_headlines(f"{head}| c | 1 | 1 s |\n", speed)


def test_each_goal_of_each_suite_has_a_title():
    for suite, titles in WORK.items():
        assert {job.settings.goal for job in read_suite(suite).jobs} == set(titles)
