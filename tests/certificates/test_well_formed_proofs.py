"""Whatever well-formed proof the checker accepts, its answer is that of brute force."""

import random
from collections import Counter

import pytest
from certificate_support import answer, members, model_of, text_of, truth, truth_of
from random_proofs import Builder, tiny_model

from pqm.certificates.checker import tables
from pqm.certificates.checker.lines import SHAPES
from pqm.certificates.checker.refusals import Refused
from pqm.certificates.checker.values import Arithmetic

PROOFS = 1000
EVERY_WORD = set(SHAPES) - {"costs", "fixed", "rows"}
RARER_KINDS = {
    "implied, handing on a mark",
    "dominated, by substitutes",
    "probe, of a column",
    "probe, finding no cover",
    "settle, of columns",
    "settle, of rows",
    "eliminate, with marks",
}


@pytest.mark.parametrize("small_table", [0, 40])
def test_an_accepted_proof_gives_the_cost_the_count_and_the_set(small_table, monkeypatch):
    monkeypatch.setattr(tables, "SMALL_TABLE", small_table)
    draw, accepted, refused = random.Random(small_table), Counter(), 0
    for _ in range(PROOFS):
        model = tiny_model(draw)
        built = Builder(model, draw)
        data = text_of(model, "|".join(built.lines))
        try:
            found = answer(data)
        except Refused as refusal:
            assert type(refusal) is Refused, data.decode()
            assert built.careless or "only a lower bound" in str(refusal), data.decode()
            refused += 1
            continue
        cost, optima = truth_of(model)
        assert found == (cost, len(optima)), data.decode()
        assert members(data) == (cost, optima), data.decode()
        accepted.update(built.kinds)
    assert {kind: accepted[kind] for kind in EVERY_WORD | RARER_KINDS if accepted[kind] < 10} == {}
    assert refused > PROOFS // 10


def test_a_proof_that_ends_in_a_bound_claims_no_more_than_is_true(monkeypatch):
    """Such a proof is refused, but inside another it would decide which side of a branch counts."""
    monkeypatch.setattr(Arithmetic, "conclusion", lambda self, value: (None, (self.costs, value)))
    draw, bounds = random.Random(1), 0
    for _ in range(PROOFS // 3):
        model = tiny_model(draw)
        data = text_of(model, "|".join(Builder(model, draw).lines))
        try:
            _, (costs, value) = answer(data)
        except Refused:
            continue
        least, _ = truth(costs, model.rows, model.demands, model.fixed_in, model.fixed_out)
        assert least is None or value[0] <= least, data.decode()
        bounds += least is not None and value[1] is None
    assert bounds >= 20


# Columns 0 and 1 are free of cost, so row 0 is met in three ways, or in two if it is tight. Column 3 is too
# dear for any optimum. With it taken, a ceiling that is too low closes the tree, and any mark is legal.
TWO_SIDED = model_of("01 23 4", [0, 0, 1, 5, 1])
TOO_LOW = "exclude 0 | price 1 ; 2 ; 1 | leaf"
FREE_PAIR = "block 0 1 | eliminate 0 1 ; 0 ; 0 ; 0 ; 1 | end"


def test_again_does_not_carry_a_value_from_under_a_wrong_mark():
    def proof(marks):
        dear_side = f"{TOO_LOW} | settle ; ; {marks} | {FREE_PAIR} | end"
        return text_of(TWO_SIDED, f"branch 3 | {dear_side} | again 0 1 | force 1 2 | end")

    assert answer(proof(marks="")) == answer(proof(marks="2")) == (2, 3)
    with pytest.raises(Refused, match="no earlier block"):
        answer(proof(marks="0"))  # if it passed, it would count 2


def test_again_asks_which_rows_are_marked_and_not_only_how_many():
    model = model_of("01 23 4 015", [0, 0, 1, 5, 1, 0])
    block = "block 0 1 5 | eliminate 0 1 5 ; 0 3 ; 0 1 ; 0 0 ; 1 5 | end"

    def proof(second_marks):
        first = f"{TOO_LOW} | settle ; ; 0 | {block} | end"
        second = f"{TOO_LOW} | settle ; ; {second_marks} | again 0 1 5 | end"
        return text_of(model, f"branch 3 | {first} | {second}")

    with pytest.raises(Refused, match="only a lower bound"):
        answer(proof(second_marks="0"))
    with pytest.raises(Refused, match="no earlier block"):
        answer(proof(second_marks="3"))
