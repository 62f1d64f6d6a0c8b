"""A fault planted in each technique: whenever it changes the answer, `verify` must not say verified."""

import inspect
import textwrap
from functools import cache

import pytest
from engine_models import trial
from pqm_backends.bnb.bounding import cuts, exclusion, local_search, prices
from pqm_backends.bnb.core import part
from pqm_backends.bnb.core.techniques import Technique
from pqm_backends.bnb.dense import dense_prices, dense_search
from pqm_backends.bnb.eliminating import elimination, matching, state_pruning, states, unfolding
from pqm_backends.bnb.reducing import cost_tiers, probing, reductions, splitting
from pqm_backends.bnb.search import engine

import pqm
from experiments.helpers.small_budgets import small_budgets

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
    "pruning by a rival that covers less": (
        state_pruning.beaten_states,
        "covers(ranked[rivals]",
        "covers(ranked[rivals] | ranked[tried]",
    ),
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
LEAST_MODELS = 8


def answer(model, off):
    result = pqm.solve(model, goal="count", options={"off": ",".join(off)}, time_limit=20)
    return result.status, result.cost, result.count


@cache
def true_answer(seed):
    return answer(*trial(seed))


def planted(function, old, new):
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1
    made = {}
    exec("from __future__ import annotations\n" + source.replace(old, new), function.__globals__, made)
    (faulty,) = (value for name, value in made.items() if name != "annotations")
    return getattr(faulty, "fget", faulty).__code__


@pytest.mark.parametrize("name", FAULTS)
def test_a_changed_answer_is_never_verified(name, monkeypatch):
    function, old, new = FAULTS[name]
    faulty, changed = planted(function, old, new), 0
    for seed in range(600):
        model, off = trial(seed)
        with small_budgets(), monkeypatch.context() as patch:
            truth = true_answer(seed)
            patch.setattr(function, "__code__", faulty)
            if answer(model, off) != truth:
                patch.setattr(
                    "pqm_backends.bnb.techniques_without", lambda _, off=off: frozenset(Technique) - set(off)
                )
                assert pqm.verify(model, time_limit=20).verdict != "verified"
                changed += 1
        if changed and seed >= LEAST_MODELS:
            break
    assert changed
