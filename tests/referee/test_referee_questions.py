"""Backends that lie about near-optimal sets and budgets."""

from dataclasses import replace

import pytest
from claims import claim, culprits, rule
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from question_models import asked_models, wanted_by_definition

from pqm import CoverModel, Goal, OptimaSet, Status, build_model
from pqm.model.gaps import with_gaps
from pqm.referee.faults import own_fault

PAIRS = CoverModel.build("abcd", [[0, 1], [2, 3]], costs=[10, 11, 10, 13])
AC, BC, AD, BD, ABC = (0, 2), (1, 2), (0, 3), (1, 3), (0, 1, 2)
"""They cost 20, 21, 23, 24 and 31."""
WITHIN_3, WITHIN_11 = build_model(PAIRS, within=3), build_model(PAIRS, within=11)
CHEAPEST_3 = build_model(PAIRS, cheapest=3)

STAR = CoverModel.build("abcd", [[0, 1, 2], [0, 1, 2], [3]], costs=[2, 2, 3, 2])
BUDGET_3, BUDGET_9 = build_model(STAR, budget=3), build_model(STAR, budget=9)
"""For 3, a or b alone is best: c costs more, and d observes less."""
A, B, C, D = (0,), (1,), (2,), (3,)


def counter(model, spectrum, **facts):
    facts = {"optimum": 20, "best": AC, "count": sum(spectrum.values()), **facts}
    return claim(model, "liar", goal=Goal.COUNT, spectrum=spectrum, **facts)


def with_gap_branches(*branches):
    gaps = OptimaSet(with_gaps(BUDGET_3).model.columns, [[(own, ()) for own in branches], [((), (0,))]])
    return claim(BUDGET_3, "liar", optima_with_gaps=gaps, optimum=BUDGET_3.score(A))


@pytest.mark.parametrize(
    ("result", "reason", "witness"),
    [
        (claim(WITHIN_3, "liar", [AC, BC, AD, BD]), "of cost 24 where none may cost more than 23", "bd"),
        (claim(WITHIN_3, "liar", [BC, AD], optimum=20), "gives no cover under 21", "bc"),
        (claim(WITHIN_3, "liar", [AC, BC, AD], spectrum={20: 1, 21: 2}), "not those of its placements", None),
        (claim(WITHIN_11, "liar", [AC, BC, AD, BD]), "lacks a placement with a spare monitor", "abc"),
        (counter(WITHIN_11, {20: 1}), "lacks a placement with a spare monitor", "abc"),
        (counter(WITHIN_3, {20: 1, 21: 1}, count=3), "do not fit its count", None),
        (counter(WITHIN_3, {}, count=3), "do not fit its count", None),
        (counter(WITHIN_3, {20: 4, 21: -1}), "do not fit its count", None),
        (counter(WITHIN_3, {21: 3}), "do not fit its count and its optimal cost", None),
        (counter(WITHIN_3, {20: 1, 24: 1}), "of cost 24, which are too dear", None),
        (claim(CHEAPEST_3, "liar", [AC, BC]), "stops at 2 placements", None),
        (claim(CHEAPEST_3, "liar", [AC, BC, AD, BD]), "goes on to cost 24, past the 3 cheapest", None),
        (claim(BUDGET_3, "liar", [(0, 3)]), "over the budget of 3", "ad"),
        (claim(BUDGET_3, "liar", [(0, 3)], status=Status.LIMIT, optimum=None), "over the budget of 3", "ad"),
        (claim(BUDGET_3, "liar", [A, C]), "of cost 3 as an optimum of cost 2", "c"),
        (claim(BUDGET_3, "liar", [A, D]), "cost 2 (observing 2) and 2 (observing 1)", "d"),
        (claim(BUDGET_3, "liar", [D], optimum=BUDGET_3.score(A)), "but gives one at 2 (observing 1)", "d"),
        (claim(BUDGET_9, "liar", [A]), "but this one costs 4 (observing 3)", "ad"),
        (claim(BUDGET_9, "liar", [(0, 1, 3)]), "but this one costs 4 (observing 3)", "bd"),
        (claim(BUDGET_3, "liar", status=Status.INFEASIBLE), "claims that no cover exists", ""),
        (with_gap_branches((0, 6), (1,)), "names the wrong rows", "b"),
        (with_gap_branches((0, 6), (1, 4, 6)), "names the wrong rows", "b"),
        (with_gap_branches((0, 6), (3, 6)), "as equally good", "d"),
        (with_gap_branches((0, 6), (1, 6, 7)), "names a gap that the model does not have", None),
    ],
)
def test_the_model_alone_convicts(result, reason, witness):
    fault = own_fault(result.model, result)
    assert reason in fault.reason
    assert fault.witness == (None if witness is None else tuple(witness))


