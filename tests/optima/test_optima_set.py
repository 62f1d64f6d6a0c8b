import json
import random
from collections import Counter
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given
from small_models import cover_models, ieee, optima_by_definition

import pqm
from pqm import InputError, OptimaSet
from pqm.model.cover import CoverModel
from pqm.optima import audit, bulk, layers

# Written by the first release. It must open, unchanged, in every later one.
VERSION_1 = (
    '{"format":"pqm-optima","version":1,"count":"3","columns":["a","b","c","d"],'
    '"nodes":[[[[0],[]],[[1],[]]],[[[2],[0]],[[3],[]]]]}'
)


def compact(model):
    return pqm.solve(model, goal="count").optima


@given(cover_models())
def test_every_view_shows_the_same_members_in_the_same_order(model):
    optima, expected = compact(model), optima_by_definition(model)
    if not expected:
        assert optima is None
        return
    lazily = list(optima.placements())
    assert sorted(lazily) == expected
    assert [optima[index] for index in range(optima.count)] == [model.labels(each) for each in lazily]
    assert optima[-1] == model.labels(lazily[-1])
    assert [tuple(np.flatnonzero(row)) for row in optima.to_array()] == lazily
    assert list(optima.placements()) == lazily
    assert optima.monitor_range() == (min(map(len, expected)), max(map(len, expected)))
    width = len(model.columns)
    subsets = [subset for size in range(width + 1) for subset in combinations(range(width), size)]
    assert optima.contains_each(subsets) == [subset in expected for subset in subsets]


def test_a_wide_model_expands_only_what_varies():
    rows = [[column] for column in range(0, 600, 2)] + [[1, 599], [3, 5, 301]]
    optima = compact(pqm.CoverModel.build(map(str, range(600)), rows))
    lazily = list(optima.placements())
    assert len(lazily) == 6
    assert [tuple(np.flatnonzero(row)) for row in optima.to_array()] == lazily


def test_a_set_too_wide_to_expand_is_listed_all_the_same(monkeypatch):
    expanded = pqm.solve(ieee(30)).optima.to_array()
    monkeypatch.setattr(bulk, "_MAX_EXPANSION_BYTES", 100)
    assert (pqm.solve(ieee(30)).optima.to_array() == expanded).all()


def test_ieee_118_expands_to_distinct_covers():
    model = ieee(118)
    matrix = pqm.solve(model).optima.to_array()
    assert matrix.shape == (178_848, 118)
    assert len({row.tobytes() for row in np.packbits(matrix, axis=1)}) == 178_848
    assert (matrix.sum(axis=1) == 32).all()
    assert all(matrix[:, row].any(axis=1).all() for row in model.rows)


def test_sampling_is_uniform_and_seeded():
    optima = compact(ieee(14))
    draws = optima.sample(5000, seed=1)
    assert draws == optima.sample(5000, seed=1) != optima.sample(5000, seed=2)
    assert set(draws) == set(optima)
    assert all(900 < times < 1100 for times in Counter(draws).values())


def test_an_unlistable_set_still_answers(tmp_path):
    model = ieee(300)
    optima = pqm.solve(model).optima
    last = optima[optima.count - 1]
    assert last in optima
    assert last[1:] not in optima
    assert (*last[1:], "no such bus") not in optima
    assert len(set(islice(optima, 50))) == 50
    assert optima.to_array(7).shape == (7, 300)
    with pytest.raises(IndexError):
        optima[optima.count]
    with pytest.raises(InputError, match="too many to list"):
        optima.to_array()
    optima.save(tmp_path / "set.json")
    loaded = OptimaSet.load(tmp_path / "set.json")
    assert (loaded.count, loaded[-1]) == (21_831_603_978_240, last)


def test_version_1_opens(tmp_path):
    (tmp_path / "set.json").write_text(VERSION_1)
    assert list(OptimaSet.load(tmp_path / "set.json")) == [("a", "c"), ("b", "c"), ("d",)]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "need a newer pqm"),
        ({"format": "other"}, "not a saved set"),
        ({"count": "4"}, "says 4, but the nodes hold 3"),
        ({"count": 3}, "string of digits"),
        ({"columns": ["a", "a", "c", "d"]}, "repeats a label"),
        ({"nodes": [[[[4], []]]]}, "node 0: a branch names an unknown column"),
        ({"nodes": [[[[0], [0]]]]}, "node 0: a branch names a child that is not before it"),
        ({"nodes": [[], [[[0], [0]]]]}, "node 0: it has no branch"),
        ({"nodes": [[[[0], []], [[1], []]], *([[[], [n, n]]] for n in range(60))]}, "over and over"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, cause):
    (tmp_path / "set.json").write_text(json.dumps(json.loads(VERSION_1) | change))
    with pytest.raises(InputError, match=rf"set\.json: .*{cause}"):
        OptimaSet.load(tmp_path / "set.json")


def test_a_cut_off_file_is_refused(tmp_path):
    for length in range(len(VERSION_1)):
        (tmp_path / "set.json").write_text(VERSION_1[:length])
        with pytest.raises(InputError):
            OptimaSet.load(tmp_path / "set.json")


@pytest.mark.parametrize("batch", [1, 10**6])
@pytest.mark.parametrize("seed", range(60))
def test_the_audit_agrees_with_the_members_written_out(seed, batch, monkeypatch):
    monkeypatch.setattr(layers, "_BATCH", batch)
    draws, width, diagram = random.Random(seed), 70, []
    for size in range(draws.randint(1, 6)):
        branches = [
            (
                tuple(draws.sample(range(width), draws.randint(0, 3))),
                tuple(draws.sample(range(size), min(size, kids))),
            )
            for kids in draws.choices([0, 1, 1, 2], k=draws.randint(1, 3))
        ]
        diagram.append(tuple(branches))
    optima = OptimaSet(map(str, range(width)), diagram)
    members = list(optima.placements())
    twice = {column for member in members for column in member if member.count(column) > 1}
    assert audit.overlapping_column(optima.diagram) in (twice or {None})
    if twice:
        return
    assert audit.common_columns(optima.diagram, width) == set(members[0]).intersection(*members)
    weights = [draws.choice([-3, 0, 2, 10**30 * (seed % 2)]) for _ in range(width)]
    totals = [sum(weights[column] for column in member) for member in members]
    assert optima.layers.weight_range(weights) == (min(totals), max(totals))
    rows = [draws.sample(range(width), draws.randint(30, width)) for _ in range(40)]
    fewest = [min(len(set(row).intersection(member)) for member in members) for row in rows]
    assert (
        audit.invalid_member(optima.diagram, CoverModel.build(optima.columns, rows, demands=fewest)) is None
    )
    for row in range(len(rows)):
        model = CoverModel.build(
            optima.columns, rows, demands=[n + (at == row) for at, n in enumerate(fewest)]
        )
        witness = audit.invalid_member(optima.diagram, model)
        assert witness in members and model.violation(witness)
