"""Checking a compact set with an outside solver, and without expanding it."""

from math import prod

from ..milp.departure import Departures
from ..optima.audit import common_columns
from ..optima.diagram import factorise, used_columns, weight_range
from ..optima.optima_set import OptimaSet
from ..support.errors import name_some
from ..support.numerals import count_for_people
from .blocks import Block, Pattern, split_into_blocks
from .inquiry import Flaw, Inquiry
from .members import all_optimal, are_covers
from .ordered_diagram import OrderedDiagram, RepeatedMember
from .pruned_branches import missing_covers


def check_structure(inquiry: Inquiry, optima: OptimaSet) -> None:
    if are_covers(inquiry, optima):
        inquiry.prove_cost(weight_range(optima.diagram, inquiry.model.costs)[0])
        inquiry.exhaustive = all_optimal(inquiry, optima) and prove_complete(inquiry, optima)


def prove_complete(inquiry: Inquiry, optima: OptimaSet) -> bool:
    """Whether a set of optima holds each optimum once. If not, the inquiry gains a flaw or a missing one."""
    model = inquiry.model
    assert inquiry.optimum is not None
    always, used = common_columns(optima.diagram, len(model.columns)), used_columns(optima.diagram)
    inquiry.enter("the columns claimed to be in every optimum, or in none, are not yet proven so")
    never = set(range(len(model.columns))) - used
    departures = Departures(inquiry.backend, model, inquiry.search, inquiry.optimum)
    if (outsider := departures.find(always, never)) is not None:
        inquiry.add_missing(outsider)
        return False

    blocks = split_into_blocks(model, Pattern(always, used - always), factorise(optima.diagram)[1])
    member = optima.placement(0)
    counts: list[int] = []
    proven: set[object] = set()
    complete = True
    for done, block in enumerate(blocks):
        inquiry.enter(
            f"{len(blocks) - done:,} of {len(blocks):,} blocks are not yet proven complete "
            f"(the largest has {len(blocks[-1].columns):,} columns)"
        )
        try:
            claim = OrderedDiagram.of(block.factors, block.columns, inquiry.search.check)
        except RepeatedMember:
            buses = name_some(model.labels(sorted(block.columns or always)))
            inquiry.flaws.append(Flaw("repeated", f"a choice among {buses} is held twice"))
            return False
        counts.append(claim.count())
        if (question := _question(block, claim)) in proven:
            continue
        for cover in missing_covers(block.model, claim, inquiry.backend, inquiry.search.aside(block.model)):
            complete = False
            elsewhere = set(member).difference(block.columns)
            inquiry.add_missing(tuple(sorted(elsewhere.union(block.columns[at] for at in cover))))
        if complete:
            proven.add(question)
    if prod(counts) != optima.count:
        held = count_for_people(prod(counts))
        inquiry.flaws.append(Flaw("count", f"the set counts itself wrongly: it holds {held}"))
    return complete


def _question(block: Block, claim: OrderedDiagram) -> object:
    """All that the answer for a block depends on, so that equal blocks are proven once."""
    return block.model.costs, block.model.rows, block.model.demands, tuple(claim.nodes), claim.root
