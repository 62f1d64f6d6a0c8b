"""What people type out of habit: -h, capitals, a flag given twice, a slip in a name."""

import json
import re
import shlex
import sys

import pytest
import typer

import pqm
from pqm.bench.suite import read_suite
from pqm.cli.app import main, make_app
from pqm.cli.commands import COMMANDS

LINES = "from,to\nRidge,Mill\nMill,Harbour\nHarbour,Auto\nAuto,Old Town 138\n"


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    """The exit status, output and errors of a command, without the cost of a new process."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines.csv").write_text(LINES)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["pqm", *shlex.split(line)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return leaving.value.code or 0, *capsys.readouterr()

    return run


def answer(typed, line):
    status, output, errors = typed(f"{line} --json")
    assert (status, errors) == (0, "")
    return json.loads(output)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_every_flag_once_and_examples_that_parse(typed, name):
    status, text, _ = typed(f"{name} -h")
    assert (status, text) == typed(f"{name} --help")[:2] and status == 0
    command = typer.main.get_command(make_app(name)).commands[name]
    flags = [each.opts[0] for each in command.params if each.opts[0].startswith("--") and not each.hidden]
    assert sorted(re.findall(r"^  (--[\w-]+)", text.partition("Examples:")[2], re.MULTILINE)) == sorted(flags)
    examples = re.findall(rf"^  pqm {name}(.*)", text, re.MULTILINE)
    assert examples
    for example in examples:
        assert command.make_context(name, shlex.split(example)).args == []


def test_the_examples_run_in_their_order(typed):
    for name, listing in COMMANDS.items():
        if listing.module != "bench":  # a whole suite takes too long
            assert [typed(f"{name} {rest}")[0] for rest in listing.examples] == [0] * len(listing.examples)


def test_help_is_grouped_and_cuts_no_sentence_short(typed):
    sections = dict(re.findall(r"^(\w.*):\n((?:  .*\n)+)", typed("solve -h")[1], re.MULTILINE))
    homes = {"--forbid": "Costs and sites", "--time-limit": "The search and its limits", "--json": "Output"}
    assert all(f"  {flag} " in sections[title] for flag, title in homes.items())
    overview = typed("-h")[1]
    assert re.findall(r"^  ([a-z]+)  ", overview, re.MULTILINE) == list(COMMANDS)
    assert not re.search(r"\w\.\.\.$", overview, re.MULTILINE)


@pytest.mark.parametrize(
    "line",
    [
        "SOLVE IEEE14 --backend HiGHS --goal COUNT --costs Degree",
        "solve Ieee14 --zero-injection AUTO --zero-injection-rule Matching",
        "solve ieee14 --budget 2 --weights Load --Backend BNB",
        "solve MATPOWER:Case_IEEE30 --backend PuLP-HiGHS --goal One",
        "solve lines.csv --status-column None",
        "verify ieee14 --backend HIGHS --claim Optimal",
        "tradeoff IEEE14 --backend BnB --budgets 1",
    ],
)
def test_names_may_come_in_any_case(typed, line):
    def facts(line):
        found = answer(typed, line)
        return found["network"], *map(found.get, ("backend", "cost", "count", "observed", "verdict"))

    assert facts(line) == facts(line.lower())


def test_a_file_or_a_bus_keeps_its_name_against_a_word_in_another_case(typed, tmp_path):
    (tmp_path / "IEEE14").write_text(LINES)
    (tmp_path / "Degree").write_text("bus,cost\nRidge,7\nMill,7\nHarbour,7\nAuto,7\nOld Town 138,7\n")
    assert answer(typed, "solve IEEE14 --costs Degree")["cost"] == "14"
    assert answer(typed, "solve lines.csv --zero-injection AUTO")["zero_injection"]["buses"] == ["Auto"]


def test_python_and_suites_take_any_case_too(tmp_path):
    assert pqm.solve(pqm.build_model(pqm.load("IEEE14")), "BRUTE").backend == "brute"
    (tmp_path / "suite.toml").write_text('version = 1\nnetworks = ["IEEE14"]\nbackends = ["HiGHS"]\n')
    jobs = read_suite(str(tmp_path / "suite.toml")).jobs
    assert {(job.network, job.name, job.backend) for job in jobs} == {("ieee14", "highs", "highs")}
    assert read_suite("Quick").digest == read_suite("quick").digest


def test_a_repeated_list_adds_up(typed):
    runs = answer(typed, "compare lines.csv --backends bnb --backends brute,BNB")["comparisons"][0]["runs"]
    assert [run["backend"] for run in runs] == ["bnb", "brute"]
    race = answer(typed, "solve lines.csv --race bnb --race brute")["race"]
    assert [lane["backend"] for lane in race] == ["bnb", "brute"]
    points = answer(typed, "tradeoff ieee14 --budgets 3 --budgets 1,2")["points"]
    assert [point["budget"] for point in points] == ["1", "2", "3"]


def test_every_flag_that_takes_a_list_may_be_repeated():
    commands = typer.main.get_command(make_app()).commands.values()
    flags = [each for command in commands for each in command.params if each.param_type_name == "option"]
    lists = [each for each in flags if re.search(r"Comma-separated|A,B", f"{each.help} {each.metavar}")]
    assert len(lists) > 10
    assert [each.name for each in lists if not each.multiple] == []


def test_a_repeated_single_value_is_not_dropped_in_silence(typed):
    status, output, errors = typed("solve ieee14 --backend highs --backend brute --json --json")
    assert (status, json.loads(output)["backend"]) == (0, "brute")
    assert errors == "pqm: warning: --backend takes one value; only the last, brute, is used\n"


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("solve lines.csv --forbid Rigde", "'Ridge'"),
        ("plan lines.csv --observe Mill,harbor", "'Harbour'"),
        ("solve lines.csv --require Twon", "'Old Town 138'"),
        ("solve lines.csv --costs prices.csv", "'Ridge'"),
        ("verify lines.csv mine.txt", "'Ridge'"),
        ("verify lines.csv wired.txt --channels 1", "'Ridge'"),
        ("solve case118", "ieee118 or matpower:case118"),
        ("solve case118.m", "ieee118 or matpower:case118"),
        ("solve IEEE-14", "ieee14 or matpower:case14"),
        ("solve ieee39", "matpower:case39"),
        ("compare ieee14 matpower:case2000", "case_ACTIVSg2000"),
        ("solve matpower:case10000", "case_ACTIVSg10k"),
        ("solve matpower:pegase", "case89pegase"),
        ("solve lines.cvs", "lines.csv"),
        ("solve ieee14 --backend hihgs", "highs"),
        ("solve ieee14 --race bnb,cp-sat", "cpsat"),
        ("compare ieee14 --backends cbc", "pulp-cbc"),
        ("verify ieee14 --backend cpast", "cpsat"),
        ("fuzz burte", "brute"),
        ("solve ieee14 --backend pulp-hihgs", "pulp-highs"),
    ],
)
def test_a_slip_gets_the_nearest_name(typed, tmp_path, line, meant):
    (tmp_path / "prices.csv").write_text("bus,cost\nMill,1\nRigde,2\n")
    (tmp_path / "mine.txt").write_text("Mill,Auto\nRigde,Auto\n")
    (tmp_path / "wired.txt").write_text("Mill>Rigde,Auto>Harbour\n")
    status, _, errors = typed(line)
    assert (status, errors.partition("; did you mean ")[2]) == (2, f"{meant}?\n")


@pytest.mark.parametrize(
    "line", ["solve ieee118 --forbid 1180", "solve lines.csv --forbid Quarry", "solve x --backend simplex"]
)
def test_nothing_is_offered_where_nothing_is_near(typed, line):
    status, _, errors = typed(line)
    assert status == 2 and "did you mean" not in errors


def test_an_amount_with_separators_is_not_taken_for_several_budgets(typed):
    status, _, errors = typed("tradeoff ieee14 --budgets 1,500,000")
    assert status == 2 and "--budgets 1,500,000: commas part the amounts" in errors
    assert len(answer(typed, "tradeoff ieee14 --budgets 0,1,100,200")["points"]) == 4


@pytest.mark.parametrize(
    "line",
    [
        "solve lines.csv --within 500",
        "compare lines.csv --backends bnb --within 500",
        "plan lines.csv --sensitivity",
        "tradeoff lines.csv",
        "verify lines.csv mine.txt",
        "verify lines.csv mine.txt --budget 1234567",
    ],
)
def test_people_read_money_with_separators(typed, tmp_path, line):
    buses = ("Ridge", "Mill", "Harbour", "Auto", "Old Town 138")
    (tmp_path / "prices.csv").write_text("bus,cost\n" + "".join(f"{bus},1234567\n" for bus in buses))
    (tmp_path / "mine.txt").write_text("Mill,Auto\nRidge,Mill,Auto\n")
    output = typed(f"{line} --costs prices.csv")[1]
    assert "2,469,134" in output
    assert not re.search(r"(?<![.\d])\d{5}", output)
