"""From elimination's tables to nodes of the answer."""

from collections.abc import Sequence

import numpy as np

from pqm.optima.diagram import Branch, Node

from ..core.arrays import Integers, marked, run_starts
from .elimination import Ways

# A lone branch this short is copied into its parents, which keeps diagrams shallow.
_INLINE_SIZE = 24


def unfold(
    columns: Integers, levels: Sequence[Ways], made: int, roots: Integers, diagram: list[Node]
) -> Branch:
    """Add to `diagram` the entries that `roots` rest on. Returns the branch that takes all the roots."""
    needed = marked(made, roots)
    used = []
    for ways in reversed(levels):
        at = needed[ways.entries].nonzero()[0]
        used.append(Ways(ways.entries[at], ways.lefts[at], ways.rights[at]))
        needed[used[-1].lefts] = needed[used[-1].rights] = True
    place = needed.cumsum() - 1

    # For each entry, the branch that stands for it in a parent. Adding arrays of tuples joins them in C.
    own, children = np.empty((2, int(needed.sum())), dtype=object)
    own.fill(())
    children.fill(())
    lengths = np.zeros(len(own), dtype=np.int64)
    taken = needed[1 : 2 * len(columns) : 2].nonzero()[0]
    own[place[2 * taken + 1]], lengths[place[2 * taken + 1]] = _singletons(columns[taken].tolist()), 1
    for ways in reversed(used):
        entries, lefts, rights = place[ways.entries], place[ways.lefts], place[ways.rights]
        way_own, way_children = own[lefts] + own[rights], children[lefts] + children[rights]
        way_lengths = lengths[lefts] + lengths[rights]
        first = run_starts(entries)
        inline = first & (way_lengths <= _INLINE_SIZE)
        inline[:-1] &= first[1:]
        at = entries[inline]
        own[at], children[at], lengths[at] = way_own[inline], way_children[inline], way_lengths[inline]
        if len(apart := (~inline).nonzero()[0]):
            branches = tuple(zip(way_own[apart].tolist(), way_children[apart].tolist(), strict=True))
            starts = first[apart].nonzero()[0]
            at = entries[apart[starts]]
            children[at], lengths[at] = _singletons(range(len(diagram), len(diagram) + len(starts))), 1
            ends = [*starts.tolist(), len(branches)]
            diagram += map(branches.__getitem__, map(slice, ends, ends[1:]))
    tops = place[roots]
    return (
        tuple([column for each in own[tops].tolist() for column in each]),
        tuple([child for each in children[tops].tolist() for child in each]),
    )


def _singletons(numbers: Sequence[int]) -> Integers:
    return np.fromiter(zip(numbers), dtype=object, count=len(numbers))
