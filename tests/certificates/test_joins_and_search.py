"""The checker's two ways of solving a block agree with brute force, whatever their hints."""

import random

import pytest
from certificate_support import answer, members, text_of, truth_of

import pqm
from pqm.certificates.checker import tables
from pqm.certificates.checker.elimination import Elimination
from pqm.certificates.checker.problem import Problem
from pqm.certificates.checker.values import Arithmetic
from pqm.model.generators import generate


@pytest.mark.parametrize("small_table", [0, 40])
@pytest.mark.parametrize(("costs", "demand"), [("unit", 1), ("unit", 2), ("tied", 1), ("tied", 3)])
def test_any_order_of_joins_gives_what_the_search_does(costs, demand, small_table, monkeypatch):
    monkeypatch.setattr(tables, "SMALL_TABLE", small_table)
    for seed in range(6):
        model, draw = generate("dense-cover", 11, seed, costs=costs, demand=demand), random.Random(seed)
        if seed % 2:
            model = pqm.build_model(model, within=draw.choice([1, 2, 3]))
        groups, joins = list(range(len(model.columns))), []
        while len(groups) > 1:
            joins.append(draw.sample(groups, 2))
            groups.remove(joins[-1][1])
        rows = range(len(model.rows))
        hints = range(len(model.columns)), rows, rows, *zip(*joins, strict=True)
        data = text_of(model, f"eliminate {' ; '.join(' '.join(map(str, each)) for each in hints)} | end")
        cost, optima = truth_of(model)
        assert members(data) == members(text_of(model, f"search {sum(model.costs)}")) == (cost, optima)
        assert answer(data) == (cost, len(optima))


@pytest.mark.parametrize(("tight", "count"), [(set(), 3), ({0}, 2)])
def test_a_join_discards_what_gives_a_tight_row_more_than_its_demand(tight, count):
    """No answer shows this, since such choices are never optima. It keeps the tables small."""
    block = Problem({0, 1}, {0: {0, 1}}, {0: 1}, tight)
    elimination = Elimination(block, [0], [0], Arithmetic([0, 0], lambda column: 1), 0, lambda: None)
    elimination.join(0, 1)
    assert elimination.value() == (0, count, 1)
