"""Budgets: find the rate at which the curve of coverage against money slopes there, and search around it.

The optima at any one rate are corners or stretches of the curve's convex hull. Most budgets lie on such a
stretch, and need no slack. One that lies under the hull needs as much slack as it lies below.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, prod
from typing import NamedTuple

from pqm.contract.protocols import BestPlacement
from pqm.contract.terms import Goal
from pqm.model.cover import CoverModel, Placement
from pqm.model.gaps import with_gaps
from pqm.optima.diagram import count_members, first_member
from pqm.optima.optima_set import OptimaSet
from pqm.support.progress import report_progress

from ..core.steps import Steps
from ..search.solving import Tools
from .fronts import Front, Point, point_of
from .greedy_curve import greedy_purchases

# The slack that a poor placement asks for is mostly far too much, so this share of it is tried first.
_FIRST_SHARE = 16
_GROWTH = 3
_FRONTS_KEPT = 4


class Settled(NamedTuple):
    front: Front
    best: Point


def best_for_budget(model: CoverModel, tools: Tools) -> Steps:
    search, budgets = tools.search, Budgets(model, tools, reports=True)
    limit = budgets.usable(budgets.cover.limit)
    search.report_built()
    search.report_cover(budgets.greedy_placement(limit))
    if search.goal is Goal.ONE and not tools.keeps_steps:
        [(_, placement, _)] = budgets.trace([limit], counting=False)
        search.report_optimum(model.score(placement))
        search.report_found(placement)
        return Steps(False)
    front, best = budgets.settle(limit)
    members = OptimaSet(budgets.cover.model.columns, front.members([best]))
    placement = budgets.sites(members.placement(0))
    search.report_cover(placement)
    search.report_optimum(model.score(placement))
    if search.goal is Goal.ONE:
        search.report_found(placement)
    else:
        search.optima_with_gaps, search.count = members, members.count
    return front.proof()


class Budgets:
    """Answers any budget for one model. What it learns of the curve for one budget serves the next."""

    def __init__(self, model: CoverModel, tools: Tools, reports: bool = False) -> None:
        """If it `reports`, the search hears of bounds and placements for the model's own budget."""
        self._model, self._tools, self._reports = model, tools, reports
        self.cover = cover = with_gaps(model)
        self._given, self._purchases = greedy_purchases(cover, len(model.columns))
        self._guesses = sorted({purchase.rate for purchase in self._purchases})
        # At the lowest rate any weight is worth a monitor. At the highest, no weight is worth any money.
        self._lowest_rate = Fraction(gcd(*cover.weights) or 1, max(model.costs, default=0) + 1)
        self._highest_rate = Fraction(sum(cover.weights) + 1, gcd(*model.costs) or 1)
        self._corners: dict[Point, Fraction] = {}
        """Points of the hull, each with a rate at which it is an optimum."""
        self._fronts: list[Front] = []
        self._stretches: dict[Fraction, tuple[Point, Point]] = {}

    def usable(self, limit: int) -> int:
        """No placement can spend the rest."""
        return limit - limit % (gcd(*self._model.costs) or 1)

    def sites(self, columns: Sequence[int]) -> Placement:
        return tuple(sorted([column for column in columns if column < len(self._model.columns)]))

    def greedy_placement(self, limit: int) -> Placement:
        return self.sites([*self._given, *(each.column for each in self._purchases if each.spent <= limit)])

    def trace(self, limits: Sequence[int], counting: bool) -> Iterator[BestPlacement]:
        """An answer for each limit, as they come. One front often settles many."""
        waiting = sorted(set(limits))
        while waiting:
            found = self._find_stretch(self.usable(waiting[0]), one_will_do=not counting and not waiting[1:])
            if not isinstance(found, Front):
                yield BestPlacement(waiting[0], self.sites(found), None)
                return
            front = self._with_enough_slack(found, self.usable(waiting[0])).front
            proven = {limit: best for limit in waiting if (best := self._proven(front, self.usable(limit)))}
            points = sorted(set(proven.values()))
            *nodes, root = front.members(points)
            counts, branch_at = count_members(nodes) if counting else [], dict(zip(points, root, strict=True))
            for limit, best in proven.items():
                own, children = branch_at[best]
                count = prod([counts[child] for child in children]) if counting else None
                yield BestPlacement(limit, self.sites([*own, *first_member(nodes, *children)]), count)
            waiting = [limit for limit in waiting if limit not in proven]

    def settle(self, limit: int) -> Settled:
        front = self._find_stretch(limit, one_will_do=False)
        assert isinstance(front, Front)
        return self._with_enough_slack(front, limit)

    def _find_stretch(self, limit: int, one_will_do: bool) -> Front | Placement:
        """A front at the hull's slope at `limit`. If `one_will_do`, perhaps just a best placement."""
        for front in self._fronts:
            if front.slack and self._proven(front, limit):
                return front
        stride = 1
        while True:
            rate = self._next_rate(limit, stride)
            front = self._front(rate, 0)
            spend, missed = point_of(self.cover, front.some_optimum)
            # An optimum is the best placement for what it spends.
            if one_will_do and (spend == limit or (spend < limit and not missed)):
                return front.some_optimum
            least, most = self._stretches[rate] = self._stretches.get(rate) or front.ends()
            self._corners |= {least: rate, most: rate}
            if least.spend <= limit and (limit <= most.spend or not most.missed):
                return front
            stride *= 4 if len(self._guesses) > 64 else 1

    def _next_rate(self, limit: int, stride: int) -> Fraction:
        for rate, (least, most) in self._stretches.items():
            if least.spend <= limit and (limit <= most.spend or not most.missed):
                return rate
        below = max((point for point in self._corners if point.spend < limit), default=None)
        above = min((point for point in self._corners if point.spend > limit), default=None)
        if below and above:
            # Either a corner lies beyond the chord between the two, or the chord is a stretch of the hull.
            return Fraction(below.missed - above.missed, above.spend - below.spend)
        guesses, rates = self._guesses, self._stretches
        short = bisect_right(self._purchases, limit, key=lambda purchase: purchase.spent)
        place = bisect_left(guesses, self._purchases[short].rate) if short < len(self._purchases) else -1
        if below:
            place = min(place, bisect_left(guesses, min(rates)) - stride)
        elif above:
            place = max(place, bisect_right(guesses, max(rates)) - 1 + stride)
        return (
            self._lowest_rate if place < 0 else guesses[place] if place < len(guesses) else self._highest_rate
        )

    def _with_enough_slack(self, front: Front, limit: int) -> Settled:
        known = None
        while not (best := self._proven(front, limit)):
            met = front.best_met(limit)
            assert met is not None
            known = min(known or met, met, key=lambda point: (point.missed, point.spend))
            needed = front.slack_to_prove(known, limit)
            slack = max(1, _GROWTH * front.slack, needed // _FIRST_SHARE)
            front = self._front(front.rate, needed if needed <= 2 * slack else slack)
        return Settled(front, best)

    def _proven(self, front: Front, limit: int) -> Point | None:
        best = front.best_met(limit)
        return best if best and front.slack_to_prove(best, limit) <= front.slack else None

    def _front(self, rate: Fraction, slack: int) -> Front:
        for front in self._fronts:
            if (front.rate, front.slack) == (rate, slack):
                return front
        search = self._tools.search
        search.work["rates tried" if not slack else "slack grown"] += 1
        if self._reports:
            report_progress(f"pass {search.work['rates tried'] + search.work['slack grown']}")
        front = Front(self.cover, rate, slack, self._tools)
        self._fronts = [front, *self._fronts[: _FRONTS_KEPT - 1]]
        if self._reports:
            limit = self.cover.limit
            search.report_bound(front.least_missed(limit) * (limit + 1))
            if point_of(self.cover, front.some_optimum).spend <= limit:
                search.report_cover(self.sites(front.some_optimum))
        return front
