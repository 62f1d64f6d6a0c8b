"""What the user said about a table or a matrix."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from .line_layout import LineColumns

NONE = "none"
"""In place of a column or of values, says that there is none."""


@dataclass(frozen=True)
class LineChoices:
    columns: LineColumns = field(default_factory=LineColumns)
    open_values: tuple[str, ...] | None = None
    switch_kinds: tuple[str, ...] | None = None


def as_values(given: str | int | Iterable[str | int] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    return () if given == NONE else tuple(map(str, [given] if isinstance(given, str | int) else given))
