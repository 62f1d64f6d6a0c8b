"""Quick covers, with no claim to be optimal."""

from dataclasses import replace
from heapq import heapify, heappop, heapreplace

import numpy as np

from .arrays import INTEGRALITY, Floats, Mask, marked
from .part import Part

_MAX_ENTRIES_AT_A_LIMIT = 100_000


def rounded_cover(part: Part, point: Floats) -> Mask:
    """The columns at 1 in `point`, and a greedy cover of the rest that favours those near 1."""
    cover = point > 1 - INTEGRALITY
    if (part.held(cover) >= part.demands).all():
        return cover
    rest = replace(part, columns=np.arange(part.width), tight=marked(part.height)).decide(cover, part.mask())
    rest = rest.select(~marked(rest.height), rest.column_sizes > 0)
    weights = rest.costs.astype(np.float64) * (1.02 - point[rest.columns])
    cover[rest.columns[_greedy(rest, weights)]] = True
    return _without_spares(part, cover)


def greedy_cover(part: Part) -> Mask:
    return rounded_cover(part, np.zeros(part.width))


def any_cover(part: Part) -> Mask:
    """One to be had at once, as after a limit: on a large part, the most promising columns of each row."""
    if len(part.entry_rows) <= _MAX_ENTRIES_AT_A_LIMIT:
        return greedy_cover(part)
    rates = part.costs.astype(np.float64) / part.column_sizes.clip(1)
    order = np.lexsort((rates[part.entry_columns], part.entry_rows))
    places = np.arange(len(order)) - part.row_starts[part.entry_rows]
    return part.mask(part.entry_columns[order[places < part.demands[part.entry_rows]]])


def _greedy(part: Part, weights: Floats) -> list[int]:
    """Take next the column of least weight for each row that it helps. That only ever rises."""
    rows_of, lacking, taken = part.column_lists(), part.demands.tolist(), []
    weight_of = weights.tolist()
    queue = [(weight_of[column] / len(rows), column) for column, rows in enumerate(rows_of)]
    heapify(queue)
    unmet = len(lacking)
    while unmet:
        rate, column = queue[0]
        helped = rows_of[column] = [row for row in rows_of[column] if lacking[row] > 0]
        if helped and weight_of[column] / len(helped) > rate:
            heapreplace(queue, (weight_of[column] / len(helped), column))
            continue
        heappop(queue)
        if helped:
            taken.append(column)
        for row in helped:
            lacking[row] -= 1
            unmet -= not lacking[row]
    return taken


def _without_spares(part: Part, cover: Mask) -> Mask:
    surplus = part.held(cover) - part.demands
    spares = (cover & ~part.in_rows(surplus == 0)).nonzero()[0]
    starts = part.column_sizes.cumsum() - part.column_sizes
    for column in spares[(-part.costs[spares]).argsort(kind="stable")].tolist():
        rows = part.rows_by_column[starts[column] : starts[column] + part.column_sizes[column]]
        if surplus[rows].all():
            surplus[rows] -= 1
            cover[column] = False
    return cover
