import csv
import json
import re
import subprocess
import sys
from decimal import Decimal

import highspy
import pytest
from fixtures import saved
from hypothesis import given, settings
from small_models import cover_models, optima_by_definition

from pqm.formulation.building import build_model
from pqm.model.cover import CoverModel
from pqm.model.export import WcnfForm, export_model
from pqm.readers.loading import load
from pqm.running.solving import solve
from pqm.support.errors import InputError


def solved_by_highs(model, path):
    export_model(model, path)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)  # the scheduler that this starts outlives the test
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return solver


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    "options",
    [
        {"budget": 2, "weights": "load"},
        {"budget": 9},
        {"budget": "7.5", "costs": "degree", "require": [8], "forbid": [4]},
    ],
)
def test_a_budget_is_written_with_the_same_best_placements(tmp_path, suffix, options):
    model = build_model(load("ieee14"), **options)
    solver = solved_by_highs(model, tmp_path / f"model{suffix}")
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
    with (tmp_path / f"model{suffix}.map.csv").open() as file:
        chosen = [row for row in csv.DictReader(file) if values[row["variable"]] > 0.5]
    buses, best = [row["bus"] for row in chosen if row["bus"]], solve(model, "brute").optima
    assert buses in best
    assert round(solver.getObjectiveValue()) == model.score(best.placement(0))
    missed = {row["name"].removeprefix("unobserved: ") for row in chosen if not row["bus"]}
    assert missed <= set(model.left_short(int(bus) - 1 for bus in buses))


@pytest.mark.parametrize(
    ("question", "suffix"), [("within", ".lp"), ("cheapest", ".mps"), ("budget", ".wcnf"), ("budget", ".mat")]
)
def test_a_format_that_cannot_hold_the_question_is_refused(tmp_path, question, suffix):
    with pytest.raises(InputError, match=f"cannot hold --{question}"):
        export_model(build_model(load("ieee14"), **{question: 2}), tmp_path / f"model{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@settings(max_examples=40)
@given(model=cover_models(max_columns=7))
def test_highs_reads_the_model_back(tmp_path_factory, suffix, model):
    solver = solved_by_highs(model, tmp_path_factory.getbasetemp() / f"model{suffix}")
    if not (optima := optima_by_definition(model)):
        assert solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    assert tuple(sorted(int(name[1:]) - 1 for name, value in values if value > 0.5)) in optima
    cost = model.unscale(model.scaled_cost(optima[0]))
    assert Decimal(f"{solver.getObjectiveValue():.6f}") == cost


DEMANDING = CoverModel.build(
    "abcdefg",
    [range(5), range(2, 7), (0, 6), ()],
    costs=["0.1", "0.1", "0.2", 0, "0.3", "0.1", 0],
    demands=[3, 4, 1, 0],
    fixed_in=[4],
    fixed_out=[1],
)


@pytest.mark.parametrize(
    "model", [build_model(load("ieee14")), build_model(load("ieee14"), redundancy=2), DEMANDING]
)
def test_clasp_finds_each_optimum_of_the_wcnf_once(tmp_path, model):
    pytest.importorskip("clingo")
    export_model(model, tmp_path / "model.wcnf")
    command = [
        sys.executable,
        "-m",
        "clingo",
        "--mode=clasp",
        "--opt-mode=optN",
        "--quiet=1",
        "--outf=2",
        "0",
    ]
    done = subprocess.run([*command, tmp_path / "model.wcnf"], capture_output=True, text=True, timeout=100)
    found = [
        tuple(literal - 1 for literal in map(int, witness["Value"]) if 0 < literal <= len(model.columns))
        for witness in json.loads(done.stdout)["Call"][0]["Witnesses"]
    ]
    assert sorted(found) == optima_by_definition(model)


def test_what_cannot_be_written_leaves_no_file(tmp_path):
    dear = CoverModel.build("ab", [(0, 1)], costs=[10**20, 1])
    for name, cause in (
        ("model.txt", ".lp, .mps, .wcnf"),
        ("no/model.lp", "no folder"),
        ("m.wcnf", "63 bits"),
    ):
        with pytest.raises(InputError, match=re.escape(cause)):
            export_model(dear, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_command_keeps_users_text_in_the_map(run_pqm, tmp_path):
    saved(tmp_path, "lines.dat", 'n;near;far;up\nL1;=1+1;"End; Itaú";1\nL2;=1+1;Spur;0\n')
    saved(tmp_path, "costs.csv", 'site;now;later\n=1+1;1;2,5\n"End; Itaú";1;7\nSpur;1;9\n')
    options = "--format table --from-column near --to-column far --status-column up"
    options += " --costs costs.csv --bus-column 1 --cost-column later --output model.lp --json"
    done = run_pqm("export", "lines.dat", *options.split())
    assert done.returncode == 0
    answer = json.loads(done.stdout)
    assert answer["network"]["left_out"] == {"open branches": 1}
    assert "+ 2.5 x1 + 7 x2 + 9 x3" in (tmp_path / "model.lp").read_text(encoding="ascii")
    with (tmp_path / answer["map"]).open(encoding="utf-8-sig") as table:
        pairs = [(row["variable"], row["bus"]) for row in csv.DictReader(table)]
    assert pairs == [("x1", "'=1+1"), ("x2", "End; Itaú"), ("x3", "Spur")]


def test_the_wcnf_of_2022_has_the_same_clauses_and_no_header(tmp_path, run_pqm):
    model = CoverModel.build("abcd", [(0, 1)], costs=["0.5", 2, 1, 0], fixed_out=[2])
    export_model(model, tmp_path / "new.wcnf", wcnf_form=WcnfForm.SINCE_2022)
    comment, *clauses = (tmp_path / "new.wcnf").read_text().splitlines()
    assert comment.startswith("c ")
    assert clauses == ["h -3 0", "h 1 2 0", "h 4 -4 0", "5 -1 0", "20 -2 0", "10 -3 0"]
    run_pqm("export", "ieee14", "--redundancy", 2, "--output", "old.wcnf")
    run_pqm("export", "ieee14", "--redundancy", 2, "--output", "new.wcnf", "--wcnf-form", 2022)
    _, header, *old = (tmp_path / "old.wcnf").read_text().splitlines()
    assert header.endswith(" 15")
    marked = ["h" + line[2:] if line.startswith("15 ") else line for line in old]
    assert (tmp_path / "new.wcnf").read_text().splitlines()[1:] == marked
    with pytest.raises(InputError, match="--wcnf-form needs"):
        export_model(model, tmp_path / "model.lp", wcnf_form=WcnfForm.CLASSIC)
