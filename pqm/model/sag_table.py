"""Residual voltages from a user's own short-circuit program."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .network import Network


@dataclass(frozen=True, repr=False, kw_only=True)
class SagTable(Network):
    """A network known only by its sags: its buses are the candidates, and it has no circuits."""

    faults: tuple[str, ...]
    voltages: NDArray[np.float64] = field(compare=False)
    """Per unit, with a row for each fault and a column for each bus."""
    in_percent: bool = False
    """Whether the file's values were taken as percent."""

    def __repr__(self) -> str:
        return f"<SagTable {self.name}: {len(self.faults):,} faults, {len(self.buses):,} buses>"
