"""Picking rows that each lack one column of the same set, as a bus's rows do when any one line may be out.

With t such rows, a cover has two of the t columns that are lacked, or one of the others. That is their sum
divided by t − 1, which halving reaches only for t = 3.
"""

import numpy as np

from ..core.arrays import run_starts, scrambled, spans, totals
from ..core.part import Part
from .cuts import Picks

_LEAST_ROWS = 4


def bundle_picks(part: Part) -> Picks:
    """Two rows of a bundle are equal but for one column each, so sums of hashes find them and their set."""
    hashes = scrambled(part.columns)[part.entry_columns]
    whole = totals(part.height, part.entry_rows, hashes)
    usable = ((part.demands == 1) & (part.row_sizes >= _LEAST_ROWS - 1))[part.entry_rows].nonzero()[0]
    but_one = (whole[part.entry_rows] - hashes)[usable]
    order = but_one.argsort()
    alike = (but_one[order][1:] == but_one[order][:-1]).nonzero()[0]
    one, other = usable[order[alike]], usable[order[alike + 1]]
    sets = np.tile(whole[part.entry_rows[one]] + hashes[other], 2)
    rows = part.entry_rows[np.concatenate([one, other])]
    order = np.lexsort((rows, sets))
    order = order[run_starts(sets[order]) | run_starts(rows[order])]
    firsts = run_starts(sets[order]).nonzero()[0]
    sizes = np.diff(firsts, append=len(order))
    firsts, sizes = firsts[sizes >= _LEAST_ROWS], sizes[sizes >= _LEAST_ROWS]
    cuts, at = spans(firsts, sizes)
    return Picks(cuts, rows[order[at]], np.ones_like(at), sizes - 1)
