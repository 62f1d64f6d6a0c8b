"""The few moves on flat NumPy arrays that the engine is built from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]
"""int64, or Python integers where those could overflow."""
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

INTEGRALITY = 1e-6
"""An LP value this near a whole number is taken for it."""

NOTHING: Integers = np.zeros(0, dtype=np.int64)

_WORTH_PACKING = 500


def marked(size: int, positions: Any = NOTHING) -> Mask:
    mask = np.zeros(size, dtype=np.bool_)
    mask[positions] = True
    return mask


def offsets(sizes: Integers) -> Integers:
    """Where each of consecutive runs of these sizes starts, and where the last ends."""
    starts = np.zeros(len(sizes) + 1, dtype=np.int64)
    sizes.cumsum(out=starts[1:])
    return starts


def spans(starts: Integers, sizes: Integers) -> tuple[Integers, Integers]:
    """The ranges from each start, end to end: for each element, which range it is in, and its value."""
    owners = np.arange(len(sizes)).repeat(sizes)
    return owners, np.arange(len(owners)) + (starts + sizes - sizes.cumsum())[owners]


def run_starts(values: Integers) -> Mask:
    """Where a value differs from the one before it."""
    starts = np.empty(len(values), dtype=np.bool_)
    starts[:1] = True
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def totals(size: int, owners: Integers, values: Integers) -> Integers:
    """The exact sum of each owner's values."""
    sums = np.zeros(size, dtype=values.dtype)
    np.add.at(sums, owners, values)
    return sums


def as_lists(values: Integers, starts: Integers) -> list[list[Any]]:
    flat, ends = values.tolist(), starts.tolist()
    return list(map(flat.__getitem__, map(slice, ends, ends[1:])))


def scrambled(values: Integers) -> NDArray[np.uint64]:
    """A fixed hash, to break ties with no pattern and the same way in every run."""
    mixed = (values + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray((mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9))


def rising_order(keys: Integers, ties: Integers | None = None) -> Integers:
    """An order that sorts `keys`, and equal keys by `ties`. None of them is negative.

    Sorting numbers is several times as fast as sorting places, so each carries its place where it has room.
    """
    if len(keys) > _WORTH_PACKING and keys.dtype != object and (ties is None or ties.dtype != object):
        place_bits, least = len(keys).bit_length(), 0 if ties is None else ties.min()
        tie_bits = 0 if ties is None else int(ties.max() - least).bit_length()
        if int(keys.max()).bit_length() + tie_bits + place_bits < 64:
            packed = (keys if ties is None else keys << tie_bits | ties - least) << place_bits
            packed |= np.arange(len(keys))
            packed.sort()
            packed &= 2**place_bits - 1
            return np.asarray(packed)
    return keys.argsort() if ties is None else np.lexsort((ties, keys))
