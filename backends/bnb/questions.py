"""The narrow interface through which the engine asks about optimal values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from .part import Part


@dataclass
class Standing:
    """What is known of a block's optimal cost. It outlives a limit."""

    bound: int = 0
    cover: Sequence[int] | None = None
    """The cheapest met, as positions in the block."""


class Settled(NamedTuple):
    """Positions proven to be in every optimum, and in none. Neither need be all that there are."""

    always: Sequence[int] = ()
    never: Sequence[int] = ()


class Oracle(Protocol):
    """Answers for one block."""

    def optimum(self, ceiling: int, standing: Standing) -> int | None:
        """The optimal cost, or None if it is above `ceiling`.

        `standing` comes with a true bound, is kept up to date, and ends with an optimal cover.
        """

    def settled_columns(self) -> Settled:
        """Asked only after `optimum` has given a cost."""


OracleFactory = Callable[[Part], Oracle]
