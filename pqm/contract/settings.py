"""What is asked of one run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..support.errors import InputError
from .terms import Cuts, Goal


@dataclass(frozen=True, kw_only=True)
class Settings:
    goal: Goal = Goal.ALL
    time_limit: float | None = None
    max_solutions: int | None = None
    memory_limit: float | None = None
    """In megabytes of resident memory."""
    cuts: Cuts = Cuts.SPLIT
    options: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, kind in (("goal", Goal), ("cuts", Cuts)):
            try:
                object.__setattr__(self, name, kind(getattr(self, name)))
            except ValueError:
                raise InputError(f"--{name} must be one of {', '.join(kind)}") from None
        for name in ("time_limit", "max_solutions", "memory_limit"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"--{name.replace('_', '-')} must be a number above zero, not {value}")
