import json
import random
from functools import partial

import pytest
from hypothesis import given, settings
from pqm_backends.bnb.reducing import reductions
from pqm_backends.outside.highs import HighsSolver
from small_models import cover_models, ieee

import pqm
from pqm import Answer, OptimaSet, Verdict
from pqm.model.generators import generate
from pqm.optima.diagram import count_members, factorise, member_at, used_columns
from pqm.verifier import ordered_diagram


@pytest.fixture(params=[{}, {"backend": "highs"}], ids=["certificate", "solver"])
def verify(request):
    return partial(pqm.verify, **request.param)


def structure(model):
    return pqm.solve(model, goal="count").optima


def edited(optima, index, node):
    return OptimaSet(optima.columns, [*optima.diagram[:index], tuple(node), *optima.diagram[index + 1 :]])


def choices(optima):
    return [(index, node) for index, node in enumerate(optima.diagram) if len(node) > 1]


def damage(optima, generator):
    """One random edit of one node."""
    index = generator.randrange(len(optima.diagram))
    node = list(optima.diagram[index])
    at = generator.randrange(len(node))
    own, children = node[at]
    column = generator.randrange(len(optima.columns))
    child = (generator.randrange(index),) if index else ()
    replacements = [
        [],
        [(own, children)] * 2,
        [(own[1:], children)],
        [((*own, column), children)],
        [((*own[1:], column), children)],
        [(own, children), ((*own[1:], column), children)],
        [(own, children[1:])],
        [(own, (*children[1:], *child))],
        [node[at - 1]],
    ]
    node[at : at + 1] = generator.choice(replacements)
    return edited(optima, index, node)


@pytest.mark.parametrize("backend", ["cpsat", "highs"])
@pytest.mark.parametrize(("buses", "count"), [(118, 178_848), (300, 21_831_603_978_240)])
def test_the_engine_is_verified(backend, buses, count):
    outcome = pqm.verify(ieee(buses), backend=backend)
    assert (outcome.verdict, outcome.claimed, outcome.unproven) == ("verified", count, "")
    assert outcome.solver_calls > 2


@settings(max_examples=60)
@given(cover_models())
def test_any_true_structure_is_verified(model):
    assert pqm.verify(model, backend="highs").verdict == "verified"


@pytest.mark.parametrize(("costs", "demand"), [("unit", 1), ("unit", 2), ("zero", 1), ("large", 1)])
def test_the_verdict_on_a_randomly_damaged_structure_matches_its_expansion(verify, costs, demand):
    generator, verdicts = random.Random(demand), set()
    for seed in range(12):
        model = generate("mesh", 18, seed, costs=costs, demand=demand)
        optima = structure(model)
        truth = sorted(optima.placements())
        for _ in range(6):
            claim = damage(optima, generator)
            counts = count_members(claim.diagram)
            members = sorted(member_at(claim.diagram, counts, index) for index in range(claim.count))
            outcome = verify(model, claim)
            assert outcome.verdict == ("verified" if members == truth else "refuted")
            assert set(outcome.missing) <= set(map(model.labels, set(truth) - set(members)))
            for flaw in outcome.flaws:
                assert flaw.witness is None or flaw.witness in map(model.labels, members)
            verdicts.add(outcome.verdict)
    assert "refuted" in verdicts


def test_every_dropped_branch_is_refuted_with_an_optimum_that_it_held(verify):
    model = ieee(30)
    optima = structure(model)
    for index, node in choices(optima):
        claim = edited(optima, index, node[1:])
        outcome = verify(model, claim, max_solutions=1)
        assert outcome.verdict == "refuted"
        assert outcome.missing[0] in optima and outcome.missing[0] not in claim


