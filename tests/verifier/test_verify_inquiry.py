"""How a claim is taken in, what a solver is not believed about, and what the outcome says."""

import pytest
from small_models import ieee

import pqm
from pqm.milp.cover_program import CoverProgram
from pqm.support.errors import SolverFailure
from pqm.verifier.inquiry import EnoughMissing, Inquiry

CHAIN = pqm.CoverModel.build("abc", [[0, 1], [1, 2]], costs=[1, 2, 1])


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("name", ["set.json", "set"])
def test_a_saved_set_is_matched_by_label_in_any_order_of_buses(tmp_path, name, step):
    models = [ieee(30), ieee(30).with_columns(reversed(range(30)))]
    made_for, checked_on = models[::step]
    optima = pqm.solve(made_for).optima
    assert not optima.is_list
    optima.save(tmp_path / name)
    outcome = pqm.verify(checked_on, tmp_path / name)
    assert (outcome.verdict, outcome.claimed) == ("verified", 858)


@pytest.mark.parametrize(("made_for", "checked_on"), [(14, 30), (30, 14)])
def test_a_set_with_more_or_fewer_buses_is_refused(made_for, checked_on):
    with pytest.raises(pqm.InputError, match="only one of the two has 15, 16"):
        pqm.verify(ieee(checked_on), pqm.solve(ieee(made_for)).optima)


def test_a_solver_that_calls_a_feasible_model_infeasible_verifies_nothing(monkeypatch):
    monkeypatch.setattr(CoverProgram, "optimise", lambda _: None)
    outcome = pqm.verify(CHAIN, [], "cpsat")
    assert (outcome.verdict, outcome.failed) == ("inconclusive", True)


@pytest.mark.parametrize("placement", [(0, 1), (0, 2)], ids=["dearer", "no cover"])
def test_only_an_optimum_can_be_missing(placement):
    model = pqm.CoverModel.build("abc", [[1]], costs=[1, 2, 1])
    with pytest.raises(SolverFailure):
        Inquiry(model, None, None, 5, print, optimum=2).add_missing(placement)


def test_a_missing_optimum_met_again_does_not_count_against_the_limit():
    inquiry = Inquiry(CHAIN, None, None, 1, print, optimum=2)
    inquiry.add_missing((1,))
    inquiry.add_missing((1,))
    with pytest.raises(EnoughMissing):
        inquiry.add_missing((0, 2))


def test_the_json_gives_numbers_as_text():
    fields = pqm.verify(CHAIN, [["a", "b"], ["a"]], claim="optimal").to_dict()
    assert (fields["cost"], fields["claimed"]) == ("2", "2")
    assert {flaw["kind"]: flaw["excess"] for flaw in fields["flaws"]} == {"dearer": "1", "invalid": None}


def test_a_fault_that_no_bus_sees_is_not_held_against_a_placement(tmp_path):
    (tmp_path / "sags.csv").write_text("fault,A,B\nnear A,0.1,0.9\nnear B,0.9,0.1\nfar,0.9,0.9\n")
    model = pqm.build_model(pqm.load(tmp_path / "sags.csv", format="sags"), sag_threshold=0.5)
    (flaw,) = pqm.verify(model, [["A"]], claim="optimal").flaws
    assert flaw.dark == ("near B",)


def test_rounds_that_prove_a_cost_above_a_claimed_cover_verify_nothing(monkeypatch):
    monkeypatch.setattr("pqm.formulation.injection_model.InjectionModel.listing", lambda *_: None)
    monkeypatch.setattr("pqm.verifier.unlisted.solve_model", lambda *call: call[2].report_optimum(4))
    model = pqm.build_model(pqm.load("ieee14"), zero_injection="auto")
    outcome = pqm.verify(model, [[2, 6, 9], [2, 6, 7, 9]], "cpsat", claim="optimal")
    assert (outcome.verdict, outcome.failed) == ("inconclusive", True)
