"""For each check that version 2 adds, a certificate that just passes it and one that just fails."""

from decimal import Decimal

import pytest
from certificate_support import answer, members, model_of, text_of, truth_of

from pqm.certificates.checker.certificate import Checker
from pqm.certificates.checker.program import report
from pqm.certificates.checker.refusals import Refused
from pqm.certificates.checker.shrinking import shrink
from pqm.model.questions.budget import Budget
from pqm.model.questions.near import Cheapest, Within


def within(amount, model, percent=False):
    return model.asking(Within(Decimal(amount), percent))


def budget(amount, weights, model, decimals=0):
    return model.asking(Budget(Decimal(amount), weights, decimals))


STEPPED = model_of("012", [1, 2, 4])  # its covers cost 1 to 7, one at each
APART = model_of("0 1", [2, 2])
WHOLE = "eliminate 0 1 2 ; 0 ; 0 ; 0 0 ; 1 2 | end"
TOO_NEAR, TOO_FEW, MAY_LACK = "does not reach the whole slack", "does not reach that many", "may lack"

# A model, a proof with a gap in it, what makes it true, what makes it false, and why.
NEAR_MISSES = [
    (within(2, STEPPED), "slack {} | " + WHOLE, 2, 1, TOO_NEAR),
    (within(2, STEPPED), "slack {} | slack 9 | search 9", 2, 1, TOO_NEAR),
    (within(2, STEPPED), "search {}", 3, 2, TOO_NEAR),
    (within(99, STEPPED), "search {}", 7, 6, TOO_NEAR),
    (within(299, STEPPED, percent=True), "search {}", 3, 2, TOO_NEAR),
    (within(2, STEPPED), "exclude {} | leaf | settle ; ; | search 9", 3, 2, TOO_NEAR),
    (within(2, STEPPED), "slack {} | dominated 2 ; 2 ; 0 | search 9", 2, 3, "not dominated"),
    (within(2, STEPPED), "branch 1 | slack {} | search 9 | search 9", 1, 0, TOO_NEAR),
    (within(2, model_of("01 2", [1, 2, 4])), "block 0 1 | search {} | force 1 | end", 3, 2, TOO_NEAR),
    (within(2, model_of("01 2", [1, 2, 4])), "force 1 | search {}", 3, 2, TOO_NEAR),
    (within(10, model_of("01", [10, 21])), "shrink 10 2 | search {}", 4, 3, TOO_NEAR),
    (within(9, model_of("01", [10, 21])), "shrink 10 5 | search {}", 6, 5, TOO_NEAR),
    (STEPPED.asking(Cheapest(3)), "search {}", 3, 2, TOO_FEW),
    (STEPPED.asking(Cheapest(3)), "slack {} | " + WHOLE, 2, 1, TOO_FEW),
    (model_of("012", [1, 1, 1]).asking(Cheapest(4)), "search {}", 2, 1, TOO_FEW),
    (STEPPED.asking(Cheapest(8)), "search {}", 7, 6, TOO_FEW),
    # The optimum of the trade is over the budget.
    (budget(3, (2, 2), APART), "trade 1 2 | search {}", 6, 5, "reaches no placement"),
    # No site misses 5. A better placement would miss 4 for at most 6.
    (budget(7, (2, 3), model_of("0 1", [8, 10])), "trade 1 1 | search {}", 10, 9, MAY_LACK),
    (budget(9, (2, 3), model_of("0 0", [1, 20])), "trade 3 1 | search {}", 3, 2, "only a lower bound"),
    (budget(1, (5, 5), APART), "trade 1 1 | search {}", 10, 9, "reaches no placement"),
    (budget(2, (1, 1), APART), "trade {} 1 | search 9", 1, 0, "a price is 0"),
    (budget(2, (1, 1), APART), "trade 1 {} | search 9", 1, 0, "a price is 0"),
]


@pytest.mark.parametrize(("model", "proof", "true", "false", "reason"), NEAR_MISSES)
def test_a_proof_must_reach_as_far_as_its_question(model, proof, true, false, reason):
    cost, wanted = truth_of(model)
    assert members(text_of(model, proof.format(true))) == (cost, wanted)
    assert answer(text_of(model, proof.format(true))) == (cost, len(wanted))
    with pytest.raises(Refused, match=reason):
        answer(text_of(model, proof.format(false)))


FIXED = model_of("01", [1, 1, 1, 0], fixed_in=[2], fixed_out=[3])


@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        ("cover 0 2 | end", "room for a cheaper"),
        ("cover 0 1 2 | search 9", "room for a cheaper"),
        ("cover 2 | end", "leaves row 0 short"),
        ("cover 0 | end", "fixed in"),
        ("cover 0 2 3 | search 9", "fixed out"),
        ("cover 0 2 4 | search 9", "no such column"),
        ("cover 0 2 2 | search 9", "member twice"),
    ],
)
def test_a_cost_alone_needs_a_cover_and_a_bound_at_its_cost(proof, reason):
    assert answer(text_of(FIXED, "cover 0 2 | bound 0 | price 1 ; 0 ; 1 | leaf")) == (2, None)
    with pytest.raises(Refused, match=reason):
        answer(text_of(FIXED, proof))


