"""Certificates as `bnb` writes them: whole, damaged, and in the hands of a reviewer."""

import ast
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
from certificate_support import answer, certificate_of, members, random_model, truth, truth_of
from hypothesis import given, settings
from small_models import cover_models, ieee

import pqm
from experiments.helpers.small_budgets import small_budgets
from pqm.certificates import checker
from pqm.certificates.checker import Checker, Refused
from pqm.model.generators import generate

MID_SIZED = [
    ("mesh", 150, {}),
    ("mesh", 80, {"demand": 2}),
    ("dense-mesh", 35, {}),
    ("dense-mesh", 35, {"costs": "tied"}),
    ("lattice", 64, {"costs": "zero"}),
    ("sparse-cover", 60, {"costs": "decimal"}),
    ("dense-cover", 30, {"costs": "large"}),
]


@settings(max_examples=60)
@given(cover_models())
def test_the_certificate_of_any_small_model_gives_its_optima(model):
    assert members(certificate_of(model)) == truth_of(model)


@pytest.mark.parametrize(("family", "size", "options"), MID_SIZED)
def test_the_checker_follows_the_engine_down_all_its_paths(family, size, options, monkeypatch):
    for seed in range(3):
        monkeypatch.setattr(checker, "SMALL_TABLE", 2 * seed)
        model = generate(family, min(size, 24 if "dense" in family else 40), seed, **options)
        with small_budgets():
            data = certificate_of(model)
        (cost, count), result = answer(data), pqm.solve(model, goal="count")
        assert (model.unscale(cost), count) == (result.cost, result.count)


def damaged(data, draw):
    lines = data.split(b"\n")
    at = draw.randrange(draw.choice([0, 5, 5, 5, 5]), len(lines) - 1)
    words = lines[at].split(b" ")
    place = draw.randrange(len(words) > 1, len(words))
    number = int(words[place]) if words[place].isdigit() else 0
    other = [b"%d" % max(0, number + draw.choice([-1, 1, number]))]
    words[place : place + 1] = draw.choice([[], other, other, [draw.choice(words)], [words[place]] * 2])
    edited = [b" ".join(words)]
    lines[at : at + 1] = draw.choice([[], [lines[at]] * 2, [draw.choice(lines)], *[edited] * 9])
    return b"\n".join(lines)


def test_a_damaged_certificate_is_refused_or_true_of_the_model_that_it_holds():
    draw, accepted = random.Random(1), 0
    for _ in range(60):
        data = certificate_of(random_model(draw))
        for _ in range(20):
            reader = Checker(damaged(data, draw))
            try:
                reader.read_model()
                cost, optima = truth(
                    reader.costs, reader.rows, reader.demands, reader.fixed_in, reader.fixed_out
                )
                assert reader.prove() == (cost, len(optima))
                accepted += 1
            except Refused:
                pass
    assert 30 < accepted < 600


@pytest.mark.parametrize(("family", "size", "options"), MID_SIZED)
def test_a_damaged_proof_of_a_mid_sized_model_is_refused_or_true(family, size, options):
    model, draw = generate(family, size, 1, **options), random.Random(size)
    data, result = certificate_of(model), pqm.solve(model, goal="count")
    cost, count = answer(data)
    assert (model.unscale(cost), count) == (result.cost, result.count)
    for _ in range(12):
        other = damaged(data, draw)
        if other.split(b"\n")[:5] == data.split(b"\n")[:5]:
            try:
                assert answer(other) == (cost, count)
            except Refused:
                continue


def test_the_checker_is_short_and_uses_only_integers_and_the_standard_library():
    source = Path(checker.__file__).read_text(encoding="ascii")
    nodes = list(ast.walk(ast.parse(source)))
    modules = {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    modules |= {node.module.split(".")[0] for node in nodes if isinstance(node, ast.ImportFrom)}
    assert len(source.splitlines()) <= 500
    assert modules <= sys.stdlib_module_names
    assert not [
        node for node in nodes if isinstance(node, ast.Div) or type(getattr(node, "value", 0)) is float
    ]


def test_a_reviewer_needs_only_python(run_pqm, tmp_path):
    (tmp_path / "check.py").write_text(run_pqm("checker").stdout)
    (tmp_path / "grid.cert").write_bytes(certificate_of(ieee(300)))
    assert (tmp_path / "check.py").read_text() == Path(checker.__file__).read_text()
    command = [sys.executable, "-I", "-S", "check.py", "grid.cert"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == {"cost": "87", "count": "21831603978240"}


@pytest.fixture
def run_checker(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(checker.gc, "disable", lambda: None)
    digits = sys.get_int_max_str_digits()

    def run(data, *arguments):
        Path("x.cert").write_bytes(data)
        monkeypatch.setattr(sys, "argv", ["check.py", *arguments])
        checker.main()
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
