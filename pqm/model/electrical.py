"""What a file says of its network beyond the topology. Buses are named by the file's own labels."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, NoReturn


class Branch(NamedTuple):
    one: str
    other: str
    impedance: complex
    """In series, per unit on the system's base."""
    is_line: bool
    """False for a transformer, along which no fault is placed."""


class ThreeWinding(NamedTuple):
    buses: tuple[str | None, str | None, str | None]
    """None for a winding that is open."""
    impedances: tuple[complex, complex, complex]
    """Between windings 1 and 2, 2 and 3, and 3 and 1, per unit on the system's base."""


class Generator(NamedTuple):
    bus: str
    rating: float = 1.0
    """Its own MVA base over the system's."""


class Load(NamedTuple):
    bus: str
    megawatts: float


class Impedances(NamedTuple):
    """The equipment in service. What touches an isolated bus may be listed, and is ignored."""

    branches: Sequence[Branch]
    generators: Sequence[Generator]
    three_windings: Sequence[ThreeWinding] = ()


class Electrical(NamedTuple):
    """Each part is read only when a model needs it, and raises `InputError` if the file cannot give it.

    Use `functools.partial` rather than closures, so that a network can still be pickled.
    """

    injections: Callable[[], Iterable[str]]
    """The buses with a load other than zero, a generator in service or an end of a DC link in service."""
    impedances: Callable[[], Impedances]
    loads: Callable[[], Iterable[Load]]
    """Those in service. A bus may have several, and one that feeds the network is negative."""


class NotRead(Exception):
    """This part is not read from the file's format."""


def loads_alone(loads: Callable[[], Iterable[Load]]) -> Electrical:
    return Electrical(_not_read, _not_read, loads)


def _not_read() -> NoReturn:
    raise NotRead
