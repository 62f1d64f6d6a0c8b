"""Where the placements come from that a claim is held to: a certificate, or a solver's own list."""

from dataclasses import replace

from ..certificates.checking import Certificate
from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..optima.optima_set import OptimaSet
from ..running.certifying import fresh_certificate
from ..running.solving import DEFAULT_BACKEND, refereed, run_backend
from ..support.errors import LimitReached, SolverFailure
from .inquiry import Extent, Inquiry, Truth


def make_certificate(inquiry: Inquiry, settings: Settings) -> tuple[Result, Certificate]:
    inquiry.enter(f"{DEFAULT_BACKEND} has not yet made a certificate")
    left = replace(settings, time_limit=inquiry.search.seconds_left())
    goal = Goal.ONE if _one_will_do(inquiry) else Goal.COUNT
    return fresh_certificate(inquiry.model, left, inquiry.search.check, goal=goal)


def certified(inquiry: Inquiry, certificate: Certificate) -> Truth:
    inquiry.enter("the certificate is not yet checked")
    if not certificate.is_of_cost_alone:
        return Truth(*certificate.prove(), is_whole=True)
    model, optimum = inquiry.model, certificate.prove_optimum()
    if not _one_will_do(inquiry):
        inquiry.left_open = "which other placements there are: the certificate proves the optimal cost alone"
    return Truth(model.score(optimum), OptimaSet.from_placements(model.columns, [optimum]), is_whole=False)


def listed(inquiry: Inquiry, solver: str, settings: Settings) -> Truth:
    """The solver answers the question afresh. It stops once it must have met enough that the claim lacks."""
    model, goal = inquiry.model, Goal.ONE if _one_will_do(inquiry) else Goal.ALL
    enough = (inquiry.claimed or 0) + inquiry.max_missing + 1 if inquiry.extent is Extent.ALL else None
    inquiry.enter(f"{solver} has not yet given its own answer")
    asked = replace(settings, goal=goal, max_solutions=enough, time_limit=inquiry.search.seconds_left())
    result = refereed(model, run_backend(model, solver, asked))
    inquiry.search.work.update(result.work)
    members = result.optima or OptimaSet.from_placements(model.columns, [])
    if result.status is Status.ERROR:
        raise SolverFailure(result.message)
    if result.status is Status.LIMIT and members.count != enough:
        raise LimitReached(result.message)
    if result.status is Status.COMPLETE and not members:
        raise LimitReached("it counts the placements, and does not list them")
    best = model.score(members.placement(0)) if members else None
    if result.merit != (None if best is None else model.merit(best)):
        raise SolverFailure("the solver listed no placement at the cost that it called optimal")
    return Truth(best, members, is_whole=result.count == members.count)


def _one_will_do(inquiry: Inquiry) -> bool:
    """Whether the claim can be judged from the best score alone."""
    model = inquiry.model
    return inquiry.extent is Extent.OPTIMAL and model.question.ceiling(model, 0) is not None
