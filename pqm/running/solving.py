"""Running one backend in this process."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..certificates.writing import is_of_cost_alone, write_certificate
from ..contract.hearing import check_hears
from ..contract.registry import BackendLike, find_backend, load_backend, name_backend
from ..contract.result import Result
from ..contract.search import Listener, Search
from ..contract.settings import Settings, takes_settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..optima.optima_set import EXPANSION_LIMIT
from ..referee.faults import own_fault
from ..support.errors import InputError, SolverFailure
from ..support.files import StrPath, check_writable
from ..support.interrupts import STOPS, ctrl_c_kept, stop_reason
from ..support.limits import Limits
from ..support.spelling import did_you_mean, nearest
from .lazy_rows import solve_model
from .summary import put_in_order, summarise, with_advice

DEFAULT_BACKEND = "bnb"

ProofTaker = Callable[[Iterable[str]], None]
"""Is handed the lines of a backend's proof, if it has one. That of a stopped run may be of the cost alone."""


@takes_settings()
def solve(
    model: CoverModel,
    backend: BackendLike = DEFAULT_BACKEND,
    *,
    certificate: StrPath | None = None,
    **settings: Any,
) -> Result:
    """Find all the optima of `model`, their count, or one of them.

    `backend` is a name, or a function or class of your own.
    `time_limit` is in seconds and `memory_limit` in megabytes. They hold for the referee too.
    A limit or Ctrl-C gives status `limit`. A run that ends in a proof writes it to the file `certificate`.
    Under goal `one`, or if the run is stopped once the optimal cost is proven, that is of the cost alone.
    """
    name = name_backend(backend)
    if certificate is None:
        return run_refereed(model, name, Settings(**settings))[0]
    check_writable(certificate)
    proofs: list[Iterable[str]] = []
    result, limits = run_refereed(model, name, Settings(**settings), on_proof=proofs.append)
    return with_certificate(result, certificate, model, proofs, limits)


def run_refereed(
    model: CoverModel,
    name: str,
    settings: Settings,
    listener: Listener | None = None,
    on_proof: ProofTaker | None = None,
) -> tuple[Result, Limits]:
    """The checked result, and the limits, whose clock runs on for what the caller does with it."""
    started = time.perf_counter()
    with ctrl_c_kept():
        claim = run_backend(model, name, settings, listener, policed=True, on_proof=on_proof)
        limits = Limits(settings.time_limit, settings.memory_limit, started + claim.phases["import"])
        try:
            return limits.run(lambda: refereed(model, claim)), limits
        except STOPS as stop:
            return unchecked(claim, stop), limits


def with_certificate(
    result: Result, path: StrPath, model: CoverModel, proofs: Sequence[Iterable[str]], limits: Limits
) -> Result:
    """Write the certificate of what `result` has proven. It comes back cut short if the writing was."""
    stopped = result.status is Status.LIMIT
    if result.status is Status.ERROR or (stopped and not proofs):
        return result
    try:
        cost_alone, proof = is_of_cost_alone(proofs[0])
        if stopped and not cost_alone:
            return result
        # The proof of the cost is what a stopped run has to show, so the spent limits do not hold for it.
        (Limits() if stopped else limits).run(lambda: write_certificate(path, model, proof))
    except InputError:
        raise
    except STOPS as stop:
        return cut_short(result, f"{stop_reason(stop)} while writing the certificate")
    except Exception as error:  # the backend makes its lines only now
        return replace(result, status=Status.ERROR, message=f"no proof: {type(error).__name__}: {error}")
    return replace(result, certificate=str(path), certified="cost" if cost_alone else "set")


def cut_short(result: Result, message: str) -> Result:
    """`result`, after a step that follows the search was stopped. An error stays one."""
    return result if result.status is Status.ERROR else replace(result, status=Status.LIMIT, message=message)


def refereed(model: CoverModel, result: Result) -> Result:
    """Turn a result that the model itself refutes into an error."""
    fault = own_fault(model, result)
    return refuted(result, str(fault)) if fault else result


def refuted(result: Result, message: str) -> Result:
    return replace(result, status=Status.ERROR, cost=None, count=None, optima=None, message=message)


def unchecked(claim: Result, stop: BaseException) -> Result:
    message = f"{stop_reason(stop)} before the referee had checked the answer"
    return replace(cut_short(claim, message), count=None)


def check_options(name: str, accepted: Mapping[str, str], settings: Settings) -> None:
    if unknown := sorted(set(settings.options) - set(accepted)):
        hint = did_you_mean(nearest(unknown[0], accepted)) or f"; it has {', '.join(accepted) or 'none'}"
        raise InputError(f"{name} has no option {unknown[0]!r}{hint}")


@ctrl_c_kept()
def run_backend(
    model: CoverModel,
    name: str,
    settings: Settings,
    listener: Listener | None = None,
    *,
    policed: bool = False,
    on_proof: ProofTaker | None = None,
) -> Result:
    """What the backend claims, unchecked. Raises `BackendUnavailable` if it is missing or does not apply.

    If `policed`, a backend that overlooks a limit is stopped as if by Ctrl-C.
    """
    started = time.perf_counter()
    backend = find_backend(name)
    load_backend(name, backend)
    import_seconds = time.perf_counter() - started
    info = backend.describe()
    check_options(name, info.options, settings)
    asked = model.asking(model.question.for_one()) if settings.goal is Goal.ONE else model
    check_hears(name, backend, asked.question)
    if on_proof and not info.certifies:
        raise InputError(f"{name} writes no certificate; --certificate needs --backend {DEFAULT_BACKEND}")

    search = Search(asked, settings, listener)
    search.wants_proof = on_proof is not None
    limits = Limits(settings.time_limit, settings.memory_limit)

    def answer() -> Status:
        status = solve_model(backend, asked, search, settings)
        put_in_order(asked, search)
        if settings.goal is Goal.ALL and search.optima and search.optima.count <= EXPANSION_LIMIT:
            search.optima.expand(limits.bytes_left())
        return status

    message = ""
    try:
        with ctrl_c_kept():
            status = limits.back_up(answer) if policed else answer()
    except InputError:
        raise
    except STOPS as stop:
        status, message = Status.LIMIT, with_advice(stop_reason(stop), asked, search)
    except SolverFailure as failure:
        status, message = Status.ERROR, str(failure)
    except (Exception, SystemExit) as error:  # whatever a solver throws, its run is never complete
        status, message = Status.ERROR, f"{type(error).__name__}: {error}"
    if on_proof and search.proof is not None:
        on_proof(search.proof)
    result = summarise(model, name, search, status, message, search.elapsed())
    return replace(result, phases={"import": import_seconds, **result.phases})
