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
    """The nodes of the answer."""
