"""A model's rows as the arrays that solvers take in one call."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray


def compressed(rows: Sequence[Sequence[int]]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Where each row starts, with the end of the last; and all rows' columns in one run."""
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    return starts, np.fromiter(chain.from_iterable(rows), dtype=np.int32, count=starts[-1])
