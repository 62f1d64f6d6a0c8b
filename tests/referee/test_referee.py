from dataclasses import replace
from decimal import Decimal

import pytest
from claims import claim, culprits, rule
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from small_models import cover_models, optima_by_definition

from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel
from pqm.optima.optima_set import OptimaSet
from pqm.referee import factors
from pqm.referee.faults import own_fault
from pqm.referee.ruling import judge


def triples(blocks, **options):
    """Any one column of each three."""
    rows = [range(3 * block, 3 * block + 3) for block in range(blocks)]
    return CoverModel.build(map(str, range(3 * blocks)), rows, **options)


def choice(*columns):
    return tuple(((column,), ()) for column in columns)


def product(choices):
    return [*choices, (((), tuple(range(len(choices)))),)]


def chain(choices):
    """The same set as `product`, with no factor to be seen."""
    return [
        tuple((own, (index - 1,) if index else ()) for own, _ in node) for index, node in enumerate(choices)
    ]


def choices(blocks):
    return [choice(*range(3 * block, 3 * block + 3)) for block in range(blocks)]


SMALL = triples(3)
ALL = optima_by_definition(SMALL)


@pytest.mark.parametrize(
    ("facts", "reason", "witness"),
    [
        ({"listed": [*ALL, ALL[4]]}, "gives an optimum twice", ALL[4]),
        ({"listed": [*ALL, (0, 1, 3)]}, "leaves row 3 uncovered", (0, 1, 3)),
        ({"listed": [ALL[0], (0, 1, 3)]}, "leaves row 3 uncovered", (0, 1, 3)),
        ({"listed": [*ALL, (0, 0, 3, 6)]}, "names a column twice", (0, 0, 3, 6)),
        ({"listed": [*ALL, (0, 3, 99)]}, "a column that the model does not have", None),
        ({"listed": [*ALL, (-1, 0, 3)]}, "a column that the model does not have", None),
        ({"listed": [*ALL, (0, 1, 3, 6)]}, "of cost 4 as an optimum of cost 3", (0, 1, 3, 6)),
        ({"listed": ALL, "optimum": 2}, "of cost 3 as an optimum of cost 2", ALL[0]),
        ({"listed": ALL, "optimum": 4}, "claims the optimal cost 4, but gives a cover of 3", ALL[0]),
        ({"listed": ALL, "optimum": None}, "gives no cost", None),
        ({"listed": ALL, "count": 28}, "counts 28 optima, but gives 27", None),
        ({"optimum": 3}, "gives no optimum", None),
        ({"optimum": 3, "goal": Goal.ONE}, "gives no optimum", None),
        ({"status": Status.INFEASIBLE}, "claims that no cover exists", range(9)),
        ({"status": Status.LIMIT, "best": ALL[0], "bound": 4}, "claims the bound 4", ALL[0]),
        ({"diagram": product([*choices(2), choice(6, 7, 7)])}, "gives an optimum twice", (0, 3, 7)),
        ({"diagram": product([*choices(2), choice(6, 7, 5)])}, "takes 5 twice", None),
        ({"diagram": product([choice(0), choice(3), choice(6, 5)])}, "row 3 uncovered", (0, 3, 5)),
        ({"diagram": product([*choices(2), (*choice(6), ((7, 8), ()))])}, "of cost 4", (0, 3, 7, 8)),
    ],
)
def test_the_model_alone_refutes(facts, reason, witness):
    fault = own_fault(SMALL, claim(SMALL, "x", **facts))
    assert reason in str(fault)
    assert "\n" not in str(fault)
    assert fault.witness == (witness and SMALL.labels(witness))


@pytest.mark.parametrize(("fixed", "reason"), [("fixed_in", "which is required"), ("fixed_out", "forbidden")])
def test_fixed_columns_are_checked_in_long_lists_and_compact_sets(fixed, reason):
    model = triples(3, **{fixed: [4]})
    assert reason in str(own_fault(model, claim(model, "x", ALL)))
    assert reason in str(own_fault(model, claim(model, "x", diagram=product(choices(3)))))


def test_costs_too_close_for_floats_are_told_apart():
    model = CoverModel.build("ab", [[0, 1]], costs=[10**25, 10**25 + 1])
    assert own_fault(model, claim(model, "x", [(0,), (1,)])).witness == ("b",)


