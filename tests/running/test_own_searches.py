"""A function, a class, a file or a program in place of an installed backend."""

import json
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import own_searches
import pytest
from bench_support import stored_runs, write_suite
from own_searches import right
from planting import RING, is_gone, wait_until
from pqm_backends.brute import Brute
from pqm_backends.outside.highs import Highs

import pqm
from pqm.bench.campaign import run_campaign
from pqm.bench.storage import Store
from pqm.bench.suite import read_suite
from pqm.contract.own.names import split_names
from pqm.model.generators import generate

DOCS = Path(__file__).parents[2] / "docs"
OPTIMA = set(pqm.solve(RING, "brute").optima)


@pytest.fixture
def program(tmp_path):
    """Names a Python script as a program."""

    def name(script, hears=""):
        (tmp_path / "my script.py").write_text(f"import os, sys, time\n{script}")
        return f'''program{hears}:"{sys.executable}" -S "{tmp_path / "my script.py"}"'''

    return name


@pytest.mark.parametrize(
    "search",
    [
        right,
        partial(right),
        lambda model: iter(right(model)),
        Brute,
        Brute("mine"),
        f"{own_searches.__file__}:right",
    ],
)
def test_every_form_gives_the_optima(search):
    result = pqm.solve(RING, search)
    assert (result.status, result.cost, set(result.optima)) == ("complete", 3, OPTIMA)
    assert (pqm.solve(RING, search, goal="count").count, pqm.solve(RING, search, goal="one").cost) == (14, 3)


def test_a_solver_s_class_can_verify_and_a_function_cannot():
    assert pqm.verify(RING, OPTIMA, Highs).verdict == "verified"
    with pytest.raises(pqm.InputError, match="right cannot verify"):
        pqm.verify(RING, OPTIMA, right)


def test_a_closure_goes_to_another_process_and_is_convicted_there():
    kept = 13
    comparison = pqm.compare(RING, [lambda model: right(model)[:kept], "brute"])
    (fault,) = comparison.faults
    assert (comparison.verdict, fault.backend) == ("disagree", "lambda") and fault.witness in OPTIMA


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "it returned None"),
        ([], "claims that no cover exists"),
        ([0, 2, 4], "it gave 0 as an optimum"),
        ([["a", "c", "e"]], "it gave 'a' as a column"),
        ([[True, False, True]], "it gave True as a column"),
        ([[1, 4, 7]], "the indices run from 0 to 6"),
        ([[0, 1, 2]], "leaves row 4 uncovered"),
        ([[0, 0, 2, 4]], "twice"),
    ],
)
def test_a_bad_answer_is_an_error(answer, cause):
    result = pqm.solve(RING, lambda model: answer)
    assert result.status == "error" and cause in result.message


def test_a_function_that_is_stopped_claims_nothing():
    def endless(model):
        yield right(model)[0]
        while True:
            pass

    result = pqm.solve(RING, endless, time_limit=0.1)
    assert (result.status, result.cost, result.count) == ("limit", None, None)


@pytest.mark.parametrize("question", [{"within": 1}, {"cheapest": 20}, {"budget": 2}])
def test_a_search_is_asked_only_what_it_says_that_it_hears(question, program):
    model = pqm.build_model(RING, **question)
    for deaf in (right, program("print(1, 3, 5)")):
        with pytest.raises(pqm.BackendUnavailable, match="does not say that it can answer"):
            pqm.solve(model, deaf)
    assert set(pqm.solve(model, own_searches.by_definition).optima) == set(pqm.solve(model, "brute").optima)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("", "absent.py:search", "no such Python file"),
        ("def search(model): ...", "mine.py", "as mine.py:NAME; the file defines search"),
        ("def search(model): ...", "mine.py:serch", "it has no serch; the file defines search"),
        ("def search(): ...", "mine.py:search", "must take the model"),
        ("search = 3", "mine.py:search", "not 3"),
        ("class search: ...", "mine.py:search", "this lacks describe"),
        ("\ndef search(:", "mine.py:search", r"SyntaxError.*mine.py, line 2"),
        ("raise SystemExit(3)", "mine.py:search", "cannot be loaded"),
        ("def f(model): ...\nf.hears = 'slack'", "mine.py:f", "cannot hear 'slack'"),
        ("", "program:./absent", "there is no program"),
        ("", "program:", "names no program"),
        ("", "program:'open", "a quote is not closed"),
    ],
)
def test_a_bad_name_is_refused(text, name, cause, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(text)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pqm.InputError, match=cause):
        pqm.solve(RING, name)


