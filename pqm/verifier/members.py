"""What the model alone says of a claim's members, however the optima are then proven."""

from collections.abc import Mapping, Sequence

from ..model.cover import Placement
from ..optima.audit import overlapping_column
from ..optima.diagram import lightest_member, weight_range
from ..optima.optima_set import EXPANSION_LIMIT, OptimaSet
from ..readers.placements.lists import Line
from ..referee.members import invalid_placement
from ..support.errors import LimitReached
from .inquiry import Extent, Flaw, Inquiry


def covers_listed(inquiry: Inquiry, lines: Sequence[Line]) -> dict[Placement, int]:
    """Each cover with its first line. Any other line is a flaw, though a repeat spoils no optimum."""
    inquiry.claimed = len(lines)
    inquiry.enter("the lines are not yet all checked")
    first_line: dict[Placement, int] = {}
    for number, placement in lines:
        inquiry.search.check()
        if placement in first_line:
            if inquiry.extent is Extent.ALL:
                inquiry.flaws.append(Flaw("repeated", f"repeats line {first_line[placement]}", number))
        elif violation := inquiry.model.violation(placement):
            inquiry.add_invalid(placement, violation, number)
        else:
            first_line[placement] = number
    return first_line


def optimal_lines(inquiry: Inquiry, covers: Mapping[Placement, int]) -> list[Placement]:
    """The covers that are not beaten. Every other is a flaw."""
    optimal, worst = [], 0
    for placement, number in covers.items():
        inquiry.search.check()
        worst = max(worst, score := inquiry.model.score(placement))
        if inquiry.is_beaten(score):
            inquiry.add_beaten(placement, number)
        else:
            optimal.append(placement)
    _note_judged(inquiry, worst)
    return optimal


def are_covers(inquiry: Inquiry, optima: OptimaSet) -> bool:
    """If not, the inquiry gains a flaw."""
    model, diagram = inquiry.model, optima.diagram
    inquiry.enter("the members are not yet checked")
    if (column := overlapping_column(diagram)) is not None:
        witness = lightest_member(diagram, [-(each == column) for each in range(len(model.columns))])
        reason = f"a member takes {model.columns[column]} twice"
        inquiry.flaws.append(Flaw("invalid", reason, None, model.labels(witness)))
    elif (member := invalid_placement(model, optima)) is not None:
        inquiry.add_invalid(member, str(model.violation(member)))
    elif model.question.partial and (overspent := model.violation(dearest := _dearest(inquiry, optima))):
        inquiry.add_invalid(dearest, overspent)
    else:
        return True
    return False


def all_optimal(inquiry: Inquiry, optima: OptimaSet) -> bool:
    """Whether no member of a set of covers is beaten. If one is, the inquiry gains a flaw."""
    model, diagram = inquiry.model, optima.diagram
    if model.question.partial:
        return _each_optimal(inquiry, optima)
    _, most = weight_range(diagram, model.costs)
    if beaten := inquiry.is_beaten(most):
        inquiry.add_beaten(_dearest(inquiry, optima))
    _note_judged(inquiry, most)
    return not beaten


def _dearest(inquiry: Inquiry, optima: OptimaSet) -> Placement:
    return lightest_member(optima.diagram, [-cost for cost in inquiry.model.costs])


def _each_optimal(inquiry: Inquiry, optima: OptimaSet) -> bool:
    """What a placement observes is no sum over its columns, so the members are judged one by one."""
    inquiry.enter("what each member observes is not yet checked")
    if optima.count > EXPANSION_LIMIT:
        raise LimitReached("they are too many to check one by one; --claim all compares whole sets")
    for member in optima.placements():
        inquiry.search.check()
        if inquiry.is_beaten(inquiry.model.score(member)):
            inquiry.add_beaten(member)
            break
    inquiry.costs_judged = True
    return not inquiry.flaws


def _note_judged(inquiry: Inquiry, worst: int) -> None:
    """Where the cheapest few end is not known from the optimal cost alone."""
    inquiry.costs_judged = inquiry.ceiling is not None or worst <= (inquiry.optimum or 0)
