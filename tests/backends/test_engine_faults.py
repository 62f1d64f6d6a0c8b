"""A fault planted in each technique: whenever it changes the answer, `verify` must not say verified."""

import inspect
import textwrap
from functools import cache

import pytest
from engine_models import KINDS, asking_trial, trial
from pqm_backends.bnb.answering import fronts, near
from pqm_backends.bnb.bounding import cuts, exclusion, local_search, prices
from pqm_backends.bnb.core import part
from pqm_backends.bnb.core.techniques import Technique
from pqm_backends.bnb.dense import dense_prices, dense_search
from pqm_backends.bnb.eliminating import (
    elimination,
    matching,
    narrow_blocks,
    state_pruning,
    states,
    unfolding,
)
from pqm_backends.bnb.reducing import cost_tiers, probing, reductions, splitting
from pqm_backends.bnb.search import engine

import pqm
from experiments.helpers.small_budgets import small_budgets
from pqm.optima import grading

Reduction = reductions.Reduction
FAULTS = {
    "forcing a row with one to spare": (
        Reduction._force,
        "row_sizes == part.demands",
        "row_sizes <= part.demands + 1",
    ),
    "implying a row that demands more": (
        Reduction._drop_implied_rows,
        "(demands[inner] >= demands[outer]) &",
        "",
    ),
    "dominance that drops ties": (
        Reduction._drop_dominated_columns,
        "(costs[outer] < dear[inner])",
        "(costs[outer] <= dear[inner]) & (outer < inner)",
    ),
    "dominance that forgets demands": (
        Reduction._drop_dominated_columns,
        "part.demands > 1",
        "part.demands > 9",
    ),
    "splitting that drops a block": (splitting.one_by_one, "return pieces", "return pieces[1:]"),
    "a cache key without the demands": (engine._key, "part.demands.tobytes(), ", ""),
    "elimination that keeps one way": (
        elimination.Tables._cheapest,
        "costs <= (least + slack)[new.cumsum() - 1]",
        "(costs <= (least + slack)[new.cumsum() - 1]) & (new | run_starts(costs))",
    ),
    "matching that loses a class": (matching.match, "left[fit], right[fit]", "left[fit][1:], right[fit][1:]"),
    "counters that overfill at the demand": (
        states.Layout.combine,
        "(lifted - involved) >> top",
        "lifted >> top",
    ),
    "pruning by a rival that covers less": (state_pruning.beaten_states, "lacked * price", "lacked * 0"),
    "unfolding the wrong column": (
        unfolding.unfold,
        "columns[taken].tolist()",
        "columns[taken - 1].tolist()",
    ),
    "a bound one too high": (prices.Pricing.bound.fget, "-(-self.total // SCALE)", "self.total // SCALE + 1"),
    "a cut rounded too far": (cuts.CutBook.violated_cuts, "sides = -((", "sides = 1 - (("),
    "exclusion at equality": (
        prices.Pricing.narrowed,
        "self.reduced_costs > room",
        "self.reduced_costs >= room",
    ),
    "exclusion by the last leaf alone": (exclusion.Exclusion._open_leaf, "_sometimes |= ", "_sometimes = "),
    "a row called tight at equality": (prices.Pricing.tight_names, "self.prices >", "self.prices >="),
    "a met row dropping columns though not tight": (part.Part.decide, "self.tight & ~unmet", "~unmet"),
    "probing as if all rows were tight": (probing._Trial.__init__, " if tight[row]", ""),
    "a dense search that prunes ties": (dense_search.DenseSearch._children, "* 1.001 >= lack", "> lack"),
    "dense prices that drop a column at equality": (
        dense_prices.DensePrices.narrow,
        "reduced <= np",
        "reduced < np",
    ),
    "a local search that yields too soon": (
        local_search.LocalSearch.covers,
        "not self._unmet",
        "len(self._unmet) < 2",
    ),
    "tiers closed too far": (
        cost_tiers.CostTiers._shrink,
        "spread + abs(remainders)",
        "min(1, spread + abs(remainders))",
    ),
    "a branch that drops a tie": (engine.Engine._choose, "sorted(within, ", "sorted(within[-1:], "),
}
# One for each argument that a slack changes. Those of budgets are tried on budgets.
SLACK_FAULTS = {
    "dominance without the slack": (Reduction._drop_dominated_columns, "costs - part.slack", "costs"),
    "a slack shrunk as a cost is": (cost_tiers.CostTiers.slack_for, "unit) + spread)", "unit))"),
    "pieces that lose the slack": (splitting.one_by_one, "members, part.slack", "members"),
    "tables that keep the cheapest ways": (elimination.Tables._cheapest, "(least + slack)", "least"),
    "pruning without the slack": (state_pruning.beaten_states, "mended + slack", "mended"),
    "mending at half price": (state_pruning.mending_prices, "+ part.demands - 1])", "] // 2)"),
    "unfolding only what leaves room": (unfolding._with_room, "left_over >= 0", "left_over > 0"),
    "a spare column that is never taken": (narrow_blocks.eliminate, "<= part.slack", "<= 0"),
    "exclusion against the optimum": (exclusion.Exclusion.__init__, "optimum + slack", "optimum"),
    "a dense ceiling at the best cover": (dense_search.DenseSearch._keep, " + self._part.slack", ""),
    "dense covers without spares": (dense_search.DenseSearch._children, ">= self._costs.min()", "< 0"),
    "a dearer side dropped": (engine.Engine._choose, " + block.part.slack", ""),
    "a side gathered with no slack": (engine.Engine._choose, "ceiling - least", "0"),
    "cheapest ending with too little slack": (near.cheapest, " and needed <= optimum + slack", ""),
    "cheapest one too few": (near._first_members, "number >= wanted", "number >= wanted - 1"),
    "a percentage of nothing": (near.within, "_cost_of_some_cover(model)", "0"),
    "grading that cuts off its ceiling": (
        grading.Grading.__init__,
        "total <= most",
        "total < most + (not room)",
    ),
    "a budget proven by its own cover": (fronts.Front.slack_to_prove, "if best.missed:", "if False:"),
    "a budget that may be overspent": (
        fronts.Front.best_met,
        "self._points, limit",
        "self._points, limit + 1",
    ),
}
LEAST_MODELS = 8