def test_infeasibility_is_judged_by_the_model():
    model = triples(1, fixed_out=[0, 1, 2])
    honest = [claim(model, name, status=Status.INFEASIBLE) for name in "ab"]
    assert rule(model, *honest).verdict == "agree"
    assert culprits(rule(model, *honest, claim(model, "liar", optimum=1, count=3))) == ["liar"]


@settings(max_examples=60)
@given(cover_models(max_columns=7), st.data())
def test_the_true_list_passes_and_any_optimum_dropped_is_the_witness(model, data):
    optima = optima_by_definition(model)
    assume(len(optima) > 1)
    whole = claim(model, "whole", optima)
    assert rule(model, whole, claim(model, "reversed", optima[::-1])).verdict == "agree"
    dropped = data.draw(st.sampled_from(optima))
    (fault,) = rule(model, whole, claim(model, "short", [o for o in optima if o != dropped])).faults
    assert (fault.backend, fault.witness) == ("short", model.labels(dropped))


def test_equal_counts_are_not_equal_sets():
    assert culprits(rule(SMALL, claim(SMALL, "a", ALL[1:]), claim(SMALL, "b", ALL[:-1]))) == ["a", "b"]


@pytest.mark.parametrize("facts", [{"status": Status.LIMIT}, {"status": Status.ERROR}, {"goal": Goal.ONE}])
def test_one_witness_convicts_any_majority(facts):
    majority = [claim(SMALL, name, ALL[:-1]) for name in "abc"]
    ruling = rule(SMALL, *majority, claim(SMALL, "lone", ALL[-1:], **facts))
    assert (ruling.verdict, culprits(ruling), ruling.confirmed) == ("disagree", ["a", "b", "c"], ())


def test_agreement_needs_complete_runs_that_share_no_solver():
    one, other = claim(SMALL, "one", ALL), claim(SMALL, "other", ALL)
    shared = {"one": frozenset({"bnb", "highs"}), "other": frozenset({"highs"})}
    assert judge(SMALL, [one, other], shared).verdict == "inconclusive"
    assert rule(SMALL, one, replace(other, status=Status.LIMIT, count=None)).verdict == "inconclusive"
    assert rule(SMALL, one).verdict == rule(SMALL).verdict == "inconclusive"
    assert rule(SMALL, one, other).confirmed == ("one", "other")


def test_goal_one_compares_costs_only():
    first, last, dear = (claim(SMALL, str(p), [p], goal=Goal.ONE) for p in (ALL[0], ALL[-1], (0, 1, 3, 6)))
    assert rule(SMALL, first, last).verdict == "agree"
    assert "only the cost" in rule(SMALL, first, last).notes[0]
    mixed = rule(SMALL, first, last, claim(SMALL, "all", ALL))
    assert (mixed.verdict, mixed.confirmed) == ("inconclusive", (first.backend, last.backend))
    (fault,) = rule(SMALL, dear, last).faults
    assert (fault.backend, fault.witness) == (dear.backend, SMALL.labels(ALL[-1]))


def test_a_cover_met_on_the_way_refutes_a_bound():
    bounded, met = (claim(SMALL, name, status=Status.LIMIT) for name in ("bounded", "met"))
    met = replace(met, best=SMALL.labels(ALL[0]), best_cost=Decimal(3))
    assert culprits(rule(SMALL, replace(bounded, bound=Decimal(4)), met)) == ["bounded"]
    assert culprits(rule(SMALL, replace(bounded, bound=Decimal(3)), met)) == []


@pytest.mark.parametrize(
    ("cost", "count", "at_fault"),
    [(3, 27, []), (3, 26, ["counter"]), (4, 27, ["counter"]), (3, 28, [None]), (2, 27, [None])],
)
@pytest.mark.parametrize("answer", [{"listed": ALL}, {"diagram": product(choices(3))}])
def test_a_count_is_convicted_only_by_evidence(answer, cost, count, at_fault):
    ruling = rule(SMALL, claim(SMALL, "set", **answer), claim(SMALL, "counter", optimum=cost, count=count))
    assert culprits(ruling) == at_fault
    assert ruling.verdict == ("disagree" if at_fault else "agree")
    assert at_fault or ruling.notes == ("Compared on cost and count only: counter.",)


