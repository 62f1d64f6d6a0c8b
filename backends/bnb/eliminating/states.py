"""How far some columns cover their open rows, packed into one integer.

Each row has a field at its slot: one bit if all demands are 1, or else a counter that stops at the row's
demand, under a spare bit that catches carries.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Integers, Mask, totals
from ..core.part import Part
from .contraction import Level


class Fields(NamedTuple):
    """For each join, the lowest bit of the fields of some of its rows."""

    closing: Integers
    tight: Integers
    involved: Integers
    full: Integers
    """Not a bit of each field, but its row's demand."""


class Layout:
    def __init__(self, part: Part, slots: Integers) -> None:
        self._part = part
        most = int(part.demands.max(initial=1))
        self.field = 1 if most == 1 else most.bit_length() + 1
        self.bits = (int(slots.max(initial=0)) + 1) * self.field
        self.ones = 1 << (slots * self.field).astype(np.int64 if self.bits < 63 else object)

    def fields(self, level: Level) -> Fields:
        size, ones, part = len(level.lefts), self.ones[level.rows], self._part
        involved = totals(size, level.joins, ones)
        return Fields(
            totals(size, level.joins, ones * level.closes),
            totals(size, level.joins, ones * part.tight[level.rows]),
            involved,
            involved if self.field == 1 else totals(size, level.joins, ones * part.demands[level.rows]),
        )

    def spread(self, ones: Integers) -> Integers:
        """From the lowest bit of some fields to all of their bits."""
        return ones if self.field == 1 else ones * (2**self.field - 1)

    def combine(self, one: Integers, other: Integers, fields: Fields) -> tuple[Mask, Integers]:
        """Which pairs meet the rows that close and overfill no tight row, and the states that they make."""
        closing, tight, involved, full = fields
        if self.field == 1:
            both = one | other
            return (closing & ~both | one & other & tight) == 0, both ^ closing
        top = self.field - 1
        total = one + other
        lifted = total + (involved << top) - full
        reached = lifted >> top & involved
        overfull = (lifted - involved) >> top & tight
        capped = total ^ (total ^ full) & self.spread(reached)
        return (closing & ~reached | overfull) == 0, capped & ~self.spread(closing)

    def in_unary(self, states: Integers) -> Integers:
        """Machine words by state, with a bit for each column that a state has in a row.

        What one state lacks against another is then a count of bits. Bits that all share may be left out.
        """
        if self.field == 1 and states.dtype != object:
            return states.astype(np.int32 if self.bits < 31 else np.int64)[None]
        span, bits = 62 // self.field * self.field, []
        for start in range(0, self.bits, span):
            word = (states >> start & 2**span - 1).astype(np.int64)
            varied = int(np.bitwise_or.reduce(word ^ word[0]))
            for shift in range(0, span, self.field):
                if varied >> shift & 2**self.field - 1:
                    counts = word >> shift & 2**self.field - 1
                    bits += [counts > level for level in range(counts.min(), counts.max())]
        words = np.zeros((len(bits) // 62 + 1, len(states)), dtype=np.int64)
        for place, bit in enumerate(bits):
            words[place // 62] |= bit.astype(np.int64) << place % 62
        return words

    def keys(self, joins: Integers, states: Integers) -> Integers:
        """One number that sorts by join, then by state."""
        if self.bits + (last := int(joins.max())).bit_length() < 63:
            return np.asarray(joins << self.bits | states)
        if joins.min() == last and self.bits < 63:
            return states
        return np.asarray(joins << 32 | np.unique(states, return_inverse=True)[1])
