"""One declaration reaches the command line, the API and suites."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated

import pytest
import typer
from typer.testing import CliRunner

import pqm
from pqm.bench.suite import read_suite
from pqm.bench.toml_table import check_table, kinds_of
from pqm.cli.options import Group, with_option_groups
from pqm.contract.settings import Settings
from pqm.support.options import Option, Takes, declared_options

Rule = StrEnum("Rule", ["first", "second"])


def invented(
    *,
    quiet_buses: Annotated[object, Option(Takes.BUSES, "Some buses.", words=("auto",))] = (),
    rule: Annotated[str, Option(Rule, "A rule.")] = Rule.first,
    threshold: Annotated[float | None, Option(Takes.AMOUNT, "A level.", "P")] = None,
    faults: Annotated[int, Option(Takes.WHOLE, "A number.")] = 3,
    strict: Annotated[bool, Option(Takes.FLAG, "A switch.")] = False,
):
    return quiet_buses, rule, threshold, faults, strict


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ([], ((), "first", None, 3, False)),
        (["--quiet-buses", "auto", "--faults", "0", "--strict"], ("auto", "first", None, 0, True)),
        (
            ["--quiet-buses", '1,"a,b"', "--rule", "second", "--threshold", ".9"],
            (["1", "a,b"], "second", 0.9, 3, False),
        ),
    ],
)
def test_a_declaration_becomes_a_flag(flags, wanted):
    app, heard = typer.Typer(), []

    @app.command()
    @with_option_groups
    def command(values: Annotated[tuple, Group(declared_options(invented), invented)]):
        heard.append(values)

    assert CliRunner().invoke(app, flags).exit_code == 0
    assert heard == [wanted]


def test_a_declaration_becomes_a_key_of_suites():
    kinds = kinds_of(declared_options(invented))
    check_table({"quiet_buses": "auto", "rule": "second", "threshold": 0.9, "faults": 0}, kinds, "here")
    check_table({"quiet_buses": [1, "a"], "strict": True}, kinds, "here")
    for key, value in {"quiet_buses": "all", "rule": "third", "threshold": 0, "strict": 1}.items():
        with pytest.raises(pqm.InputError, match=f"here: {key} must be"):
            check_table({key: value}, kinds, "here")


def test_a_keyword_cannot_go_undeclared():
    with pytest.raises(TypeError, match="declare extra"):
        declared_options(lambda *, extra=1: None)


def test_a_function_refuses_the_settings_that_it_does_not_take():
    model = pqm.CoverModel.build("a", [[0]])
    for function, keyword in ((pqm.verify, "goal"), (pqm.compare, "options"), (pqm.solve, "speed")):
        with pytest.raises(TypeError, match=keyword):
            function(model, **{keyword: None})


def test_a_new_setting_changes_a_digest_only_where_it_is_used():
    @dataclass(frozen=True, kw_only=True)
    class Later(Settings):
        threads: int = 1

    suite = read_suite("quick")

    def digest(**more):
        jobs = [replace(job, settings=Later(**vars(job.settings), **more)) for job in suite.jobs]
        return replace(suite, jobs=jobs).digest

    assert digest() == suite.digest != digest(threads=2)
