import tomllib
from importlib import import_module

import pytest

from experiments.helpers.contents import PAGES, SUITES
from experiments.helpers.result_pages import put_section
from experiments.helpers.timing import Timed, agree, ratio, timed
from experiments.suites import shortened
from pqm import SolverFailure
from pqm.bench.suite import read_suite


def test_every_section_names_a_function():
    for page in PAGES.values():
        for module, function in (each.split(".") for each in page.sections.values()):
            assert callable(getattr(import_module(f"experiments.{module}"), function))


def test_a_section_replaces_only_itself(tmp_path):
    page = tmp_path / "page.md"
    for name, text in (("b", "old"), ("a", "kept"), ("b", "new")):
        put_section(page, ["# Title"], ["a", "b"], name, [text])
    assert page.read_text(encoding="utf-8") == "# Title\n\n<!-- a -->\n\nkept\n\n<!-- b -->\n\nnew\n"


def test_an_unfinished_run_gives_at_most_a_bound():
    def failing():
        raise SolverFailure("no licence")

    done, stopped, (failed,) = Timed(1), Timed(4, None, "time limit"), timed(failing)
    assert str(failed) == "unfinished: no licence"
    pairs = (done, done), (stopped, done), (done, stopped), (stopped, stopped), (done, failed)
    assert list(map(ratio, pairs)) == ["**1**", "over **4**", "under **0.25**", "unknown", "unknown"]


def test_rivals_must_agree():
    agree("cost", [3, None, 3])
    with pytest.raises(SystemExit, match="differ: 3, 4"):
        agree("cost", [3, 4])


@pytest.mark.parametrize("name", SUITES)
def test_a_shortened_suite_keeps_its_networks_and_backends(name):
    text = read_suite(name).path.read_text(encoding="utf-8")
    whole, short = tomllib.loads(text), tomllib.loads(shortened(text))
    assert short.pop("seeds") == whole.pop("seeds")[:2]
    assert short.pop("time_limit", 0) == min(whole.pop("time_limit", 0), 10)
    assert short == whole
