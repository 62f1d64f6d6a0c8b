"""Budgets: the placements within a limit that miss the least weight of rows, and of those the cheapest.

Each row gets a column of its own, its gap, which meets it in place of a site. A trade prices money against
weight. The proof is of the plain covers of that model, among whose cheaper ones the best placements lie.
"""

import math

from .model import Column, Cost, Model
from .questions import NO_COVER, Answer, Finding, QuestionWithSlack
from .refusals import require
from .spectra import Grade, Spectrum
from .values import Weight


class Budget(QuestionWithSlack):
    word = "budget"

    def __init__(self, model: Model, limit: Cost, decimals: int, weights: list[int]) -> None:
        require(decimals <= 100, "there are more than 100 decimal places")
        require(len(weights) == len(model.rows), "there is not one weight for each row")
        require(max(model.demands, default=0) <= 1, "a row demands more than 1")
        self.terms = limit, decimals
        self.limit = limit
        self.decimals = decimals  # weights are in units of 10 ** -decimals
        self.weights = weights
        self.site_costs = model.costs
        self.above_any_spend = sum(model.costs) + 1
        self.gap_weights = []  # 0 for a row that every placement meets, or that none can
        self.observable = 0
        for weight, own, demand in zip(weights, model.rows, model.demands, strict=True):
            can_be_met = demand == 0 or not own <= model.fixed_out
            self.gap_weights.append(weight if can_be_met and demand else 0)
            self.observable += weight if can_be_met else 0

    def trade(self, per_cost: int, per_weight: int) -> None:
        require(per_cost > 0 and per_weight > 0, "a price is 0")
        self.per_cost = per_cost
        self.per_weight = per_weight

    def traded(self, spend: Cost, missed: int) -> Cost:
        return self.per_cost * spend + self.per_weight * missed

    def model_to_prove(self, model: Model) -> Model:
        """A gap that weighs nothing is fixed out, or it would make two covers of one placement."""
        gaps = dict(enumerate(self.gap_weights, start=len(model.costs)))
        return model._replace(
            costs=[self.traded(cost, 0) for cost in model.costs] + [self.traded(0, w) for w in gaps.values()],
            fixed_out=model.fixed_out | {gap for gap, weight in gaps.items() if weight == 0},
            demands=[min(weight, 1) for weight in gaps.values()],
            rows=[own | {gap} for own, gap in zip(model.rows, gaps, strict=True)],
        )

    def answer_from_covers(self, found: Finding, weight: Weight) -> Answer:
        """The best cover takes no needless gap, so its gaps are just the rows that its sites miss."""
        grades = [self.grade(cost, 0) for cost in self.site_costs]
        grades += [self.grade(0, missed) for missed in self.gap_weights]

        def weight_of_site(column: Column) -> object:
            return weight(column) if column < len(self.site_costs) else 1

        under_horizon = found.horizon * self.above_any_spend - 1
        unbeaten = found.grader(grades).spectrum(under_horizon, weight_of_site, self.unbeaten)
        if not unbeaten:
            require(found.is_whole(), "the proof reaches no placement within the budget")
            return NO_COVER
        counts = {self.missed_and_spend(grade): count for grade, count in unbeaten}
        missed, spend = min(counts)
        require(found.reaches(self.dearest_rival(missed, spend)), "the proof may lack a placement as good")
        return Answer(spend, counts[missed, spend], observed=self.observable - missed)

    def grade(self, spend: Cost, missed: int) -> Grade:
        """The traded cost in the high digits, and the spend in the low ones."""
        return self.traded(spend, missed) * self.above_any_spend + spend

    def missed_and_spend(self, grade: Grade) -> tuple[int, Cost]:
        traded, spend = divmod(grade, self.above_any_spend)
        return (traded - self.per_cost * spend) // self.per_weight, spend

    def unbeaten(self, spectrum: Spectrum) -> Spectrum:
        """Leave out what is over the limit, or misses as much as another grade and spends as much."""
        kept = set()
        to_beat = self.limit + 1
        for (_, spend), grade in sorted([(self.missed_and_spend(grade), grade) for grade, _ in spectrum]):
            if spend < to_beat:
                kept.add(grade)
                to_beat = spend
        return [entry for entry in spectrum if entry[0] in kept]

    def dearest_rival(self, missed: int, spend: Cost) -> Cost:
        """The highest traded cost that a placement can have, if it is as good as this one or better."""
        if missed == 0:
            return self.traded(spend, missed)
        most_spend = self.limit - self.limit % (math.gcd(*self.site_costs) or self.limit + 1)
        next_better = missed - math.gcd(*self.gap_weights)
        return max(self.traded(spend, missed), self.traded(most_spend, next_better))
