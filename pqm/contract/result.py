"""What one run of one backend came to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ..model.aims import Aim
from ..model.cover import CoverModel
from ..model.questions.optima import Merit
from ..optima.optima_set import OptimaSet
from ..support.numerals import cost_text, count_text
from .terms import Goal, Status

SPECTRUM_SHOWN = 1_000


class Finish(NamedTuple):
    """What became of one backend in a race."""

    backend: str
    status: str
    """`won`, `stopped`, `wrong`, `skipped`, or the status of its own run."""
    message: str


@dataclass(frozen=True, kw_only=True)
class Result:
    backend: str
    goal: Goal
    status: Status
    """`complete` means that the goal was proven."""
    seconds: float
    """From model in hand to answer, imports left out."""
    cost: Decimal | None = None
    """The optimal cost, once it is proven. Under a budget, what the best placements spend."""
    count: int | None = None
    """The number of optima, or of all the placements asked for, once it is proven. None under goal `one`."""
    optima: OptimaSet | None = None
    """The optima found: all of them only if `count` is known. None if the backend only counts."""
    best: tuple[str, ...] | None = None
    """The cheapest cover met, optimal or not."""
    best_cost: Decimal | None = None
    bound: Decimal | None = None
    """No cover costs less."""
    spectrum: tuple[tuple[Decimal, int], ...] = field(default=(), repr=False)
    """With `count`: each cost in the set, rising, and the number of placements at it."""
    observed: Decimal | None = None
    """Under a budget, the weight that the best placements observe, once it is proven."""
    observable: Decimal | None = None
    """Under a budget, the weight of all that could be observed."""
    best_observed: Decimal | None = None
    """Under a budget, the weight that `best` observes."""
    observed_bound: Decimal | None = None
    """Under a budget, in place of `bound`: no placement observes more."""
    message: str = ""
    """The limit that was reached, or what went wrong."""
    phases: Mapping[str, float] = field(default_factory=dict)
    """Seconds in `import`, `build`, `first`, `enumerate` and `proof`, for those that were reached."""
    work: Mapping[str, int] = field(default_factory=dict)
    """The backend's own tallies, such as solver calls or nodes."""
    found_at: tuple[float, ...] = field(default=(), repr=False)
    """When each optimum was found, for backends that find them one by one."""
    certificate: str | None = None
    """The file to which a certificate was written, if one was."""
    certified: str | None = None
    """What that certificate proves: the whole `set`, or the optimal `cost` alone."""
    race: tuple[Finish, ...] = ()
    """Every backend that was entered, if this is the result of a race."""
    aim: Aim | None = field(default=None, repr=False, compare=False)
    """The model's, so that a report or a plan cannot take the optima for those of another model."""
    model: CoverModel | None = field(default=None, repr=False, compare=False)
    """What was solved. A plan takes its costs from here."""
    optima_with_gaps: OptimaSet | None = field(default=None, repr=False, compare=False)
    """Under a budget, the rows that each of a compact set leaves unobserved, for the referee."""

    @property
    def dearest(self) -> Decimal | None:
        """The highest cost in the set, once its `count` is proven."""
        return self.spectrum[-1][0] if self.spectrum else None

    @property
    def merit(self) -> Merit | None:
        """That of an optimum, once it is proven."""
        return None if self.cost is None else Merit(self.cost, self.observed)

    @property
    def best_merit(self) -> Merit | None:
        return None if self.best_cost is None else Merit(self.best_cost, self.best_observed)

    @property
    def merit_bound(self) -> Merit | None:
        """No placement is better."""
        if self.observed_bound is not None:
            return Merit(Decimal(0), self.observed_bound)
        return None if self.bound is None else Merit(self.bound)

    @property
    def gap(self) -> Fraction | None:
        """The share of `best_cost` that a cheaper cover might save, if there is a cover and a bound.

        Under a budget it is the share of `observed_bound` that `best` may be missing.
        """
        if self.best_observed is not None:
            if (most := self.observed_bound) is None:
                return None
            return 1 - Fraction(self.best_observed) / Fraction(most) if most else Fraction(0)
        floor = self.bound if self.cost is None else self.cost
        if self.best_cost is None or floor is None:
            return None
        return 1 - Fraction(floor) / Fraction(self.best_cost) if self.best_cost else Fraction(0)

    def to_dict(self, show: int = 10) -> dict[str, object]:
        """The fields of `pqm solve --json`, with up to `show` optima."""

        def money(cost: Decimal | None) -> str | None:
            return None if cost is None else cost_text(cost)

        return {
            "backend": self.backend,
            "goal": self.goal.value,
            "status": self.status.value,
            "cost": money(self.cost),
            "count": None if self.count is None else count_text(self.count),
            "found": count_text(self.optima.count if self.optima else 0),
            "seconds": self.seconds,
            "solutions": [list(labels) for labels in islice(self.optima or (), show)],
            "best": None if self.best is None else list(self.best),
            "best_cost": money(self.best_cost),
            "bound": money(self.bound),
            "dearest": money(self.dearest),
            "spectrum": [
                {"cost": money(cost), "count": count_text(count)}
                for cost, count in self.spectrum[:SPECTRUM_SHOWN]
            ],
            "observed": money(self.observed),
            "observable": money(self.observable),
            "best_observed": money(self.best_observed),
            "observed_bound": money(self.observed_bound),
            "message": self.message,
            "phases": dict(self.phases),
            "work": dict(self.work),
            "certificate": self.certificate,
            "certified": self.certified,
            **({"race": [finish._asdict() for finish in self.race]} if self.race else {}),
            **(self.aim.facts() if self.aim else {}),
            **(self.model.question.facts(self.model) if self.model else {}),
        }
