"""A budget in two steps: the least weight that the money leaves unobserved, then its least cost."""

from dataclasses import replace

from ..contract.protocols import IncrementalBackend
from ..contract.search import Search
from ..model.cover import CoverModel, Placement
from ..model.gaps import with_gaps, without_gaps
from ..model.questions.budget import Budget
from ..support.errors import SolverFailure
from .cover_program import CoverProgram


def best_within(
    backend: IncrementalBackend, model: CoverModel, search: Search
) -> tuple[CoverProgram, Placement]:
    """Prove and report the best score. Returns a program, just optimised, and one of its optima.

    Those are the best placements, one for one, each with its gaps: see `with_gaps`.
    """
    budget = model.question
    assert isinstance(budget, Budget)
    cover, weights, limit = with_gaps(model)

    def optimum(program: CoverProgram) -> Placement:
        try:
            best = program.optimise()
            if best is None:
                raise SolverFailure("the solver called a feasible model infeasible")
            program.search.report_cover(best)
        finally:
            met = program.search.best
            if met is not None and cover.scaled_cost(met) <= limit:
                search.report_cover(without_gaps(model, met))
        return best

    by_weight = replace(cover, costs=weights)
    coverage = CoverProgram(backend, by_weight, search.aside(by_weight))
    coverage.limit_sum(cover.costs, limit)
    search.report_built()
    try:
        missed = by_weight.scaled_cost(optimum(coverage))
        coverage.search.report_optimum(missed)
    finally:
        if coverage.search.bound is not None:
            search.report_bound(budget.score_of(model, coverage.search.bound, 0))

    spending = CoverProgram(backend, cover, search.aside(cover))
    spending.limit_sum(weights, missed)
    first = optimum(spending)
    spending.search.report_optimum(spent := cover.scaled_cost(first))
    score = budget.score_of(model, missed, spent)
    if spent > limit or model.score(without_gaps(model, first)) != score:
        raise SolverFailure("the solver contradicted the best coverage that it had proven")
    search.report_optimum(score)
    return spending, first
