from experiments.advice import README, WORK, with_advice
from pqm.bench.suite import read_suite


def test_the_readme_advises_what_the_stored_benchmarks_do():
    readme = README.read_text(encoding="utf-8")
    assert readme == with_advice(readme), "run `python -m experiments.advice`"


def test_each_goal_of_each_suite_has_a_title():
    for suite, titles in WORK.items():
        assert {job.settings.goal for job in read_suite(suite).jobs} == set(titles)
