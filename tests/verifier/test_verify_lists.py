import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from small_models import cover_models, ieee, optima_by_definition

import pqm
from pqm.verifier import lists

PAPER = [(2, 6, 7, 9), (2, 6, 8, 9)]
LACKED = [["2", "7", "10", "13"], ["2", "7", "11", "13"], ["2", "8", "10", "13"]]
ALL_14 = [*PAPER, *[tuple(map(int, buses)) for buses in LACKED]]
MATRIX = np.array([[bus in placement for bus in range(1, 15)] for placement in ALL_14], dtype=int)


def lines(rows, separator):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("backend", ["cpsat", "highs", "pyomo-highs", "pulp-highs"])
def test_the_paper_is_refuted_with_the_three_that_it_lacks(backend):
    outcome = pqm.verify(ieee(14), PAPER, backend)
    assert (outcome.verdict, outcome.all_missing_listed, outcome.flaws) == ("refuted", True, ())
    assert list(map(list, outcome.missing)) == LACKED


@pytest.mark.parametrize("removed", [0, 2024])
def test_ieee_57_less_one_is_refuted_with_that_one(removed):
    optima = list(pqm.solve(ieee(57)).optima)
    lacking = optima.pop(removed)
    outcome = pqm.verify(ieee(57), optima)
    assert (outcome.verdict, outcome.missing, outcome.all_missing_listed) == ("refuted", (lacking,), True)


@pytest.mark.parametrize("plain_cuts", [0, 5000])
@settings(max_examples=60)
@given(model=cover_models(max_columns=7), data=st.data())
def test_the_missing_are_exactly_those_left_out(plain_cuts, model, data):
    optima = [model.labels(placement) for placement in optima_by_definition(model)]
    kept = [labels for labels in optima if data.draw(st.integers(0, 3))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lists, "MAX_PLAIN_CUTS", plain_cuts)
        outcome = pqm.verify(model, kept, max_solutions=200)
    assert outcome.verdict == ("verified" if kept == optima else "refuted")
    assert set(outcome.missing) == set(optima) - set(kept)
    assert outcome.all_missing_listed


def test_bad_lines_are_reported_by_number(run_pqm, tmp_path):
    (tmp_path / "list.csv").write_text(lines(ALL_14, ",") + "\n2,6,7\n9,7,6,2\n1,2,6,7,9\n2,2,6,7,9\n")
    done = run_pqm("verify", "ieee14", "list.csv", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["verdict"], report["missing"]) == (1, "refuted", [])
    assert [(flaw["line"], flaw["kind"], flaw["reason"]) for flaw in report["flaws"]] == [
        (7, "invalid", "leaves 10, 14 dark"),
        (8, "repeated", "repeats line 1"),
        (9, "dearer", "costs 5, and the optimum is 4"),
        (10, "invalid", "names a column twice"),
    ]


def test_the_missing_stop_at_the_cap():
    outcome = pqm.verify(ieee(30), [], max_solutions=7)
    assert (outcome.verdict, len(outcome.missing), outcome.all_missing_listed) == ("refuted", 7, False)


@pytest.mark.parametrize(
    "text",
    [
        lines(ALL_14, ","),
        lines(ALL_14, " "),
        lines(ALL_14, ";").replace("\n", ";;\r\n"),
        "% from MATLAB\n" + lines(np.array(ALL_14, dtype=float), "\t"),
        lines(MATRIX, ","),
        lines(MATRIX.astype(bool), ";"),
        lines([[f"  {bit:.7e}" for bit in row] for row in MATRIX], " "),
        lines([range(14, 0, -1), *MATRIX[:, ::-1]], ","),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lists_and_matrices_as_programs_write_them(tmp_path, text, encoding):
    (tmp_path / "claim.txt").write_text(text, encoding=encoding, newline="")
    outcome = pqm.verify(ieee(14), tmp_path / "claim.txt", "highs")
    assert (outcome.verdict, outcome.claimed) == ("verified", 5)


def test_a_matrix_in_a_mat_file(tmp_path):
    savemat(tmp_path / "x.mat", {"X": MATRIX[:2].astype(float)})
    assert list(map(list, pqm.verify(ieee(14), tmp_path / "x.mat").missing)) == LACKED


def test_a_file_that_reads_both_ways_needs_the_flag(tmp_path):
    model = pqm.CoverModel.build(["0", "1"], [[1]])
    (tmp_path / "x.csv").write_text("0,1\n")
    with pytest.raises(pqm.InputError, match=r"x\.csv: line 1: reads both .* --layout"):
        pqm.verify(model, tmp_path / "x.csv")
    assert pqm.verify(model, tmp_path / "x.csv", layout="matrix").verdict == "verified"
    assert pqm.verify(model, tmp_path / "x.csv", layout="list").verdict == "refuted"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2,6,7,9\n2,6,99\n", "line 2: unknown .* '99'"),
        ("#N/A,6,7,9\n", "line 1: unknown .* '#N/A'"),
        ("", "the file is empty"),
        (lines(MATRIX.T, ","), "line 1: .* 14 buses, and this row has 5; transpose it"),
        (lines(MATRIX, ",")[:-9], "line 5: .* this row has 10"),
        (lines(MATRIX, ",") + "0," * 13 + "0.5", "line 6, column 14: '0.5' is neither 0 nor 1"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, cause):
    (tmp_path / "x.csv").write_text(text)
    with pytest.raises(pqm.InputError, match=rf"x\.csv: {cause}"):
        pqm.verify(ieee(14), tmp_path / "x.csv")


@pytest.mark.parametrize("labels", [["=1+1", "a, b", 'say "x"', "#3", "São Brás"], ["1"], ["a b", "a", "b"]])
@pytest.mark.parametrize("cost", [0, 1])
def test_what_solve_writes_verify_reads(tmp_path, labels, cost):
    model = pqm.CoverModel.build(labels, [range(len(labels))] * cost, costs=[cost] * len(labels))
    pqm.solve(model).optima.write_csv(tmp_path / "x.csv")
    assert pqm.verify(model, tmp_path / "x.csv").verdict == "verified"


@pytest.mark.parametrize("backend", ["bnb", "bnb-assisted", "brute"])
def test_only_an_outside_solver_may_verify(backend):
    with pytest.raises(pqm.InputError, match="cannot verify"):
        pqm.verify(ieee(14), PAPER, backend)


def test_the_outcome_says_whose_set_was_checked_and_an_explicit_none_warns(recwarn):
    model = pqm.CoverModel.build("ab", [[0, 1]])
    assert pqm.verify(model).to_dict()["checked"] == "bnb"
    assert pqm.verify(model, [["a"], ["b"]]).checked == "given"
    assert not recwarn.list
    with pytest.warns(UserWarning, match="fresh answer of bnb") as caught:
        outcome = pqm.verify(model, None)
    assert (outcome.verdict, outcome.checked, caught[0].filename) == ("verified", "bnb", __file__)
