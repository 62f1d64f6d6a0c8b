"""The structure behind a set of optima, and the walks that need no more than it.

A diagram is a sequence of nodes, children before parents and the root last. A node is a choice
between branches. A branch takes its own columns and one member of each child. So a plain list is
one node whose branches have no children.

A sound diagram's branches share no member, and the parts of a branch share no column. These
functions assume so; the verifier proves it.
"""

from collections.abc import Iterable, Sequence
from math import prod

from ..model.cover import Placement

Branch = tuple[tuple[int, ...], tuple[int, ...]]
"""(columns, indices of child nodes)"""
Node = tuple[Branch, ...]
Diagram = Sequence[Node]


def count_members(diagram: Diagram) -> list[int]:
    """How many members each node has."""
    counts: list[int] = []
    count_of = counts.__getitem__
    for node in diagram:
        counts.append(sum([prod(map(count_of, children)) for _, children in node]))
    return counts


def member_at(diagram: Diagram, counts: Sequence[int], index: int) -> Placement:
    """Members are ordered by branch, then like an odometer whose last child turns fastest."""
    chosen: list[int] = []
    pending, at_first = [(len(diagram) - 1, index)], []
    all_have_members = 0 not in counts
    while pending:
        node, rank = pending.pop()
        for place, (columns, children) in enumerate(diagram[node], 1):
            # The last branch needs no product, which at the root is a very long number.
            if place < len(diagram[node]) and rank >= (size := prod([counts[child] for child in children])):
                rank -= size
                continue
            chosen.extend(columns)
            for child in reversed(children):
                rank, digit = divmod(rank, counts[child])
                if digit or not all_have_members:
                    pending.append((child, digit))
                else:
                    at_first.append(child)
            break
    return tuple(sorted(chosen + first_member(diagram, *at_first)))


def first_member(diagram: Diagram, *nodes: int) -> list[int]:
    """The columns of the first member of each of `nodes`."""
    chosen: list[int] = []
    pending = list(nodes)
    while pending:
        columns, children = diagram[pending.pop()][0]
        chosen.extend(columns)
        pending.extend(children)
    return chosen


def weight_range(diagram: Diagram, weights: Sequence[int]) -> tuple[int, int]:
    """The least and the greatest total weight of a member. Every node must have one."""
    least: list[int] = []
    most: list[int] = []
    for node in diagram:
        own = [(sum([weights[column] for column in columns]), children) for columns, children in node]
        least.append(min([base + sum([least[child] for child in children]) for base, children in own]))
        most.append(max([base + sum([most[child] for child in children]) for base, children in own]))
    return least[-1], most[-1]


def lightest_member(diagram: Diagram, weights: Sequence[int]) -> Placement:
    """A member of least total weight. Every node must have one."""
    least: list[int] = []
    picks: list[Branch] = []
    for node in diagram:
        totals = [
            sum([weights[column] for column in columns]) + sum([least[child] for child in children])
            for columns, children in node
        ]
        least.append(min(totals))
        picks.append(node[totals.index(least[-1])])
    chosen: list[int] = []
    pending = [len(diagram) - 1]
    while pending:
        columns, children = picks[pending.pop()]
        chosen.extend(columns)
        pending.extend(children)
    return tuple(sorted(chosen))


def used_columns(diagram: Diagram) -> set[int]:
    return {column for node in diagram for columns, _ in node for column in columns}


def below(diagram: Diagram, root: Node) -> tuple[Node, ...]:
    """The diagram of `root`, whose children lie in `diagram`, without the nodes that it cannot reach."""
    reached: set[int] = set()
    pending = [root]
    while pending:
        for _, children in pending.pop():
            for child in children:
                if child not in reached:
                    reached.add(child)
                    pending.append(diagram[child])
    order = sorted(reached)
    if not order or order[-1] == len(order) - 1:
        return (*diagram[: len(order)], root)
    renumber = {old: new for new, old in enumerate(order)}.__getitem__
    kept: Iterable[Node] = (*(diagram[old] for old in order), root)
    return tuple([tuple([(own, tuple(map(renumber, children))) for own, children in node]) for node in kept])


def factorise(diagram: Diagram) -> tuple[list[int], list[tuple[Node, ...]]]:
    """The columns that stand above every choice, and the diagram of each independent choice."""
    common: list[int] = []
    factors = []
    pending = [len(diagram) - 1]
    while pending:
        node = diagram[pending.pop()]
        if len(node) == 1:
            common.extend(node[0][0])
            pending.extend(reversed(node[0][1]))
        else:
            factors.append(below(diagram, node))
    return common, factors


def first_columns_of(diagram: Diagram, width: int) -> list[Node]:
    """The same members without their columns from `width` on."""
    return [
        tuple([(tuple([column for column in own if column < width]), children) for own, children in node])
        for node in diagram
    ]
