"""The order in which to install a placement's monitors, and what is observed after each."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ..model.aims import Labels
from ..model.cover import CoverModel
from ..model.injection import ZeroInjection
from ..model.network import Network
from ..model.questions.budget import Budget
from ..model.sags import Sags
from ..model.wiring import Wirings
from ..support.numerals import cost_text
from .analysis import Analysis

Sights = Mapping[int, Sequence[int]]
"""For each chosen site, what it sees."""


class Step(NamedTuple):
    monitor: str
    bus: str
    lines: Labels | None
    """The neighbours towards which it measures a current, a channel for each. None if it needs none."""
    existing: bool
    cost: Decimal
    spent: Decimal
    """On this monitor and those before it."""
    observed: Decimal
    """The weight observed once it is installed."""
    best_observed: Decimal | None = None
    """The most that any placement observes for what is `spent`, where that was found."""


@dataclass(frozen=True)
class Installation:
    steps: tuple[Step, ...]
    observed: Decimal
    observable: Decimal
    unobserved: Labels
    """The buses or faults that none of these monitors observes. Faults that no bus sees are left out."""

    def coverage(self, observed: Decimal) -> Fraction:
        return Fraction(observed) / Fraction(self.observable) if self.observable else Fraction(1)

    def shortfall(self, step: Step) -> Fraction | None:
        """The coverage by which a step falls below the exact curve, if it was compared."""
        if step.best_observed is None:
            return None
        return self.coverage(step.best_observed) - self.coverage(step.observed)


def order_installation(plan: Analysis) -> Installation:
    """Existing and required monitors come first. Each next one observes the most for its cost."""
    aim, model, chosen = plan.view, plan.model, plan.sites(plan.chosen)
    weights, decimals = _weights(plan)
    sights = _sights(chosen, aim.observers(chosen))
    fixed = _required(plan, chosen)
    order = sorted(fixed, key=lambda site: (not _exists(plan, site), model.costs[site]))
    order += greedily(sights, order, model.costs, [1] * len(weights), weights)
    if len(order) < len(chosen) and not model.by_rule:
        # The rest add only redundancy, or cover an outage, and the model's own rows tell how much.
        taken = set(chosen)
        in_rows = _sights(chosen, map(taken.intersection, model.rows))
        order += greedily(in_rows, order, model.costs, model.demands, [1] * len(model.rows))
    order += sorted(set(chosen).difference(order), key=lambda site: (model.costs[site], site))

    def weight(scaled: int) -> Decimal:
        return Decimal(cost_text(Decimal(f"{scaled}e-{decimals}")))

    unknown = set(range(len(weights)))
    if isinstance(plan.network, CoverModel) and not plan.network.aim:
        unknown -= {row for row, demand in enumerate(model.demands) if not demand}
    steps, spent, observed = [], 0, sum(weights) - sum([weights[thing] for thing in unknown])
    for site in order:
        observed += sum([weights[thing] for thing in _reveal(plan, unknown, sights[site])])
        spent += model.costs[site]
        label, cost, total = aim.sites[site], model.unscale(model.costs[site]), model.unscale(spent)
        where = plan.bus_of(label), _lines(plan, site), _exists(plan, site)
        steps.append(Step(label, *where, cost, total, weight(observed)))
    # Free monitors may follow a step at no more money, so only the last step at each amount is compared.
    best = dict(plan.exact_curve.best) if plan.exact_curve else {}
    for at in reversed(range(len(steps))) if best else ():
        steps[at] = steps[at]._replace(best_observed=best.pop(steps[at].spent, None))
    if isinstance(aim, Sags):
        unknown -= {fault for fault, visible in enumerate(aim.visible) if not visible}
    unobserved = tuple(aim.watched[thing] for thing in sorted(unknown))
    return Installation(tuple(steps), weight(observed), weight(sum(weights)), unobserved)


def _weights(plan: Analysis) -> tuple[Sequence[int], int]:
    """Of each thing watched, as whole numbers; and how many of their digits are decimals."""
    aim, budget = plan.view, plan.model.question
    if not isinstance(budget, Budget):
        return list(map(int, aim.visible)) if isinstance(aim, Sags) else [1] * len(aim.watched), 0
    allowed = set(range(len(aim.sites))) - plan.model.fixed_out
    if isinstance(aim, Sags):
        is_open = list(map(bool, aim.observers(allowed))) if plan.model.fixed_out else aim.visible
    else:
        is_open = [not allowed.isdisjoint(row) for row in plan.model.rows]
    weights = zip(budget.watched_weights or budget.weights, is_open, strict=True)
    return [weight * can_be_seen for weight, can_be_seen in weights], budget.weight_decimals


def _sights(chosen: Iterable[int], observers: Iterable[Iterable[int]]) -> Sights:
    sights: dict[int, list[int]] = {site: [] for site in chosen}
    for thing, sites in enumerate(observers):
        for site in sites:
            sights[site].append(thing)
    return sights


def greedily(
    sights: Sights,
    installed: Sequence[int],
    costs: Sequence[int],
    demands: Sequence[int],
    weights: Sequence[int],
) -> Iterator[int]:
    """The other sites, for as long as one adds anything. What a site adds can only fall."""
    lacking = list(demands)

    def install(site: int) -> None:
        for thing in sights[site]:
            lacking[thing] -= 1

    def priority(site: int) -> tuple[float, int, int]:
        gain = sum([weights[thing] for thing in sights[site] if lacking[thing] > 0])
        return -gain / costs[site] if costs[site] else -math.inf, -gain, site

    for site in installed:
        install(site)
    queue = sorted(map(priority, sights.keys() - set(installed)))
    while queue:
        stored = heapq.heappop(queue)
        _, loss, site = current = priority(stored[-1])
        if loss and current == stored:
            install(site)
            yield site
        elif loss:
            heapq.heappush(queue, current)


def _reveal(plan: Analysis, unknown: set[int], seen: Iterable[int]) -> set[int]:
    """Take from `unknown` what one more monitor makes known, and return that."""
    revealed = unknown.intersection(seen)
    unknown -= revealed
    if isinstance(plan.aim, ZeroInjection):
        revealed |= plan.aim.take_implied(unknown, revealed)
    return revealed


def _required(plan: Analysis, chosen: Sequence[int]) -> list[int]:
    if isinstance(aim := plan.aim, Wirings):
        return list(
            {aim.monitors[site][0]: site for site in chosen if aim.monitors[site][0] in aim.required}.values()
        )
    return [site for site in chosen if site in plan.model.fixed_in]


def _exists(plan: Analysis, site: int) -> bool:
    return site in plan.model.fixed_in and not plan.model.costs[site]


def _lines(plan: Analysis, site: int) -> Labels | None:
    if isinstance(plan.aim, Wirings):
        return tuple(plan.aim.buses[bus] for bus in plan.aim.monitors[site][1])
    if isinstance(plan.aim, Sags) or not isinstance(plan.network, Network):
        return None
    return tuple([plan.network.buses[bus] for bus in sorted(plan.network.neighbours[site])])
