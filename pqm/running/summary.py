"""From what a backend has reported to the result of its run."""

from decimal import Decimal

from ..contract.result import Result
from ..contract.search import Search
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..optima.diagram import first_columns_of
from ..optima.optima_set import OptimaSet
from ..optima.spectrum import cheapest_first, spectrum_of
from ..referee.members import has_unknown_column
from ..support.errors import SolverFailure
from ..support.interrupts import INTERRUPTED


def put_in_order(model: CoverModel, search: Search) -> None:
    """Give a compact answer the model's own columns, and its members in order of cost."""
    if (with_gaps := search.optima_with_gaps) is not None:
        search.optima = OptimaSet(model.columns, first_columns_of(with_gaps.diagram, len(model.columns)))
    if model.question.graded and search.optima:
        if not all(search.optima.diagram):
            raise SolverFailure("it gave a structure with an empty choice")
        if has_unknown_column(search.optima, len(model.columns)):
            raise SolverFailure("it named a column that the model does not have")
        search.optima = cheapest_first(search.optima, model.costs, search.check)


def with_advice(reason: str, model: CoverModel, search: Search) -> str:
    """A run that has not even proven the optimal cost would gain nothing from a smaller set."""
    advice = model.question.advice
    return (
        f"{reason}; {advice}" if advice and reason != INTERRUPTED and search.optimum is not None else reason
    )


def summarise(
    model: CoverModel, name: str, search: Search, status: Status, message: str, seconds: float
) -> Result:
    optima = search.optima
    if optima is None and search.placements:
        optima = OptimaSet.from_placements(model.columns, search.placements)
        if model.question.graded and not has_unknown_column(optima, len(model.columns)):
            optima = cheapest_first(optima, model.costs, lambda: None)
    count = None
    if search.goal is not Goal.ONE and status is Status.INFEASIBLE:
        count = 0
    elif search.goal is not Goal.ONE and status is Status.COMPLETE:
        count = search.count if search.count is not None else optima.count if optima else 0
    best = optima.placement(0) if optima else search.best
    if best is not None and model.violation(best):
        best = None
    # A near-optimal set that was cut short may not have come to an optimum yet.
    if model.question.graded and (met_first := search.best) is not None and not model.violation(met_first):
        best = met_first if best is None else min(best, met_first, key=model.score)
    proven, met, bound = (
        None if score is None else model.merit(score)
        for score in (search.optimum, None if best is None else model.score(best), search.bound)
    )
    return Result(
        backend=str(name),
        goal=search.goal,
        status=status,
        seconds=seconds,
        cost=proven.cost if proven else None,
        count=count,
        optima=optima,
        best=None if best is None else model.labels(best),
        best_cost=met.cost if met else None,
        bound=bound.cost if bound and not model.question.partial else None,
        spectrum=_spectrum(model, search, optima, count) if count else (),
        observed=proven.observed if proven else None,
        observable=model.merit(0).observed,
        best_observed=met.observed if met else None,
        observed_bound=bound.observed if bound else None,
        message=" ".join(message.split()),
        phases=_phases(search, status, seconds),
        work=dict(search.work),
        found_at=tuple(search.found_at),
        aim=model.aim,
        model=model,
        optima_with_gaps=search.optima_with_gaps,
    )


def _spectrum(
    model: CoverModel, search: Search, optima: OptimaSet | None, count: int
) -> tuple[tuple[Decimal, int], ...]:
    if not model.question.graded:
        return () if search.optimum is None else ((model.merit(search.optimum).cost, count),)
    levels = sorted((search.spectrum or {}).items())
    if not levels and optima and optima.count == count and not has_unknown_column(optima, len(model.columns)):
        levels = spectrum_of(optima, model.costs)
    return tuple([(model.unscale(cost), number) for cost, number in levels if number])


def _phases(search: Search, status: Status, seconds: float) -> dict[str, float]:
    proven = status in (Status.COMPLETE, Status.INFEASIBLE)
    ends = {
        "build": search.built_at,
        "first": search.found_at[0] if search.found_at else search.optimum_at,
        "enumerate": search.found_at[-1] if search.found_at else seconds if proven else None,
        "proof": seconds if proven else None,
    }
    phases, start = {}, 0.0
    for phase, end in ends.items():
        if end is not None:
            phases[phase], start = max(end - start, 0.0), max(end, start)
    return phases
