"""Seeded families of covering problems, for differential tests and benchmarks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isqrt
from random import Random
from typing import TypeVar

from ..support.errors import InputError
from .cover import CostLike, CoverModel

T = TypeVar("T")
Rows = list[set[int]]
Edge = tuple[int, int]


class Draws:
    """Built on `random()` alone: the one method whose sequence Python keeps from release to release."""

    def __init__(self, *key: object) -> None:
        self._random = Random(" ".join(map(str, key))).random

    def between(self, low: int, high: int) -> int:
        return low + int(self._random() * (high - low + 1))

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def subset(self, size: int, members: int) -> set[int]:
        chosen: set[int] = set()
        while len(chosen) < min(members, size):
            chosen.add(self.between(0, size - 1))
        return chosen

    def one_of(self, choices: Sequence[T]) -> T:
        return choices[self.between(0, len(choices) - 1)]

    def order(self, size: int) -> list[int]:
        return sorted(range(size), key=lambda _: self._random())


def neighbourhoods(size: int, edges: Iterable[Edge]) -> Rows:
    rows = [{bus} for bus in range(size)]
    for one, other in edges:
        rows[one].add(other)
        rows[other].add(one)
    return rows


def _tree(size: int, draws: Draws) -> Rows:
    return neighbourhoods(size, [(bus, draws.between(0, bus - 1)) for bus in range(1, size)])


def _mesh(size: int, draws: Draws) -> Rows:
    """Like a transmission grid: about 1.4 lines a bus, each to a bus nearby."""
    ends = [*range(1, size), *(bus for bus in range(1, size) if draws.chance(0.5))]
    reach = isqrt(size) + 1
    return neighbourhoods(size, [(bus, draws.between(max(0, bus - reach), bus - 1)) for bus in ends])


def _dense_mesh(size: int, draws: Draws) -> Rows:
    """Three lines a bus, to anywhere, so that no small cut divides it."""
    edges = [(bus, draws.between(0, bus - 1)) for bus in range(1, size)]
    edges += [(draws.between(0, size - 1), draws.between(0, size - 1)) for _ in range(2 * size)]
    return neighbourhoods(size, edges)


def _lattice(size: int, draws: Draws) -> Rows:
    """A near-square grid whose last row may be short."""
    width = max(1, isqrt(size) - draws.between(0, 1))
    across = [(bus - 1, bus) for bus in range(size) if bus % width]
    return neighbourhoods(size, across + [(bus - width, bus) for bus in range(width, size)])


def _sparse_cover(size: int, draws: Draws) -> Rows:
    return [draws.subset(size, draws.between(2, 4)) for _ in range(size)]


def _dense_cover(size: int, draws: Draws) -> Rows:
    return [draws.subset(size, draws.between(2 + size // 10, 2 + size // 4)) for _ in range(2 * size)]


FAMILIES: Mapping[str, Callable[[int, Draws], Rows]] = {
    "tree": _tree,
    "mesh": _mesh,
    "dense-mesh": _dense_mesh,
    "lattice": _lattice,
    "sparse-cover": _sparse_cover,
    "dense-cover": _dense_cover,
}

COSTS: Mapping[str, Callable[[Draws], CostLike]] = {
    "unit": lambda _: 1,
    "tied": lambda draws: draws.between(1, 3),
    "zero": lambda draws: 0 if draws.chance(0.15) else draws.between(1, 2),
    "decimal": lambda draws: f"0.{draws.between(1, 4)}",
    "large": lambda draws: 10**6 + draws.between(0, 3),
}


def generate(
    family: str, size: int, seed: int, *, costs: str = "unit", demand: int = 1, fixed: int = 0
) -> CoverModel:
    """A model with `size` columns. The same family, size and seed give the same rows under any variation.

    `costs` is a key of `COSTS`. Each row demands from 1 to `demand` columns, never more than it holds.
    `fixed` columns are fixed, each in or out; only that can make the model infeasible.
    """
    for what, name, known in (("family", family, FAMILIES), ("kind of costs", costs, COSTS)):
        if name not in known:
            raise InputError(f"unknown {what} {name!r}; choose from {', '.join(known)}")
    for what, number, least in (("size", size, 1), ("demand", demand, 1), ("fixed", fixed, 0)):
        if type(number) is not int or number < least:
            raise InputError(f"{family}: {what} must be a whole number, {least} or more, not {number!r}")
    shape, prices, needs, pins = (Draws(family, size, seed, part) for part in range(4))
    rows = FAMILIES[family](size, shape)
    pinned = sorted(pins.subset(size, fixed))
    fixed_in = {column for column in pinned if pins.chance(0.5)}
    return CoverModel.build(
        map(str, range(1, size + 1)),
        rows,
        costs=[COSTS[costs](prices) for _ in range(size)],
        demands=[needs.between(1, min(demand, len(row))) for row in rows],
        fixed_in=fixed_in,
        fixed_out=set(pinned) - fixed_in,
        name=f"{family}-{size}-{seed}",
    )
