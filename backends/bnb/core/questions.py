"""The narrow interface through which the engine asks about optimal values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from .arrays import Mask
from .part import Part
from .steps import Steps


@dataclass
class Standing:
    """What is known of a block's optimal cost. It outlives a limit."""

    bound: int = 0
    cover: Mask | None = None
    """The cheapest met."""


class Settled(NamedTuple):
    """Columns proven to be in every wanted cover and in none, and rows proven tight. There may be more."""

    always: Mask
    never: Mask
    tight: Mask
    reasons: Steps


class Oracle(Protocol):
    """Answers for one block. They are about all its covers, whichever of its rows are marked tight."""

    def prove_cost(self, ceiling: int, standing: Standing, max_nodes: int | None) -> bool:
        """Raise `standing.bound` to the optimal cost, with a cover at it, or to above `ceiling`.

        False if that needs over `max_nodes`; a later call then resumes.
        """

    def guides_poorly(self) -> bool:
        """As on dense blocks, where the LP takes almost no column whole."""

    def write_bound(self, steps: Steps) -> None:
        """Why no cover is cheaper than the bound that `prove_cost` left."""

    def settlements(self, slack: int) -> Iterator[tuple[Settled, bool]]:
        """Ever more thorough ones, each with whether it is the last. The optimal cost must be known."""


OracleFactory = Callable[[Part, Standing], Oracle]
"""It may give the standing a first bound and cover, so that a stopped run has them for every block."""
