"""Finding repeats in a compact set, and differences between two, one independent part at a time."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.cover import Placement
from ..optima.diagram import Branch, Diagram, Node, count_members, factorise, member_at, used_columns
from ..support.groups import Groups

LISTING_BUDGET = 1_000_000
"""The most members of parts that a comparison writes out, smallest parts first."""
REPEATS_BUDGET = 200_000
"""The same for a search for repeats, which every `solve` pays for."""

_WITNESS_BUDGET = 20_000_000  # steps of fingerprints
_FEW_MEMBERS = 500
_PRIME = 2**127 - 1


class Difference(NamedTuple):
    same: bool
    witness: Placement | None = None
    """A placement that the two hold a different number of times, if one was found."""
    parts: int = 0
    fingerprinted: int = 0
    """How many parts were too large to list. Unequal ones pass for equal with a chance below 1e-30."""


def repeated_member(common: Sequence[int], factors: Sequence[Diagram]) -> tuple[Placement | None, bool]:
    """A member that comes twice, and whether every part was small enough to search for one."""
    budget = REPEATS_BUDGET
    for size, index in sorted((count_members(factor)[-1], index) for index, factor in enumerate(factors)):
        columns = sorted(used_columns(factors[index]))
        budget -= _listing_effort(size, columns)
        if budget < 0:
            return None, False
        if size + len(columns) > _FEW_MEMBERS and _hashes_differ(factors[index], columns):
            continue
        members = _list_masks(factors[index], columns)
        if len(set(members)) < size:
            twice = _unmask(Counter(members).most_common(1)[0][0], columns)
            return _complete([*common, *twice], [*factors[:index], *factors[index + 1 :]]), True
    return None, True


def _hashes_differ(diagram: Diagram, columns: Sequence[int]) -> bool:
    """Members whose columns' random numbers have different sums are different. Equal sums show nothing."""
    draw = random.Random(0).getrandbits
    number = {column: draw(64) for column in columns}
    sums: list[NDArray[np.uint64]] = []
    for node in diagram:
        pieces = []
        for own, children in node:
            piece = np.array([sum([number[column] for column in own]) % 2**64], dtype=np.uint64)
            for child in children:
                piece = (piece[:, None] + sums[child]).ravel()
            pieces.append(piece)
        sums.append(np.concatenate(pieces))
    sums[-1].sort()
    return bool((sums[-1][1:] != sums[-1][:-1]).all())


def difference(one: Diagram, other: Diagram) -> Difference:
    """Two products over the same blocks of columns are equal exactly if they are equal on each block."""
    blocks = _shared_blocks(one, other)
    sizes = [max(count_members(side)[-1] for side in block) for block in blocks]
    budget, fingerprinted = LISTING_BUDGET, 0
    for index in sorted(range(len(blocks)), key=sizes.__getitem__):
        left, right = blocks[index]
        if left == right:
            continue
        columns = sorted(used_columns(left) | used_columns(right))
        budget -= _listing_effort(sizes[index], columns)
        if budget >= 0:
            lefts, rights = Counter(_list_masks(left, columns)), Counter(_list_masks(right, columns))
            if lefts.items() == rights.items():
                continue
            surplus = lefts - rights
            piece: Placement | None = _unmask(min(surplus or rights - lefts), columns)
            side = 0 if surplus else 1
        else:
            generator = random.Random(0)
            point = {column: generator.randrange(1, _PRIME) for column in columns}
            if _fingerprint(left, point) == _fingerprint(right, point):
                fingerprinted += 1
                continue
            piece = _telling_member(left, right, point)
            inside = dict.fromkeys(columns, 0) | dict.fromkeys(piece or (), 1)
            side = 0 if _fingerprint(left, inside) > _fingerprint(right, inside) else 1
        if piece is None:
            return Difference(False)
        # The other blocks are filled from the side that holds the piece more often.
        return Difference(False, _complete(piece, [b[side] for i, b in enumerate(blocks) if i != index]))
    return Difference(True, parts=len(blocks), fingerprinted=fingerprinted)


