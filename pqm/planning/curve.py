"""The curve of coverage against money. Amounts and weights here are the model's scaled integers."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import gcd
from typing import NamedTuple

import numpy as np

from ..contract.hearing import check_hears
from ..contract.protocols import BestPlacement, BudgetCurve, CurveTracing
from ..contract.terms import Goal
from ..model.cover import CoverModel
from ..model.questions.budget import Budget
from ..running.series import Series
from ..support.errors import SolverFailure
from ..support.numerals import cost_for_people


class Best(NamedTuple):
    """It answers every budget from its `cost` to its `limit`, since all of those can pay for it."""

    limit: int
    cost: int
    observed: int
    chosen: bytes
    """A bit for each column. As tuples, the placements of a large grid's curve would take gigabytes."""
    number: int | None

    @property
    def rank(self) -> tuple[int, int]:
        return self.observed, -self.cost


class Curve:
    """What has been proven so far outlives a limit. Its methods raise as a backend does."""

    def __init__(self, model: CoverModel, series: Series) -> None:
        """`model` asks for a budget, which gives the weights. Its own amount does not matter."""
        budget = model.question
        assert isinstance(budget, Budget)
        check_hears(series.name, series.backend, budget)
        self._model, self._budget, self._series = model, budget, series
        self.weights = budget.open_weights(model)
        self.observable = budget.observable(model)
        self._given = self.observable - sum(self.weights)
        self.least, self.most = model.scaled_cost(model.fixed_in), sum(model.costs)
        """Less cannot pay for the required monitors, and more buys nothing more."""
        decided = model.fixed_in | model.fixed_out
        self.prices = {cost for column, cost in enumerate(model.costs) if cost and column not in decided}
        self.step = gcd(*self.prices) or 1
        """What placements cost differs from `least` by multiples of this."""
        self._proven: list[Best] = []
        self._whole = self._asking(self.most).plain()
        self._tracer: BudgetCurve | None = None

    def known(self, limit: int, counted: bool = False) -> Best | None:
        limit = self._usable(limit)
        for at in range(bisect_left(self._proven, limit, key=lambda best: best.limit), len(self._proven)):
            if (best := self._proven[at]).cost > limit:
                break
            if best.number is not None or not counted:
                return best
        return None

    def trace(self, limits: Iterable[int], counting: bool = False) -> Iterator[Best]:
        """Prove what is not yet `known` of these limits, each at least `least`. Yields as it goes."""
        waiting = [
            limit for limit in sorted(set(map(self._usable, limits))) if not self.known(limit, counting)
        ]
        for answer in self._answers(waiting, counting) if waiting else ():
            yield self._accept(answer)
        if not all(self.known(limit, counting) for limit in waiting):
            raise SolverFailure("it left a budget without an answer")

    def at(self, limit: int) -> Best:
        for _ in self.trace([limit]):
            pass
        best = self.known(limit)
        assert best is not None
        return best

    def cheapest_observing(self, weight: int) -> Best:
        """The least money that observes `weight`, which is at most `observable`.

        The search narrows the budgets between one that falls short and a placement that does not.
        """
        unit = gcd(*self.weights) or 1
        weight += (self._given - weight) % unit
        if (first := self.at(self.least)).observed >= weight:
            return first
        if self._proven[-1].observed < weight:
            self.at(self.most)
        earlier_width, earlier_short, tries = None, None, 0
        while True:
            place = bisect_left(self._proven, weight, key=lambda best: best.observed)
            if place == len(self._proven):
                raise SolverFailure("it does not observe everything with money for every site")
            short, enough = self._proven[place - 1 : place + 1]
            width = (enough.cost - short.limit) // self.step
            # A best placement is the cheapest that observes as much.
            if enough.observed == weight or width <= 1:
                return enough
            if short.observed == earlier_short and tries % 2:
                steps = width - 1  # more money bought nothing, so `enough` may well be the cheapest
            elif earlier_width and 2 * width > earlier_width:
                steps = width // 2
            else:
                lacking, rise = weight - short.observed, enough.observed - short.observed
                steps = width * lacking // rise
            earlier_width, earlier_short, tries = width, short.observed, tries + 1
            self.at(short.limit + self.step * max(1, min(steps, width - 1)))

    def _usable(self, limit: int) -> int:
        limit = min(limit, self.most)
        return limit - (limit - self.least) % self.step

    def _answers(self, limits: Sequence[int], counting: bool) -> Iterator[BestPlacement]:
        series = self._series
        if isinstance(series.backend, CurveTracing):
            self._tracer = self._tracer or series.backend.open_budgets(self._whole, series.search)
            yield from self._tracer.trace(limits, counting)
            return
        for limit in limits:
            if not self.known(limit, counting):
                result = series.solve(self._asking(limit), Goal.COUNT if counting else Goal.ONE)
                yield BestPlacement(limit, series.placement_of(result), result.count)

    def _asking(self, limit: int) -> CoverModel:
        return self._model.asking(replace(self._budget, amount=self._model.unscale(limit)))

    def _accept(self, answer: BestPlacement) -> Best:
        """Judge the placement in integers, and against the answers on either side of it."""
        model, (limit, placement, number) = self._model, answer

        def refuse(reason: str) -> SolverFailure:
            return SolverFailure(f"for a budget of {cost_for_people(model.unscale(limit))} it {reason}")

        if violation := self._whole.violation(placement):
            raise refuse(f"gives a placement that {violation}")
        if (cost := model.scaled_cost(placement)) > limit:
            raise refuse(f"gives a placement that costs {cost_for_people(model.unscale(cost))}")
        if number is not None and number < 1:
            raise refuse("counts no placement")
        rows = set(chain.from_iterable(map(model.column_rows.__getitem__, placement)))
        observed = self._given + sum(map(self.weights.__getitem__, rows))
        reach = self._usable(self.most) if observed == self.observable else limit
        chosen = np.zeros(len(model.columns), dtype=np.bool_)
        chosen[list(placement)] = True
        best = Best(reach, cost, observed, np.packbits(chosen).tobytes(), number)
        place = bisect_left(self._proven, reach, key=lambda other: other.limit)
        for other in self._proven[max(0, place - 1) : place + 1]:
            if _refutes(other, best) or _refutes(best, other):
                raise refuse(f"contradicts its answer for {cost_for_people(model.unscale(other.cost))}")
        self._proven.insert(place, best)
        return best


def _refutes(one: Best, other: Best) -> bool:
    if one.rank == other.rank:
        return None not in (one.number, other.number) and one.number != other.number
    return one.cost <= other.limit and one.rank > other.rank
