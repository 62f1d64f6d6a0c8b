import json
import random
from dataclasses import replace

import pytest
from certificate_support import certificate_of, model_of, text_of
from hypothesis import given, settings
from hypothesis import strategies as st
from small_models import cover_models, ieee, optima_by_definition

import pqm
from pqm import OptimaSet
from pqm.bench.networks import shuffled
from pqm.certificates.fingerprints import same_members
from pqm.running import certifying
from pqm.verifier import comparing

PAPER = [(2, 6, 7, 9), (2, 6, 8, 9)]


@pytest.fixture
def stored(tmp_path):
    def store(data):
        (tmp_path / "x.cert").write_bytes(data)
        return tmp_path / "x.cert"

    return store


def test_each_kind_of_claim_goes_by_its_method(stored):
    model = ieee(14)
    optima, path = pqm.solve(model).optima, stored(certificate_of(model))
    outcomes = [
        pqm.verify(model),
        pqm.verify(model, optima),
        pqm.verify(model, pqm.solve(model, "brute").optima),
        pqm.verify(model, list(optima), certificate=path),
        pqm.verify(model, certificate=path),
        pqm.verify(model, list(optima)),
        pqm.verify(model, optima, "cpsat"),
    ]
    assert {(each.verdict, each.cost, each.claimed, each.unproven) for each in outcomes} == {
        ("verified", 4, 5, "")
    }
    assert [(each.method, each.backend, each.checked, each.solver_calls > 0) for each in outcomes] == [
        ("certificate", "bnb", "bnb", False),
        ("certificate", "bnb", "given", False),
        ("certificate", "bnb", "given", False),
        ("certificate", "", "given", False),
        ("certificate", "", "certificate", False),
        ("solver", "cpsat", "given", True),
        ("solver", "cpsat", "given", True),
    ]
    with pytest.raises(pqm.InputError, match="not both"):
        pqm.verify(model, optima, "cpsat", certificate=path)


@settings(max_examples=60)
@given(model=cover_models(max_columns=7), data=st.data(), as_structure=st.booleans())
def test_the_missing_are_exactly_those_left_out(model, data, as_structure):
    optima = optima_by_definition(model)
    kept = [placement for placement in optima if data.draw(st.integers(0, 3))]
    claim = OptimaSet.from_placements(model.columns, kept)
    if as_structure:
        claim = OptimaSet(model.columns, [*claim.diagram, (((), (0,)),)])
    outcome = pqm.verify(model, claim, max_solutions=200)
    assert (outcome.verdict, outcome.all_missing_listed) == (
        "verified" if kept == optima else "refuted",
        True,
    )
    assert set(outcome.missing) == set(map(model.labels, set(optima) - set(kept)))


def test_a_stored_certificate_judges_a_list_with_no_search(stored, monkeypatch):
    path = stored(certificate_of(shuffled(ieee(14), 3)))
    monkeypatch.setattr(certifying, "run_backend", None)
    outcome = pqm.verify(ieee(14), [*PAPER, PAPER[0], (2, 6), (1, 2, 6, 7, 9)], certificate=path)
    assert [(flaw.line, flaw.kind) for flaw in outcome.flaws] == [
        (3, "repeated"),
        (4, "invalid"),
        (5, "dearer"),
    ]
    assert (outcome.verdict, len(outcome.missing), outcome.all_missing_listed) == ("refuted", 3, True)
    capped = pqm.verify(ieee(14), PAPER, certificate=path, max_solutions=2)
    assert (len(capped.missing), capped.all_missing_listed) == (2, False)


def test_the_right_count_of_the_wrong_members_is_refuted_with_a_witness(monkeypatch):
    monkeypatch.setattr(comparing, "SEARCH_BUDGET", 0)
    model = ieee(300)
    optima = pqm.solve(model, goal="count").optima
    leaves = [at for at, node in enumerate(optima.diagram) if node[1:] and not any(kids for _, kids in node)]
    for at in random.Random(0).sample(leaves, 5):
        node = optima.diagram[at]
        claim = OptimaSet(
            model.columns, [*optima.diagram[:at], (node[1], *node[1:]), *optima.diagram[at + 1 :]]
        )
        outcome = pqm.verify(model, claim)
        assert (claim.count, outcome.verdict, outcome.all_missing_listed) == (optima.count, "refuted", False)
        (witness,) = [*outcome.missing, *(flaw.witness for flaw in outcome.flaws)]
        assert witness in optima and (witness in claim) == bool(outcome.flaws)


def test_a_member_held_as_often_as_the_modulus_and_once_more_is_noticed():
    doubled = [(((), ()),)]
    for _ in range(127):
        doubled.append((((), (len(doubled) - 1,)),) * 2)
    assert not same_members(doubled[:1], doubled) and not same_members(doubled, doubled[:1])


def test_sets_are_compared_whole_however_they_are_built():
    first, second = (((0,), ()), ((1,), ())), (((2,), ()), ((3,), ()))
    whole, listed = [first, second, (((4,), (0, 1)),)], [(a, b, 4) for a in (0, 1) for b in (2, 3)]
    assert same_members(whole, [tuple((member, ()) for member in listed)])
    assert not same_members(whole, [first, second, (((5,), (0, 1)),)])


