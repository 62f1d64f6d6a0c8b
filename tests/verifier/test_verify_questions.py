"""Verifying near-optimal sets, the best placements for a budget, and a cost alone."""

import json
from decimal import Decimal
from itertools import combinations

import pytest
from certificate_support import certificate_of
from hypothesis import given, settings
from hypothesis import strategies as st
from question_models import CORNERS, asked_models, wanted_by_definition
from small_models import ieee

import pqm
from pqm import OptimaSet
from pqm.bench.networks import shuffled
from pqm.milp.nogood import NoGoodBackend

PAPER = [(2, 6, 7, 9), (2, 6, 8, 9)]


def ieee14(**question):
    return pqm.build_model(pqm.load("ieee14"), **question)


def as_claim(model, placements, compact):
    if compact and placements:
        return OptimaSet(model.columns, [tuple((each, ()) for each in placements), (((), (0,)),)])
    return [model.labels(each) for each in placements]


@pytest.mark.parametrize(
    ("backend", "examples"), [((), 120), (("highs",), 25)], ids=["certificate", "solver"]
)
def test_the_verdict_and_what_it_names_follow_the_definition(backend, examples):
    @settings(max_examples=examples, deadline=None, derandomize=True)
    @given(asked_models(5 if backend else 6), st.data(), st.booleans())
    def check(asked, data, compact):
        model, _ = asked
        wanted, columns = wanted_by_definition(model), range(len(model.columns))
        subsets = [each for size in range(len(columns) + 1) for each in combinations(columns, size)]
        changed = data.draw(
            st.sets(st.sampled_from(subsets) | st.sampled_from(wanted or subsets), max_size=2)
        )
        claimed, surplus = sorted(changed.symmetric_difference(wanted)), changed.difference(wanted)
        claim = as_claim(model, claimed, compact)
        outcome = pqm.verify(model, claim, *backend)
        assert (outcome.verdict, outcome.failed) == ("refuted" if changed else "verified", False)
        if model.question.name != "optima":
            assert outcome.method == ("solver" if backend else "certificate")
        lacking = {model.labels(each) for each in changed - surplus}
        if compact and surplus:
            assert set(outcome.missing) <= lacking
            assert [flaw.witness in map(model.labels, surplus) for flaw in outcome.flaws] == [True]
        else:
            assert set(outcome.missing) == lacking
            assert {claimed[flaw.line - 1] for flaw in outcome.flaws} == surplus
        if claimed:
            each = pqm.verify(model, claim, *backend, claim="optimal")
            assert each.verdict == ("refuted" if surplus else "verified")

    check()


@pytest.mark.parametrize("model", CORNERS)
def test_a_fresh_answer_is_verified_in_every_corner(model):
    outcome = pqm.verify(model)
    assert (outcome.verdict, outcome.claimed) == ("verified", len(wanted_by_definition(model)))


def test_a_flaw_says_how_far_out_a_placement_is():
    def flaws(model, *placements):
        return [(flaw.kind, flaw.reason, flaw.excess) for flaw in pqm.verify(model, placements).flaws]

    costs = dict.fromkeys(range(1, 15), 1500)
    assert flaws(ieee14(within=2000, costs=costs), (1, 2, 6, 7, 9), (1, 2, 3, 6, 7, 9)) == [
        ("dearer", "costs 9,000, and none in the set may cost more than 8,000", 1000)
    ]
    assert flaws(ieee14(budget=2), (1, 2), (1, 2, 3)) == [
        ("worse", "observes 5, and the best placements observe 10", None),
        ("invalid", "costs 3, which is over the budget of 2", None),
    ]
    assert flaws(ieee14(budget=9), (1, 2, 6, 7, 9)) == [
        ("dearer", "costs 5, and the best placements observe as much for 4", 1)
    ]


def test_a_compact_set_is_held_to_the_budget():
    model = ieee14(budget=2)
    claim = as_claim(model, [*wanted_by_definition(model), (1, 5, 8)], compact=True)
    assert [(flaw.kind, flaw.witness) for flaw in pqm.verify(model, claim).flaws] == [
        ("invalid", ("2", "6", "9"))
    ]


