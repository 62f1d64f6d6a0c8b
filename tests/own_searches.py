"""Searches as a user would write them: one that is right for networks, and others with a fault each."""

import os
import struct
import time
from dataclasses import replace
from functools import reduce
from itertools import chain, combinations, product
from operator import add


def right(model, keeps=lambda cost, best: cost <= best, costs=None):
    costs, best, optima = costs or model.costs, float("inf"), []

    def extend(chosen, barred):
        nonlocal best, optima
        # From Python 3.12, `sum` corrects the rounding of floats, which would hide a fault below.
        cost = reduce(add, (costs[column] for column in sorted(chosen)), 0)
        if not keeps(cost, best):
            return
        unmet = [set(row) - barred for row in model.rows if chosen.isdisjoint(row)]
        if not unmet:
            best, optima = cost, [*(optima if cost == best else []), sorted(chosen)]
            return
        row = sorted(min(unmet, key=len))
        for place, column in enumerate(row):
            extend(chosen | {column}, barred | set(row[:place]))

    extend(set(), set())
    return optima


def prunes_ties(model):
    return right(model, keeps=lambda cost, best: cost < best)


def drops_twins(model):
    first = {}
    for column, twin in enumerate(zip(model.costs, model.column_rows, strict=True)):
        first.setdefault(twin, column)
    return [optimum for optimum in right(model) if set(first.values()).issuperset(optimum)]


def overlooks_lone_buses(model):
    return right(model.with_row_order(index for index, row in enumerate(model.rows) if len(row) > 1))


def pairs_islands_off(model):
    """Where it should take every combination of their optima."""
    islands = []
    for index, row in enumerate(model.rows):
        joined = [rows for rows in islands if any(set(row) & set(model.rows[other]) for other in rows)]
        islands = [*(rows for rows in islands if rows not in joined), [index, *chain(*joined)]]
    answers = [right(model.with_row_order(rows)) for rows in islands]
    several = [answer for answer in answers if len(answer) > 1] or [[[]]]
    single = [column for answer in answers if len(answer) == 1 for column in answer[0]]
    return [sum(parts, single) for parts in zip(*several, strict=False)]


def counts_monitors(model):
    return right(model, costs=[1] * len(model.costs))


def single_precision(model):
    return right(model, costs=[struct.unpack("f", struct.pack("f", cost))[0] for cost in model.costs])


def adds_decimals_as_floats(model):
    return right(model, costs=[float(model.unscale(cost)) for cost in model.costs])


def has_room_for_a_hundred(model):
    return right(model)[:100]


def repeats_itself(model):
    """It reaches an optimum by either of two columns of the first row."""
    return [optimum for optimum in right(model) for column in optimum if column in model.rows[0]]


def has_masks_of_16_bits(model):
    return [{column % 16 for column in optimum} for optimum in right(model)]


def raises_on_a_hub(model):
    neighbours = [None] * 4
    for row in model.rows:
        neighbours[len(row) - 1] = row
    return right(model)


def dies_on_a_tie(model):
    if len(right(model)) > 1:
        os._exit(7)
    return right(model)


def hangs_on_a_tie(model):
    while len(right(model)) > 1:
        time.sleep(0.01)
    return right(model)


def by_definition(model):
    """It answers every question."""
    question, width = model.question, len(model.columns)
    subsets = [subset for size in range(width + 1) for subset in combinations(range(width), size)]
    scores = {subset: model.score(subset) for subset in subsets if model.violation(subset) is None}
    ranked = sorted(scores.values())
    ceiling = ranked[0]
    if question.name == "within":
        ceiling += question.slack(model, ranked[0])
    elif question.name == "cheapest":
        ceiling = ranked[: question.count][-1]
    return [subset for subset, score in scores.items() if score <= ceiling]


def spares_no_monitor(model):
    wanted = by_definition(model)
    spare = {one for one, other in product(wanted, repeat=2) if set(other) < set(one)}
    return [placement for placement in wanted if placement not in spare]


def cuts_ties_off(model):
    return sorted(by_definition(model), key=model.score)[: getattr(model.question, "count", None)]


def overlooks_weights(model):
    if model.question.name == "budget":
        model = model.asking(replace(model.question, weights=(1,) * len(model.rows)))
    return by_definition(model)


for search in (by_definition, spares_no_monitor, cuts_ties_off, overlooks_weights):
    search.hears = ["within", "cheapest", "budget"]
