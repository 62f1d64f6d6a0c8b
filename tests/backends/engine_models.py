"""Seeded models that take the engine down all its paths, under `small_budgets`."""

from functools import cache
from random import Random

from pqm_backends.bnb.core.techniques import Technique

from experiments.certified_campaign import draw_model
from pqm.model.generators import COSTS, FAMILIES, generate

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
