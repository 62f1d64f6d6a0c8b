"""The result of a run, for people."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..model.network import Network
from ..support.numerals import cost_for_people, count_for_people, percent
from .output import bus_list, say_each

_COSTS_SHOWN = 8


def print_result(source: Network | CoverModel, model: CoverModel, result: Result, show: int) -> None:
    reason = f" ({result.message})" if result.status is Status.LIMIT else ""
    say_each([f"{result.backend}: {result.status}{reason} in {result.seconds:.3g} s"])
    say_each(_race(result))
    say_each(_proven_cost(result) if result.cost is not None else _best_so_far(source, result))
    say_each(_counts(model, result))
    if result.certificate:
        extent = ", which proves the optimal cost alone" if result.certified == "cost" else ""
        say_each([f"Certificate: {result.certificate}{extent}"])
    say_each(_placements(source, model, result, show))


def _race(result: Result) -> Iterator[str]:
    if result.race:
        yield f"Race: {', '.join(f'{each.backend} ({each.status})' for each in result.race)}"
    for each in result.race:
        if each.status in ("wrong", "error", "skipped") and result.status is not Status.ERROR:
            yield f"  {each.backend}: {each.message}"


def _proven_cost(result: Result) -> Iterator[str]:
    assert result.cost is not None
    if result.observed is None:
        yield f"Optimal cost: {cost_for_people(result.cost)}"
    else:
        yield f"Observed: {_coverage(result.observed, result)}"
        yield f"Cost: {cost_for_people(result.cost)}"


def _best_so_far(source: Network | CoverModel, result: Result) -> Iterator[str]:
    if result.status is not Status.LIMIT:
        return
    if result.bound is not None:
        yield f"No placement costs less than {cost_for_people(result.bound)}"
    if result.observed_bound is not None:
        yield f"No placement within the budget observes more than {_coverage(result.observed_bound, result)}"
    if result.best is not None and result.best_cost is not None:
        facts = f"at cost {cost_for_people(result.best_cost)}"
        if result.best_observed is not None:
            facts += f", observing {cost_for_people(result.best_observed)}"
        if result.gap is not None:
            facts += f" (gap {percent(result.gap)})"
        yield f"Best placement met, {facts}: {bus_list(source, result.best)}"


def _coverage(observed: Decimal, result: Result) -> str:
    whole = result.observable or Decimal(0)
    share = f" ({percent(Fraction(observed) / Fraction(whole))})" if whole else ""
    return f"{cost_for_people(observed)} of {cost_for_people(whole)}{share}"


def _counts(model: CoverModel, result: Result) -> Iterator[str]:
    question = model.question
    noun = "Placements" if question.graded else "Best placements" if question.partial else "Optima"
    if result.count is None:
        if result.optima and result.goal is not Goal.ONE:
            yield f"{noun} found: {count_for_people(result.optima.count)}; there may be more"
        return
    dearest = result.dearest if question.graded else None
    reach = "" if dearest is None else f", costing up to {cost_for_people(dearest)}"
    yield f"{noun}: {count_for_people(result.count)}{reach}" + ("" if result.optima else " (a count only)")
    if question.graded and 1 < len(result.spectrum) <= _COSTS_SHOWN:
        for cost, number in result.spectrum:
            yield f"  {count_for_people(number)} at {cost_for_people(cost)}"
    elif question.graded and result.spectrum[1:]:
        yield f"Different costs: {len(result.spectrum):,}"


def _placements(source: Network | CoverModel, model: CoverModel, result: Result, show: int) -> Iterator[str]:
    if not (optima := result.optima):
        return
    fewest, most = optima.monitor_range()
    yield f"Monitors: {fewest:,}" + (f" to {most:,}" if most > fewest else "")
    for placement in islice(optima.placements(), show):
        cost = cost_for_people(model.unscale(model.scaled_cost(placement)))
        heading = f"at {cost}: " if model.question.graded else ""
        yield f"  {heading}{bus_list(source, model.labels(placement))}"
    if 0 < show < optima.count:
        yield f"  (the first {show:,}; --show and --output give more)"
