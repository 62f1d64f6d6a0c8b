"""What all parts of one run of the engine share."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from pqm.optima.diagram import Node

from .techniques import Techniques


@dataclass(frozen=True)
class Context:
    use: Techniques
    check: Callable[[], None]
    """Raises at a limit."""
    work: Counter[str]
    diagram: list[Node] = field(default_factory=list)
    """The nodes of the answer. The first branch of each is a cheapest one."""

    def optional(self, column: int) -> int:
        """A new node whose members are nothing, and this column."""
        self.diagram.append((((), ()), ((column,), ())))
        return len(self.diagram) - 1
