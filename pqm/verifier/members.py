"""What the model alone says of a claim's members, however the optima are then proven."""

from collections.abc import Mapping, Sequence

from ..model.cover import Placement
from ..optima.audit import overlapping_column
from ..optima.diagram import lightest_member, weight_range
from ..optima.optima_set import OptimaSet
from ..readers.placements.lists import Line
from ..referee.members import invalid_placement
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
    """The covers at the proven cost. Every other is a flaw."""
    optimal = []
    for placement, number in covers.items():
        if inquiry.model.scaled_cost(placement) == inquiry.optimum:
            optimal.append(placement)
        else:
            inquiry.add_dearer(placement, number)
    inquiry.costs_judged = True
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
    else:
        return True
    return False


def all_optimal(inquiry: Inquiry, optima: OptimaSet) -> bool:
    """Whether a set of covers has only the proven cost. If not, the inquiry gains a flaw."""
    model, diagram = inquiry.model, optima.diagram
    _, most = weight_range(diagram, model.costs)
    if most != inquiry.optimum:
        inquiry.add_dearer(lightest_member(diagram, [-cost for cost in model.costs]))
    inquiry.costs_judged = True
    return most == inquiry.optimum
