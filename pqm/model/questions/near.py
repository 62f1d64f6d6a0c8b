"""Near-optimal sets: every cover within a slack of the optimum, or the cheapest few."""

from dataclasses import dataclass
from decimal import Decimal

from ...support.numerals import cost_for_people, cost_text, count_for_people
from .optima import Covering, Question, Spectrum, Statement, scaled_down


@dataclass(frozen=True)
class Within(Question):
    """Every cover that costs at most the optimum plus the slack."""

    amount: Decimal
    in_percent: bool = False

    name = "within"
    graded = True
    advice = "a smaller --within, or --cheapest K, would take less"

    def slack(self, model: Covering, optimum: int) -> int:
        """In the model's scaled integers, like `optimum`."""
        fixed, numerator, denominator = self._terms(model)
        return fixed + optimum * numerator // denominator

    def ceiling(self, model: Covering, optimum: int) -> int:
        return optimum + self.slack(model, optimum)

    def statement(self, model: Covering) -> Statement:
        return "within", [self._terms(model)]

    def facts(self, model: Covering) -> dict[str, object]:
        return {"within": cost_text(self.amount) + "%" * self.in_percent}

    def summary(self, model: Covering) -> str:
        amount = cost_for_people(self.amount) + "%" * self.in_percent
        return f"Wanted: every placement within {amount} of the optimal cost"

    def _terms(self, model: Covering) -> tuple[int, int, int]:
        """A fixed slack, and the share of the optimum to add to it, as a numerator and a denominator."""
        if not self.in_percent:
            return scaled_down(self.amount, model.cost_decimals), 0, 1
        numerator, denominator = self.amount.as_integer_ratio()
        return 0, numerator, 100 * denominator


@dataclass(frozen=True)
class Cheapest(Question):
    """Every cover that costs no more than the `count`-th cheapest; all of them, if they are fewer."""

    count: int

    name = "cheapest"
    graded = True
    advice = "a smaller --cheapest would take less"

    def ceiling(self, model: Covering, optimum: int) -> None:
        return None

    def false_extent(self, model: Covering, spectrum: Spectrum) -> str | None:
        held = sum(number for _, number in spectrum)
        dearest, at_dearest = spectrum[-1]
        if held - at_dearest >= self.count:
            return (
                f"goes on to cost {cost_for_people(model.unscale(dearest))}, past the {self.count:,} cheapest"
            )
        # The cover with every allowed column is the dearest of all.
        if held < self.count and dearest < sum(model.costs) - model.scaled_cost(model.fixed_out):
            return f"stops at {count_for_people(held)} placements, though there are dearer ones"
        return None

    def statement(self, model: Covering) -> Statement:
        return "cheapest", [[self.count]]

    def facts(self, model: Covering) -> dict[str, object]:
        return {"cheapest": str(self.count)}

    def summary(self, model: Covering) -> str:
        return f"Wanted: the {self.count:,} cheapest placements, and any that tie with the last of them"