def _shared_blocks(one: Diagram, other: Diagram) -> list[tuple[Diagram, Diagram]]:
    """Both sets as products over the finest blocks of columns that split no factor of either."""
    (common, factors), (other_common, other_factors) = factorise(one), factorise(other)
    groups = Groups[int]()
    anchored = []
    shared = set(common).intersection(other_common)
    for side, (columns, parts) in enumerate(((common, factors), (other_common, other_factors))):
        lone: list[Diagram] = [((((column,), ()),),) for column in columns if column not in shared]
        for part in (*parts, *lone):
            anchor, *rest = used_columns(part) or {-1}
            for column in rest:
                groups.join(column, anchor)
            anchored.append((anchor, side, part))
    blocks: dict[int, tuple[list[Diagram], list[Diagram]]] = defaultdict(lambda: ([], []))
    for anchor, side, part in anchored:
        blocks[groups.root(anchor)][side].append(part)
    fixed: Diagram = (((tuple(shared), ()),),)
    return [(fixed, fixed), *((_product(lefts), _product(rights)) for lefts, rights in blocks.values())]


def _product(parts: Sequence[Diagram]) -> Diagram:
    nodes: list[Node] = []
    roots = []
    for part in parts:
        offset = len(nodes)
        nodes += [
            tuple((own, tuple(offset + child for child in kids)) for own, kids in node) for node in part
        ]
        roots.append(len(nodes) - 1)
    return (*nodes, (((), tuple(roots)),))


def _complete(columns: Sequence[int], parts: Sequence[Diagram]) -> Placement:
    firsts = (column for part in parts for column in member_at(part, count_members(part), 0))
    return tuple(sorted((*columns, *firsts)))


def _listing_effort(members: int, columns: Sequence[int]) -> int:
    """A very wide member counts as several."""
    return members * (1 + len(columns) // 256)


def _list_masks(diagram: Diagram, columns: Sequence[int]) -> list[int]:
    """Every member, as bits that stand for `columns`."""
    position = {column: at for at, column in enumerate(columns)}
    last_reader = {child: index for index, node in enumerate(diagram) for child in _children(node)}
    members: dict[int, list[int]] = {}
    for index, node in enumerate(diagram):
        members[index] = []
        for own, children in node:
            masks = [sum([1 << position[column] for column in own])]
            for child in children:
                masks = [mask | rest for mask in masks for rest in members[child]]
            members[index] += masks
        for child in set(_children(node)):
            if last_reader[child] == index:
                del members[child]
    return members[len(diagram) - 1]


def _children(node: Node) -> Iterator[int]:
    return (child for _, children in node for child in children)


def _unmask(mask: int, columns: Sequence[int]) -> Placement:
    return tuple(column for position, column in enumerate(columns) if mask >> position & 1)


def _fingerprint(diagram: Diagram, point: Mapping[int, int]) -> int:
    """The sum over members of the product of their columns' values: a polynomial that is the set."""
    values: list[int] = []

    def value(branch: Branch) -> int:
        product = 1
        for column in branch[0]:
            product = product * point[column] % _PRIME
        for child in branch[1]:
            product = product * values[child] % _PRIME
        return product

    for node in diagram:
        values.append(sum(map(value, node)) % _PRIME)
    return values[-1]


def _telling_member(left: Diagram, right: Diagram, point: Mapping[int, int]) -> Placement | None:
    """Drop columns while the sets still differ. What cannot be dropped is a member that tells them apart."""
    kept, pending = dict(point), [list(point)]
    # A fingerprint takes a step for each column and child of each branch, and branches may be long.
    steps = sum([1 + len(own) + len(children) for node in (*left, *right) for own, children in node])
    tries = _WITNESS_BUDGET // (len(point) + steps)
    while pending:
        if (tries := tries - 1) < 0:
            return None
        batch = pending.pop()
        trial = kept | dict.fromkeys(batch, 0)
        if _fingerprint(left, trial) != _fingerprint(right, trial):
            kept = trial
        elif len(batch) > 1:
            pending += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
    return tuple(column for column, value in kept.items() if value)
