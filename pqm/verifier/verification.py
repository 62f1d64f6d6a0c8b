"""From a claim to a verdict."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from types import EllipsisType
from typing import Any

from ..contract.protocols import IncrementalBackend
from ..contract.registry import find_backend, load_backend
from ..contract.search import Search
from ..contract.settings import Settings, takes_settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..readers.common.bus_lookup import BusLookup
from ..readers.placements import Layout, Line
from ..running.solving import DEFAULT_BACKEND, run_backend
from ..support.errors import InputError, LimitReached, SolverFailure
from ..support.interrupts import STOPS, ctrl_c_kept, stop_reason
from ..support.numerals import count_for_people
from .claims import Claim, Held, Placements, read_claim
from .inquiry import EnoughMissing, Flaw, Inquiry, Verification
from .lists import check_list
from .structures import check_structure

DEFAULT_VERIFIER = "cpsat"
DEFAULT_MAX_MISSING = 100


@takes_settings(without=["goal", "options"], max_solutions=DEFAULT_MAX_MISSING)
def verify(
    model: CoverModel,
    placements: Placements | EllipsisType | None = ...,
    backend: str = DEFAULT_VERIFIER,
    *,
    layout: Layout | str | None = None,
    **settings: Any,
) -> Verification:
    """Prove that `placements` are exactly the optima of `model`, or show why not.

    They are a file, an `OptimaSet` or lists of labels; by default, a fresh answer of `bnb`.
    None means that too, but warns, for it is also the `optima` of a run that was stopped.
    Up to `max_solutions` missing optima are listed.
    """
    if layout is not None and layout not in list(Layout):
        raise InputError(f"layout must be one of {', '.join(Layout)}")
    asked = Settings(**settings)
    claim = None
    if placements is None:
        warnings.warn(
            f"pqm.verify was given None, as a stopped run's optima are, so it checks a fresh answer of "
            f"{DEFAULT_BACKEND} and no set of yours. If that is meant, leave the argument out.",
            stacklevel=3,  # past `takes_settings`
        )
    elif not isinstance(placements, EllipsisType):
        claim = read_claim(placements, model, BusLookup(model), Layout(layout) if layout else None)
    return run_verification(model, claim, backend, asked)


@ctrl_c_kept()
def run_verification(
    model: CoverModel,
    claim: Claim | None,
    name: str,
    settings: Settings,
    on_stage: Callable[[str], None] = lambda _: None,
) -> Verification:
    backend = _outside_solver(name)
    most = settings.max_solutions or DEFAULT_MAX_MISSING
    inquiry = Inquiry(model, backend, Search(model, settings), most, on_stage)
    stopped, failed = "", False
    try:
        _check(inquiry, _engine_claim(inquiry, settings) if claim is None else claim)
    except InputError:
        raise
    except EnoughMissing:
        pass
    except STOPS as stop:
        stopped = stop_reason(stop)
    except Exception as error:  # whatever a solver throws, it proves nothing
        stopped, failed = " ".join(f"failure: {error or type(error).__name__}".split()), True
    refuted = bool(inquiry.flaws or inquiry.missing)
    return Verification(
        verdict="refuted" if refuted else "verified" if inquiry.exhaustive else "inconclusive",
        backend=name,
        seconds=inquiry.search.elapsed(),
        cost=None if inquiry.optimum is None else model.unscale(inquiry.optimum),
        claimed=inquiry.claimed,
        flaws=tuple(sorted(inquiry.flaws, key=lambda flaw: flaw.line or 0)),
        missing=tuple(map(model.labels, sorted(inquiry.missing))),
        all_missing_listed=inquiry.exhaustive,
        unproven=stopped and f"{inquiry.stage}: {stopped}",
        failed=failed,
        solver_calls=inquiry.search.work["solver calls"],
        checked=DEFAULT_BACKEND if claim is None else "given",
    )


def _outside_solver(name: str) -> IncrementalBackend:
    backend = find_backend(name)
    if backend.describe().in_house or not isinstance(backend, IncrementalBackend):
        raise InputError(
            f"{name} cannot verify: that takes an outside solver with cuts, such as cpsat or highs"
        )
    load_backend(name, backend)
    return backend


def _engine_claim(inquiry: Inquiry, settings: Settings) -> Claim:
    inquiry.enter(f"{DEFAULT_BACKEND} has not yet given a set to check")
    result = run_backend(
        inquiry.model, DEFAULT_BACKEND, replace(settings, goal=Goal.COUNT, max_solutions=None)
    )
    if result.status is Status.LIMIT:
        raise LimitReached(result.message)
    if result.status is Status.ERROR:
        raise SolverFailure(result.message)
    return Held(result.optima, result.count or 0) if result.optima else []


def _check(inquiry: Inquiry, claim: Claim) -> None:
    if not isinstance(claim, Held):
        check_list(inquiry, claim)
        return
    optima, stated = claim
    if stated != optima.count:
        reason = f"the count is given as {count_for_people(stated)}, which is not the number of members"
        inquiry.flaws.append(Flaw("count", reason))
    if optima.is_list or not optima:
        check_list(inquiry, [Line(number, member) for number, member in enumerate(optima.placements(), 1)])
    elif not all(optima.diagram):
        inquiry.flaws.append(Flaw("invalid", "a choice in the structure has no branch"))
    else:
        check_structure(inquiry, optima, stated)
