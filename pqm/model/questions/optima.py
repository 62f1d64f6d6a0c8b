"""The question that a model asks by default, and that every other kind refines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, NamedTuple, Protocol

from ...support.numerals import cost_for_people

Spectrum = Sequence[tuple[int, int]]
"""Scaled costs in rising order, each with the number of placements at it."""
Statement = tuple[str, Sequence[Sequence[int]]]
"""A line of a certificate: its word, and its groups of numbers."""


class Covering(Protocol):
    """What a question needs of the model that asks it."""

    @property
    def costs(self) -> Sequence[int]: ...
    @property
    def cost_decimals(self) -> int: ...
    @property
    def rows(self) -> Sequence[Sequence[int]]: ...
    @property
    def demands(self) -> Sequence[int]: ...
    @property
    def fixed_out(self) -> frozenset[int]: ...

    def scaled_cost(self, placement: Iterable[int]) -> int: ...
    def unscale(self, scaled_cost: int) -> Decimal: ...


class Merit(NamedTuple):
    """How good a placement is, in the user's own units."""

    cost: Decimal
    observed: Decimal | None = None
    """The weight that it observes, where it need not observe everything."""

    def is_worse_than(self, other: "Merit") -> bool:
        if self.observed is None or other.observed is None or self.observed == other.observed:
            return self.cost > other.cost
        return self.observed < other.observed

    def __str__(self) -> str:
        observing = "" if self.observed is None else f" (observing {cost_for_people(self.observed)})"
        return cost_for_people(self.cost) + observing


@dataclass(frozen=True)
class Question:
    """Every cheapest cover."""

    name: ClassVar[str] = "optima"
    """What a backend must list among the questions that it hears. All of them hear this one."""
    graded: ClassVar[bool] = False
    """Whether the wanted placements may differ in cost."""
    partial: ClassVar[bool] = False
    """Whether a placement may leave rows unmet."""
    advice: ClassVar[str] = ""
    """What to try instead, when a run is stopped."""

    def score(self, model: Covering, placement: Iterable[int]) -> int:
        """Lower is better. A backend reports its optimum and its bounds in these terms."""
        return model.scaled_cost(placement)

    def merit(self, model: Covering, score: int) -> Merit:
        return Merit(model.unscale(score))

    def ceiling(self, model: Covering, optimum: int) -> int | None:
        """The highest score that a wanted placement may have. None if the optimum alone does not tell."""
        return optimum

    def false_extent(self, model: Covering, spectrum: Spectrum) -> str | None:
        """Why a whole answer cannot have this spectrum, though no cost in it is over the ceiling."""
        return None

    def violation(self, model: Covering, placement: Iterable[int]) -> str | None:
        """What the question itself forbids in a placement."""
        return None

    def statement(self, model: Covering) -> Statement | None:
        """None where a certificate need say nothing."""
        return None

    def for_one(self) -> "Question":
        """What is left of it when a single best placement will do."""
        return OPTIMA

    def for_rows(self, order: Sequence[int]) -> "Question":
        """The same, for a model that has only these of its rows, in this order."""
        return self

    def facts(self, model: Covering) -> dict[str, object]:
        """Fields to add to a command's JSON."""
        return {}

    def summary(self, model: Covering) -> str:
        """The same for people, on one line; empty if there is nothing to say."""
        return ""


OPTIMA = Question()


def scaled_down(amount: Decimal, decimals: int) -> int:
    """The most whole units of 10**-`decimals` that `amount` holds."""
    numerator, denominator = amount.as_integer_ratio()
    return int(numerator * 10**decimals // denominator)
