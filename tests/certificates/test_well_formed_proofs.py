"""Whatever well-formed proof the checker accepts, its answer is that of brute force."""

import random
from collections import Counter

import pytest
from certificate_support import (
    all_covers,
    answer,
    asking_at_random,
    members,
    model_of,
    observed,
    spelled_out,
    text_of,
    truth_of,
)
from random_proofs import Builder, tiny_model

from pqm.certificates.checker import questions, tables
from pqm.certificates.checker.certificate import Checker
from pqm.certificates.checker.lines import RULE_WORDS, SHAPES
from pqm.certificates.checker.refusals import Refused
from pqm.certificates.checker.terms import Taken

PROOFS = 1000
QUESTION_WORDS = {"within", "cheapest", "budget", "trade", "cover", "slack"}
EVERY_WORD = set(SHAPES) - {"costs", "fixed", "rows"} - RULE_WORDS
RARER_KINDS = {
    "implied, handing on a mark",
    "dominated, by substitutes",
    "probe, of a column",
    "probe, finding no cover",
    "settle, of columns",
    "settle, of rows",
    "eliminate, with marks",
}
# Why a proof may be refused though each of its steps is legal.
FALLS_SHORT = ("only a lower bound", "does not reach", "reaches no", "may lack", "leaves room")


def accepted_kinds(draw, words, proofs):
    accepted, refused = Counter(), 0
    for _ in range(proofs):
        word = draw.choice(words)
        model = asking_at_random(tiny_model(draw, few_rows=word == "budget"), draw, word)
        built = Builder(model, draw, cost_alone=word == "cover")
        data = text_of(model, "|".join(built.lines))
        try:
            checker = Checker(data)
            checker.read_model()
            found = checker.answer()
        except Refused as refusal:
            assert type(refusal) is Refused, data.decode()
            assert built.careless or any(reason in str(refusal) for reason in FALLS_SHORT), data.decode()
            refused += 1
            continue
        cost, wanted = truth_of(model)
        assert (found.cost, found.count) == (cost, None if word == "cover" else len(wanted)), data.decode()
        if word != "cover":
            assert members(data) == (cost, wanted), data.decode()
        if model.question.graded:
            assert list(found.spectrum) == sorted(Counter(map(model.scaled_cost, wanted)).items())
        if word == "budget":
            assert found.observed == observed(model, wanted[0]), data.decode()
        accepted.update(built.kinds)
    assert refused > proofs // 10
    return accepted


@pytest.mark.parametrize("small_table", [0, 40])
def test_an_accepted_proof_gives_the_cost_the_count_and_the_set(small_table, monkeypatch):
    monkeypatch.setattr(tables, "SMALL_TABLE", small_table)
    accepted = accepted_kinds(random.Random(small_table), ["optima"], PROOFS)
    assert [kind for kind in EVERY_WORD - QUESTION_WORDS | RARER_KINDS if accepted[kind] < 10] == []


def test_an_accepted_proof_answers_the_question_that_it_states(monkeypatch):
    monkeypatch.setattr(tables, "SMALL_TABLE", 0)
    accepted = accepted_kinds(random.Random(2), ["within", "cheapest", "budget", "budget", "cover"], PROOFS)
    assert [word for word in EVERY_WORD if accepted[word] < 10] == []


@pytest.mark.parametrize("word", ["optima", "within"])
def test_any_value_holds_true_covers_and_all_those_under_its_horizon(word, monkeypatch):
    """Even one that answers nothing, since inside another proof it would decide what counts."""
    monkeypatch.setattr(tables, "SMALL_TABLE", 0)
    monkeypatch.setattr(questions.Question, "answer", lambda self, found, weight: found)
    draw, bounds = random.Random(1), 0
    for _ in range(PROOFS // 2):
        model = asking_at_random(tiny_model(draw), draw, word)
        checker = Checker(data := text_of(model, "|".join(Builder(model, draw).lines)))
        try:
            checker.read_model()
            found = checker.answer(Taken)
        except Refused:
            continue
        covers = all_covers(model.costs, model.rows, model.demands, model.fixed_in, model.fixed_out)
        held = [] if found.count is None else spelled_out(model.columns, found.count)
        assert {cover for cost, cover in covers if cost < found.horizon} <= set(held), data.decode()
        assert held == sorted({cover for _, cover in covers}.intersection(held)), data.decode()
        assert found.least == min(map(model.scaled_cost, held), default=found.horizon), data.decode()
        bounds += bool(covers) and not held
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
