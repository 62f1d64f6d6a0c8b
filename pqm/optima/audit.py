"""Judging every member of a diagram against a model, in integers, without expanding it.

Sums over the parts of a branch and minima over the branches of a node give, exactly, the fewest columns
that any member has of each row. Where one column is enough, rows are bits, 32 to a number, and
those that lie together in the diagram share one.
"""

from collections.abc import Sequence

import numpy as np

from ..model.cover import CoverModel, Placement
from .diagram import Diagram, lightest_member
from .layers import Fold, Layers, Lists, Numbers

_BITS = 32
_NOWHERE = 2**62


class _Overlap(Exception):
    """Holds the column's bit."""


def overlapping_column(diagram: Diagram | Layers) -> int | None:
    """A column that some member would take twice. The other checks need there to be none."""
    layers = Layers.of(diagram)

    def join_apart(words: Numbers, firsts: Numbers) -> Numbers:
        union: Numbers = np.bitwise_or.reduceat(words, firsts)
        # Only words that share no bit add up to their union.
        for run in (np.add.reduceat(words, firsts) != union).nonzero()[0][:1].tolist():
            seen = 0
            for word in words[firsts[run] :].tolist():
                if shared := seen & word:
                    raise _Overlap(int(fold.keys[run]) * _BITS + shared.bit_length() - 1)
                seen |= word
        return union

    fold = Fold(layers, join_apart, np.bitwise_or.reduceat, unanimous=False)
    order = _whereabouts(layers, int(layers.own.items.max(initial=-1)) + 1).argsort()
    columns, bits = np.arange(len(order)), order.argsort()
    try:
        fold.root(Lists(columns, np.ones_like(columns), bits // _BITS), 1 << bits % _BITS)
    except _Overlap as overlap:
        return int(order[overlap.args[0]])
    return None


def invalid_member(diagram: Diagram | Layers, model: CoverModel) -> Placement | None:
    """A member that is not a cover; None proves that all are. Every node must have a member."""
    layers, width = Layers.of(diagram), len(model.columns)
    if not model.fixed_out.isdisjoint(layers.own.items.tolist() if model.fixed_out else ()):
        return lightest_member(layers.diagram, [-(column in model.fixed_out) for column in range(width)])
    rows = [*model.rows, *((column,) for column in sorted(model.fixed_in))]
    demands = np.array([min(demand, width + 1) for demand in model.demands] + [1] * len(model.fixed_in))
    short = (_fewest_held(layers, Lists.of(rows), demands, width) < demands).nonzero()[0]
    if not len(short):
        return None
    row = set(rows[short[0]])
    return lightest_member(layers.diagram, [int(column in row) for column in range(width)])


def common_columns(diagram: Diagram | Layers, width: int) -> set[int]:
    """The columns that every member has."""
    columns, ones = np.arange(width), np.ones(width, dtype=np.int64)
    held = _fewest_held(Layers.of(diagram), Lists(columns, ones, columns), ones, width)
    return set(held.nonzero()[0].tolist())


def short_rows(layers: Layers, rows: Sequence[Sequence[int]], demand: int, width: int) -> list[int]:
    """Those of which some member has fewer columns than the `demand`."""
    demands = np.full(len(rows), min(demand, width + 1))
    return [*(_fewest_held(layers, Lists.of(rows), demands, width) < demands).nonzero()[0].tolist()]


def _fewest_held(layers: Layers, rows: Lists, demands: Numbers, width: int) -> Numbers:
    """For each row, the fewest of its columns in any member; at most 1 where it demands 1."""
    held = np.zeros(len(demands), dtype=np.int64)
    order = rows.items.argsort()
    columns, row_of = rows.items[order], np.arange(len(demands)).repeat(rows.sizes)[order]

    def by_column(wanted: Numbers, keys: Numbers) -> Lists:
        sizes = np.bincount(columns[wanted], minlength=width)
        return Lists(sizes.cumsum() - sizes, sizes, keys[wanted])

    if (single := demands[row_of] == 1).any():
        fold = Fold(layers, np.bitwise_or.reduceat, np.bitwise_and.reduceat, unanimous=True)
        earliest = np.full(len(demands), _NOWHERE)
        np.minimum.at(earliest, row_of, _whereabouts(layers, width)[columns])
        bits = earliest.argsort().argsort()
        keys, words = fold.root(by_column(single, bits[row_of] // _BITS), 1 << bits[row_of[single]] % _BITS)
        every_word = np.zeros(len(demands) // _BITS + 1, dtype=np.int64)
        every_word[keys] = words
        held = every_word[bits // _BITS] >> bits % _BITS & 1
    if (several := demands[row_of] > 1).any():
        fold = Fold(layers, np.add.reduceat, np.minimum.reduceat, unanimous=True)
        keys, counts = fold.root(by_column(several, row_of), np.ones(several.sum(), dtype=np.int64))
        held[keys] = counts
    return held


def _whereabouts(layers: Layers, width: int) -> Numbers:
    places = np.full(width, _NOWHERE)
    places[layers.own.items] = layers.whereabouts
    return places
