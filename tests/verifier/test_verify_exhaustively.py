"""Tiny claims, where the definition tells what each part of the verifier must say."""

import random

import pytest
from certificate_support import model_of, random_model, truth_of

import pqm
from pqm import OptimaSet
from pqm.certificates.fingerprints import telling_member
from pqm.contract.registry import find_backend
from pqm.contract.search import Search
from pqm.contract.settings import Settings
from pqm.milp.cover_program import CoverProgram
from pqm.verifier import lists, structures
from pqm.verifier.blocks import Block, Pattern, independent_columns
from pqm.verifier.ordered_diagram import OrderedDiagram, RepeatedMember
from pqm.verifier.pruned_branches import missing_covers


def choice(members):
    return tuple((tuple(member), ()) for member in members)


def product(model, *factors):
    return OptimaSet(model.columns, [*map(choice, factors), (((), tuple(range(len(factors)))),)])


def tied_models(seed, how_many):
    """With a few optima, and as the verifier's blocks are: no fixed column, and no row that demands 0."""
    draw = random.Random(seed)
    while how_many:
        model = random_model(draw, (3, 6))
        optima = truth_of(model)[1]
        if 2 <= len(optima) <= 8 and all(model.demands) and not (model.fixed_in or model.fixed_out):
            how_many -= 1
            yield model, optima


@pytest.mark.parametrize("seed", range(6))
def test_any_one_missing_optimum_leaves_the_claim_by_a_pruned_branch(seed):
    for model, optima in tied_models(seed, 6):
        for lacking in [[], *([each] for each in optima)]:
            kept = [each for each in optima if each not in lacking]
            claim = OrderedDiagram.of([[choice(kept)]], range(len(model.columns)), lambda: None)
            assert (
                list(missing_covers(model, claim, find_backend("highs"), Search(model, Settings())))
                == lacking
            )


@pytest.mark.parametrize(
    ("model", "lacking"),
    [(model_of("012", [1, 1, 1, 1]), (1,)), (model_of("05 01 12 03 124 245", [0, 0, 1, 1, 1, 1]), (0, 1, 4))],
    ids=["it comes first", "it comes last"],
)
def test_of_two_paths_to_a_pruned_state_the_cheaper_is_tried(model, lacking):
    kept = [each for each in truth_of(model)[1] if each != lacking]
    claim = OrderedDiagram.of([[choice(kept)]], range(len(model.columns)), lambda: None)
    assert list(missing_covers(model, claim, find_backend("highs"), Search(model, Settings()))) == [lacking]


@pytest.mark.parametrize(
    ("model", "complete", "incomplete"),
    [
        (model_of("0123 02 45 4567", [3, 1, 3, 1, 1, 1, 1, 1], [2, 1, 1, 2]), "01 03 12 23", "46 47 56 57"),
        (model_of("0123 02 13 456 47 567"), "01 03 12 23", "45 46 57 67"),
        (model_of("012 345", [0] * 6, [2, 1]), "01 02 12 012", "34 35 45 345"),
        (model_of("012 345", [0] * 6, [2, 2]), "01 02 12 012", "34 35 45"),
    ],
    ids=["costs", "rows", "demands", "claim"],
)
def test_a_proven_block_does_not_vouch_for_one_that_differs_only_in(model, complete, incomplete):
    claim = product(model, *([map(int, each) for each in text.split()] for text in (complete, incomplete)))
    outcome = pqm.verify(model, claim, "highs")
    assert (outcome.verdict, outcome.flaws, outcome.all_missing_listed) == ("refuted", (), False)
    assert outcome.missing and not any(each in claim for each in outcome.missing)


def test_an_ordered_diagram_holds_the_product_of_interleaved_factors_and_no_repeat():
    draw = random.Random(0)
    for _ in range(20):
        columns = draw.sample(range(6), 6)
        subsets = [[[a], [b], [a, c], [a, b, c], []] for a, b, c in (columns[:3], columns[3:])]
        one, other = (draw.sample(each, 3) for each in subsets)
        built = OrderedDiagram.of([[choice(one)], [choice(other)]], range(6), lambda: None)
        paths = [(built.root, ())]
        for at in range(6):
            paths = [(built.follow(n, at, take), own + (at,) * take) for n, own in paths for take in (0, 1)]
        expected = sorted(tuple(sorted(a + b)) for a in one for b in other)
        assert (sorted(own for node, own in paths if node), built.count()) == (expected, 9)
        with pytest.raises(RepeatedMember):
            OrderedDiagram.of([[choice([*one, one[0]])]], range(6), lambda: None)


