"""From d4's circuit of all the covers to a diagram of the cheapest.

The line `o 3 0` declares node 3 as a choice; `a` is a conjunction, `t` true and `f` false. The line
`3 4 1 -2 0` is an edge from node 3 to node 4 that sets variable 1 and clears variable 2. Node 1 is the
root, and an edge comes after all the edges of its child. A variable that a path never names is free.
"""

from collections.abc import Callable, Iterable, Sequence

from pqm.optima.diagram import Branch, Diagram, Node
from pqm.support.errors import SolverFailure

_ROOT = b"1"
_LINES_PER_CHECK = 4096

_Edge = tuple[bytes, bytes]
"""The child, and the rest of the line."""


class _Gate:
    __slots__ = ("conjunction", "cost", "edges", "used")

    def __init__(self, kind: bytes) -> None:
        self.conjunction = kind in (b"a", b"t")
        self.cost: int | None = 0 if self.conjunction else None
        """Of its cheapest member; None if it has no member."""
        self.edges: list[_Edge] = []
        """Those that its cheapest members take."""
        self.used = False


def cheapest_members(
    circuit: Iterable[bytes], costs: Sequence[int], check: Callable[[], None]
) -> tuple[int, Diagram]:
    """The least cost of a feasible model, in integers, and every cover of that cost."""
    gates = _price(circuit, costs, check)
    if _ROOT not in gates or (cost := gates[_ROOT].cost) is None:
        raise SolverFailure("d4 found no cover of a feasible model")
    return cost, _draw(gates, costs, check)


def _price(circuit: Iterable[bytes], costs: Sequence[int], check: Callable[[], None]) -> dict[bytes, _Gate]:
    cost_of = {b"%d" % variable: cost for variable, cost in enumerate(costs, 1)}
    edge_costs: dict[bytes, int] = {}  # few sets of literals differ
    gates: dict[bytes, _Gate] = {}
    for number, line in enumerate(circuit):
        if not number % _LINES_PER_CHECK:
            check()
        head, name, literals = line.split(b" ", 2)
        if head in (b"o", b"a", b"t", b"f"):
            gates[name] = _Gate(head)
            continue
        gate, child = gates[head], gates[name]
        child.used = True
        if gate.used:
            raise SolverFailure("d4 gave its circuit in an unknown order")
        if child.cost is None:
            if gate.conjunction:
                gate.cost = None
            continue
        if (own := edge_costs.get(literals)) is None:
            own = edge_costs[literals] = sum([cost_of.get(literal, 0) for literal in literals.split()])
        cost = own + child.cost
        if gate.conjunction:
            if gate.cost is not None:
                gate.cost += cost
                gate.edges.append((name, literals))
        elif gate.cost is None or cost < gate.cost:
            gate.cost, gate.edges = cost, [(name, literals)]
        elif cost == gate.cost:
            gate.edges.append((name, literals))
    return gates


def _draw(gates: dict[bytes, _Gate], costs: Sequence[int], check: Callable[[], None]) -> Diagram:
    """A free column stays out if it costs anything. If not, it becomes a choice where it falls free."""
    costless = [column for column, cost in enumerate(costs) if not cost]
    bit = {column + 1: 1 << position for position, column in enumerate(costless)}
    nodes: list[Node] = [(((), ()), ((column,), ())) for column in costless]
    # For each gate, the branch that stands for it, and the costless columns that it decides.
    drawn: dict[bytes, tuple[Branch, int]] = {}

    def join(edges: Iterable[_Edge]) -> tuple[Branch, int]:
        columns: list[int] = []
        children: list[int] = []
        decided = 0
        for child, literals in edges:
            (own, below), named = drawn[child]
            columns += own
            children += below
            decided |= named
            for literal in map(int, literals.split()):
                decided |= bit.get(abs(literal), 0)
                if 0 < literal <= len(costs):
                    columns.append(literal - 1)
        return (tuple(sorted(columns)), tuple(children)), decided

    def with_free(branch: Branch, free: int) -> Branch:
        choices = [position for position, digit in enumerate(reversed(f"{free:b}")) if digit == "1"]
        return branch[0], (*branch[1], *choices)

    pending = [_ROOT]
    while pending:
        check()
        gate = gates[pending[-1]]
        if pending[-1] in drawn:
            pending.pop()
        elif waiting := [child for child, _ in gate.edges if child not in drawn]:
            pending += waiting
        elif gate.conjunction or len(gate.edges) == 1:
            drawn[pending.pop()] = join(gate.edges)
        else:
            branches, decided = [join([edge]) for edge in gate.edges], 0
            for _, named in branches:
                decided |= named
            nodes.append(tuple([with_free(branch, decided & ~named) for branch, named in branches]))
            drawn[pending.pop()] = ((), (len(nodes) - 1,)), decided
    root, decided = drawn[_ROOT]
    return [*nodes, (with_free(root, sum(bit.values()) & ~decided),)]
