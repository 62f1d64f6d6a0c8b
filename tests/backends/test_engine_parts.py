"""The engine's parts against their definitions, on input that whole models seldom lead to."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import chain, combinations, product
from random import Random
from unittest.mock import patch

import numpy as np
import pytest
from pqm_backends.bnb import Bnb
from pqm_backends.bnb.bounding import branch_and_cut
from pqm_backends.bnb.bounding.branch_and_cut import BranchAndCut
from pqm_backends.bnb.bounding.cuts import CutBook, Picks
from pqm_backends.bnb.bounding.inequalities import Inequalities
from pqm_backends.bnb.core import greedy
from pqm_backends.bnb.core.arrays import rising_order
from pqm_backends.bnb.core.context import Context
from pqm_backends.bnb.core.part import Part
from pqm_backends.bnb.core.questions import Standing
from pqm_backends.bnb.core.steps import Steps
from pqm_backends.bnb.core.techniques import Technique
from pqm_backends.bnb.dense import dense_search
from pqm_backends.bnb.dense.dense_search import DenseSearch
from pqm_backends.bnb.eliminating import elimination, state_pruning
from pqm_backends.bnb.eliminating.join_order import plan_quickly
from pqm_backends.bnb.eliminating.narrow_blocks import Attempt, eliminate
from pqm_backends.bnb.eliminating.states import Fields, Layout
from pqm_backends.bnb.reducing import containment
from pqm_backends.bnb.reducing.cost_tiers import CostTiers
from pqm_backends.bnb.reducing.probing import probe
from pqm_backends.bnb.reducing.reductions import Reduction
from pqm_backends.bnb.reducing.splitting import find_blocks
from pqm_backends.bnb.search import engine, outright
from pqm_backends.bnb.search.division import Block, Stage, divide
from pqm_backends.bnb.search.tasks import run

import pqm
from experiments.helpers.small_budgets import small_budgets
from pqm.certificates.checker import certificate
from pqm.certificates.checker.problem import first_problem
from pqm.certificates.checker.refusals import Refused
from pqm.certificates.writing import certificate_lines
from pqm.contract.settings import Settings
from pqm.model.generators import generate


class Case:
    """A small model with every subset judged, and some rows marked tight, rightly or not."""

    def __init__(self, seed):
        draws = self.draws = Random(seed)
        width, most = draws.randint(5, 11), draws.choice([1, 1, 2, 3])
        rows = [draws.sample(range(width), draws.randint(2, 5)) for _ in range(draws.randint(4, 14))]
        prices = draws.choice([[1], [1], [1, 2], [2, 3, 5], [0, 1, 2]])
        demands = [draws.randint(1, min(most, len(row) - draws.choice([0, 1, 1, 1]))) for row in rows]
        costs = draws.choices(prices, k=width)
        self.model = pqm.CoverModel.build(map(str, range(width)), rows, costs=costs, demands=demands)
        part = Part.of(self.model, self.model.costs)
        subsets = np.arange(2**width)[:, None] >> np.arange(width) & 1
        spare = np.array([subsets[:, row].sum(axis=1) for row in rows]).T - demands
        self.covers, self.spare = subsets[(spare >= 0).all(axis=1)], spare[(spare >= 0).all(axis=1)]
        self.costs = self.covers @ costs
        self.optimum = int(self.costs.min())
        self.optimal = self.costs == self.optimum
        truly_tight = ~self.spare[self.optimal].any(axis=0)
        marked = np.array([draws.random() < 0.7 for _ in rows])
        self.part = replace(part, tight=marked & truly_tight if seed % 3 else marked)
        self.honest = not (self.part.tight & ~truly_tight).any()


case = cache(Case)


def placements(matrix):
    return sorted(tuple(row.nonzero()[0].tolist()) for row in matrix)


def checked(case, steps, monkeypatch):
    """What the checker makes of a proof that starts with the case's marks: a cost and a count, or None."""
    text = "".join(certificate_lines(case.model, steps.lines()))
    checking = certificate.Checker(text.encode())

    def marked_problem(model):
        problem = first_problem(model)
        problem.tight = set(case.part.tight.nonzero()[0].tolist())
        return problem

    monkeypatch.setattr(certificate, "first_problem", marked_problem)
    checking.read_model()
    try:
        return checking.prove()
    except Refused as refusal:
        assert str(refusal) == "the proof gives only a lower bound"
        return None


