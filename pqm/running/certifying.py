"""A certificate that is made to be checked at once, and never stored."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ..certificates.checking import Certificate
from ..certificates.writing import certificate_lines
from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..support.errors import LimitReached, SolverFailure
from .solving import DEFAULT_BACKEND, ProofTaker, run_backend


def count_or_stop(
    model: CoverModel, settings: Settings, on_proof: ProofTaker | None = None, goal: Goal = Goal.COUNT
) -> Result:
    """The engine's unchecked claim to all the optima, or one; else `LimitReached` or `SolverFailure`."""
    asked = replace(settings, goal=goal, max_solutions=None)
    result = run_backend(model, DEFAULT_BACKEND, asked, on_proof=on_proof)
    if result.status is Status.LIMIT:
        raise LimitReached(result.message)
    if result.status is Status.ERROR:
        raise SolverFailure(result.message)
    return result


def fresh_certificate(
    model: CoverModel,
    settings: Settings,
    tick: Callable[[], object],
    solved: CoverModel | None = None,
    goal: Goal = Goal.COUNT,
) -> tuple[Result, Certificate]:
    """The engine's claim and its certificate, both unchecked. It may be given a shuffle as `solved`."""
    proofs: list[Iterable[str]] = []
    result = count_or_stop(solved or model, settings, proofs.append, goal)
    text = "".join(certificate_lines(solved or model, proofs[0]))
    return result, Certificate(text.encode(), f"{DEFAULT_BACKEND}'s certificate", model, tick, stored=False)