def answer(model, off):
    result = pqm.solve(model, goal="count", options={"off": ",".join(off)}, time_limit=20)
    return result.status, result.cost, result.observed, result.count


@cache
def true_answer(draw, seed):
    return answer(*draw(seed))


def near_trial(seed):
    return asking_trial(seed // 2, KINDS[seed % 2], larger=seed % 3 == 0)


def budget_trial(seed):
    return asking_trial(seed, "budget", larger=seed % 3 == 0)


def planted(function, old, new):
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1
    made = {}
    exec("from __future__ import annotations\n" + source.replace(old, new), function.__globals__, made)
    (faulty,) = (value for name, value in made.items() if name != "annotations")
    return getattr(faulty, "fget", faulty).__code__


@pytest.mark.parametrize("name", FAULTS | SLACK_FAULTS)
def test_a_changed_answer_is_never_verified(name, monkeypatch):
    function, old, new = (FAULTS | SLACK_FAULTS)[name]
    draw = trial if name in FAULTS else budget_trial if "budget" in name else near_trial
    faulty, changed = planted(function, old, new), 0
    for seed in range(600):
        model, off = draw(seed)
        with small_budgets(), monkeypatch.context() as patch:
            truth = true_answer(draw, seed)
            patch.setattr(function, "__code__", faulty)
            if answer(model, off) != truth:
                patch.setattr(
                    "pqm_backends.bnb.techniques_without", lambda _, off=off: frozenset(Technique) - set(off)
                )
                # A run that writes a certificate may take another path, and miss the fault.
                checked = pqm.verify(model, time_limit=20)
                assert checked.verdict != "verified" or (checked.cost, checked.claimed) == truth[1::2]
                changed += checked.verdict != "verified"
        if changed and seed >= LEAST_MODELS:
            break
    assert changed
