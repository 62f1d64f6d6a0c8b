"""Certificates as `bnb` writes them: whole and damaged."""

import random

import pytest
from certificate_support import answer, certificate_of, members, random_model, truth, truth_of
from hypothesis import given, settings
from question_models import asked_models
from small_models import cover_models

import pqm
from experiments.helpers.small_budgets import small_budgets
from pqm.certificates.checker import tables
from pqm.certificates.checker.certificate import Checker
from pqm.certificates.checker.refusals import Refused
from pqm.model.generators import generate

MID_SIZED = [
    ("mesh", 150, {}),
    ("mesh", 80, {"demand": 2}),
    ("dense-mesh", 35, {}),
    ("dense-mesh", 35, {"costs": "tied"}),
    ("lattice", 64, {"costs": "zero"}),
    ("sparse-cover", 60, {"costs": "decimal"}),
    ("dense-cover", 30, {"costs": "large"}),
]


@settings(max_examples=60)
@given(cover_models())
def test_the_certificate_of_any_small_model_gives_its_optima(model):
    assert members(certificate_of(model)) == truth_of(model)


@settings(max_examples=60)
@given(asked_models())
def test_the_certificate_of_any_question_gives_what_it_asks_for(asked):
    model, _ = asked
    assert members(certificate_of(model)) == truth_of(model)


@pytest.mark.parametrize(("family", "size", "options"), MID_SIZED)
def test_the_checker_follows_the_engine_down_all_its_paths(family, size, options, monkeypatch):
    for seed in range(3):
        monkeypatch.setattr(tables, "SMALL_TABLE", 2 * seed)
        model = generate(family, min(size, 24 if "dense" in family else 40), seed, **options)
        with small_budgets():
            data = certificate_of(model)
        (cost, count), result = answer(data), pqm.solve(model, goal="count")
        assert (model.unscale(cost), count) == (result.cost, result.count)


def damaged(data, draw):
    lines = data.split(b"\n")
    at = draw.randrange(draw.choice([0, 5, 5, 5, 5]), len(lines) - 1)
    words = lines[at].split(b" ")
    place = draw.randrange(len(words) > 1, len(words))
    number = int(words[place]) if words[place].isdigit() else 0
    other = [b"%d" % max(0, number + draw.choice([-1, 1, number]))]
    words[place : place + 1] = draw.choice([[], other, other, [draw.choice(words)], [words[place]] * 2])
    edited = [b" ".join(words)]
    lines[at : at + 1] = draw.choice([[], [lines[at]] * 2, [draw.choice(lines)], *[edited] * 9])
    return b"\n".join(lines)


def test_a_damaged_certificate_is_refused_or_true_of_the_model_that_it_holds():
    draw, accepted = random.Random(1), 0
    for _ in range(60):
        data = certificate_of(random_model(draw))
        for _ in range(20):
            reader = Checker(damaged(data, draw))
            try:
                held = reader.read_model()
                cost, optima = truth(held.costs, held.rows, held.demands, held.fixed_in, held.fixed_out)
                assert reader.prove() == (cost, len(optima))
                accepted += 1
            except Refused:
                pass
    assert 30 < accepted < 600


@pytest.mark.parametrize(("family", "size", "options"), MID_SIZED)
def test_a_damaged_proof_of_a_mid_sized_model_is_refused_or_true(family, size, options):
    model, draw = generate(family, size, 1, **options), random.Random(size)
    data, result = certificate_of(model), pqm.solve(model, goal="count")
    cost, count = answer(data)
    assert (model.unscale(cost), count) == (result.cost, result.count)
    for _ in range(12):
        other = damaged(data, draw)
        if other.split(b"\n")[:5] == data.split(b"\n")[:5]:
            try:
                assert answer(other) == (cost, count)
            except Refused:
                continue
