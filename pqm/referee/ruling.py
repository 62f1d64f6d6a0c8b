"""Judging results against the model and against one another. Only evidence convicts: there is no vote."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Literal

from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel, Placement
from ..model.questions.optima import Merit, Spectrum
from ..optima.diagram import factorise
from ..optima.optima_set import EXPANSION_LIMIT, OptimaSet
from ..optima.spectrum import cheapest_first, spectrum_of
from ..support.numerals import cost_for_people, count_for_people
from .factors import difference, repeated_member
from .faults import Fault, dearest_allowed, false_bound, own_fault
from .members import columns_of


@dataclass(frozen=True)
class Ruling:
    verdict: Literal["agree", "disagree", "inconclusive"]
    faults: tuple[Fault, ...]
    confirmed: tuple[str, ...]
    """The complete results that a complete result from an independent solver bears out."""
    notes: tuple[str, ...]
    """Where less was compared than two whole sets, member for member."""


def judge(model: CoverModel, results: Sequence[Result], solvers: Mapping[str, frozenset[str]]) -> Ruling:
    """Each result needs a `backend` name of its own; `solvers` gives the searches that each rests on."""
    hearing = _Hearing(model, results)
    hearing.check_costs()
    hearing.check_sets()
    hearing.check_counts()
    proven = [each for each in hearing.standing() if each.status in (Status.COMPLETE, Status.INFEASIBLE)]

    def bears_out(other: Result, claim: Result) -> bool:
        ours, theirs = solvers.get(claim.backend), solvers.get(other.backend)
        same = other.merit == claim.merit and (claim.goal is Goal.ONE or other.count == claim.count)
        disputed = frozenset((claim.backend, other.backend)) in hearing.disputes
        return bool(ours and theirs and ours.isdisjoint(theirs)) and same and not disputed

    confirmed = tuple(claim.backend for claim in proven if any(bears_out(other, claim) for other in proven))
    faults = (*hearing.convictions.values(), *hearing.open_disputes())
    notes = [*hearing.notes, *_limits_of(proven)]
    # Where goals are mixed, costs that agree must not pass for sets that do.
    decisive = [result for result in results if result.goal is not Goal.ONE] or results
    agreed = any(result.backend in confirmed for result in decisive)
    if not faults and not agreed:
        notes.append("Agreement needs complete runs from two backends that share no solver.")
    verdict: Literal["agree", "inconclusive"] = "agree" if agreed else "inconclusive"
    return Ruling("disagree" if faults else verdict, faults, confirmed, tuple(notes))


def _limits_of(proven: Sequence[Result]) -> Iterable[str]:
    if proven and all(result.goal is Goal.ONE for result in proven):
        yield "Under goal one only the cost is compared."
    if counters := [result.backend for result in proven if result.count and not _is_whole(result)]:
        yield f"Compared on cost and count only: {', '.join(counters)}."


def _is_whole(result: Result) -> bool:
    """Whether it claims to hold every optimum."""
    return result.optima is not None and result.optima.count == result.count


class _Hearing:
    def __init__(self, model: CoverModel, results: Sequence[Result]) -> None:
        self._model, self._results = model, results
        self.convictions = {each.backend: fault for each in results if (fault := own_fault(model, each))}
        # Even a backend that is convicted later gives evidence, for its covers have been checked.
        self._witnesses = self.standing()
        self.disputes: dict[frozenset[str], str] = {}
        self.notes: list[str] = []
        self._spectra: dict[str, Spectrum] = {}

    def standing(self) -> list[Result]:
        return [result for result in self._results if result.backend not in self.convictions]

    def open_disputes(self) -> list[Fault]:
        """Those that no conviction explains."""
        return [
            Fault(None, f"{conflict}; nothing shows which is wrong")
            for parties, conflict in self.disputes.items()
            if parties.isdisjoint(self.convictions)
        ]

    def _convict(self, fault: Fault | None) -> None:
        if fault and fault.backend:
            self.convictions.setdefault(fault.backend, fault)

    def _dispute(self, one: Result, other: Result, conflict: str) -> None:
        self.disputes.setdefault(frozenset((one.backend, other.backend)), conflict)

    def check_costs(self) -> None:
        leader: Result | None = None
        for result in self._results:
            if (merit := result.best_merit) and (not leader or _is_worse(leader.best_merit, merit)):
                leader = result
        for result in self.standing() if leader else ():
            assert leader
            self._convict(false_bound(result, leader.best, leader.best_merit, f"{leader.backend}'s"))
        for low in self.standing():
            for high in self.standing():
                if _is_worse(floor := high.merit or high.merit_bound, low.merit):
                    claims = f"{low.merit} with no cover to show, and {high.backend} at least {floor}"
                    self._dispute(low, high, f"{low.backend} claims the cost {claims}")

    def check_sets(self) -> None:
        # Equal sets are tried as one, which keeps the work linear when all agree.
        camps: list[list[Result]] = []
        for result in filter(_is_whole, self.standing()):
            if home := next((camp for camp in camps if self._same_set(camp[0], result)), None):
                home.append(result)
            else:
                camps.append([result])
        partial = [result for result in self._witnesses if not _is_whole(result)]
        for camp in camps:
            for other in (*(rival[0] for rival in camps if rival is not camp), *partial):
                if (missed := self._missed(camp[0], other)) is not None:
                    lacked = "a placement" if self._model.question.graded else "an optimum"
                    reason = f"claims to be complete, but lacks {lacked} that {other.backend} found"
                    for result in camp:
                        self._convict(Fault(result.backend, reason, self._model.labels(missed)))
                    break
        for (one, *_), (other, *_) in combinations(camps, 2):
            self._dispute(one, other, f"{one.backend} and {other.backend} give different sets")

    def _same_set(self, one: Result, other: Result) -> bool:
        assert one.optima is not None and other.optima is not None
        if one.count != other.count:
            return False
        for listed, holder in ((one.optima, other.optima), (other.optima, one.optima)):
            if listed.is_list:  # it has no repeats, so with equal counts inclusion is equality
                return all(holder.contains_each(list(listed.placements())))
        found = difference(one.optima.diagram, other.optima.diagram)
        if found.fingerprinted:
            self.notes.append(
                f"{one.backend} and {other.backend}: {found.fingerprinted} of {found.parts} parts "
                "were too large to list, and match by a fingerprint that errs with a chance below 1e-30."
            )
        return found.same

    def _missed(self, whole: Result, other: Result) -> Placement | None:
        """A cover from `other` that `whole` lacks, though by its own claims it should not."""
        assert whole.optima is not None
        model = self._model
        if other.best is None or (not model.question.graded and other.best_merit != whole.merit):
            return None
        if not other.optima:
            candidates = [columns_of(model, other.best)]
        elif other.optima.is_list or whole.optima.is_list:
            # Of more members than the list holds, one must lie outside it.
            enough = None if other.optima.is_list else whole.optima.count + 1
            candidates = list(islice(other.optima.placements(), enough))
        else:
            candidates = _candidates(whole.optima, other.optima)
        if model.question.graded:
            ceiling = dearest_allowed(model, whole) or 0
            candidates = [cover for cover in candidates if model.scaled_cost(cover) <= ceiling]
        inside = whole.optima.contains_each(candidates)
        return next((cover for cover, held in zip(candidates, inside, strict=True) if not held), None)

    def check_counts(self) -> None:
        for claim in self.standing():
            for other in self._witnesses:
                self._convict(self._undercount(claim, other))
        for one, other in combinations(self.standing(), 2):
            if one.count is not None and other.count is not None and one.count != other.count:
                counts = f"{count_for_people(one.count)} optima and {other.backend}"
                self._dispute(one, other, f"{one.backend} counts {counts} {count_for_people(other.count)}")
            elif one.spectrum and other.spectrum and one.spectrum != other.spectrum:
                self._dispute(one, other, f"{one.backend} and {other.backend} give different counts by cost")

    def _undercount(self, claim: Result, other: Result) -> Fault | None:
        """Where `other` shows more placements than `claim` counts, at a cost that it claims to cover."""
        model, shown = self._model, other.optima
        if claim.count is None or not shown or claim is other:
            return None
        if model.question.graded:
            ceiling, counted = dearest_allowed(model, claim) or 0, dict(claim.spectrum)
            tallies = [
                (
                    f"placements of cost {cost_for_people(model.unscale(cost))}",
                    counted.get(model.unscale(cost), 0),
                    n,
                )
                for cost, n in self._shown_by_cost(other)
                if cost <= ceiling
            ]
        else:
            tallies = [("optima", claim.count, shown.count)] if other.best_merit == claim.merit else []
        for what, claimed, number in tallies:
            if claimed < number:
                if not (shown.is_list or repeated_member(*factorise(shown.diagram))[1]):
                    return None
                counts = f"{count_for_people(claimed)} {what}, but {other.backend} shows"
                return Fault(claim.backend, f"counts {counts} {count_for_people(number)}")
        return None

    def _shown_by_cost(self, result: Result) -> Spectrum:
        if result.backend not in self._spectra:
            assert result.optima
            costs = self._model.costs
            self._spectra[result.backend] = spectrum_of(
                cheapest_first(result.optima, costs, lambda: None), costs
            )
        return self._spectra[result.backend]


def _is_worse(one: Merit | None, other: Merit | None) -> bool:
    return one is not None and other is not None and one.is_worse_than(other)


def _candidates(whole: OptimaSet, other: OptimaSet) -> list[Placement]:
    """Members of one compact set that another may lack."""
    if other.count * len(other.columns) <= EXPANSION_LIMIT:
        return list(other.placements())
    witness = difference(other.diagram, whole.diagram).witness
    return [witness] if witness is not None and other.contains_each([witness])[0] else []
