"""What every section of the results is told."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Scale:
    folder: Path
    quick: bool = False
    """Tiny inputs, to try the programs."""
    prices: Path | None = None
    release: Path | None = None

    def pick(self, full: T, quick: T) -> T:
        return quick if self.quick else full