def test_names_are_parted_by_commas_outside_quotes():
    names = ["bnb", r"C:\my work\mine.py:search", "program:matlab -batch \"go('{model}', 2)\"", "highs"]
    assert split_names(",".join(names)) == names


def test_a_program_gets_the_documented_file_and_no_shell(program, tmp_path):
    copy = tmp_path / "copy"
    script = f"open({str(copy)!r}, 'w').write(repr(sys.argv[1:-1]) + open(sys.argv[-1]).read())\n"
    script += "print('# a remark'); print('1, 3')"
    model = pqm.CoverModel.build("abc", [[0, 1], [2]], costs=["1.5", 2, 3], fixed_in=[2], fixed_out=[1])
    result = pqm.solve(pqm.build_model(model, within="0.5"), program(script, "+within") + " $HOME ; *")
    assert list(result.optima) == [("a", "c")]
    lines = [
        "['$HOME', ';', '*']pqm-cover 1",
        "3 2",
        "15 20 30",
        "0 -1 1",
        "1 2 1 2",
        "1 1 3",
        "within 5 0 1",
    ]
    assert copy.read_text().splitlines() == lines


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("print(1, 3, 5); sys.exit('no licence')", "exit status 1: no licence"),
        ("print('Welcome')", "line 1 of its output is no list"),
        ("print(0, 2, 4)", "numbered 1 to 7"),
        ("print('1.0 3.0 5.0')", "no list of column numbers"),
        ("", "claims that no cover exists"),
    ],
)
def test_a_program_that_fails_is_never_complete(script, cause, program):
    result = pqm.solve(RING, program(script))
    assert result.status == "error" and cause in result.message


@pytest.mark.parametrize("limit", [{"time_limit": 1}, {"memory_limit": 1}])
def test_a_program_is_held_to_the_limits(limit, program, tmp_path):
    pid = tmp_path / "pid"
    script = f"open({str(pid)!r}, 'w').write(str(os.getpid()))\ntime.sleep(600)"
    result = pqm.solve(RING, program(script), **limit)
    assert result.status == "limit" and next(iter(limit)).replace("_", " ") in result.message
    wait_until(lambda: not pid.exists() or not pid.read_text() or is_gone(pid.read_text()))


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")
def test_the_example_in_c(tmp_path):
    subprocess.run(["cc", "-O1", "-o", tmp_path / "search", DOCS / "example/search.c"], check=True)
    name = f'program:"{tmp_path / "search"}"'
    run = pqm.fuzz(name, models=25, columns=9, zero_costs=True, demands=True, fixed=True, covers=True)
    assert (run.verdict, run.right) == ("passed", 25)
    with pytest.raises(pqm.BackendUnavailable, match="at most 20 columns"):
        pqm.solve(generate("tree", 21, 0), name)


def test_a_suite_runs_code_only_if_that_is_allowed_and_its_results_never_do(run_pqm, tmp_path, program):
    folder, trace = tmp_path / "from a colleague", tmp_path / "ran"
    folder.mkdir()
    touch = f"open({str(trace)!r}, 'w').close()\n"
    (folder / "mine.py").write_text(f"{touch}{Path(own_searches.__file__).read_text()}")
    for name in (program(touch), "mine.py:right"):
        suite = write_suite(folder, json.dumps([name]))
        with pytest.raises(pqm.InputError, match=r"backend 1: it would run .* add --allow-code"):
            read_suite(str(suite))
    assert not trace.exists()

    run_campaign(read_suite(str(suite), allow_code=True), Store(tmp_path / "out"), None, lambda _: None)
    (run,) = stored_runs(tmp_path / "out")
    assert (run["backend"], run["count"]) == ("mine.py:right", "14")
    trace.unlink()
    (tmp_path / "mine.py").write_text(touch)
    assert "mine.py:right" in run_pqm("recommend", "out").stdout and not trace.exists()


def test_the_page_s_function_passes_and_its_slip_is_reported_as_shown(run_pqm, tmp_path):
    page = (DOCS / "your-own-search.md").read_text(encoding="utf-8")
    function = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    shown = re.search(r"```text\n.*?\n(.*?)```", page, re.DOTALL)[1]
    (tmp_path / "mine.py").write_text(function.replace("<= best", "< best"))
    done = run_pqm("fuzz", "mine.py:search")
    assert (done.returncode, done.stdout.partition("\n")[2]) == (1, shown)

    (tmp_path / "mine.py").write_text(function)
    done = run_pqm("fuzz", "mine.py:search", "--replay", "fuzz-failure.json")
    assert done.returncode == 0 and done.stdout.endswith("Verdict: passed\n")
    assert pqm.solve(pqm.build_model(pqm.load("ieee14")), f"{tmp_path / 'mine.py'}:search").count == 5
