"""Holding a network's complete runs to a certificate, which is made and checked outside every clock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..certificates.checking import Certified, FailedStep
from ..certificates.fingerprints import same_members, telling_member
from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..optima.optima_set import OptimaSet
from ..optima.spectrum import cheapest_first, spectrum_of
from ..referee.faults import Fault
from ..running.certifying import fresh_certificate
from ..running.solving import DEFAULT_BACKEND
from ..support.errors import LimitReached, SolverFailure
from ..support.interrupts import INTERRUPTED, stop_reason
from ..support.limits import MEGABYTE, Limits, resident_bytes
from ..support.numerals import count_for_people
from .networks import shuffled
from .records import Record
from .suite import Job

TIME_FACTOR = 3
"""Making and checking a certificate may take this many times a run's limit."""


def run_to_repeat(jobs: Sequence[Job], runs: Sequence[Record]) -> Job | None:
    """The engine's quickest complete run of a network, and if it can be, one that gave all the optima."""
    own = {job.label: job for job in jobs if job.backend == DEFAULT_BACKEND}
    complete = [run for run in runs if run["run"] in own and run["status"] == Status.COMPLETE]
    best = min(complete, key=lambda run: (run["goal"] == Goal.ONE, run["seconds"]), default=None)
    return None if best is None else own[best["run"]]


def certified_ruling(
    model: CoverModel, job: Job, results: Sequence[Result], ruling: Mapping[str, Any]
) -> dict[str, Any]:
    """`ruling`, with the runs that a certificate bears out or refutes, or with why there is none."""
    convicted = {fault["backend"] for fault in ruling["faults"]}
    claims = [each for each in results if each.status is Status.COMPLETE and each.backend not in convicted]
    of_one = [each for each in claims if each.goal is Goal.ONE]
    truth = _attempt(model, job, Goal.ONE if len(of_one) == len(claims) else Goal.COUNT)
    if isinstance(truth, str):
        ruling = {**ruling, "certified": [], "uncertified": truth}
        # Where the set cannot be certified, the cost still may be.
        if not 0 < len(of_one) < len(claims) or isinstance(truth := _attempt(model, job, Goal.ONE), str):
            return ruling
        claims = of_one
    found = {each.backend: _fault(model, each, truth) for each in claims}
    certified = [run for run, fault in found.items() if fault is None]
    faults = ruling["faults"]
    if refuted := [fault.to_dict() for fault in found.values() if fault]:
        faults = [fault for fault in faults if fault["backend"]] + refuted  # the disputes are settled
    decisive = [each for each in results if each.goal is not Goal.ONE] or results
    verdict = "disagree" if faults else ruling["verdict"]
    if verdict == "inconclusive" and any(each.backend in certified for each in decisive):
        verdict = "certified"
    return {**ruling, "verdict": verdict, "faults": faults, "certified": certified}


def _attempt(model: CoverModel, job: Job, goal: Goal) -> Certified | str:
    """What a certificate proves, or why there is none."""
    try:
        return _prove(model, job, goal)
    except (LimitReached, MemoryError) as stop:
        if stop_reason(stop) == INTERRUPTED:
            raise KeyboardInterrupt from None
        return stop_reason(stop)
    except (FailedStep, SolverFailure) as failure:
        return f"failure: {failure}"


def _prove(model: CoverModel, job: Job, goal: Goal) -> Certified:
    """Under goal `one` the set may hold only one optimum, and so serves only for runs with that goal."""
    seconds, megabytes = job.settings.time_limit, job.settings.memory_limit
    seconds = seconds and TIME_FACTOR * seconds
    megabytes = megabytes and megabytes + resident_bytes() / MEGABYTE  # this process holds every network
    settings = replace(job.settings, time_limit=seconds, memory_limit=megabytes)

    def work() -> Certified:
        _, certificate = fresh_certificate(model, settings, lambda: None, shuffled(model, job.seed), goal)
        if not certificate.is_of_cost_alone:
            return certificate.prove()
        optimum = certificate.prove_optimum()
        return Certified(model.score(optimum), OptimaSet.from_placements(model.columns, [optimum]))

    return Limits(seconds, megabytes).back_up(work)


def _fault(model: CoverModel, claim: Result, truth: Certified) -> Fault | None:
    """The referee has already found every member of `claim` to be a cover of the cost that it states."""
    run, optima = claim.backend, truth.optima
    if truth.cost is None:
        return Fault(run, "claims an optimum, but a certificate proves that there is no cover")
    optima = cheapest_first(optima, model.costs, lambda: None) if model.question.graded else optima
    if claim.merit != (merit := model.merit(model.score(optima.placement(0)))):
        return Fault(run, f"misses the certified cost {merit}", optima[0])
    if claim.goal is Goal.ONE:
        return None
    held = claim.optima.diagram if claim.optima and claim.optima.count == claim.count else None
    if held and not same_members(optima.diagram, held):
        member = telling_member(optima.diagram, held, lambda: None)
        return Fault(run, "lacks or repeats a certified optimum", model.labels(member or ()))
    if claim.count != optima.count:
        return Fault(run, f"misses the certified count {count_for_people(optima.count)}")
    if model.question.graded:
        levels = [(model.unscale(cost), number) for cost, number in spectrum_of(optima, model.costs)]
        if list(claim.spectrum) != levels:
            return Fault(run, "misses the certified counts by cost")
    return None
