"""Placements that differ from a given one by a single monitor: quick evidence that needs no rival."""

from ..model.cover import CoverModel, Placement
from ..model.questions.budget import Budget


def with_cheapest_spare(model: CoverModel, placement: Placement) -> Placement | None:
    """With one more monitor, if a site is left. A monitor more never spoils a cover."""
    left = set(range(len(model.columns))).difference(placement, model.fixed_out)
    return tuple(sorted((*placement, min(left, key=model.costs.__getitem__)))) if left else None


def better_neighbour(model: CoverModel, placement: Placement) -> Placement | None:
    """Under a budget: with a monitor that it could pay for and gain by, or without one that it wastes."""
    budget, chosen = model.question, set(placement)
    assert isinstance(budget, Budget)
    change, needed = budget.limit(model) - model.scaled_cost(placement), set(model.fixed_in)
    for row, weight in zip(model.rows, budget.open_weights(model), strict=True):
        observers = chosen.intersection(row)
        if weight and len(observers) == 1:
            needed |= observers
        for site in row if weight and not observers else ():
            if model.costs[site] <= change and site not in model.fixed_out:
                return tuple(sorted((*placement, site)))
    wasted = next((site for site in placement if model.costs[site] and site not in needed), None)
    return None if wasted is None else tuple([site for site in placement if site != wasted])