def test_a_list_and_a_compact_set_convict_each_other():
    compact, narrow = product(choices(3)), product([*choices(2), choice(6, 7)])
    assert rule(SMALL, claim(SMALL, "list", ALL), claim(SMALL, "set", diagram=compact)).verdict == "agree"
    (fault,) = rule(SMALL, claim(SMALL, "list", ALL[:-1]), claim(SMALL, "set", diagram=compact)).faults
    assert (fault.backend, fault.witness) == ("list", SMALL.labels(ALL[-1]))
    assert culprits(rule(SMALL, claim(SMALL, "list", ALL), claim(SMALL, "set", diagram=narrow))) == ["set"]


HUGE = triples(60)


def test_a_partial_list_is_looked_up_in_an_unlistable_set():
    narrow = claim(HUGE, "set", diagram=product([*choices(59), choice(177, 178)]))
    inside, outside = (tuple(range(start, 180, 3)) for start in (1, 2))
    assert culprits(rule(HUGE, narrow, claim(HUGE, "list", [inside], status=Status.LIMIT))) == []
    (fault,) = rule(HUGE, narrow, claim(HUGE, "list", [inside, outside], status=Status.LIMIT)).faults
    assert (fault.backend, fault.witness) == ("set", HUGE.labels(outside))


@pytest.mark.parametrize("shape", [product, chain])
def test_unlistable_sets_are_compared_whatever_their_shape(shape):
    whole = claim(HUGE, "whole", diagram=product(choices(60)))
    same = rule(HUGE, whole, claim(HUGE, "same", diagram=shape([node[::-1] for node in choices(60)[::-1]])))
    assert same.verdict == "agree"
    assert any("fingerprint" in note for note in same.notes) == (shape is chain)
    short = claim(HUGE, "short", diagram=shape([choice(0, 1), *choices(60)[1:]]))
    (fault,) = rule(HUGE, whole, short).faults
    assert fault.backend == "short"
    assert fault.witness in whole.optima
    assert fault.witness not in short.optima


def test_a_repeat_too_deep_to_list_is_a_dispute_and_convicts_nobody_honest():
    whole = claim(HUGE, "whole", diagram=product(choices(60)))
    padded = claim(HUGE, "padded", diagram=chain([choice(0, 1, 2, 2), *choices(60)[1:]]))
    ruling = rule(HUGE, whole, padded)
    assert (ruling.verdict, culprits(ruling), ruling.confirmed) == ("disagree", [None], ())


@settings(max_examples=150)
@given(st.data(), st.sampled_from([0, 10**6]))
def test_the_difference_of_two_diagrams_is_that_of_their_lists(data, budget):
    def diagram():
        nodes = [choice(*data.draw(st.sets(st.sampled_from([b, b + 1]), min_size=1))) for b in (0, 2, 4)]
        nodes, cut = data.draw(st.permutations(nodes)), data.draw(st.integers(1, 3))
        return [*chain(nodes[:cut]), *nodes[cut:], (((), tuple(range(cut - 1, 3))),)]

    one, other = diagram(), diagram()
    ones, others = (set(OptimaSet("abcdef", each).placements()) for each in (one, other))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(factors, "LISTING_BUDGET", budget)
        found = factors.difference(one, other)
    assert found.same == (ones == others)
    assert found.same or found.witness in ones ^ others


@settings(max_examples=150)
@given(cover_models(max_columns=6), st.data())
def test_a_compact_set_holds_a_non_cover_exactly_if_its_list_does(model, data):
    width = len(model.columns)
    assume(not model.unmeetable_rows())
    halves = [
        data.draw(st.sets(st.frozensets(st.sampled_from(half)), min_size=1, max_size=3))
        for half in (range(0, width, 2), range(1, width, 2))
        if half
    ]
    diagram = product([tuple(sorted((tuple(sorted(own)), ()) for own in half)) for half in halves])
    result = claim(model, "x", diagram=diagram)
    fault = own_fault(model, result)
    accused = fault is not None and "gives a placement that" in fault.reason
    assert accused == any(map(model.violation, result.optima.placements()))
