"""From a claim to a verdict."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from types import EllipsisType
from typing import Any, TypeVar

from ..certificates.checking import Certificate
from ..contract.protocols import IncrementalBackend
from ..contract.registry import BackendLike, find_backend, load_backend, name_backend
from ..contract.result import Result
from ..contract.search import Search
from ..contract.settings import Settings, takes_settings
from ..model.cover import CoverModel
from ..model.questions.optima import OPTIMA
from ..optima.optima_set import OptimaSet
from ..readers.placements.lists import Layout, Line
from ..readers.placements.monitors import site_lookup
from ..referee.members import invalid_placement
from ..running.certifying import count_or_stop
from ..running.solving import DEFAULT_BACKEND
from ..support.errors import InputError, SolverFailure
from ..support.files import StrPath
from ..support.interrupts import STOPS, ctrl_c_kept, stop_reason
from ..support.limits import Limits
from ..support.numerals import count_for_people
from .claims import Claim, Held, Placements, read_certificate, read_claim
from .comparing import Prove, compare_list, compare_structure
from .inquiry import EnoughMissing, Extent, Flaw, Inquiry, Verification
from .lists import check_list
from .optimality import ProveCost, judge_list, judge_structure
from .structures import check_structure
from .truths import certified, listed, make_certificate
from .unlisted import LEFT_OPEN, cost_by_rounds, lacks_rows

T = TypeVar("T")


class _Unnamed(str):
    """Tells the default solver from the same one when it is asked for by name."""


DEFAULT_VERIFIER: str = _Unnamed("cpsat")
DEFAULT_MAX_MISSING = 100
_ONLY_MISSING = (
    "Every given placement is {0}; the only flaw is that {1} are missing. "
    "To ask only whether each is {0}, use --claim optimal."
)


@takes_settings(without=["goal", "options"], max_solutions=DEFAULT_MAX_MISSING)
def verify(
    model: CoverModel,
    placements: Placements | EllipsisType | None = ...,
    backend: BackendLike = DEFAULT_VERIFIER,
    *,
    claim: Extent | str = "all",
    layout: Layout | str | None = None,
    certificate: StrPath | None = None,
    **settings: Any,
) -> Verification:
    """Prove that `placements` are exactly the optima of `model`, or show why not.

    If the model asks for a near-optimal set, or has a budget, they are held to what it asks for.
    They are a file, an `OptimaSet` or lists of labels; by default, a fresh answer of `bnb`.
    None means that too, but warns, for it is also the `optima` of a run that was stopped.
    Up to `max_solutions` missing optima are listed. With `claim="optimal"`, the question is only
    whether each placement is an optimum.

    The proof is by `certificate`, a stored one, or else by one that `bnb` makes now. It is by an outside
    solver if `backend` is given, and for a list of all the optima that comes without a certificate.
    """
    if layout is not None and layout not in list(Layout):
        raise InputError(f"layout must be one of {', '.join(Layout)}")
    if claim not in list(Extent):
        raise InputError(f"claim must be one of {', '.join(Extent)}")
    asked = Settings(**settings)
    given = None
    if placements is None:
        warnings.warn(
            f"pqm.verify was given None, as a stopped run's optima are, so it checks a fresh answer of "
            f"{DEFAULT_BACKEND} and no set of yours. If that is meant, leave the argument out.",
            stacklevel=3,  # past `takes_settings`
        )
    elif not isinstance(placements, EllipsisType):
        given = partial(
            read_claim, placements, model, site_lookup(model, model), Layout(layout) if layout else None
        )
    return run_verification(
        model, given, name_backend(backend), asked, certificate=certificate, extent=Extent(claim)
    )


@ctrl_c_kept()
def run_verification(
    model: CoverModel,
    read: Callable[[], Claim] | None,
    name: str,
    settings: Settings,
    on_stage: Callable[[str], None] = lambda _: None,
    certificate: StrPath | None = None,
    extent: Extent = Extent.ALL,
) -> Verification:
    """`read` gives the claim, under the limits like all the rest. Loading a solver takes none of the time."""
    by_solver = name is not DEFAULT_VERIFIER
    if by_solver and certificate is not None:
        raise InputError("give --certificate or --backend, not both: a certificate needs no solver")
    solver = _outside_solver(name) if by_solver else None
    most = settings.max_solutions or DEFAULT_MAX_MISSING
    inquiry = Inquiry(model, solver, Search(model, settings), most, on_stage, extent)
    stopped, failed, loading = "", False, 0.0
    is_plain = model.question == OPTIMA

    def within_limits(step: Callable[[], T]) -> T:
        return Limits(inquiry.search.seconds_left(), settings.memory_limit).run(step)

    try:
        claim = within_limits(lambda: _read(inquiry, read))
        all_optima_listed = is_plain and extent is Extent.ALL and isinstance(claim, list)
        suits_solver = by_solver or (all_optima_listed and certificate is None)
        unlisted = suits_solver and within_limits(lambda: lacks_rows(inquiry, needs_them=by_solver))
        if suits_solver and not (by_solver or unlisted):
            before = inquiry.search.elapsed()
            by_solver, inquiry.solver = True, _outside_solver(name)
            loading = inquiry.search.elapsed() - before
            settings = replace(settings, time_limit=settings.time_limit and settings.time_limit + loading)
            inquiry.search = inquiry.search.aside(model, settings)
        if by_solver and unlisted:
            within_limits(lambda: _check_without_rows(inquiry, claim, settings))
            inquiry.left_open = LEFT_OPEN
        elif by_solver:
            within_limits(lambda: _check_by_solver(inquiry, claim, name, settings))
        else:
            within_limits(lambda: _check_by_certificate(inquiry, claim, settings, certificate))
    except InputError:
        raise
    except EnoughMissing:
        pass
    except STOPS as stop:
        stopped = stop_reason(stop)
    except Exception as error:  # whatever a solver throws, it proves nothing
        stopped, failed = " ".join(f"failure: {error or type(error).__name__}".split()), True
    refuted = bool(inquiry.flaws or inquiry.missing)
    proven = inquiry.exhaustive if extent is Extent.ALL else inquiry.costs_judged and not stopped
    only_missing = read and inquiry.claimed and inquiry.missing and not (inquiry.flaws or failed)
    wording = ("an optimum", "other optima") if is_plain else ("in the set", "others")
    merit = None if inquiry.optimum is None else model.merit(inquiry.optimum)
    return Verification(
        verdict="refuted" if refuted else "verified" if proven else "inconclusive",
        backend=str(name) if by_solver else DEFAULT_BACKEND if certificate is None else "",
        seconds=inquiry.search.elapsed() - loading,
        cost=merit.cost if merit else None,
        dearest=None if inquiry.dearest is None else model.unscale(inquiry.dearest),
        observed=merit.observed if merit else None,
        claimed=inquiry.claimed,
        flaws=tuple(sorted(inquiry.flaws, key=lambda flaw: flaw.line or 0)),
        missing=tuple(map(model.labels, sorted(inquiry.missing))),
        all_missing_listed=inquiry.exhaustive,
        unproven=f"{inquiry.stage}: {stopped}" if stopped else "" if proven else inquiry.left_open,
        failed=failed,
        solver_calls=inquiry.search.work["solver calls"],
        checked="given" if read else DEFAULT_BACKEND if certificate is None else "certificate",
        method="solver" if by_solver else "certificate",
        claim=extent.value,
        note=_ONLY_MISSING.format(*wording) if only_missing else "",
    )


def _read(inquiry: Inquiry, read: Callable[[], Claim] | None) -> Claim | None:
    if read is None:
        return None
    before = inquiry.stage
    inquiry.enter("the placements are not yet read")
    claim = read()
    if inquiry.extent is Extent.OPTIMAL and not (claim.optima if isinstance(claim, Held) else claim):
        raise InputError("--claim optimal needs at least one placement")
    inquiry.stage = before
    return claim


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
    left = replace(settings, time_limit=inquiry.search.seconds_left())
    return _claim_of(count_or_stop(inquiry.model, left))


def _check_by_solver(inquiry: Inquiry, claim: Claim | None, name: str, settings: Settings) -> None:
    held = _engine_claim(inquiry, settings) if claim is None else claim
    if inquiry.model.question == OPTIMA:
        _check(inquiry, held, check_list, check_structure, inquiry.prove_cost)
    else:
        _compare(inquiry, held, lambda: listed(inquiry, name, settings))


def _check_without_rows(inquiry: Inquiry, claim: Claim | None, settings: Settings) -> None:
    """Each placement is judged, as under the claim `optimal`, and the inquiry is never exhaustive."""
    prove_cost = cost_by_rounds(inquiry, settings)
    if claim is None and inquiry.extent is Extent.ALL:
        prove_cost(None)
        return
    _check(
        inquiry,
        _engine_claim(inquiry, settings) if claim is None else claim,
        partial(judge_list, prove_cost=prove_cost),
        partial(judge_structure, prove_cost=prove_cost),
        prove_cost,
    )


def _claim_of(result: Result) -> Claim:
    return Held(result.optima, result.count or 0) if result.optima else []


def _check_by_certificate(
    inquiry: Inquiry, claim: Claim | None, settings: Settings, path: StrPath | None
) -> None:
    model = inquiry.model
    if path is not None:
        inquiry.enter("the certificate is not yet read")
        stored = Certificate(read_certificate(path, model), str(path), model, inquiry.search.check)
        if claim is None:
            _check_certificate_alone(inquiry, stored)
        else:
            _compare(inquiry, claim, lambda: certified(inquiry, stored))
    elif claim is not None:
        _compare(inquiry, claim, lambda: certified(inquiry, make_certificate(inquiry, settings)[1]))
    else:
        result, fresh = make_certificate(inquiry, settings)
        _compare(inquiry, _claim_of(result), lambda: certified(inquiry, fresh))
        if result.optima and inquiry.optimum is not None and result.merit != model.merit(inquiry.optimum):
            inquiry.exhaustive = False
            raise SolverFailure(f"{DEFAULT_BACKEND} states another cost than its certificate proves")


def _check_certificate_alone(inquiry: Inquiry, certificate: Certificate) -> None:
    _, members, is_whole = inquiry.learn(certified(inquiry, certificate))
    rests_on_rows = inquiry.model.by_rule and not certificate.states_a_rule
    if rests_on_rows and invalid_placement(inquiry.model, members) is not None:
        raise SolverFailure("a certified optimum breaks the rule, so a row is missing")
    inquiry.claimed, inquiry.exhaustive, inquiry.costs_judged = members.count, is_whole, True


def _compare(inquiry: Inquiry, claim: Claim, prove: Prove) -> None:
    as_list, as_structure = partial(compare_list, prove=prove), partial(compare_structure, prove=prove)
    _check(inquiry, claim, as_list, as_structure, lambda _: inquiry.learn(prove()))


def _check(
    inquiry: Inquiry,
    claim: Claim,
    as_list: Callable[[Inquiry, Sequence[Line]], None],
    as_structure: Callable[[Inquiry, OptimaSet], None],
    prove_cost: ProveCost,
) -> None:
    if inquiry.extent is Extent.OPTIMAL:
        as_list = partial(judge_list, prove_cost=prove_cost)
        as_structure = partial(judge_structure, prove_cost=prove_cost)
    if not isinstance(claim, Held):
        as_list(inquiry, claim)
        return
    optima, stated = claim
    if stated != optima.count and inquiry.extent is Extent.ALL:
        reason = f"the count is given as {count_for_people(stated)}, which is not the number of members"
        inquiry.flaws.append(Flaw("count", reason))
    if optima.is_list or not optima:
        as_list(inquiry, [Line(number, member) for number, member in enumerate(optima.placements(), 1)])
    elif not all(optima.diagram):
        inquiry.flaws.append(Flaw("invalid", "a choice in the structure has no branch"))
    else:
        inquiry.claimed = stated if inquiry.extent is Extent.ALL else optima.count
        as_structure(inquiry, optima)
