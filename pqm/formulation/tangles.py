"""Buses that are not yet observed and the equations that link them, shrunk to what decides the rule.

Buses are bits. An *unknown* is one or more buses that are given together, and is *open* while a monitor may
yet come to observe one of them. Both rules treat equations and closed unknowns alike:

- One with a single link uses up its neighbour, and both go. The equation gives that unknown.
- One with two links goes, and its neighbours become one. Two unknowns in an equation give each other. An
  unknown in two equations takes whichever is left over, so together they are worth one.

Under the sequential rule a double link stays double, since the equation then holds two unknown buses.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..model.injection import competing

Bits = int


class Tangle(NamedTuple):
    """Its form is the same for many histories, which is what lets a search merge them."""

    open: Bits
    unknowns: tuple[Bits, ...]
    """Each is its open buses, or else one of its buses as a name."""
    equations: tuple[tuple[Bits, ...], ...]


def untangle(tangle: Tangle, observed: Bits, still_open: Bits, links: int) -> list[Tangle] | None:
    """The parts that are left, which share no equation. None if no further monitor can help.

    `links` is the most that count between an unknown and an equation: 2 if sequential, and 1 if matching.
    """
    holding: dict[Bits, list[int]] = {unknown: [] for unknown in tangle.unknowns if not unknown & observed}
    held = [[unknown for unknown in equation if unknown in holding] for equation in tangle.equations]
    for equation, unknowns in enumerate(held):
        for unknown in unknowns:
            holding[unknown].append(equation)
    if not _shrink(holding, held, still_open, links):
        return None
    closed = [unknown for unknown in holding if not unknown & still_open]
    if _block(closed, holding, held) if links == 2 else any(competing(closed, holding.__getitem__)):
        return None
    return [part for part in _parts(holding, held, still_open) if part.open]


def _block(unknowns: Iterable[Bits], holding: dict[Bits, list[int]], held: list[list[Bits]]) -> bool:
    """Whether the sequential rule fails to give these, even if all the others are observed."""
    left = set(unknowns)
    pending = [equation for unknown in left for equation in holding[unknown]]
    for equation in pending:
        if len(own := [unknown for unknown in held[equation] if unknown in left]) == 1:
            left.remove(own[0])
            pending += holding[own[0]]
    return bool(left)


def _shrink(holding: dict[Bits, list[int]], held: list[list[Bits]], still_open: Bits, links: int) -> bool:
    """False on meeting a closed unknown that no equation can give. An equation that goes is emptied."""
    equations = [equation for equation, unknowns in enumerate(held) if 0 < len(unknowns) <= 2]
    closed = [unknown for unknown, own in holding.items() if len(own) <= 2 and not unknown & still_open]
    while equations or closed:
        if equations:
            unknowns = held[equation := equations.pop()]
            if len(unknowns) == 1:
                for other in holding.pop(given := unknowns[0]):
                    held[other].remove(given)
                    equations.append(other)
            elif len(unknowns) == 2:
                held[equation] = []
                one, other = unknowns
                own = [each for each in holding.pop(one) + holding.pop(other, []) if each != equation]
                holding[one | other] = _merged(held, own, one, other, one | other, links)
                equations += own
                closed.append(one | other)
        elif (unknown := closed.pop()) in holding and not unknown & still_open and len(holding[unknown]) <= 2:
            own = holding.pop(unknown)
            if not own or own[:1] == own[1:]:
                return False
            unknowns = [each for equation in own for each in held[equation] if each != unknown]
            held[own[-1]] = []
            if len(own) == 1:
                for each in unknowns:
                    holding[each].remove(own[0])
            else:
                held[own[0]] = _merged(holding, unknowns, own[0], own[1], own[0], links)
                equations.append(own[0])
            closed += unknowns
    return True


def _merged(
    links_of: dict[int, list[int]] | list[list[int]],
    neighbours: Sequence[int],
    one: int,
    other: int,
    both: int,
    links: int,
) -> list[int]:
    """Point the `neighbours` of `one` and `other` to `both` instead, and return the links of that."""
    own = []
    for neighbour in set(neighbours):
        rest = [each for each in links_of[neighbour] if each != one and each != other]
        times = min(links, len(links_of[neighbour]) - len(rest))
        links_of[neighbour] = rest + [both] * times
        own += [neighbour] * times
    return own


def _parts(holding: dict[Bits, list[int]], held: list[list[Bits]], still_open: Bits) -> list[Tangle]:
    name = {unknown: unknown & still_open or unknown & -unknown for unknown in holding}.__getitem__
    parts = []
    while holding:
        buses, reached = holding.popitem()
        unknowns, equations = [buses], []
        for equation in reached:
            if own := held[equation]:
                held[equation] = []
                equations.append(tuple(sorted(map(name, own))))
                for unknown in own:
                    if unknown in holding:
                        reached += holding.pop(unknown)
                        unknowns.append(unknown)
                        buses |= unknown
        parts.append(Tangle(buses & still_open, tuple(sorted(map(name, unknowns))), tuple(sorted(equations))))
    return parts


def each_bit(bits: Bits) -> Iterable[Bits]:
    while bits:
        yield (lowest := bits & -bits)
        bits ^= lowest
