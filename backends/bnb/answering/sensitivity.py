"""What it costs to decide each column otherwise than an optimum does: by tables, or else by prices."""

from collections.abc import Iterator, Sequence
from math import gcd

from pqm.contract.protocols import Reversal
from pqm.model.cover import CoverModel, Placement

from ..bounding.relaxation import Relaxation
from ..bounding.reversals import Reversals
from ..core.arrays import marked
from ..core.part import Part
from ..core.steps import Steps
from ..core.techniques import Technique
from ..eliminating.backward_pass import reversals_by_tables
from ..reducing.reductions import Reduction
from ..reducing.splitting import find_blocks, one_by_one
from ..search.solving import Tools


def reversals(
    model: CoverModel, optimum: Placement, columns: Sequence[int], tools: Tools
) -> Iterator[Reversal]:
    """A block that does not hold the column keeps its share of the optimum."""
    search, use, unit = tools.search, tools.use, gcd(*model.costs) or 1
    wanted, taken = (marked(len(model.columns), list(each)) for each in (columns, optimum))
    rest = Reduction(Part.of(model, [cost // unit for cost in model.costs]), Steps(False), search.work)
    # These two lose no cover at all. Dominance would drop what a forbidden column leaves to be needed.
    rest.run(use & {Technique.IMPLIED_ROWS} | {Technique.FORCING})
    idle = rest.part.column_sizes == 0
    yield from (Reversal(column, (column,)) for column in rest.part.columns[idle].tolist() if wanted[column])
    part = rest.part.select(~marked(rest.part.height), ~idle)
    if not part.width:
        return

    def named(piece: Part, column: int, changes: list[int]) -> Reversal:
        return Reversal(int(piece.columns[column]), tuple(piece.columns[changes].tolist()))

    blocks = find_blocks(part, Technique.SPLITTING in use)
    left = marked(blocks.number, blocks.of_column[wanted[part.columns]])
    if Technique.ELIMINATION in use:
        prune = Technique.STATE_PRUNING in use
        found, too_wide = reversals_by_tables(part, blocks, taken[part.columns], prune, search.check)
        left &= too_wide
        yield from (named(part, *each) for each in found.items() if wanted[part.columns[each[0]]])
    for block in one_by_one(part, blocks, left) if Technique.BOUNDS in use else ():
        lp = Relaxation(block, search, len(model.rows), bundling=Technique.BUNDLES in use)
        by_prices = Reversals(lp, taken[block.columns], Technique.CUTS in use)
        yield from (named(block, *each) for each in by_prices.settle(wanted[block.columns]))
