"""From elimination's tables to nodes of the answer."""

from collections.abc import Sequence

import numpy as np

from pqm.optima.diagram import Branch, Node

from ..core.arrays import Integers, marked, run_starts
from ..core.part import Part
from .elimination import Tables, Ways

# A lone branch this short is copied into its parents, which keeps diagrams shallow.
_INLINE_SIZE = 24


def unfold(part: Part, tables: Tables, roots: Integers, diagram: list[Node]) -> Branch:
    """Add to `diagram` the entries that `roots` rest on. Returns the branch that takes all the roots.

    It holds every cover within the slack. With a slack it holds dearer ones too, made of the same pieces.
    """
    columns, needed = part.columns, marked(tables.made, roots)
    room = np.full(tables.made if part.slack else 0, -1, dtype=tables.costs.dtype)
    """How far above its least cost each entry may be, in some cover within the slack."""
    if part.slack:
        room[roots] = part.slack
    used = []
    for ways in reversed(tables.ways):
        at = needed[ways.entries].nonzero()[0]
        ways = Ways(ways.entries[at], ways.lefts[at], ways.rights[at])
        used.append(_with_room(ways, tables.costs, room) if part.slack else ways)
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


def _with_room(ways: Ways, costs: Integers, room: Integers) -> Ways:
    """Those that fit into the room of their entries. What is left of it goes to their two parts."""
    left_over = room[ways.entries] - (costs[ways.lefts] + costs[ways.rights] - costs[ways.entries])
    fitting = (left_over >= 0).nonzero()[0]
    ways = Ways(ways.entries[fitting], ways.lefts[fitting], ways.rights[fitting])
    np.maximum.at(room, ways.lefts, left_over[fitting])
    np.maximum.at(room, ways.rights, left_over[fitting])
    return ways


def _singletons(numbers: Sequence[int]) -> Integers:
    return np.fromiter(zip(numbers), dtype=object, count=len(numbers))
