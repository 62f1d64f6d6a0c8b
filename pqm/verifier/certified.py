"""Holding a claim to the optima that a certificate proves."""

from collections.abc import Callable, Sequence

from ..certificates.checking import Certified
from ..certificates.fingerprints import same_members, telling_member
from ..optima.optima_set import OptimaSet
from ..readers.placements.lists import Line
from .inquiry import Flaw, Inquiry
from .members import all_optimal, are_covers, covers_listed, optimal_lines

SEARCH_BUDGET = 40_000
"""Each missing optimum is a search through all the branches of the set. No more is sought after so many."""


def certify_list(inquiry: Inquiry, lines: Sequence[Line], prove: Callable[[], Certified]) -> None:
    covers = covers_listed(inquiry, lines)
    inquiry.optimum, truth = prove()
    optimal = set(optimal_lines(inquiry, covers))
    inquiry.enter("the missing optima are not yet all found")
    placements = truth.placements()
    while len(optimal) + len(inquiry.missing) < truth.count:
        inquiry.search.check()
        if (placement := next(placements)) not in optimal:
            inquiry.add_missing(placement)
    inquiry.exhaustive = True


def certify_structure(inquiry: Inquiry, optima: OptimaSet, prove: Callable[[], Certified]) -> None:
    if not are_covers(inquiry, optima):
        return
    inquiry.optimum, truth = prove()
    if not all_optimal(inquiry, optima):
        return
    inquiry.enter("the set is not yet compared with the certificate's")
    claim, effort = optima.diagram, 0
    while not same_members(truth.diagram, claim):
        if effort > SEARCH_BUDGET:
            return
        member = telling_member(truth.diagram, claim, inquiry.search.check)
        assert member is not None
        if optima.contains_each([member])[0]:
            inquiry.flaws.append(
                Flaw("repeated", "a member is held twice", None, inquiry.model.labels(member))
            )
            return
        inquiry.add_missing(member)
        claim = (*claim[:-1], (*claim[-1], (member, ())))
        effort += sum(map(len, truth.diagram))
    inquiry.exhaustive = True
