from decimal import Decimal

import pytest

from pqm import CoverModel, InputError
from pqm.support.files import atomic_path, guard_cell, unguard_cell
from pqm.support.numerals import count_for_people, count_text, parse_count


def test_decimal_costs_tie_exactly():
    model = CoverModel.build("abc", [], costs=[0.1, "0.2", Decimal("0.30")])
    assert model.scaled_cost([0, 1]) == model.scaled_cost([2])
    assert str(model.unscale(model.scaled_cost([0, 1, 2]))) == "0.6"


def test_costs_keep_more_digits_than_a_decimal_context():
    cost = "1" * 29 + "." + "3" * 29
    model = CoverModel.build("a", [], costs=[cost])
    assert str(model.unscale(model.costs[0])) == cost


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"costs": [1, -1]}, "column b: the cost -1 is negative"),
        ({"costs": [1, float("nan")]}, "not finite"),
        ({"costs": [1, None]}, "not a number"),
        ({"costs": [1, "1e999999999"]}, "more than 30 digits"),
        ({"costs": [1]}, "1 costs for 2 columns"),
        ({"demands": [1, 1]}, "each row needs one demand"),
        ({"demands": [-1]}, "zero or more"),
        ({"fixed_in": [0], "fixed_out": [0]}, "both in and out: a"),
        ({"fixed_in": [2]}, "outside 0 to 1"),
    ],
)
def test_bad_models_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        CoverModel.build("ab", [[0, 1]], **options)


@pytest.mark.parametrize(
    ("placement", "violation"),
    [
        ((0, 1), None),
        ((0,), "leaves row 1 with 1 of the 2 that it needs"),
        ((1, 2), "lacks a, which is required"),
        ((0, 1, 3), "uses d, which is forbidden"),
        ((0, 0), "names a column twice"),
        ((0, 9), "names a column that the model does not have"),
    ],
)
def test_violations(placement, violation):
    model = CoverModel.build("abcd", [[0, 1, 2]], demands=[2], fixed_in=[0], fixed_out=[3])
    assert model.violation(placement) == violation


def test_counts_pass_the_limit_of_str():
    count = 54 * 10**5000 + 7
    assert len(count_text(count)) == 5002
    assert parse_count(count_text(count)) == count
    assert count_for_people(count) == "5.4e5001"
    assert count_for_people(21831603978240) == "21,831,603,978,240"


@pytest.mark.parametrize("text", ["=1+1", "'=1", "''@x", "-3", "plain", "'quoted'", ""])
def test_guarded_cells_are_inert_and_come_back(text):
    assert not guard_cell(text).startswith(("=", "+", "-", "@"))
    assert unguard_cell(guard_cell(text)) == text


def test_a_failed_write_loses_nothing(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