BASE = {"rows": "01 12", "costs": [1, 2, 1], "demands": [1, 1]}


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"costs": [1, 2, 1, 1]}, "only one of the two has 3"),
        ({"costs": [1, 3, 1]}, "the cost of 1"),
        ({"costs": ["0.1", "0.2", "0.1"]}, "the cost of 0"),
        ({"fixed_in": [2]}, "2 is not required or forbidden"),
        ({"fixed_out": [2]}, "2 is not required or forbidden"),
        ({"demands": [1, 2]}, "lacks row 2"),
        ({"rows": "01 02"}, "lacks row 2"),
        ({"rows": "01 12 02", "demands": [1, 1, 1]}, "further rows|lacks row 3"),
    ],
)
def test_a_certificate_for_another_model_is_bad_input(stored, change, difference):
    one, other = model_of(**BASE), model_of(**BASE | change)
    for model, certified_model in ((one, other), (other, one)):
        with pytest.raises(pqm.InputError, match=rf"x\.cert: made for another model: .*({difference})"):
            pqm.verify(model, certificate=stored(certificate_of(certified_model)))


@pytest.mark.parametrize("label", [b'"0"', b'"1"', b'"2"'])
def test_a_certificate_with_one_other_label_is_for_another_model(stored, label):
    model = model_of("012")
    with pytest.raises(pqm.InputError, match="only one of the two"):
        pqm.verify(model, certificate=stored(text_of(model, "search 1").replace(label, b'"x"')))


def test_labels_must_not_repeat_and_the_unit_of_costs_is_free(stored):
    model = model_of("01", ["1.5", "1.5"])
    data = text_of(model, "search 150").replace(b"costs 1 ; 15 15", b"costs 2 ; 150 150")
    assert pqm.verify(model, certificate=stored(data)).cost == 1.5
    with pytest.raises(pqm.InputError, match="labels repeat"):
        pqm.verify(
            model, certificate=stored(data.replace(b'"1"', b'"1", "1"').replace(b"150 150", b"150 150 150"))
        )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"pqm-certificate", b"other", r"line 1 \(format\)"),
        (b"fixed", b"end\nfixed", r"line 4 \(end\)"),
        (b"search 1\n", b"sear", "line 6 .* ends too soon"),
        (b"search 1", b"search " + b"1" * 5000, "line 6 .* too long"),
    ],
    ids=["format", "model", "cut off", "long"],
)
def test_an_unreadable_certificate_is_bad_input(stored, old, new, cause):
    model = model_of("01")
    with pytest.raises(pqm.InputError, match=rf"x\.cert: {cause}"):
        pqm.verify(model, certificate=stored(text_of(model, "search 1").replace(old, new)))


def test_a_failed_step_is_inconclusive(stored):
    model = model_of("01")
    outcome = pqm.verify(model, [["0"]], certificate=stored(text_of(model, "force 0 | end")))
    assert (outcome.verdict, outcome.failed, outcome.cost, outcome.missing) == (
        "inconclusive",
        True,
        None,
        (),
    )
    assert "x.cert: line 6 (force)" in outcome.unproven


@pytest.mark.parametrize(
    ("change", "proof", "verdict"),
    [
        ({"cost": 5}, None, "inconclusive"),
        ({"cost": 3}, None, "inconclusive"),
        ({"count": 6}, None, "refuted"),
        ({"count": 4}, None, "refuted"),
        ({"status": pqm.Status.INFEASIBLE, "cost": None, "optima": None}, None, "refuted"),
        ({"status": pqm.Status.ERROR}, None, "inconclusive"),
        ({}, ["garbage\n"], "inconclusive"),
    ],
)
def test_an_engine_that_departs_from_its_certificate_is_not_verified(monkeypatch, change, proof, verdict):
    honest = certifying.run_backend

    def faulty(*arguments, on_proof):
        return replace(honest(*arguments, on_proof=lambda own: on_proof(proof or own)), **change)

    monkeypatch.setattr(certifying, "run_backend", faulty)
    outcome = pqm.verify(ieee(14))
    assert (outcome.verdict, outcome.failed) == (verdict, verdict == "inconclusive")


@pytest.mark.parametrize("limit", [{"time_limit": 0.2}, {"memory_limit": 1}])
def test_the_limits_stop_a_slow_certificate(stored, limit):
    model = ieee(300)
    outcome = pqm.verify(model, certificate=stored(text_of(model, "search 87")), **limit)
    assert (outcome.verdict, outcome.failed) == ("inconclusive", False)
    assert outcome.unproven.endswith(next(iter(limit)).replace("_", " "))


def test_the_commands_together(run_pqm, tmp_path):
    solved = run_pqm("solve", "ieee30", "--certificate", "x.cert", "--output", "x.csv", "--json")
    assert (solved.returncode, json.loads(solved.stdout)["certificate"]) == (0, "x.cert")
    done = run_pqm("verify", "ieee30", "x.csv", "--certificate", "x.cert")
    assert done.returncode == 0 and "verified, by certificate" in done.stdout
    assert run_pqm("verify", "ieee30", "--costs", "degree", "--certificate", "x.cert").returncode == 2
    (tmp_path / "x.cert").write_bytes(text_of(ieee(30), "end"))
    done = run_pqm("verify", "ieee30", "--certificate", "x.cert", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["verdict"], report["method"]) == (1, "inconclusive", "certificate")
