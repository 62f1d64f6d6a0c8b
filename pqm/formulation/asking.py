"""From the options that choose among valid placements to a model's question."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.cover import CostLike, CoverModel, exact_cost, scale_costs
from ..model.questions.budget import Budget
from ..model.questions.near import Cheapest, Within
from ..model.questions.optima import OPTIMA, Question
from ..model.sags import Sags
from ..support.errors import InputError
from ..support.numerals import cost_for_people
from .sag_rows import distinct_rows

MAX_CHEAPEST = 10**30


def near_question(within: CostLike | None, cheapest: int | None) -> Question:
    if cheapest is not None:
        if isinstance(cheapest, bool) or not isinstance(cheapest, int | np.integer):
            raise InputError(f"--cheapest must be a whole number, not {cheapest!r:.40}")
        if not 1 <= cheapest <= MAX_CHEAPEST:
            raise InputError("--cheapest must be at least 1, and have at most 30 digits")
        return Cheapest(int(cheapest))
    if within is None:
        return OPTIMA
    text = str(within).strip()
    amount = exact_cost(text.removesuffix("%").strip(), "--within", "amount")
    return Within(amount, text.endswith("%")) if amount else OPTIMA


def with_budget(model: CoverModel, budget: CostLike, weights: Sequence[CostLike]) -> CoverModel:
    """`weights` are those of the model's rows, or for sags of its faults, which then get their rows here."""
    amount = exact_cost(budget, "--budget", "amount")
    for label, demand in zip(model.row_labels, model.demands, strict=True):
        if demand > 1:
            raise InputError(
                f"{model.name}: --budget is not defined where row {label} needs {demand} monitors"
            )
    if (required := model.unscale(model.scaled_cost(model.fixed_in))) > amount:
        raise InputError(
            f"{model.name}: the budget of {cost_for_people(amount)} cannot pay for the required monitors, "
            f"which cost {cost_for_people(required)}; those that are paid for already belong in --existing"
        )
    if not isinstance(sags := model.aim, Sags):
        return model.asking(Budget(amount, *scale_costs(weights, model.row_labels)))
    by_fault, decimals = scale_costs(weights, sags.watched)
    rows = distinct_rows(sags, model.name)
    by_row = tuple([sum([by_fault[fault] for fault in faults]) for faults in rows.values()])
    return replace(
        model,
        rows=tuple(rows),
        demands=(1,) * len(rows),
        row_labels=tuple([sags.watched[faults[0]] for faults in rows.values()]),
        question=Budget(amount, by_row, decimals, by_fault),
    )
