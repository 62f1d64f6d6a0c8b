"""Checking a list of placements."""

from collections.abc import Sequence

from ..model.cover import Placement
from ..optima.optima_set import OptimaSet
from ..readers.placements import Line
from .blocks import Pattern, independent_columns
from .inquiry import Flaw, Inquiry
from .structures import prove_complete

# A solver slows with every cut, so a longer list is first tried as a product of its blocks.
MAX_PLAIN_CUTS = 5_000


def check_list(inquiry: Inquiry, lines: Sequence[Line]) -> None:
    model = inquiry.model
    inquiry.claimed = len(lines)
    inquiry.enter("the lines are not yet all checked")
    first_line: dict[Placement, int] = {}
    for number, placement in lines:
        inquiry.search.check()
        if placement in first_line:
            inquiry.flaws.append(Flaw("repeated", f"repeats line {first_line[placement]}", number))
        elif violation := model.violation(placement):
            inquiry.flaws.append(Flaw("invalid", violation, number))
        else:
            first_line[placement] = number

    costs = {placement: model.scaled_cost(placement) for placement in first_line}
    if program := inquiry.prove_cost(min(costs.values(), default=None)):
        optimal = []
        for placement, cost in costs.items():
            if cost == inquiry.optimum:
                optimal.append(placement)
            else:
                inquiry.flaws.append(Flaw("dearer", inquiry.dearer(cost), first_line[placement]))
        if len(optimal) <= MAX_PLAIN_CUTS or not _complete_as_product(inquiry, optimal):
            inquiry.enter("an optimum outside the list is not yet ruled out")
            for placement in program.others([*optimal, *inquiry.missing]):
                inquiry.add_missing(placement)
    inquiry.exhaustive = True


def _complete_as_product(inquiry: Inquiry, optimal: list[Placement]) -> bool:
    """Mixing listed optima block by block gives optima too: check the mixtures, as a structure."""
    model = inquiry.model
    always = set(optimal[0]).intersection(*optimal)
    pattern = Pattern(always, set().union(*optimal) - always)
    blocks = [frozenset(columns) for columns in independent_columns(model, pattern, [])]
    choices = [
        tuple((tuple(sorted(piece)), ()) for piece in dict.fromkeys(map(block.intersection, optimal)))
        for block in blocks
    ]
    mixtures = OptimaSet(model.columns, [*choices, ((tuple(always), tuple(range(len(choices)))),)])
    if mixtures.count > len(optimal):
        listed = set(optimal)
        for placement in mixtures.placements():
            inquiry.search.check()
            if placement not in listed:
                inquiry.add_missing(placement)
    return prove_complete(inquiry, mixtures)
