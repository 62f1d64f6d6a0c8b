"""The answer to which a search is held: by brute force, or by a certificate that has been checked."""

from dataclasses import replace
from functools import lru_cache

from ..certificates.checking import Certificate, FailedStep
from ..certificates.fingerprints import same_members
from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Status
from ..model.cover import CoverModel
from ..model.questions.optima import Merit
from ..optima.optima_set import OptimaSet
from ..running.certifying import fresh_certificate
from ..running.solving import DEFAULT_BACKEND, run_backend
from ..support.errors import BackendUnavailable, LimitReached, SolverFailure
from ..support.interrupts import INTERRUPTED
from ..support.limits import Limits

BRUTE = "brute"
BRUTE_FORCE, CERTIFICATE = "brute force", "a certified search"
"""The `backend` of a true answer, as it reads in a fault's reason."""
MOST_BRUTE_COLUMNS = 16
SECONDS = 60.0


class NoTruth(Exception):
    """The answer could not be proven, so nothing can be said of a search's."""


class TooHard(NoTruth):
    """Only for want of time."""


def true_answer(model: CoverModel, judged: str = "", seconds: float = SECONDS) -> Result:
    """Every optimum, for judging the backend `judged`. Raises `NoTruth`."""
    free = len(model.columns) - len(model.fixed_in) - len(model.fixed_out)
    return _answer(model, free <= MOST_BRUTE_COLUMNS and judged != BRUTE, seconds)


@lru_cache(maxsize=4)
def _answer(model: CoverModel, by_brute_force: bool, seconds: float) -> Result:
    try:
        if by_brute_force:
            return _tried_in_full(model)
        return Limits(seconds).back_up(lambda: _certified(model, seconds))
    except (LimitReached, SolverFailure, FailedStep, BackendUnavailable) as failure:
        if str(failure) == INTERRUPTED:
            raise KeyboardInterrupt from None
        kind = TooHard if isinstance(failure, LimitReached) else NoTruth
        raise kind(f"{BRUTE_FORCE if by_brute_force else CERTIFICATE} gave no proof: {failure}") from None


def _tried_in_full(model: CoverModel) -> Result:
    result = run_backend(model, BRUTE, Settings())
    if result.status not in (Status.COMPLETE, Status.INFEASIBLE):
        raise SolverFailure(result.message)
    return replace(result, backend=BRUTE_FORCE)


def _certified(model: CoverModel, seconds: float) -> Result:
    result, certificate = fresh_certificate(model, Settings(time_limit=seconds), lambda: None)
    hold_to(certificate, model, result.merit, result.optima)
    return replace(result, backend=CERTIFICATE)


def hold_to(
    certificate: Certificate, model: CoverModel, merit: Merit | None, optima: OptimaSet | None
) -> None:
    """Raises `FailedStep` unless `certificate` proves just this answer. With no `merit`, it is "no cover"."""
    score, proven = certificate.prove()
    if merit != (None if score is None else model.merit(score)):
        raise FailedStep(f"the certificate proves another cost than {DEFAULT_BACKEND} gave")
    if score is not None and not (optima and same_members(proven.diagram, optima.diagram)):
        raise FailedStep(f"the certificate proves another set than {DEFAULT_BACKEND} gave")