@pytest.mark.parametrize("batch", range(12))
def test_right_marks_lose_no_optimum_and_wrong_ones_admit_no_false_cover(batch, monkeypatch):
    for seed in range(12 * batch, 12 * batch + 12):
        it, draws = case(seed), Random(seed)
        use = frozenset(Technique) - set(draws.sample(list(Technique), draws.choice([0, 1, 2, 5])))
        use -= {Technique.DENSE_SEARCH} if seed % 4 else set()
        search, steps = pqm.Search(it.model, Settings()), Steps(True)
        context, found = Context(use, search.check, search.work), None

        def new_oracle(part, standing, search=search, use=use, steps=steps):
            return BranchAndCut(part, standing, search, use, 100, steps)

        solver = engine.Engine(context, new_oracle, lambda *_: None)
        with small_budgets(1 + seed % 5 // 4):
            division = divide(
                Reduction(it.part, steps, Counter()), [Stage.NONE, Stage.ALL][seed % 2], context
            )
            if division and run(solver.price(division, it.optimum + draws.choice([0, 0, 9]))):
                found = run(solver.gather(division, 0))
        if division:
            solver.close(division)
        value = checked(it, steps, monkeypatch)
        members = (
            sorted(pqm.OptimaSet(it.model.columns, [*context.diagram, (found,)]).placements())
            if found
            else []
        )
        if it.honest:
            assert members == placements(it.covers[it.optimal])
            assert value == (division.bound(), len(members)) == (it.optimum, it.optimal.sum())
        elif members:
            assert set(members) <= set(placements(it.covers[it.costs == division.bound()]))


@pytest.mark.parametrize("batch", range(4))
def test_probing_keeps_every_cover_that_fills_the_tight_rows_exactly(batch, monkeypatch):
    failures = 0
    for it in map(case, range(40 * batch, 40 * batch + 40)):
        columns, values, outcome = probe(it.part, lambda: None)
        exact = it.covers[~it.spare[:, it.part.tight].any(axis=1)]
        assert (
            not len(exact)
            if outcome is None
            else exact[:, outcome[0]].all() and not exact[:, outcome[1]].any()
        )
        steps = Steps(True)
        steps.add("probe", columns, values)
        steps.add("end")
        checked(it, steps, monkeypatch)
        failures += len(columns)
    assert failures


@pytest.mark.parametrize("batch", range(4))
def test_the_oracle_s_cost_and_settlements_are_true_under_any_ceiling(batch, monkeypatch):
    if batch % 2:  # so that only the tree can find the optimum
        monkeypatch.setattr(branch_and_cut, "rounded_cover", lambda part, _: ~part.mask())
    for seed in range(15 * batch, 15 * batch + 15):
        it, standing, steps = case(seed), Standing(), Steps(True)
        use = frozenset(Technique) - ({Technique.CUTS, Technique.LOCAL_SEARCH} if seed % 4 else set())
        ceiling = max(0, it.optimum + [0, -1, 3][seed % 3])
        with small_budgets():
            oracle = BranchAndCut(it.part, standing, pqm.Search(it.model, Settings()), use, 100, steps)
            assert oracle.prove_cost(ceiling, standing, 0) or oracle.prove_cost(ceiling, standing, None)
            assert standing.bound == min(it.optimum, ceiling + 1)
            assert ceiling < it.optimum or it.part.cost_of(standing.cover) == it.optimum
            oracle.write_bound(steps)
            assert next(iter(steps)) == (
                ("bound", ((standing.bound - 1,),)) if standing.bound else ("end", ())
            )
            assert checked(it, steps, monkeypatch) is None
            for settled, _ in oracle.settlements(0) if ceiling >= it.optimum else ():
                optima = it.covers[it.optimal]
                assert optima[:, settled.always].all() and not optima[:, settled.never].any()
                assert not it.spare[it.optimal][:, settled.tight].any()


@pytest.mark.parametrize("batch", range(4))
def test_the_dense_search_under_any_ceiling_and_when_resumed(batch):
    for seed in range(20 * batch, 20 * batch + 20):
        if 0 not in (it := case(seed)).model.costs:
            ceiling = it.optimum + [0, -1, 1, 50][seed % 4]
            with small_budgets():
                dense = DenseSearch(it.part, ceiling + seed % 2, lambda: None)
                dense.optima(ceiling + seed % 2, 0)
                found = dense.optima(ceiling, 10**9).taken
            assert placements(found) == placements(it.covers[it.optimal & (it.costs <= ceiling)])
            assert dense.ceiling == min(ceiling, it.optimum)


@pytest.mark.parametrize("seed", range(20))
def test_a_cut_from_any_pick_is_the_one_that_its_step_describes(seed):
    it, draws, book, steps = case(seed), Random(seed), CutBook(100), Steps(True)
    rows, width = Inequalities.of(it.part), it.part.width
    for _ in range(2):
        picked = np.array(draws.choices(range(len(rows.sides)), k=18))
        times, divisors = np.array(draws.choices([1, 2, 3], k=18)), np.array(draws.choices([2, 3, 5], k=6))
        point = np.array(draws.choices([0, 0, 0.1, 1], k=width), dtype=float)
        picks = Picks(np.arange(6).repeat(3), picked, times, divisors)
        rows = rows.followed_by(book.violated_cuts(rows, picks, point, ~it.part.mask()))
    matrix = np.zeros((len(rows.sides), width), dtype=int)
    matrix[rows.entry_rows, rows.entry_columns] = rows.coefficients
    assert (it.covers @ matrix.T >= rows.sides).all()
    made = dict(zip(rows.names.tolist(), np.column_stack([matrix, rows.sides]), strict=True))
    book.write(made, it.part.columns, steps)
    for _, ((name, divisor), parents, times, lowered) in steps:
        total = sum(made[parent] * factor for parent, factor in zip(parents, times, strict=True))
        total[-1] -= (total[lowered] % divisor).sum()
        total[lowered] -= total[lowered] % divisor
        assert (-(-total // divisor) == made[name]).all()


@pytest.mark.parametrize("unit", [3, 4, 5, 7, 10, 100, 1000])
def test_shrunk_costs_rank_all_sets_alike(unit):
    for offsets in product((-1, 0, 2), repeat=3):
        costs = [
            unit,
            *(unit * multiple + offset for multiple, offset in zip((2, 2, 3), offsets, strict=True)),
            0,
        ]
        tiers = CostTiers(costs, True, Steps(False))
        assert min(tiers.costs) >= 0 and (unit < 10 or max(tiers.costs) < 30)
        subsets = np.array(list(product((0, 1), repeat=len(costs))))
        assert list(map(tiers.true_cost, (subsets @ tiers.costs).tolist())) == (subsets @ costs).tolist()
        restored = list(map(tiers.true_cost, range(sum(tiers.costs) + 1)))
        assert restored == sorted(set(restored))


@pytest.mark.parametrize("batch", [1, 1000])
def test_nested_rows_are_exactly_the_subsets_even_if_their_signatures_agree(batch, monkeypatch):
    monkeypatch.setattr(containment, "_BATCH", batch)
    monkeypatch.setattr(containment, "scrambled", lambda values: np.zeros(len(values), dtype=np.uint64))
    for it in map(case, range(15)):
        rows = list(map(set, it.model.rows))
        nested = {(a, b) for a, b in product(range(len(rows)), repeat=2) if a != b and rows[a] <= rows[b]}
        assert set(zip(*containment.nested_rows(it.part), strict=True)) == nested


@pytest.mark.parametrize("top_slot", range(58, 66))
def test_keys_order_joins_and_states_at_the_end_of_a_machine_word(top_slot):
    model = pqm.CoverModel.build("ab", [[0, 1], [0, 1]])
    layout = Layout(Part.of(model, model.costs), np.array([0, top_slot]))
    for joins in ([0], [5], [0, 1], [0, 1, 6]):
        pairs = list(product(joins, [0, 1, 2**top_slot, 2**top_slot + 1]))
        states = np.array([state for _, state in pairs], dtype=layout.ones.dtype)
        keys = layout.keys(np.array([join for join, _ in pairs]), states).tolist()
        assert keys == sorted(set(keys)) and layout.ones.tolist() == [1, 2**top_slot]


@pytest.mark.parametrize("batch", range(6))
def test_elimination_of_several_blocks_at_once_in_small_batches(batch, monkeypatch):
    for name, value in {"_BATCH": 5, "_WORTH_MATCHING": 3 + 9 * (batch % 2), "_WORTH_PRUNING": 2}.items():
        monkeypatch.setattr(elimination, name, value)
    for seed in range(8 * batch, 8 * batch + 8):
        one, other = case(seed), case(seed + 1)
        width, prunes = len(one.model.columns), one.honest and other.honest
        model = pqm.CoverModel.build(
            map(str, range(width + len(other.model.columns) + 2)),
            [*one.model.rows, *([width + column for column in row] for row in other.model.rows)],
            costs=[*one.model.costs, *other.model.costs, 0, 1],
            demands=one.model.demands + other.model.demands,
        )
        part = replace(Part.of(model, model.costs), tight=np.concatenate([one.part.tight, other.part.tight]))
        context = Context(frozenset(Technique if prunes else ()), lambda: None, Counter())
        blocks = find_blocks(part, apart=True)
        attempt = Attempt(part, blocks, *plan_quickly(part, blocks, 99, lambda: None))
        solved = eliminate(attempt, 10**6, Steps(False), context)[0]
        exact = [~it.spare[:, it.part.tight].any(axis=1) for it in (one, other)]
        if not all(each.any() for each in exact):
            assert solved.cost is None
            continue
        least = [it.costs[fits].min() for it, fits in zip((one, other), exact, strict=True)]
        best = [
            it.covers[fits & (it.costs == cost)]
            for it, fits, cost in zip((one, other), exact, least, strict=True)
        ]
        found = pqm.OptimaSet(model.columns, [*context.diagram, (solved.optima,)])
        assert solved.cost == sum(least)
        assert sorted(found.placements()) == placements(map(np.concatenate, product(*best, [[0, 0], [1, 0]])))


def layout_and_fields(demands, closing, tight):
    model = pqm.CoverModel.build("abcdefgh", [range(8)] * len(demands), demands=list(demands))
    layout = Layout(Part.of(model, model.costs), np.arange(len(demands)))
    chosen = (closing, tight, [1] * len(demands), demands)
    return layout, Fields(*(np.array([layout.ones @ each]) for each in chosen))


@pytest.mark.parametrize("demands", [(1, 1), (2, 1), (3, 2), (4, 1)])
def test_packed_states_add_and_compare_row_by_row(demands):
    counts = np.array(list(product(*(range(demand + 1) for demand in demands))))
    one, other = counts.repeat(len(counts), axis=0), np.tile(counts, (len(counts), 1))
    for closing, tight in product(map(np.array, product((0, 1), repeat=2)), repeat=2):
        layout, fields = layout_and_fields(demands, closing, tight)
        fit, states = layout.combine(one @ layout.ones, other @ layout.ones, fields)
        total = one + other
        assert (fit == ~((total < demands) * closing + (total > demands) * tight).any(axis=1)).all()
        assert (states == np.minimum(total, demands) * (1 - closing) @ layout.ones)[fit].all()


@pytest.mark.parametrize("demands", [(1, 1), (2, 1), (3, 2), (4, 1), (1,) * 70, (2, 3) * 20])
def test_states_in_unary_differ_by_the_columns_that_one_lacks(demands):
    layout, _ = layout_and_fields(demands, [0] * len(demands), [0] * len(demands))
    counts = np.random.default_rng(0).integers(np.add(demands, 1), size=(30, len(demands)))
    words = layout.in_unary(counts @ layout.ones)
    lacked = np.bitwise_count(words[:, None] & ~words[:, :, None]).sum(axis=0)
    assert (lacked == np.maximum(counts - counts[:, None], 0).sum(axis=2)).all()


@pytest.mark.parametrize("unit", [1, 25, 10**4, 10**17, 10**30])
@pytest.mark.parametrize("seed", range(6))
def test_the_states_pruned_are_those_that_a_mended_rival_beats_by_more_than_the_slack(
    seed, unit, monkeypatch
):
    monkeypatch.setattr(state_pruning, "_BATCH", 50)
    draws, demands = Random(seed), [(1,) * 7, (2, 1, 3, 2)][seed % 2]
    layout, _ = layout_and_fields(demands, [0] * len(demands), [0] * len(demands))
    counts = np.array(draws.sample(list(product(*(range(demand + 1) for demand in demands))), 60))
    costs = np.array([unit * draws.randrange(6) for _ in counts], dtype=np.int64 if unit < 2**63 else object)
    price, slack = unit * draws.randint(1, 2), unit * (seed % 3)
    pruned = state_pruning.beaten_states(counts @ layout.ones, costs, layout, price, slack, lambda: None)
    lacked = np.maximum(counts - counts[:, None], 0).sum(axis=2).astype(object)
    assert pruned.any() and (pruned == (costs[:, None] + price * lacked + slack < costs).any(axis=0)).all()


@pytest.mark.parametrize("bits", [3, 30, 52, 62])
def test_keys_are_sorted_whether_or_not_they_leave_room_for_their_places(bits):
    draws = np.random.default_rng(bits)
    keys, ties = draws.choice(draws.integers(2**bits, size=300), 900), draws.integers(5, 9, size=900)
    for order in (rising_order(keys), rising_order(keys, ties)):
        assert sorted(order) == list(range(900)) and keys[order].tolist() == sorted(keys)
    assert list(zip(keys[order], ties[order], strict=True)) == sorted(zip(keys, ties, strict=True))


def test_too_many_candidates_give_no_nested_rows(monkeypatch):
    monkeypatch.setattr(containment, "_MAX_CANDIDATES", 0)
    assert list(map(len, containment.nested_rows(case(1).part))) == [0, 0]


@pytest.mark.parametrize("seed", range(10))
def test_the_dense_search_drops_what_it_found_when_it_meets_a_cheaper_cover(seed, monkeypatch):
    monkeypatch.setattr(dense_search, "greedy_cover", lambda part: ~part.mask())
    monkeypatch.setattr(DenseSearch, "_dive", lambda _: False)
    model = generate("dense-cover", 13, seed, costs="decimal")
    with small_budgets(), patch.object(dense_search, "_UNESTIMATED_NODES", 10 + 15 * seed):
        dense = DenseSearch(Part.of(model, model.costs), 10**6, lambda: None)
        found = placements(dense.optima(10**6, 10**9).taken)
    assert found == sorted(pqm.solve(model, "brute").optima.placements())
    assert tuple(dense.best.nonzero()[0]) in found


@pytest.mark.parametrize(
    ("rows", "tight"),
    [
        ([[0], [1], [0, 1, 2]], [False, False, True]),
        ([[0], [0, 1, 2], [0, 3, 4], [1, 3], [2, 4, 5]], [False, True, True, False, False]),
        ([[0, 1], [1, 2], [0, 2]], [True, True, True]),
    ],
)
@pytest.mark.parametrize("stage", Stage)
def test_tight_rows_that_nothing_can_keep_end_the_steps(rows, tight, stage, monkeypatch):
    it = Case(0)
    it.model = pqm.CoverModel.build("abcdef", rows)
    it.part, steps = replace(Part.of(it.model, it.model.costs), tight=np.array(tight)), Steps(True)
    context = Context(frozenset(Technique), lambda: None, Counter())
    assert divide(Reduction(it.part, steps, Counter()), stage, context) is None
    assert checked(it, steps, monkeypatch) == (None, 0)


def test_the_first_side_of_a_branch_is_dropped_if_the_second_is_cheaper():
    model = pqm.CoverModel.build("abc", [[0, 1], [0, 2]], costs=[3, 1, 1])
    result = pqm.solve(model, options={"off": ",".join(Technique)})
    assert list(result.optima) == [("b", "c")]


def test_blocks_that_differ_in_any_way_have_different_keys():
    part = case(1).part
    changes = {
        "columns": part.columns + 1,
        "rows": part.rows + 1,
        "demands": part.demands + 1,
        "tight": ~part.tight,
    }
    keys = [
        engine._key(part),
        *(engine._key(replace(part, **{name: value})) for name, value in changes.items()),
    ]
    assert len(set(keys)) == 5


def test_a_long_count_tells_its_progress():
    heard = []
    model = pqm.CoverModel.build(
        map(str, range(12)), chain(combinations(range(6), 3), combinations(range(6, 12), 3))
    )
    search = pqm.Search(model, Settings(), lambda event, value, _: heard.append((event, value)))
    with small_budgets():
        Bnb("bnb").solve(model, search)
    blocks = [value for event, value in heard if event == "blocks"]
    assert (blocks[0], blocks[-1][1]) == ((0, 2), 0) and blocks[-1][0] >= 2 and ("optimum", 8) in heard


def test_a_block_whose_tables_outgrow_their_budget_gets_no_answer(monkeypatch):
    model = pqm.CoverModel.build(map(str, range(12)), combinations(range(12), 11))
    block, context = (
        Block(Part.of(model, model.costs), Steps(False)),
        Context(frozenset(Technique), int, Counter()),
    )
    assert outright.by_elimination(block, context).cost == 2
    monkeypatch.setattr(outright, "_BUDGET_OTHERWISE", (1e9, 5))
    assert not isinstance(outright.by_elimination(block, context), outright.Answer)


def test_probing_tries_no_column_that_is_decided():
    model = pqm.CoverModel.build("abcd", [[0], [0, 1], [1, 2, 3]])
    part = replace(Part.of(model, model.costs), tight=np.array([False, True, False]))
    columns, _, (taken, dropped) = probe(part, lambda: None)
    assert (columns, taken.nonzero()[0].tolist(), dropped.nonzero()[0].tolist()) == ([], [0], [1])


def test_fixed_columns_and_rows_that_demand_nothing_are_not_in_the_part():
    for changes in ({"fixed_out": [0]}, {"fixed_in": [0]}, {"demands": [0, 1]}):
        part = Part.of(model := pqm.CoverModel.build("abc", [[0, 1], [1, 2]], **changes), model.costs)
        assert (part.width < 3, part.height < 2) == ("demands" not in changes, "fixed_out" not in changes)


def test_an_estimate_that_meets_a_cheaper_cover_forgets_the_dearer_ones(monkeypatch):
    monkeypatch.setattr(dense_search, "greedy_cover", lambda part: ~part.mask())
    model = generate("dense-cover", 13, 0)
    dense = DenseSearch(Part.of(model, model.costs), 13, lambda: None)
    dense._found = [dense._root._replace(taken=dense._root.free, costs=np.array([13]))]
    assert dense._estimated_nodes() > 1
    assert dense.ceiling < 13 and not dense._found


@pytest.mark.parametrize("most_entries", [0, 10**6])
def test_the_cover_given_at_a_limit_is_one(most_entries, monkeypatch):
    monkeypatch.setattr(greedy, "_MAX_ENTRIES_AT_A_LIMIT", most_entries)
    for it in map(case, range(20)):
        assert it.model.violation(greedy.any_cover(it.part).nonzero()[0].tolist()) is None
