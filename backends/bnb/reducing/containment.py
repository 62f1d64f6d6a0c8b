"""Finding the rows that lie inside other rows, and the columns that lie inside other columns."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, Mask, offsets, scrambled, spans
from ..core.part import Part

# Past this many candidates the search is given up, which only leaves a part larger than it need be.
_MAX_CANDIDATES = 200_000_000
_BATCH = 2_000_000


class _Family(NamedTuple):
    """Sets, each a sorted run of `members`."""

    sizes: Integers
    members: Integers


def nested_rows(part: Part) -> tuple[Integers, Integers]:
    """Pairs of different rows, the first with no column that the second lacks."""
    return _nested(
        _Family(part.row_sizes, part.entry_columns), _Family(part.column_sizes, part.rows_by_column)
    )


def nested_columns(part: Part) -> tuple[Integers, Integers]:
    """Pairs of different columns, the first in some rows and in none that lacks the second."""
    return _nested(
        _Family(part.column_sizes, part.rows_by_column), _Family(part.row_sizes, part.entry_columns)
    )


def strongest(size: int, beaten: Integers, by: Integers) -> tuple[Mask, Integers]:
    """Which things are beaten, and for each, one that beats it and is itself unbeaten.

    Beating must be transitive and have no circle.
    """
    leader = np.arange(size)
    leader[beaten] = by
    while ((above := leader[leader]) != leader).any():
        leader = above
    return leader != np.arange(size), leader


def _nested(sets: _Family, holders: _Family) -> tuple[Integers, Integers]:
    """A larger set must hold the smaller one's rarest member, so a hub costs nothing."""
    starts, holder_starts = offsets(sets.sizes), offsets(holders.sizes)
    filled = sets.sizes.nonzero()[0]
    if not len(filled):
        return filled, filled
    rarest = np.minimum.reduceat(holders.sizes[sets.members] << 32 | sets.members, starts[filled])
    rivals, rarest = rarest >> 32, rarest & 0xFFFFFFFF
    if (candidates := int(rivals.sum())) > _MAX_CANDIDATES:
        return filled[:0], filled[:0]
    marks = np.uint64(1) << (scrambled(np.arange(len(holders.sizes))) >> np.uint64(58))
    signatures = np.zeros(len(sets.sizes), dtype=np.uint64)
    signatures[filled] = np.bitwise_or.reduceat(marks[sets.members], starts[filled])
    keys = np.arange(len(sets.sizes)).repeat(sets.sizes) << 32 | sets.members

    found = []
    step = max(1, len(filled) * _BATCH // candidates)
    for first in range(0, len(filled), step):
        batch = slice(first, first + step)
        owners, entries = spans(holder_starts[rarest[batch]], rivals[batch])
        inner, outer = filled[batch][owners], holders.members[entries]
        likely = ((signatures[inner] & ~signatures[outer] == 0) & (inner != outer)).nonzero()[0]
        found.append(_truly_nested(sets, starts, keys, inner[likely], outer[likely]))
    return np.concatenate([inner for inner, _ in found]), np.concatenate([outer for _, outer in found])


def _truly_nested(
    sets: _Family, starts: Integers, keys: Integers, inner: Integers, outer: Integers
) -> tuple[Integers, Integers]:
    """Long sets are tried a few members at a time, since most pairs fail on the first few."""
    fit = sets.sizes[inner] <= sets.sizes[outer]
    done = 0
    while True:
        inner, outer = inner[fit], outer[fit]
        left = sets.sizes[inner] - done
        if not (left > 0).any():
            return inner, outer
        step = max(1, 2 * _BATCH // len(inner))
        owners, entries = spans(starts[inner] + done, left.clip(0, step))
        wanted = outer[owners] << 32 | sets.members[entries]
        absent = keys.take(keys.searchsorted(wanted), mode="clip") != wanted
        fit, done = np.bincount(owners[absent], minlength=len(inner)) == 0, done + step
