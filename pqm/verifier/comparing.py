"""Holding a claim to the placements that a certificate proves, or that a solver lists."""

from collections.abc import Callable, Sequence

from ..certificates.fingerprints import same_members, telling_member
from ..model.cover import Placement
from ..optima.optima_set import OptimaSet
from ..readers.placements.lists import Line
from ..support.errors import SolverFailure
from .inquiry import Flaw, Inquiry, Truth
from .members import all_optimal, are_covers, covers_listed, optimal_lines

Prove = Callable[[], Truth]

SEARCH_BUDGET = 40_000
"""Each missing optimum is a search through all the branches of the set. No more is sought after so many."""

_OVERLOOKED = "the proof lacks a claimed placement that is as good as its own"


def compare_list(inquiry: Inquiry, lines: Sequence[Line], prove: Prove) -> None:
    covers = covers_listed(inquiry, lines)
    _, truth, is_whole = inquiry.learn(prove())
    optimal = set(optimal_lines(inquiry, covers))
    inquiry.enter("the missing optima are not yet all found")
    if is_whole and truth.is_list and not optimal.issubset(truth.placements()):
        raise SolverFailure(_OVERLOOKED)
    for placement in truth.placements():
        if is_whole and len(optimal) + len(inquiry.missing) == truth.count:
            break
        inquiry.search.check()
        if placement not in optimal:
            inquiry.add_missing(placement)
    inquiry.exhaustive = is_whole


def compare_structure(inquiry: Inquiry, optima: OptimaSet, prove: Prove) -> None:
    if not are_covers(inquiry, optima):
        return
    _, truth, is_whole = inquiry.learn(prove())
    # Under a budget no sum tells a beaten member, but the comparison finds it.
    if not inquiry.model.question.partial and not all_optimal(inquiry, optima):
        return
    inquiry.enter("the set is not yet compared with the proven one")
    if not is_whole:
        proven = list(truth.placements())
        for placement, is_held in zip(proven, optima.contains_each(proven), strict=True):
            if not is_held:
                inquiry.add_missing(placement)
        return
    claim, effort = optima.diagram, 0
    while not same_members(truth.diagram, claim):
        if effort > SEARCH_BUDGET:
            return
        member = telling_member(truth.diagram, claim, inquiry.search.check)
        assert member is not None
        if optima.contains_each([member])[0]:
            _add_surplus(inquiry, member, truth)
            return
        inquiry.add_missing(member)
        claim = (*claim[:-1], (*claim[-1], (member, ())))
        effort += sum(map(len, truth.diagram))
    inquiry.exhaustive = True


def _add_surplus(inquiry: Inquiry, member: Placement, truth: OptimaSet) -> None:
    """The claim holds `member` more often than the truth does."""
    if inquiry.is_beaten(inquiry.model.score(member)):
        inquiry.add_beaten(member)
    elif truth.contains_each([member])[0]:
        inquiry.flaws.append(Flaw("repeated", "a member is held twice", None, inquiry.model.labels(member)))
    else:
        raise SolverFailure(_OVERLOOKED)
