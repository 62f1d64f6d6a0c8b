"""The checker's two ways of solving a block agree with brute force, whatever their hints."""

import random

import pytest
from certificate_support import answer, cheapest_covers, members, text_of, truth_of

import pqm
from pqm.certificates.checker import pricing, tables
from pqm.certificates.checker.elimination import Elimination
from pqm.certificates.checker.problem import Problem
from pqm.certificates.checker.rivals import Rivalry
from pqm.certificates.checker.searching import unmet_rows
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


@pytest.mark.parametrize("seed", range(30))
def test_no_prices_however_wild_rule_out_a_column_of_a_cover_that_fits(seed, monkeypatch):
    monkeypatch.setattr(pricing, "PRICE_SCALE", 1 + seed % 3)  # so that bounds are often met exactly
    draw = random.Random(seed)
    costs, taken = draw.choices([1, 2, 3], k=7), 1 << 7
    rows = [(set(draw.sample(range(8), 4)), draw.randint(1, 2)) for _ in range(6)]
    funds, covers = cheapest_covers(costs, range(7), [(own, demand - (7 in own)) for own, demand in rows])
    bit_rows = [(sum(1 << each for each in own), demand, 1 << at) for at, (own, demand) in enumerate(rows)]
    rows_of = [sum(bit for own, _, bit in bit_rows if own >> column & 1) for column in range(8)]
    for _ in range(60):
        bounds = pricing.Pricing([*costs, 1], rows_of, bit_rows)
        prices = draw.choices(range(draw.randint(1, 6)), k=len(rows))
        prices, kept = bounds.narrow(prices, taken, unmet_rows(bit_rows, taken)[0], list(range(7)), funds)
        assert set().union(*covers) <= set(kept) and min(prices) >= 0


@pytest.mark.parametrize("seed", range(60))
def test_a_state_goes_just_if_a_rival_with_its_repairs_saves_more_than_the_slack(seed):
    draw = random.Random(seed)
    unit, slack = draw.choice([1, 1, 40, 10**20]), draw.choice([0, 1, 2, 3, 120, 500])
    prices = {3 << place: draw.choice([0, 1, 2, 3, 40, 90]) * unit for place in (0, 3, 9)}
    numbers = {tuple(draw.choices(range(4), k=3)) for _ in range(30)}
    costs = {each: (sum(each) + draw.randint(0, 6)) * unit + draw.randint(0, 1) for each in sorted(numbers)}

    def repaired(rival, own):
        lacks = zip(own, rival, prices.values(), strict=True)
        return costs[rival] + sum(max(0, mine - theirs) * price for mine, theirs, price in lacks)

    def table_of(kept):
        return {a | b << 3 | c << 9: (costs[a, b, c], 1) for a, b, c in kept}

    wanted = [own for own in costs if all(repaired(rival, own) + slack >= costs[own] for rival in costs)]
    assert Rivalry(table_of(costs), prices, slack).survivors(lambda: None) == table_of(wanted)
