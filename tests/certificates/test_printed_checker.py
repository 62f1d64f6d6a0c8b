"""The checker in the hands of a reviewer: one file, which is all of its modules and needs only Python."""

import ast
import json
import pkgutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from certificate_support import certificate_of
from small_models import ieee

import pqm
from pqm.certificates import checker
from pqm.certificates.checker import program
from pqm.certificates.checker.lines import RULE_WORDS, SHAPES
from pqm.certificates.checker.steps import STEPS
from pqm.certificates.checker.trees import TREE_WORDS
from pqm.certificates.printing import MODULES, checker_source, module_source

IMPORTS = ast.Import | ast.ImportFrom


def statements(source):
    """All but the docstring."""
    return ast.parse(source).body[1:]


def names_bound_by(statement):
    if isinstance(statement, IMPORTS):
        return [alias.asname or alias.name for alias in statement.names]
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def test_the_file_holds_every_statement_of_every_module():
    def code(source):
        return [ast.dump(each) for each in statements(source) if not isinstance(each, IMPORTS)]

    assert sorted(MODULES) == sorted(module.name for module in pkgutil.iter_modules(checker.__path__))
    assert statements(module_source("__init__")) == []
    assert code(checker_source()) == [each for name in MODULES for each in code(module_source(name))]


def test_no_two_modules_define_one_name():
    defined = Counter(name for each in statements(checker_source()) for name in names_bound_by(each))
    assert defined["Checker"] == defined["STEPS"] == defined["json"] == 1
    assert [name for name, times in defined.items() if times > 1] == []
    assert not defined.keys() & vars(sys.modules["builtins"]).keys()


@pytest.mark.parametrize("name", MODULES)
def test_a_module_imports_from_earlier_ones_under_the_same_names(name):
    for node in ast.walk(ast.parse(module_source(name))):
        if isinstance(node, ast.ImportFrom) and node.level:
            assert (node.level, node.col_offset) == (1, 0)
            assert node.module in MODULES[: MODULES.index(name)]
            assert not any(alias.asname for alias in node.names)


def test_every_word_of_the_format_has_a_meaning():
    questions = "within", "cheapest", "budget", "trade", "cover"
    assert set(SHAPES) == {
        "costs",
        "fixed",
        "rows",
        *RULE_WORDS,
        *questions,
        "shrink",
        *STEPS,
        *TREE_WORDS,
        "settle",
    }


def test_the_checker_uses_only_integers_and_the_standard_library():
    nodes = list(ast.walk(ast.parse(checker_source())))
    modules = {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    modules |= {node.module.split(".")[0] for node in nodes if isinstance(node, ast.ImportFrom)}
    assert modules <= sys.stdlib_module_names
    assert not [
        node for node in nodes if isinstance(node, ast.Div) or type(getattr(node, "value", 0)) is float
    ]


def test_a_reviewer_needs_only_python(run_pqm, tmp_path):
    (tmp_path / "check.py").write_text(run_pqm("checker").stdout)
    (tmp_path / "grid.cert").write_bytes(certificate_of(ieee(300)))
    assert (tmp_path / "check.py").read_text() == checker_source()
    command = [sys.executable, "-I", "-S", "check.py", "grid.cert"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == {"cost": "87", "count": "21831603978240"}


def test_output_writes_the_same_file_in_ascii_with_line_feeds(run_pqm, tmp_path):
    target = tmp_path / "check.py"
    target.write_text("an older one")
    assert "check.py" in run_pqm("checker", "--output", target).stdout
    assert target.read_bytes() == checker_source().encode("ascii")
    assert b"\r" not in target.read_bytes()


@pytest.mark.parametrize(("name", "cause"), [(".", "it is a folder"), ("no/check.py", "there is no folder")])
def test_output_names_a_path_that_cannot_be_written(run_pqm, tmp_path, name, cause):
    done = run_pqm("checker", "--output", tmp_path / name)
    assert done.returncode == 2
    assert cause in done.stderr


@pytest.fixture
def run_checker(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(program.gc, "disable", lambda: None)
    digits = sys.get_int_max_str_digits()

    def run(data, *arguments):
        Path("x.cert").write_bytes(data)
        monkeypatch.setattr(sys, "argv", ["check.py", *arguments])
        program.main()
        return json.loads(capsys.readouterr().out)

    yield run
    sys.set_int_max_str_digits(digits)


@pytest.mark.parametrize("cost", ["0", "10", "100.5", "0.03", "1" + "0" * 25])
def test_the_program_prints_the_cost_in_the_users_unit(run_checker, cost):
    data = certificate_of(pqm.CoverModel.build("abc", [[0, 1]], costs=[cost, cost, "0.007"]))
    assert run_checker(data, "x.cert") == {"cost": cost, "count": "2" if cost != "0" else "3"}


def test_the_program_prints_no_cover_and_counts_of_any_length(run_checker):
    assert run_checker(certificate_of(pqm.CoverModel.build("a", [[]])), "x.cert") == {
        "cost": None,
        "count": "0",
    }
    free = pqm.CoverModel.build(map(str, range(15_000)), [], costs=[0] * 15_000)
    assert int(run_checker(certificate_of(free), "x.cert")["count"]) == 2**15_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["x.cert"], r"x\.cert: line 6 \(force\): "), (["y.cert"], r"y\.cert: No such file"), ([], "usage")],
)
def test_the_program_names_what_fails(run_checker, arguments, message):
    data = b"\n".join([*certificate_of(ieee(14)).split(b"\n")[:5], b"force 0", b"end", b""])
    with pytest.raises(SystemExit, match=message):
        run_checker(data, *arguments)
