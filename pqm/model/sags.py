"""Which bus sees the sag of which fault: the monitor reach areas."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .aims import Aim, Labels

Bits = NDArray[np.uint8]
"""A Boolean matrix with each row packed, its first column in the lowest bit."""

_CELLS_PER_BATCH = 8_000_000


def packed(matrix: NDArray[np.bool_]) -> Bits:
    return np.packbits(matrix, axis=-1, bitorder="little")


def unpacked(bits: Bits, width: int) -> NDArray[np.uint8]:
    return np.unpackbits(bits, axis=-1, count=width, bitorder="little")


def unpacked_batches(bits: Bits, width: int) -> Iterator[tuple[int, NDArray[np.uint8]]]:
    """Each with the index of its first row, which is a multiple of 8."""
    size = 8 * max(1, _CELLS_PER_BATCH // (8 * width))
    for start in range(0, len(bits), size):
        yield start, unpacked(bits[start : start + size], width)


@dataclass(frozen=True, repr=False, eq=False)
class Sags(Aim):
    noun = "fault"

    sites: Labels
    watched: Labels
    """Every fault, seen or not."""
    seen: Bits
    """A row for each fault and a column for each site."""
    threshold: float
    method: Mapping[str, object]
    """How the voltages were found."""

    def observers(self, chosen: Iterable[int]) -> list[list[int]]:
        sites = np.array(sorted(chosen), dtype=np.intp)
        return [
            sites[row != 0].tolist()
            for _, batch in unpacked_batches(self.seen, len(self.sites))
            for row in batch[:, sites]
        ]

    def reach(self) -> list[int]:
        reach = np.zeros(len(self.sites), dtype=np.int64)
        for _, batch in unpacked_batches(self.seen, len(self.sites)):
            reach += batch.sum(axis=0, dtype=np.int64)
        return [int(faults) for faults in reach]

    def left_short(self, chosen: Iterable[int], demand: int) -> Labels:
        """Only some faults have rows."""
        faults = zip(self.watched, self.observers(chosen), self.visible, strict=True)
        return tuple(fault for fault, monitors, visible in faults if visible and len(monitors) < demand)

    @property
    def visible(self) -> list[bool]:
        """For each fault, whether any site sees it."""
        return [bool(bits) for bits in self.seen.max(axis=1).tolist()]

    @property
    def unseen(self) -> int:
        return self.visible.count(False)

    def facts(self) -> dict[str, object]:
        counts = {"faults": len(self.watched), "unseen_faults": self.unseen}
        return {"sags": {"threshold": self.threshold, **self.method, **counts}}

    def summary(self) -> str:
        method = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in self.method.items())
        return (
            f"Sags to {self.threshold:g} pu or below ({method}): "
            f"{len(self.watched):,} faults, of which no bus can see {self.unseen:,}"
        )
