"""Solving under a rule, such as zero injection, with only the rows that turn out to matter.

Every row is a true one, so a model of some rows has all the valid placements, and perhaps others. If a valid
placement costs no more than its optima, that is the true cost, and those of its optima that are valid are the
true optima. What a backend says of such a model reaches the caller only through those two arguments.
The second holds for near-optimal sets too: a valid placement that is no dearer than a member is a member.
"""

from collections.abc import Iterable
from dataclasses import replace

from ..certificates.writing import proof_by_rule
from ..contract.protocols import Backend
from ..contract.search import Search
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel, Placement
from ..model.generated_rows import LISTING_STEPS, QUICK_STEPS, Check
from ..model.questions.near import Cheapest
from ..model.questions.optima import Question
from ..optima.optima_set import OptimaSet
from ..optima.spectrum import cheapest_few, cheapest_first
from ..support.errors import LimitReached, SolverFailure
from ..support.interrupts import STOPS
from ..support.progress import report_progress

COUNTING_SECONDS = 120.0
"""How long the count is tried once the cost is proven, if the run has no time limit."""
_SAMPLES = 20


def solve_model(backend: Backend, model: CoverModel, search: Search, settings: Settings) -> Status:
    """Give `backend` all the model's rows, or else generate them."""
    if not model.by_rule:
        return Status(backend.solve(model.plain(), search))
    # For one optimum, generating rows is always the quicker.
    steps = 0 if search.goal is Goal.ONE else LISTING_STEPS if backend.describe().counts_only else QUICK_STEPS
    if (listing := model.listing(steps, search.check)) is None:
        return _Rounds(backend, model, search, settings).run()
    try:
        return Status(backend.solve(listing, search))
    finally:
        search.proof = _proof_by_rule(listing, search)


def _proof_by_rule(
    rows: CoverModel, search: Search, optimum: Placement | None = None
) -> Iterable[str] | None:
    has_one = search.wants_proof and search.proof is not None
    return proof_by_rule(rows, search.proof or (), optimum) if has_one else None


class _Rounds:
    def __init__(self, backend: Backend, model: CoverModel, search: Search, settings: Settings) -> None:
        self._backend, self._model, self._search, self._settings = backend, model, search, settings
        self._rows = model.generated_rows()
        self._inner: Search | None = None
        self._latest: Placement = ()

    def run(self) -> Status:
        search, model = self._search, self._model
        try:
            optimum = self._one_optimum()
        except STOPS:
            self._report_unfinished()
            raise
        search.report_cover(optimum)
        search.report_optimum(model.scaled_cost(optimum))
        search.proof = self._latest_proof(optimum)
        if search.goal is Goal.ONE:
            search.report_found(optimum)
            return Status.COMPLETE
        try:
            search.optima = self._all_optima(model.scaled_cost(optimum))
        except (*STOPS, SolverFailure) as stop:
            self._report_found_so_far(optimum)
            if isinstance(stop, LimitReached):
                raise LimitReached(
                    f"{stop}; the cost is proven, but not the count or the whole set"
                ) from None
            raise
        search.count, search.proof = search.optima.count, self._latest_proof(optimum)
        return Status.COMPLETE

    def _latest_proof(self, optimum: Placement) -> Iterable[str] | None:
        assert self._inner is not None
        return _proof_by_rule(self._relaxation, self._inner, optimum)

    def _solve(self, question: Question, settings: Settings) -> OptimaSet:
        """The answer for the rows so far."""
        search = self._search
        relaxation = self._relaxation = self._rows.relaxation().asking(question)
        search.work["rounds of rows"] += 1
        search.work["rows generated"] = len(self._rows)
        report_progress(f"round {search.work['rounds of rows']:,}, with {len(self._rows):,} rows")
        inner = self._inner = search.aside(relaxation, settings)
        inner.wants_proof = search.wants_proof
        if (status := Status(self._backend.solve(relaxation, inner))) is not Status.COMPLETE:
            raise SolverFailure(f"the status was {status} on a model that has a cover")
        optima = inner.optima or OptimaSet.from_placements(relaxation.columns, inner.placements)
        if relaxation.question.graded:
            optima = cheapest_first(optima, relaxation.costs, search.check)
        if not optima or inner.optimum != relaxation.scaled_cost(optima.placement(0)):
            raise SolverFailure("it gave no optimum at the cost that it claimed")
        if violation := relaxation.violation(optima.placement(0)):
            raise SolverFailure(f"it gave a placement that {violation}")
        if inner.count not in (None, optima.count) and inner.goal is Goal.ALL:
            raise SolverFailure("it counted other optima than it gave")
        return optima

    def _one_optimum(self) -> Placement:
        self._rows.add_obvious(self._search.check)
        self._search.report_built()
        question, settings = self._model.question.for_one(), replace(self._settings, goal=Goal.ONE)
        while True:
            placement = self._solve(question, settings).placement(0)
            self._search.report_bound(self._model.scaled_cost(placement))
            self._latest = placement
            if (valid := self._rows.mended(placement, self._search.check)) is not None:
                return valid

    def _all_optima(self, cost: int) -> OptimaSet:
        if self._backend.describe().counts_only:
            raise LimitReached("the rows are too many to list, and a bare count cannot be held to the rule")
        seconds = self._settings.time_limit or self._search.elapsed() + COUNTING_SECONDS
        settings = replace(self._settings, goal=Goal.ALL, time_limit=seconds)
        check = self._search.aside(self._model, settings).check
        question = wanted = self._model.question
        while True:
            optima = self._all_for_rows(question, settings, check)
            if self._model.scaled_cost(optima.placement(0)) != cost:
                raise SolverFailure("it gave two different optimal costs")
            valid: OptimaSet = self._rows.valid_among(optima, check)
            if wanted.graded:
                valid = cheapest_first(valid, self._model.costs, check)
            if not valid or self._model.scaled_cost(valid.placement(0)) != cost:
                raise SolverFailure("it left out a valid optimum")
            if not (isinstance(wanted, Cheapest) and isinstance(question, Cheapest)):
                return valid
            if valid.count >= wanted.count or optima.count < question.count:
                return cheapest_few(valid, self._model.costs, wanted.count)
            # The invalid ones took some of the places. Ask for enough more, should their share stay the same.
            question = Cheapest(2 * wanted.count * optima.count // valid.count)
            for index in range(0, optima.count, 1 + optima.count // _SAMPLES):
                self._rows.add_against(optima.placement(index))

    def _all_for_rows(self, question: Question, settings: Settings, check: Check) -> OptimaSet:
        while True:
            try:
                return self._solve(question, settings)
            except LimitReached:
                # At a limit on solutions, invalid ones must not use it up.
                listed = self._inner.placements if self._inner else []
                check()
                at_limit = len(listed) == self._search.max_solutions
                # `any` would stop at the first invalid one, and each adds rows.
                if not (at_limit and sum(map(self._rows.add_against, listed))):
                    raise

    def _report_unfinished(self) -> None:
        """The stopped round's bound holds. Its cover becomes a valid one with more monitors."""
        if self._inner and self._inner.bound is not None:
            self._search.report_bound(self._inner.bound)
        start = self._latest or (self._inner and self._inner.best) or ()
        self._search.report_cover(self._rows.completed(start))

    def _report_found_so_far(self, optimum: Placement) -> None:
        listed = self._inner.placements if self._inner and self._inner.goal is Goal.ALL else []
        for placement in listed if len(listed) == self._search.max_solutions else [optimum]:
            if not self._model.violation(placement):
                self._search.report_found(placement)
