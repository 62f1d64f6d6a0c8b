"""The claim that each placement is an optimum, whether or not there are others."""

import json
from decimal import Decimal
from itertools import combinations

import pytest
from certificate_support import certificate_of
from hypothesis import given, settings
from hypothesis import strategies as st
from small_models import cover_models, ieee, optima_by_definition

import pqm
from pqm import OptimaSet

PAPER = [(2, 6, 7, 9), (2, 6, 8, 9)]


@pytest.fixture(params=["solver", "certificate"])
def verify(request, tmp_path):
    def run(model, placements, **options):
        if request.param == "solver":
            return pqm.verify(model, placements, "highs", **options)
        (tmp_path / "x.cert").write_bytes(certificate_of(model))
        return pqm.verify(model, placements, certificate=tmp_path / "x.cert", **options)

    return run


def choice(model, *last):
    """The compact set of buses 2, 6 and 9 with each of `last`."""
    options = tuple((tuple(bus - 1 for bus in buses), ()) for buses in last)
    return OptimaSet(model.columns, [options, (((1, 5, 8), (0,)),)])


def test_some_optima_are_verified_and_the_default_points_to_the_flag(verify):
    model = ieee(14)
    for placements in (PAPER[:1], choice(model, [7], [8])):
        outcome = verify(model, placements, claim="optimal")
        assert (outcome.verdict, outcome.cost, outcome.claim) == ("verified", 4, "optimal")
        assert (outcome.missing, outcome.all_missing_listed, outcome.note) == ((), False, "")
        outcome = verify(model, placements)
        assert (outcome.verdict, "--claim optimal" in outcome.note) == ("refuted", True)
    assert verify(model, PAPER * 2, claim="optimal").verdict == "verified"
    assert verify(model, [*PAPER, (2, 6)]).note == ""


def test_a_list_says_what_is_dark_and_how_much_dearer(verify):
    outcome = verify(ieee(14), [PAPER[0], (2, 6, 7), (1, 2, 6, 7, 9)], claim="optimal")
    dark, dearer = outcome.flaws
    assert (outcome.verdict, dark.line, dark.dark) == ("refuted", 2, ("10", "14"))
    assert dark.reason == "leaves 10, 14 dark"
    assert (dearer.line, dearer.excess, dearer.reason.endswith("dearer by 1")) == (3, Decimal(1), True)


def test_a_compact_set_does_too(verify):
    model = ieee(14)
    (dark,) = verify(model, choice(model, [7], [1]), claim="optimal").flaws
    (dearer,) = verify(model, choice(model, [7], [1, 3, 8]), claim="optimal").flaws
    assert (dark.dark, dark.witness, dearer.excess) == (("8",), ("1", "2", "6", "9"), 2)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(cover_models(), st.data())
def test_the_verdict_follows_the_definition(model, data):
    optima = set(optima_by_definition(model))
    columns = range(len(model.columns))
    subsets = [each for size in range(4) for each in combinations(columns, size)]
    placement = data.draw(st.sampled_from(sorted(optima) or subsets) | st.sampled_from(subsets))
    outcome = pqm.verify(model, [model.labels(placement)], "highs", claim="optimal")
    assert outcome.verdict == ("verified" if placement in optima else "refuted")


def test_a_limit_proves_nothing():
    outcome = pqm.verify(ieee(14), PAPER, claim="optimal", time_limit=1e-9)
    assert (outcome.verdict, outcome.cost) == ("inconclusive", None)


@pytest.mark.parametrize(("placements", "claim"), [([], "optimal"), (PAPER, "some")])
def test_bad_claims(placements, claim):
    with pytest.raises(pqm.InputError, match="claim"):
        pqm.verify(ieee(14), placements, claim=claim)


def test_the_command(run_pqm, tmp_path):
    (tmp_path / "paper.txt").write_text("Monitored buses\n{2, 6, 7 and 9}\n")
    done = run_pqm("verify", "ieee14", "paper.txt", "--claim", "optimal", "--backend", "highs", "--json")
    assert (done.returncode, json.loads(done.stdout)["claim"]) == (0, "optimal")
    done = run_pqm("verify", "ieee14", "paper.txt", "--backend", "highs")
    assert (done.returncode, "--claim optimal" in done.stdout) == (1, True)
