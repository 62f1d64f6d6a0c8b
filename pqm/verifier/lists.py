"""Checking a list of placements, with an outside solver."""

from collections.abc import Sequence

from ..model.cover import Placement
from ..optima.optima_set import OptimaSet
from ..readers.placements.lists import Line
from .blocks import Pattern, independent_columns
from .inquiry import Inquiry
from .members import covers_listed, optimal_lines
from .structures import prove_complete

# A solver slows with every cut, so a longer list is first tried as a product of its blocks.
MAX_PLAIN_CUTS = 5_000


def check_list(inquiry: Inquiry, lines: Sequence[Line]) -> None:
    covers = covers_listed(inquiry, lines)
    if program := inquiry.prove_cost(min(map(inquiry.model.scaled_cost, covers), default=None)):
        optimal = optimal_lines(inquiry, covers)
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