def test_a_solver_stops_listing_once_enough_are_missing():
    outcome = pqm.verify(ieee14(within=2), PAPER, "highs", max_solutions=3)
    assert (outcome.verdict, len(outcome.missing), outcome.all_missing_listed) == ("refuted", 3, False)
    assert outcome.solver_calls < 20


@pytest.mark.parametrize("compact", [False, True])
def test_a_solver_that_overlooks_a_claimed_placement_has_failed(monkeypatch, compact):
    model = ieee14(budget=2)
    claim = as_claim(model, wanted_by_definition(model), compact)
    monkeypatch.setattr(NoGoodBackend, "list_all", lambda self, program, known, hear: hear(*known))
    outcome = pqm.verify(model, claim, "highs")
    assert (outcome.verdict, outcome.failed) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("made", "asked", "cause"),
    [
        ({}, {"within": 1}, "for the optima, and this is for --within"),
        ({"within": 1}, {}, "for --within, and this is for the optima"),
        ({"within": 1}, {"within": 2}, "another --within"),
        ({"within": 1}, {"within": "1%"}, "another --within"),
        ({"cheapest": 3}, {"cheapest": 6}, "another --cheapest"),
        ({"budget": 2}, {"budget": 3}, "another --budget"),
        ({"budget": 2}, {"budget": 2, "weights": dict.fromkeys(range(1, 15), 1) | {3: 2}}, "other weights"),
    ],
)
def test_a_certificate_of_another_question_is_bad_input(tmp_path, made, asked, cause):
    (tmp_path / "x.cert").write_bytes(certificate_of(ieee14(**made)))
    with pytest.raises(pqm.InputError, match=f"another question: .*{cause}"):
        pqm.verify(ieee14(**asked), certificate=tmp_path / "x.cert")


def test_weights_go_with_their_rows_in_any_order(tmp_path):
    model = ieee14(budget=2, weights="load")
    (tmp_path / "x.cert").write_bytes(certificate_of(shuffled(model, 1)))
    outcome = pqm.verify(model, certificate=tmp_path / "x.cert")
    assert (outcome.verdict, outcome.cost, outcome.observed) == ("verified", 2, Decimal("246.5"))


def test_a_cost_alone_verifies_placements_and_never_a_set(tmp_path):
    model, path = ieee(14), tmp_path / "x.cert"
    one, optima = pqm.solve(model, goal="one", certificate=path).best, pqm.solve(model).optima
    for claim in (..., optima, list(optima), [one]):
        outcome = pqm.verify(model, claim, certificate=path)
        assert (outcome.verdict, outcome.cost, outcome.failed) == ("inconclusive", 4, False)
        assert "cost alone" in outcome.unproven
        assert pqm.verify(model, claim, certificate=path, claim="optimal").verdict == "verified"
    others = [each for each in optima.placements() if model.labels(each) != one]
    for compact in (False, True):
        assert pqm.verify(model, as_claim(model, others, compact), certificate=path).missing == (one,)

    def verdict(**question):
        return pqm.verify(ieee14(**question), [(1, 2, 6, 7, 9)], certificate=path, claim="optimal").verdict

    assert [verdict(), verdict(within=1), verdict(cheapest=3)] == ["refuted", "verified", "inconclusive"]
    with pytest.raises(pqm.InputError, match="another question"):
        verdict(budget=5)


def test_the_claim_optimal_needs_no_count(monkeypatch):
    monkeypatch.delattr("pqm_backends.bnb.search.solving.Pass.gather")
    outcome = pqm.verify(ieee(14), PAPER, claim="optimal")
    assert (outcome.verdict, outcome.method) == ("verified", "certificate")


def test_the_command(run_pqm, tmp_path):
    (tmp_path / "some.txt").write_text("2 6 7 9\n2 6\n")
    done = run_pqm("verify", "ieee14", "some.txt", "--cheapest", "6", "--max-solutions", "2")
    assert done.returncode == 1
    for line in ("Highest cost in the set: 5", "line 2 leaves 7, 8, 9, 10, 14 dark", "Missing: 2 placements"):
        assert line in done.stdout
    facts = json.loads(run_pqm("verify", "ieee14", "--budget", "2", "--json").stdout)
    assert [facts[key] for key in ("verdict", "claimed", "observed", "observable")] == [
        "verified",
        "3",
        "10",
        "14",
    ]