@pytest.mark.parametrize(
    ("version", "demand", "lines", "reason"),
    [
        (1, 1, "within 1 0 1", "this version"),
        (1, 1, "slack 1", "this version"),
        (2, 1, "within 1 0 0", "divides by 0"),
        (2, 1, "cheapest 0", "asks for no cover"),
        (2, 1, "within 1 0 1|cheapest 1", "out of place"),
        (2, 1, "within 1 0 1|cover 0", "out of place"),
        (2, 1, "budget 1 0 ; 1", "out of place"),
        (2, 1, "trade 1 1", "out of place"),
        (2, 1, "budget 1 0 ; 1 1|trade 1 1", "one weight for each row"),
        (2, 1, "budget 1 0 ;|trade 1 1", "one weight for each row"),
        (2, 1, "budget 1 101 ; 1|trade 1 1", "decimal places"),
        (2, 2, "budget 1 0 ; 1|trade 1 1", "demands more than 1"),
    ],
)
def test_a_malformed_question_is_refused(version, demand, lines, reason):
    model = f'pqm-certificate {version}|["a", "b"]|costs 0 ; 1 1|fixed ;|rows {demand} ; 2 ; 0 1'
    with pytest.raises(Refused, match=reason):
        answer(f"{model}|{lines}|search 9|".replace("|", "\n").encode())


def test_a_budget_refuses_any_row_that_demands_more_than_one():
    with pytest.raises(Refused, match="demands more than 1"):
        answer(text_of(budget(1, (1, 1), model_of("01 01", demands=[1, 2])), "trade 1 1 | search 9"))


def test_rows_that_nothing_or_anything_meets_are_not_at_stake():
    model = budget(1, (1, 2, 4, 8, 16, 0), model_of("0 1 2 2 1 0", demands=[1, 1, 1, 0, 0, 1], fixed_out=[2]))
    checker = Checker(text_of(model, "trade 1 1 | eliminate 0 1 3 4 ; 0 1 ; 0 1 ; 0 1 ; 3 4 | end"))
    checker.read_model()
    found = checker.answer()
    assert (found.cost, found.count, found.observed, checker.question.observable) == (1, 1, 26, 27)


def test_a_row_cannot_be_met_if_its_columns_are_among_those_fixed_out():
    model = budget(0, (1, 1), model_of("0 1", [0, 0, 0], fixed_out=[1, 2]))
    checker = Checker(text_of(model, "trade 1 1 | eliminate 0 3 ; 0 ; 0 ; 0 ; 3 | end"))
    checker.read_model()
    assert (checker.answer().observed, checker.question.observable) == (1, 1)


@pytest.mark.parametrize("new_unit", [4, 5, 9])
def test_undoing_a_shrink_gives_the_first_cost_that_no_cheaper_set_could_have(new_unit):
    costs = [9, 10, 22, 30]
    shrunken, shrinking = shrink(costs, 10, new_unit)
    possible = {new_unit * units + rest: 10 * units + rest for units in range(9) for rest in (-1, 0, 1, 2)}
    assert [possible[cost] for cost in shrunken] == costs
    for total in range(sum(shrunken) + 2):
        assert shrinking.undo(total) == possible[min(each for each in possible if each >= total)]


def test_required_columns_over_the_budget_leave_no_placement():
    model = budget(1, (1,), model_of("01", [2, 1], fixed_in=[0]))
    assert answer(text_of(model, "trade 1 1 | search 9")) == (None, 0)


CENTS = model_of("01 2", ["0.5", "0.75", "2"])
SPECTRUM = [{"cost": "2.5", "count": "1"}, {"cost": "2.75", "count": "1"}]
NEAR = {"cost": "2.5", "count": "2", "dearest": "2.75", "spectrum": SPECTRUM}


@pytest.mark.parametrize(
    ("model", "proof", "fields"),
    [
        (within("0.3", CENTS), "search 999", NEAR | {"within": {"amount": "0.3", "share": "0/1"}}),
        (within(10, CENTS, True), "search 999", NEAR | {"within": {"amount": "0", "share": "10/100"}}),
        (CENTS.asking(Cheapest(2)), "search 999", NEAR | {"cheapest": "2"}),
        (CENTS, "cover 0 2 | search 999", {"cost": "2.5", "count": None}),
        (
            budget(1, (15, 20), CENTS, decimals=1),
            "trade 1 1 | search 999",
            {"cost": "0.5", "count": "1", "observed": "1.5", "observable": "3.5", "budget": "1"},
        ),
    ],
)
def test_the_report_repeats_the_question_and_is_in_the_users_units(model, proof, fields):
    checker = Checker(text_of(model, proof))
    decimals = checker.read_model().decimals
    assert report(checker.question, checker.answer(), decimals) == fields
