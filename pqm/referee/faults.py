"""What the model alone proves wrong with one result, judged in integers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..model.questions.budget import Budget
from ..model.questions.optima import Merit, scaled_down
from ..optima.audit import overlapping_column
from ..optima.diagram import factorise, lightest_member
from ..optima.optima_set import OptimaSet
from ..optima.spectrum import cheapest_first, spectrum_of
from ..support.errors import name_some
from ..support.numerals import cost_for_people, count_for_people
from .coverage import stray_member
from .factors import repeated_member
from .members import columns_of, has_unknown_column, invalid_placement
from .neighbours import better_neighbour, with_cheapest_spare


@dataclass(frozen=True)
class Fault:
    backend: str | None
    """None where two claims conflict and nothing shows which is false."""
    reason: str
    witness: tuple[str, ...] | None = None
    """The placement that shows it, as labels."""

    def __str__(self) -> str:
        shown = "" if self.witness is None else f": {{{name_some(self.witness, 40)}}}"
        return f"{self.backend} {self.reason}{shown}" if self.backend else self.reason + shown

    def to_dict(self) -> dict[str, object]:
        witness = None if self.witness is None else list(self.witness)
        return {"backend": self.backend, "reason": self.reason, "witness": witness}


Finding = tuple[str, Iterable[int] | None]
"""A reason, and the columns of its witness."""


def own_fault(model: CoverModel, result: Result) -> Fault | None:
    """None proves that every member is a cover at the cost claimed, and that the claims fit together."""
    finding = _false_status(model, result)
    if not finding and result.optima:
        finding = _false_member(model, result.optima) or _false_cost(model, result.optima, result)
        finding = finding or _false_coverage(model, result.optima, result)
    finding = finding or _false_count(result) or _false_spectrum(model, result)
    if not (finding := finding or _refuted_nearby(model, result)):
        return false_bound(result, result.best, result.best_merit, "its own")
    reason, columns = finding
    return Fault(result.backend, reason, None if columns is None else model.labels(columns))


def false_bound(
    result: Result, cover: tuple[str, ...] | None, merit: Merit | None, whose: str
) -> Fault | None:
    """The claim that a valid `cover` of this `merit` refutes, if any."""
    # The first of a near-optimal set that is still being listed need not be the cheapest.
    listed = result.best_merit if result.optima and result.cost is None else None
    claims = {
        "claims the optimal cost": result.merit,
        "lists optima of cost": listed,
        "claims the bound": result.merit_bound,
    }
    for claim, value in claims.items():
        if value is not None and merit is not None and value.is_worse_than(merit):
            return Fault(result.backend, f"{claim} {value}, but {whose} cover costs {merit}", cover)
    return None


def dearest_allowed(model: CoverModel, result: Result) -> int | None:
    """The most that a member of `result` may cost by its own claims, scaled. None if they set no limit."""
    question = model.question
    optimal = result.best_cost if result.cost is None else result.cost
    if optimal is None:
        return None
    optimum = scaled_down(optimal, model.cost_decimals)
    ceiling = question.ceiling(model, optimum) if question.graded else optimum
    if ceiling is None and result.dearest is not None:
        return scaled_down(result.dearest, model.cost_decimals)
    return ceiling


def _false_status(model: CoverModel, result: Result) -> Finding | None:
    if unmeetable := model.unmeetable_rows():
        if result.status is Status.COMPLETE or result.cost is not None:
            return f"claims an optimum, but nothing covers row {model.row_labels[unmeetable[0]]}", None
    elif result.status is Status.INFEASIBLE:
        allowed = (column for column in range(len(model.columns)) if column not in model.fixed_out)
        witness = sorted(model.fixed_in) if model.question.partial else allowed
        return "claims that no cover exists, but this is one", witness
    elif result.status is Status.COMPLETE and not (result.optima or result.count):
        return "claims to be complete, but gives no optimum", None
    elif result.status is Status.COMPLETE and result.cost is None:
        return "claims to be complete, but gives no cost", None
    return None


def _false_count(result: Result) -> Finding | None:
    if result.count is None:
        return None
    held = result.optima.count if result.optima else 0
    if result.count < held or (result.goal is Goal.ALL and 0 < held < result.count):
        return f"counts {count_for_people(result.count)} optima, but gives {count_for_people(held)}", None
    return None


def _false_member(model: CoverModel, optima: OptimaSet) -> Finding | None:
    layers = optima.layers
    if optima.columns != model.columns or has_unknown_column(optima, len(model.columns)):
        return "names a column that the model does not have", None
    if optima.is_list:
        listed = list(optima.placements())
        twice = Counter(listed).most_common(1)[0][0] if len(set(listed)) < len(listed) else None
    elif not all(optima.diagram):
        return "gives a structure with an empty choice", None
    elif (column := overlapping_column(layers)) is not None:
        return f"gives a structure in which a placement takes {model.columns[column]} twice", None
    else:
        twice = repeated_member(*factorise(optima.diagram))[0]
    if (invalid := invalid_placement(model, optima)) is not None:
        return f"gives a placement that {model.violation(invalid)}", invalid
    return None if twice is None else ("gives an optimum twice", twice)


def _false_cost(model: CoverModel, optima: OptimaSet, result: Result) -> Finding | None:
    lowest, highest = optima.layers.weight_range(model.costs)
    least, most = model.unscale(lowest), model.unscale(highest)
    if isinstance(model.question, Budget) and highest > model.question.limit(model):
        dearest = lightest_member(optima.diagram, [-cost for cost in model.costs])
        return f"gives a placement that {model.violation(dearest)}", dearest
    optimal = least if result.cost is None else result.cost
    ceiling = dearest_allowed(model, replace(result, cost=optimal))
    if ceiling is not None and highest > ceiling:
        dearest = lightest_member(optima.diagram, [-cost for cost in model.costs])
        wanted = f"as an optimum of cost {cost_for_people(optimal)}"
        if model.question.graded:
            wanted = f"where none may cost more than {cost_for_people(model.unscale(ceiling))}"
        return f"gives a placement of cost {cost_for_people(most)} {wanted}", dearest
    is_whole = result.status is Status.COMPLETE and (result.goal is Goal.ONE or optima.count == result.count)
    if least < optimal or (least > optimal and is_whole):
        cheapest = lightest_member(optima.diagram, model.costs)
        cover = "a cover of" if least < optimal else "no cover under"
        return (
            f"claims the optimal cost {cost_for_people(optimal)}, but gives {cover} {cost_for_people(least)}",
            cheapest,
        )
    return None


def _false_coverage(model: CoverModel, optima: OptimaSet, result: Result) -> Finding | None:
    if not model.question.partial:
        return None
    first = optima.placement(0)
    merit = model.merit(model.score(first))
    if result.merit not in (None, merit):
        return f"claims that the best placements cost {result.merit}, but gives one at {merit}", first
    if (gaps := result.optima_with_gaps) and has_unknown_column(gaps, len(model.columns) + len(model.rows)):
        return "names a gap that the model does not have", None
    if (stray := stray_member(model, optima, gaps)) is None:
        return None
    if (other := model.merit(model.score(stray))) == merit:
        return "names the wrong rows as those that a placement leaves unobserved", stray
    return f"gives placements as equally good that cost {merit} and {other}", stray


def _false_spectrum(model: CoverModel, result: Result) -> Finding | None:
    if not (model.question.graded and result.count):
        return None
    spectrum = [(scaled_down(cost, model.cost_decimals), number) for cost, number in result.spectrum]
    numbers = [number for _, number in spectrum]
    if sum(numbers) != result.count or min(numbers) < 0 or result.spectrum[0][0] != result.cost:
        return "gives counts by cost that do not fit its count and its optimal cost", None
    optima = result.optima
    if optima and optima.count == result.count:
        in_order = cheapest_first(optima, model.costs, lambda: None)
        if spectrum != spectrum_of(in_order, model.costs):
            return "gives counts by cost that are not those of its placements", None
    if spectrum[-1][0] > (dearest_allowed(model, result) or 0):
        return (
            f"counts placements of cost {cost_for_people(result.spectrum[-1][0])}, which are too dear",
            None,
        )
    reason = model.question.false_extent(model, spectrum)
    return None if reason is None else (reason, None)


def _refuted_nearby(model: CoverModel, result: Result) -> Finding | None:
    """A backend that has answered another question than the one asked seldom gets past this."""
    question = model.question
    if result.best is None or result.cost is None or not (question.graded or question.partial):
        return None
    best = columns_of(model, result.best)
    if question.partial:
        better = better_neighbour(model, best)
        if better is None or not (claimed := result.merit):
            return None
        if not claimed.is_worse_than(merit := model.merit(model.score(better))):
            return None
        return f"claims that the best placements cost {claimed}, but this one costs {merit}", better
    if not result.count or (larger := with_cheapest_spare(model, best)) is None:
        return None
    if (cost := model.scaled_cost(larger)) > (dearest_allowed(model, result) or 0):
        return None
    if result.optima and result.optima.count == result.count:
        is_held = result.optima.contains_each([larger])[0]
    else:
        is_held = model.unscale(cost) in dict(result.spectrum)
    return None if is_held else ("claims to be complete, but lacks a placement with a spare monitor", larger)
