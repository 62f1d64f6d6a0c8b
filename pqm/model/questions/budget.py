"""Budgets: the placements that observe the most for the money, and of those the cheapest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ...support.numerals import cost_for_people, cost_text
from .optima import Covering, Merit, Question, Statement, scaled_down


@dataclass(frozen=True)
class Budget(Question):
    """No row of its model demands more than 1.

    A score is the weight that a placement misses, times one more than the `limit`, plus its cost.
    """

    amount: Decimal
    weights: tuple[int, ...] = field(repr=False)
    """For each row, in whole numbers of 10**-`weight_decimals`."""
    weight_decimals: int = 0
    watched_weights: tuple[int, ...] = field(default=(), repr=False, compare=False)
    """For each thing that the model's aim watches, where those are not simply its rows."""

    name = "budget"
    partial = True

    def limit(self, model: Covering) -> int:
        """The most that a placement may cost, in the model's scaled integers."""
        return min(scaled_down(self.amount, model.cost_decimals), sum(model.costs))

    def open_weights(self, model: Covering) -> list[int]:
        """`weights`, but 0 for a row that every placement meets, or that none can."""
        rows = zip(self.weights, model.rows, model.demands, strict=True)
        return [
            weight if demand and not model.fixed_out.issuperset(row) else 0 for weight, row, demand in rows
        ]

    def observable(self, model: Covering) -> int:
        """The weight that a monitor at every allowed site would observe."""
        met = sum(weight for weight, demand in zip(self.weights, model.demands, strict=True) if not demand)
        return met + sum(self.open_weights(model))

    def missed(self, model: Covering, placement: Iterable[int]) -> int:
        """The part of the `observable` weight that `placement` does not observe."""
        chosen, rows = set(placement), zip(self.open_weights(model), model.rows, strict=True)
        return sum([weight for weight, row in rows if chosen.isdisjoint(row)])

    def unscale(self, weight: int) -> Decimal:
        return Decimal(cost_text(Decimal(f"{weight}e-{self.weight_decimals}")))

    def score_of(self, model: Covering, missed: int, cost: int) -> int:
        return missed * (self.limit(model) + 1) + cost

    def score(self, model: Covering, placement: Iterable[int]) -> int:
        chosen = tuple(placement)
        return self.score_of(model, self.missed(model, chosen), model.scaled_cost(chosen))

    def merit(self, model: Covering, score: int) -> Merit:
        missed, cost = divmod(score, self.limit(model) + 1)
        return Merit(model.unscale(cost), self.unscale(self.observable(model) - missed))

    def violation(self, model: Covering, placement: Iterable[int]) -> str | None:
        if (cost := model.scaled_cost(placement)) <= self.limit(model):
            return None
        spent, budget = map(cost_for_people, (model.unscale(cost), self.amount))
        return f"costs {spent}, which is over the budget of {budget}"

    def statement(self, model: Covering) -> Statement:
        return "budget", [[self.limit(model), self.weight_decimals], self.weights]

    def for_one(self) -> Question:
        return self

    def for_rows(self, order: Sequence[int]) -> Question:
        return replace(self, weights=tuple([self.weights[row] for row in order]))

    def facts(self, model: Covering) -> dict[str, object]:
        observable = self.unscale(self.observable(model))
        return {"budget": cost_text(self.amount), "observable": cost_text(observable)}

    def summary(self, model: Covering) -> str:
        return f"Wanted: the placements that observe the most for a budget of {cost_for_people(self.amount)}"
