"""Picking rows for zero-half cuts (Caprara and Fischetti, 1996), which close most gaps on sparse networks."""

from collections.abc import Callable, Iterator

import numpy as np

from ..core.arrays import INTEGRALITY, Floats, Mask, as_lists, offsets
from ..reducing.splitting import linked_groups
from .cuts import Picks
from .inequalities import Inequalities

# A pick whose slack and odd columns weigh 1 or more gives a cut that the LP point already obeys.
_MAX_WEIGHT = 0.95
_MAX_ODD_COLUMNS = 4
_MAX_ROWS_PICKED_PER_ROW = 20


def parity_picks(rows: Inequalities, point: Floats, lowerable: Mask, check: Callable[[], None]) -> Picks:
    """Sets of rows whose sum, halved and rounded, `point` does not obey."""
    high = lowerable & (point > 0.5)
    distance = np.where(high, 1 - point, point)
    slack = rows.slack(point)
    fractional = np.minimum(point, 1 - point) > INTEGRALITY
    touched = np.bincount(rows.entry_rows[fractional[rows.entry_columns]], minlength=len(slack)) > 0
    usable = (touched & (slack < _MAX_WEIGHT)).nonzero()[0]
    usable = usable[np.lexsort((rows.sizes[usable], slack[usable].round(6)))]
    rows, slack = rows.pick(usable), slack[usable]
    odd_side = rows.slack(high.astype(np.float64)).astype(np.int64) % 2

    odd = ((rows.coefficients % 2 == 1) & (distance[rows.entry_columns] > INTEGRALITY)).nonzero()[0]
    owners = rows.entry_rows[odd]
    columns, members = np.unique(rows.entry_columns[odd], return_inverse=True)
    clusters, cluster_of = linked_groups(len(usable) + len(columns), owners, members + len(usable))
    of_row, of_column = cluster_of[: len(usable)], cluster_of[len(usable) :]
    order = np.lexsort((distance[columns], of_column))
    column_starts = offsets(np.bincount(of_column, minlength=clusters))
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - column_starts[of_column[order]]
    patterns = as_lists(place[members], offsets(np.bincount(owners, minlength=len(usable))))
    sides, slacks = odd_side.tolist(), slack.tolist()

    picks: list[list[int]] = []
    cluster_rows = as_lists(of_row.argsort(kind="stable"), offsets(np.bincount(of_row, minlength=clusters)))
    for held, distances in zip(cluster_rows, as_lists(distance[columns][order], column_starts), strict=True):
        check()
        vectors = [sum([2 << bit for bit in patterns[row]]) + sides[row] for row in held]
        found = _odd_combinations(vectors, [slacks[row] for row in held], distances, check)
        room = _MAX_ROWS_PICKED_PER_ROW * len(held)
        for pick in found[: 2 + len(distances) // 4]:
            if (room := room - pick.bit_count()) >= 0:
                picks.append([held[at] for at in _bits(pick)])
    cuts = np.arange(len(picks)).repeat([len(pick) for pick in picks])
    picked = usable[np.array([row for pick in picks for row in pick], dtype=np.int64)]
    return Picks(cuts, picked, np.ones_like(picked), np.full(len(picks), 2))


def _odd_combinations(
    vectors: list[int], slacks: list[float], distances: list[float], check: Callable[[], None]
) -> list[int]:
    """Gaussian elimination mod 2, most fractional column first. Bit 0 of a vector is its right side."""
    pivots: dict[int, tuple[int, int]] = {}
    strengths: dict[int, float] = {}
    loose_rows = sum([1 << index for index, slack in enumerate(slacks) if slack > INTEGRALITY])
    weights = [0.0, 0.0, *distances]
    for index, vector in enumerate(vectors):
        if not index % 64:
            check()
        pick = 1 << index
        while True:
            if vector & 1 and vector.bit_count() <= _MAX_ODD_COLUMNS:
                weight, rest, loose = 0.0, vector ^ 1, pick & loose_rows
                while rest:
                    weight += weights[top := rest.bit_length()]
                    rest ^= 1 << top - 1
                while loose and weight < _MAX_WEIGHT:
                    weight += slacks[top := loose.bit_length() - 1]
                    loose ^= 1 << top
                if weight < _MAX_WEIGHT:
                    strengths[pick] = (1 - weight) / pick.bit_count() ** 0.5
            if (top := vector.bit_length()) <= 1:
                break
            if (pivot := pivots.get(top)) is None:
                pivots[top] = vector, pick
                break
            vector, pick = vector ^ pivot[0], pick ^ pivot[1]
    return sorted(strengths, key=strengths.__getitem__, reverse=True)


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (top := mask.bit_length() - 1)
        mask ^= 1 << top