def test_columns_that_rows_link_in_any_direction_are_one_block():
    pattern = Pattern(set(), set(range(6)))
    assert independent_columns(model_of("02 12 34 5"), pattern, [[5, 4]]) == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize("kept", ["02 03 12", "02 03"], ids=["a mixture", "a choice"])
def test_a_long_list_that_lacks_something_is_refuted(monkeypatch, kept):
    monkeypatch.setattr(lists, "MAX_PLAIN_CUTS", 0)
    outcome = pqm.verify(model_of("01 23"), [list(each) for each in kept.split()], "highs")
    lacking = tuple(tuple(each) for each in ("12", "13") if each not in kept)
    assert (outcome.missing, outcome.all_missing_listed) == (lacking, True)


def test_a_choice_that_repeats_the_empty_member_is_refuted():
    model = model_of("01")
    assert pqm.verify(model, product(model, [[0], [1]], [[], []]), "highs").verdict == "refuted"


def test_claims_of_one_size_are_different_questions():
    block = Block([0, 1, 2], model_of("012"), [])
    one, other = (OrderedDiagram.of([[choice([[0], [last]])]], range(3), lambda: None) for last in (1, 2))
    assert one.root == other.root
    assert structures._question(block, one) != structures._question(block, other)


@pytest.mark.parametrize("route", [{}, {"backend": "highs"}], ids=["certificate", "solver"])
@pytest.mark.parametrize("seed", range(4))
def test_a_claim_is_verified_only_if_it_is_the_optima(route, seed, monkeypatch):
    monkeypatch.setattr(lists, "MAX_PLAIN_CUTS", seed % 2)
    draw = random.Random(seed)
    for model, optima in tied_models(10 + seed, 3):
        width = len(model.columns)
        stranger = tuple(sorted(draw.sample(range(width), draw.randint(1, width))))
        extras = [], [optima[0]], [stranger], [tuple(range(width))], [(*optima[0], width - 1, width - 1)]
        for members in (
            *(optima + extra for extra in extras),
            optima[1:],
            optima[:1],
            [optima[1], *optima[1:]],
        ):
            lacking = set(map(model.labels, set(optima) - set(members)))
            for claim in (product(model, members), OptimaSet(model.columns, [choice(members)])):
                outcome = pqm.verify(model, claim, **route)
                assert outcome.verdict == ("verified" if members == optima else "refuted")
                assert (outcome.claimed, outcome.unproven) == (len(members), "")
                assert (
                    set(outcome.missing) == lacking
                    if outcome.all_missing_listed
                    else set(outcome.missing) <= lacking
                )
                assert bool(outcome.flaws) <= (sorted(members) != sorted(set(optima) & set(members)))


@pytest.mark.parametrize("as_list", [False, True])
def test_a_solver_that_overlooks_a_claimed_cover_has_failed(monkeypatch, as_list):
    model, members = model_of("01", [1, 2]), [(0,), (1,)]
    monkeypatch.setattr(CoverProgram, "optimise", lambda _: (1,))
    outcome = pqm.verify(model, members if as_list else product(model, members), "highs")
    assert (outcome.verdict, outcome.failed) == ("inconclusive", True)
    assert "dearer than a claimed one" in outcome.unproven


def test_a_certificate_names_all_that_a_small_product_lacks():
    model = model_of("012 34 56")
    outcome = pqm.verify(model, product(model, [[0], [1]], [[3], [4]], [[5], [6]]))
    assert (outcome.missing, outcome.all_missing_listed) == (
        tuple(("2", a, b) for a in "34" for b in "56"),
        True,
    )


def test_a_telling_member_is_found_among_independent_choices():
    draw = random.Random(0)
    model = pqm.CoverModel.build(map(str, range(24)), [])
    for _ in range(30):
        factors = [[(at,), (at + 1,), (at, at + 2), (at + 1, at + 2)] for at in range(0, 24, 3)]
        whole = product(model, *factors)
        assert telling_member(whole.diagram, whole.diagram, lambda: None) is None
        for factor in draw.sample(factors, draw.randint(1, 3)):
            del factor[draw.randrange(4)]
        claim = product(model, *factors)
        member = telling_member(whole.diagram, claim.diagram, lambda: None)
        assert whole.contains_each([member]) == [True] and claim.contains_each([member]) == [False]
