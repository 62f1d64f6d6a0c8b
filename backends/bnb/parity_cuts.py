"""Zero-half cuts (Caprara and Fischetti, 1996), which close most of the LP's gap on sparse networks.

Add up some valid rows, make each coefficient even with x ≥ 0 or x ≤ 1, halve, and round the right side
up. Every integer point obeys the result, whichever rows were picked, so no cover is lost. Floating
point only guides the pick.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from .certificate import Floats
from .part import Integers, incidence
from .splitting import component_labels

# A pick whose slack and odd columns weigh 1 or more gives a cut that the LP point already obeys.
_MAX_WEIGHT = 0.95
_MAX_ODD_COLUMNS = 4
_MAX_COEFFICIENT = 1_000
INTEGRALITY = 1e-6


def parity_cuts(
    rows: csr_array, demands: Integers, point: Floats, check: Callable[[], None]
) -> tuple[csr_array, Integers]:
    """Rows that every integer point obeys and `point` does not."""
    high = (point > 0.5).astype(np.int64)
    picks = incidence(_violated_picks(rows, demands, point, high, check), rows.shape[0])
    cuts = picks @ rows
    odd = cuts.data % 2
    lowered = odd * high[cuts.indices]
    bounds_used = csr_array((lowered, cuts.indices, cuts.indptr), shape=cuts.shape).sum(axis=1)
    cuts.data = (cuts.data + odd - 2 * lowered) // 2
    cuts.eliminate_zeros()
    sides = (picks @ demands - bounds_used + 1) // 2
    if cuts.nnz and np.abs(cuts.data).max() > _MAX_COEFFICIENT:
        tame = np.flatnonzero(abs(cuts).max(axis=1).toarray().ravel() <= _MAX_COEFFICIENT)
        return cuts[tame], sides[tame]
    return cuts, sides


def _violated_picks(
    rows: csr_array, demands: Integers, point: Floats, high: Integers, check: Callable[[], None]
) -> list[list[int]]:
    slack = rows @ point - demands
    distance = np.minimum(point, 1 - point)
    fractional = np.flatnonzero(distance > INTEGRALITY)
    fractional = fractional[np.argsort(distance[fractional], kind="stable")]
    odd_entries = rows[:, fractional]
    odd_entries.data %= 2
    odd_entries.eliminate_zeros()
    odd_side = (demands + rows @ high) % 2

    usable = np.flatnonzero((slack < _MAX_WEIGHT) & (np.diff(odd_entries.indptr) + odd_side > 0))
    usable = usable[np.lexsort((np.diff(rows.indptr)[usable], slack[usable].round(6)))]
    odd_entries = odd_entries[usable]
    clusters: dict[int, list[int]] = {}
    for index, cluster in enumerate(component_labels(odd_entries)[1].tolist()):
        clusters.setdefault(cluster, []).append(index)

    starts, entries = odd_entries.indptr.tolist(), odd_entries.indices.tolist()
    picks = []
    for cluster_rows in clusters.values():
        check()
        patterns = [entries[starts[index] : starts[index + 1]] for index in cluster_rows]
        columns = sorted(set().union(*patterns))
        bit = {column: 2 << place for place, column in enumerate(columns)}
        originals = usable[cluster_rows]
        vectors = [
            sum([bit[column] for column in pattern]) + side
            for pattern, side in zip(patterns, odd_side[originals].tolist(), strict=True)
        ]
        found = _odd_combinations(vectors, slack[originals].tolist(), distance[fractional[columns]].tolist())
        picks += [originals[list(_bits(pick))].tolist() for pick in found[: 2 + len(columns) // 4]]
    return picks


def _odd_combinations(vectors: list[int], slacks: list[float], distances: list[float]) -> list[int]:
    """Gaussian elimination mod 2, most fractional column first. Bit 0 of a vector is its right side."""
    pivots: dict[int, tuple[int, int]] = {}
    strengths: dict[int, float] = {}
    loose_rows = sum([1 << index for index, slack in enumerate(slacks) if slack > INTEGRALITY])
    for index, vector in enumerate(vectors):
        pick = 1 << index
        while True:
            if vector & 1 and vector.bit_count() <= _MAX_ODD_COLUMNS:
                weight = sum([distances[column] for column in _bits(vector >> 1)])
                weight += sum([slacks[row] for row in _bits(pick & loose_rows)])
                if weight < _MAX_WEIGHT:
                    strengths[pick] = (1 - weight) / pick.bit_count() ** 0.5
            if (top := vector.bit_length()) <= 1:
                break
            if top not in pivots:
                pivots[top] = vector, pick
                break
            vector, pick = vector ^ pivots[top][0], pick ^ pivots[top][1]
    return sorted(strengths, key=strengths.__getitem__, reverse=True)


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
