"""Where buses stand. Only pictures use this."""

from collections.abc import Mapping
from typing import NamedTuple


class Coordinates(NamedTuple):
    points: Mapping[str, tuple[float, float]]
    """From a bus's label to its x and y. Buses may be missing."""
    in_degrees: bool = False
    """Whether x and y are known to be longitude and latitude."""