def test_a_compact_answer_with_its_true_gaps_passes():
    result = with_gap_branches((0, 6), (1, 6))
    assert (own_fault(BUDGET_3, result), list(result.optima)) == (None, [("a",), ("b",)])


@pytest.mark.parametrize(
    ("result", "reason", "witness"),
    [
        (claim(WITHIN_3, "liar", [AC, AD]), "lacks a placement that honest found", "bc"),
        (claim(WITHIN_3, "liar", [BC, AD, BD]), "claims the optimal cost 21", "ac"),
        (claim(CHEAPEST_3, "liar", [AC, AD, BD]), "lacks a placement that honest found", "bc"),
        (counter(WITHIN_3, {20: 1, 21: 2}), "counts 0 placements of cost 23, but honest shows 1", None),
        (counter(CHEAPEST_3, {20: 1, 23: 1, 24: 1}), "counts 0 placements of cost 21", None),
        (claim(BUDGET_3, "liar", [A]), "lacks an optimum that honest found", "b"),
        (claim(BUDGET_3, "liar", [C]), "3 (observing 2), but honest's cover costs 2 (observing 2)", "a"),
        (claim(BUDGET_3, "liar", [D]), "2 (observing 1), but honest's cover costs 2 (observing 2)", "a"),
    ],
)
def test_a_rival_convicts_what_is_consistent_in_itself(result, reason, witness):
    model = result.model
    assert own_fault(model, result) is None
    ruling = rule(model, result, claim(model, "honest", sorted(wanted_by_definition(model), key=model.score)))
    assert (ruling.verdict, culprits(ruling)) == ("disagree", ["liar"])
    assert reason in ruling.faults[0].reason
    assert ruling.faults[0].witness == (witness and tuple(witness))


def test_counters_that_differ_only_by_cost_do_not_agree():
    other = replace(counter(WITHIN_3, {20: 1, 21: 1, 23: 1}), backend="other")
    ruling = rule(WITHIN_3, counter(WITHIN_3, {20: 1, 21: 2}), other)
    assert (ruling.verdict, culprits(ruling), ruling.confirmed) == ("disagree", [None], ())


def test_a_set_that_was_cut_short_keeps_its_cheapest_cover():
    result = claim(WITHIN_3, "stopped", [AD, BC], status=Status.LIMIT, optimum=20, bound=20, best=AC)
    assert (own_fault(WITHIN_3, result), result.best, result.gap) == (None, ("a", "c"), 0)
    assert list(result.optima) == [("b", "c"), ("a", "d")]


@settings(max_examples=80)
@given(asked_models(max_columns=5), st.data())
def test_one_placement_more_or_less_convicts_the_liar_alone(asked, data):
    model = asked[0]
    assume(truth := wanted_by_definition(model))
    changed = tuple(sorted(data.draw(st.sets(st.integers(0, len(model.columns) - 1)))))
    assume(lie := set(truth) ^ {data.draw(st.sampled_from([changed, *truth]))})
    truth, lie = sorted(truth, key=model.score), sorted(lie, key=model.score)
    honest = [claim(model, "listed", truth), claim(model, "compact", diagram=nested(truth))]
    assert rule(model, *honest).verdict == "agree"
    liar = (
        claim(model, "liar", diagram=nested(lie)) if data.draw(st.booleans()) else claim(model, "liar", lie)
    )
    assert culprits(rule(model, liar, *honest)) == ["liar"]


def nested(placements):
    return [tuple((placement, ()) for placement in placements), (((), (0,)),)]