def test_a_doubled_branch_is_refuted_even_when_the_count_stays_right(verify):
    model = ieee(300)
    optima = structure(model)
    index, node = next(each for each in choices(optima) if not any(children for _, children in each[1]))
    doubled, swapped = edited(optima, index, [*node, node[0]]), edited(optima, index, [node[1], *node[1:]])
    assert [flaw.kind for flaw in verify(model, doubled).flaws] == ["repeated"]
    assert swapped.count == optima.count
    assert verify(model, swapped, max_solutions=1).verdict == "refuted"


@pytest.mark.parametrize("option", ["require", "forbid"])
def test_a_wrongly_fixed_column_is_refuted(verify, option):
    outcome = verify(ieee(300), structure(ieee(300, **{option: [184]})), max_solutions=1)
    assert outcome.verdict == "refuted"
    assert ("184" in outcome.missing[0]) == (option == "forbid")


def test_dearer_invalid_and_overlapping_members_are_refuted(verify):
    model = ieee(300)
    optima = structure(model)
    index, ((own, children), *rest) = choices(optima)[0]
    spare = min(set(range(300)) - used_columns(optima.diagram))
    common = factorise(optima.diagram)[0][0]
    for columns, reason in (((*own, spare), "costs 88"), (own[1:], "dark"), ((*own, common), "twice")):
        outcome = verify(model, edited(optima, index, [(columns, children), *rest]))
        assert outcome.verdict == "refuted"
        assert reason in outcome.flaws[0].reason


def test_a_saved_set_is_checked_against_its_count_and_the_model(run_pqm, tmp_path):
    structure(ieee(118)).save(tmp_path / "set.json")
    assert run_pqm("verify", "ieee118", "set.json").returncode == 0
    assert pqm.verify(ieee(118, costs="degree"), tmp_path / "set.json").verdict == "refuted"
    with pytest.raises(pqm.InputError, match="another network"):
        pqm.verify(ieee(57), tmp_path / "set.json")
    saved = json.loads((tmp_path / "set.json").read_text())
    (tmp_path / "set.json").write_text(json.dumps(saved | {"count": "178849"}))
    assert [flaw.kind for flaw in pqm.verify(ieee(118), tmp_path / "set.json").flaws] == ["count"]


def test_an_unsafe_reduction_in_the_engine_is_refuted(monkeypatch):
    def drop_columns_that_tie(self):
        part = self.part
        inner, outer = reductions.nested_columns(part)
        tying = part.mask(inner[part.column_sizes[inner] < part.column_sizes[outer]])
        self.decide(part.mask(), tying)
        return True

    truth = structure(ieee(118))
    monkeypatch.setattr(reductions.Reduction, "_drop_dominated_columns", drop_columns_that_tie)
    outcome = pqm.verify(ieee(118), backend="cpsat")
    assert (outcome.verdict, outcome.cost) == ("refuted", 32)
    assert outcome.claimed < truth.count
    assert outcome.missing[0] in truth


@pytest.mark.parametrize("verdict", [Verdict.LIMIT, Verdict.UNKNOWN])
@pytest.mark.parametrize(("call", "left"), [(1, "optimal cost"), (2, "every optimum"), (3, "blocks")])
def test_a_solve_without_a_proof_is_inconclusive_and_says_what_is_left(monkeypatch, verdict, call, left):
    calls, solve = iter(range(1, 10**6)), HighsSolver.solve
    monkeypatch.setattr(
        HighsSolver, "solve", lambda *a: Answer(verdict) if next(calls) == call else solve(*a)
    )
    outcome = pqm.verify(ieee(118), backend="highs")
    assert (outcome.verdict, outcome.failed) == ("inconclusive", verdict is Verdict.UNKNOWN)
    assert left in outcome.unproven


def test_a_block_too_wide_to_order_is_inconclusive(monkeypatch):
    monkeypatch.setattr(ordered_diagram, "MAX_NODES", 30)
    outcome = pqm.verify(ieee(118), backend="highs")
    assert outcome.verdict == "inconclusive"
    assert "too wide" in outcome.unproven
