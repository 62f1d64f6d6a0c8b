"""What the model alone proves wrong with one result, judged in integers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..optima.audit import overlapping_column
from ..optima.diagram import factorise, lightest_member
from ..optima.optima_set import OptimaSet
from ..support.errors import name_some
from ..support.numerals import cost_text, count_for_people
from .factors import repeated_member
from .members import invalid_placement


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
        finding = _false_member(model, result.optima) or _false_cost(model, result.optima, result.cost)
    if not (finding := finding or _false_count(result)):
        return false_bound(result, result.best, result.best_cost, "its own")
    reason, columns = finding
    return Fault(result.backend, reason, None if columns is None else model.labels(columns))


def false_bound(
    result: Result, cover: tuple[str, ...] | None, cost: Decimal | None, whose: str
) -> Fault | None:
    """The claim that a valid `cover` of this `cost` refutes, if any."""
    listed = result.best_cost if result.optima else None
    claims = {
        "claims the optimal cost": result.cost,
        "lists optima of cost": listed,
        "claims the bound": result.bound,
    }
    for claim, value in claims.items():
        if value is not None and cost is not None and value > cost:
            reason = f"{claim} {cost_text(value)}, but {whose} cover costs {cost_text(cost)}"
            return Fault(result.backend, reason, cover)
    return None


def _false_status(model: CoverModel, result: Result) -> Finding | None:
    if unmeetable := model.unmeetable_rows():
        if result.status is Status.COMPLETE or result.cost is not None:
            return f"claims an optimum, but nothing covers row {model.row_labels[unmeetable[0]]}", None
    elif result.status is Status.INFEASIBLE:
        allowed = (column for column in range(len(model.columns)) if column not in model.fixed_out)
        return "claims that no cover exists, but this is one", allowed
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
    used = layers.own.items
    if optima.columns != model.columns or ((used < 0) | (used >= len(model.columns))).any():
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


def _false_cost(model: CoverModel, optima: OptimaSet, claimed: Decimal | None) -> Finding | None:
    least, most = map(model.unscale, optima.layers.weight_range(model.costs))
    optimal = least if claimed is None else claimed
    if most > optimal:
        dearest = lightest_member(optima.diagram, [-cost for cost in model.costs])
        return (
            f"gives a placement of cost {cost_text(most)} as an optimum of cost {cost_text(optimal)}",
            dearest,
        )
    if least < optimal:
        cheapest = lightest_member(optima.diagram, model.costs)
        return (
            f"claims the optimal cost {cost_text(optimal)}, but gives a cover of {cost_text(least)}",
            cheapest,
        )
    return None
