"""Whatever it is given, the checker refuses or tells the truth."""

import random

import pytest
from certificate_support import answer, members, random_model, reckless_certificate, text_of, truth, truth_of

from pqm.certificates import checker
from pqm.model.generators import generate


@pytest.mark.parametrize("batch", range(20))
def test_reckless_steps_prove_nothing_false(batch, monkeypatch):
    monkeypatch.setattr(checker, "SMALL_TABLE", 40 * (batch % 2))
    draw, proven = random.Random(batch), 0
    for _ in range(30):
        model = random_model(draw)
        data, reader = reckless_certificate(model, draw)
        if data:
            assert members(data) == truth_of(model), data.decode()
            proven += 1
        elif reader:
            least, _ = truth(reader.costs, model.rows, model.demands, model.fixed_in, model.fixed_out)
            assert least is None or reader.value[0] <= least, reader.lines
    assert proven >= 5


@pytest.mark.parametrize("small_table", [0, 40])
@pytest.mark.parametrize(("costs", "demand"), [("unit", 1), ("unit", 2), ("tied", 1), ("tied", 3)])
def test_any_order_of_joins_gives_what_the_search_does(costs, demand, small_table, monkeypatch):
    monkeypatch.setattr(checker, "SMALL_TABLE", small_table)
    for seed in range(6):
        model, draw = generate("dense-cover", 11, seed, costs=costs, demand=demand), random.Random(seed)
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
