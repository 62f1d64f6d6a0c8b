"""The best placements at one rate of exchange between money and coverage.

Give each row a gap (see `pqm.model.gaps`), and charge for money and for missed weight at that rate. A
placement is then a cover, whose *traded* cost rises with both. So the covers within a slack of the optimum
include every placement that is as good as a given one, if the slack reaches that one's traded cost.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from pqm.model.gaps import WithGaps
from pqm.optima.diagram import Node, weight_range
from pqm.optima.grading import Grading

from ..core.steps import Steps
from ..search.solving import Pass, Tools

# A pass also finds covers beyond its slack. Those up to so many times it tell how much slack would do.
_LOOK_AHEAD = 2


class Point(NamedTuple):
    spend: int
    missed: int


def point_of(cover: WithGaps, columns: Iterable[int]) -> Point:
    chosen = list(columns)
    return Point(cover.model.scaled_cost(chosen), sum([cover.weights[column] for column in chosen]))


class Front:
    """The covers within `slack` of the optimum at `rate`, which is the weight that a unit of money is worth.

    It is priced when it is made. The rest is worked out when first asked for.
    """

    def __init__(self, cover: WithGaps, rate: Fraction, slack: int, tools: Tools) -> None:
        self._cover, self.rate, self.slack, self._check = cover, rate, slack, tools.search.check
        self._costs = [
            self._traded(Point(*pair)) for pair in zip(cover.model.costs, cover.weights, strict=True)
        ]
        self._span = sum(cover.model.costs) + 1
        self._weight_step = gcd(*cover.weights)
        self._pass = Pass(cover.model, self._costs, slack, tools)
        self.optimum = self._pass.price()
        self.some_optimum = self._pass.best_cover()
        self._gathered: list[Node] = []
        self._grading: Grading | None = None
        self._points: list[Point] = []

    def ends(self) -> tuple[Point, Point]:
        """With no slack: the optimum that spends least, and the one that spends most."""
        least, most = weight_range(self._covers(), self._cover.model.costs)
        return self._point(self.optimum, least), self._point(self.optimum, most)

    def least_missed(self, limit: int) -> int:
        """No placement that spends at most `limit` misses less."""
        return max(0, -((self.rate.numerator * limit - self.optimum) // self.rate.denominator))

    def best_met(self, limit: int) -> Point | None:
        """The best that is here among the placements that spend at most `limit`."""
        self._graded()
        affordable = bisect_right(self._points, limit, key=lambda point: point.spend)
        return self._points[affordable - 1] if affordable else None

    def slack_to_prove(self, best: Point, limit: int) -> int:
        """How much it takes to hold every placement within `limit` that is as good as `best`."""
        dearest = self._traded(best)
        if best.missed:
            dearest = max(dearest, self._traded(Point(limit, best.missed - self._weight_step)))
        return dearest - self.optimum

    def members(self, points: Sequence[Point]) -> list[Node]:
        """A diagram whose root has a branch for each of these points that `best_met` gave."""
        return self._graded().diagram([self._traded(point) * self._span + point.spend for point in points])

    def proof(self) -> Steps:
        inner = self._pass.proof_of_covers()
        steps = inner.fresh()
        steps.add("trade", (self.rate.numerator, self.rate.denominator))
        steps.include(inner)
        return steps

    def _covers(self) -> list[Node]:
        self._gathered = self._gathered or self._pass.gather(self.slack)
        return self._gathered

    def _graded(self) -> Grading:
        """One number stands for a cover's traded cost and, below that, its spend."""
        if self._grading is None:
            keys = [
                cost * self._span + spend
                for cost, spend in zip(self._costs, self._cover.model.costs, strict=True)
            ]
            ceiling = (self.optimum + _LOOK_AHEAD * self.slack + 1) * self._span - 1
            # With no slack all lie on one line, and none beats another.
            grading = Grading(
                self._covers(), keys, ceiling, self._check, self._unbeaten if self.slack else None
            )
            self._points = sorted(self._point(*divmod(key, self._span)) for key in grading.totals)
            self._grading = grading
        return self._grading

    def _unbeaten(self, keys: list[int]) -> list[int]:
        """A part of a placement is of no use if another spends no more and misses no more."""
        kept, least = [], None
        for (_, missed), key in sorted((self._point(*divmod(key, self._span)), key) for key in keys):
            if least is None or missed < least:
                kept.append(key)
                least = missed
        return sorted(kept)

    def _traded(self, point: Point) -> int:
        return self.rate.numerator * point.spend + self.rate.denominator * point.missed

    def _point(self, traded: int, spend: int) -> Point:
        return Point(spend, (traded - self.rate.numerator * spend) // self.rate.denominator)
