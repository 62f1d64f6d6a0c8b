"""Small networks in the shapes that trip searches up. Each is given as its buses' neighbourhoods."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

from ..model.generators import FAMILIES, Draws, Rows, neighbourhoods

Shape = Callable[[int, Draws], Rows]


def _ring(size: int, draws: Draws) -> Rows:
    return neighbourhoods(size, [(bus, (bus + 1) % size) for bus in range(size)])


def _path(size: int, draws: Draws) -> Rows:
    return neighbourhoods(size, [(bus - 1, bus) for bus in range(1, size)])


def _hubs(size: int, draws: Draws) -> Rows:
    """A few buses with many lines, which a greedy choice takes, rightly or not."""
    hubs = draws.between(1, 3)
    lines = [(bus, draws.between(0, min(bus, hubs) - 1)) for bus in range(1, size)]
    lines += [(bus, draws.between(0, bus - 1)) for bus in range(1, size) if draws.chance(0.3)]
    return neighbourhoods(size, lines)


def _scattered(size: int, draws: Draws) -> Rows:
    """Any two buses may have a line, and nothing holds the whole together."""
    lines_per_bus = draws.between(1, 5)
    pairs = combinations(range(size), 2)
    return neighbourhoods(size, [pair for pair in pairs if draws.chance(lines_per_bus / (size + 1))])


_PLAIN: Mapping[str, Shape] = {
    **{family: FAMILIES[family] for family in ("tree", "mesh", "dense-mesh", "lattice")},
    "ring": _ring,
    "path": _path,
    "hubs": _hubs,
    "scattered": _scattered,
}


def _plain(size: int, draws: Draws) -> Rows:
    return draws.one_of(list(_PLAIN.values()))(size, draws) if size else []


def _side_by_side(islands: Sequence[Rows]) -> Rows:
    rows: Rows = []
    for island in islands:
        first = len(rows)
        rows += [{first + bus for bus in row} for row in island]
    return rows


def _twins(size: int, draws: Draws) -> Rows:
    """Some buses have the same neighbours as another, with or without a line to it."""
    rows = _plain(max(1, size - draws.between(1, 3)), draws)
    for twin in range(len(rows), size):
        original = draws.between(0, twin - 1)
        near = rows[original] - ({original} if draws.chance(0.3) else set())
        rows.append(near | {twin})
        for bus in near:
            rows[bus].add(twin)
    return rows


def _lone_buses(size: int, draws: Draws) -> Rows:
    lone = min(size, draws.between(1, 2))
    return _side_by_side([_plain(size - lone, draws), *[[{0}]] * lone])


def _islands(size: int, draws: Draws) -> Rows:
    """Two of them may be alike, so that a cached answer is used again."""
    first = _plain(draws.between(min(size // 2, 2), size // 2), draws)
    alike = [first, first] if draws.chance(0.4) else [first]
    return _side_by_side([*alike, _plain(size - len(first) * len(alike), draws)])


def _rings_of_four(size: int, draws: Draws) -> Rows:
    """At equal costs each has six optima, so twelve buses have 216."""
    rings = min(size // 4, 3)
    return _side_by_side([*[_ring(4, draws)] * rings, _plain(size - 4 * rings, draws)])


SHAPES: Mapping[str, Shape] = {
    **_PLAIN,
    "twins": _twins,
    "lone-buses": _lone_buses,
    "islands": _islands,
    "rings-of-four": _rings_of_four,
}


def draw_network(shape: str, size: int, draws: Draws) -> Rows:
    """Most have their buses in a random order."""
    rows = SHAPES[shape](size, draws)
    order = draws.order(size) if draws.chance(0.8) else list(range(size))
    moved = {old: new for new, old in enumerate(order)}
    return [{moved[bus] for bus in rows[old]} for old in order]
