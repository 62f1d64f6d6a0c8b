"""Seeded models that take the engine down all its paths, under `small_budgets`."""

from dataclasses import replace
from decimal import Decimal
from functools import cache
from random import Random

from pqm_backends.bnb.core.techniques import Technique

from experiments.certified_campaign import draw_model
from pqm.model.generators import COSTS, FAMILIES, generate
from pqm.model.questions.budget import Budget
from pqm.model.questions.near import Cheapest, Within

KINDS = ["within", "cheapest", "budget"]
OFTEN_OFF = (
    [],
    ["dense-search"],
    ["dense-search"],
    ["dense-search", "cuts"],
    ["dense-search", "elimination"],
)


@cache
def trial(seed):
    """A model, and the techniques to switch off."""
    draws = Random(seed)
    off = [*OFTEN_OFF[seed % len(OFTEN_OFF)], *draws.sample(list(Technique), draws.choice([0, 0, 1, 2]))]
    blind = {"bounds", "splitting", "exclusion", "elimination"}.intersection(off)
    if seed % 4 == 3 and not blind:
        return draw_model(draws.choice(["grid", "meshed grid"]), draws.randint(25, 45), draws), off
    family, costs = draws.choice(list(FAMILIES)), draws.choice(["unit", "unit", *COSTS])
    size = draws.randint(7, 13) if blind else draws.randint(10, 20 if "dense" in family else 32)
    demand, fixed = draws.choice([1, 1, 2, 3]), draws.choice([0, 0, 2])
    return generate(family, size, seed, costs=costs, demand=demand, fixed=fixed), off


@cache
def asking_trial(seed, kind, larger=False):
    """A model that asks this kind of question, and the techniques to switch off.

    Unless it is `larger`, brute force can answer it.
    """
    draws = Random(f"{kind} {seed}")
    off = [*OFTEN_OFF[seed % len(OFTEN_OFF)], *draws.sample(list(Technique), draws.choice([0, 0, 1, 2]))]
    family, costs = draws.choice(list(FAMILIES)), draws.choice(["unit", "unit", *COSTS])
    blind = {"bounds", "splitting", "elimination"}.intersection(off)
    size = draws.randint(6, 9) if blind else draws.randint(6, 13) + 7 * larger
    demand, fixed = 1 if kind == "budget" else draws.choice([1, 1, 2, 3]), draws.choice([0, 0, 2])
    model = generate(family, size, seed, costs=costs, demand=demand, fixed=fixed)
    if draws.random() < 0.25:
        model = replace(model, costs=tuple(draws.randint(150, 260) for _ in model.costs))
    one, other = draws.choices(model.costs, k=2)
    if kind == "cheapest":
        return model.asking(Cheapest(draws.choice([1, 2, 3, 7, 20, 100, 10**6 if size < 10 else 50]))), off
    if kind == "within":
        slack = model.unscale(draws.choice([0, 1, 2, one, one // 3, abs(one - other), one + other]))
        percent = Within(Decimal(draws.choice(["10", "33.4"])), in_percent=True)
        return model.asking(percent if seed % 4 == 3 else Within(slack)), off
    spend = model.scaled_cost(model.fixed_in) + sum(draws.sample(model.costs, draws.randint(0, 4)))
    weights = draws.choices(draws.choice([[1], [1], [0, 1, 2], range(1, 500)]), k=len(model.rows))
    return model.asking(Budget(model.unscale(spend + draws.choice([0, 0, 1, one // 2])), tuple(weights))), off
