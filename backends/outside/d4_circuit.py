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

_Edge = tuple[bytes, bytes, int]
"""The child, the rest of the line, and the cost of the cheapest member that takes it."""


class _Gate:
    __slots__ = ("conjunction", "cost", "edges", "used")

    def __init__(self, kind: bytes) -> None:
        self.conjunction = kind in (b"a", b"t")
        self.cost: int | None = 0 if self.conjunction else None
        """Of its cheapest member; None if it has no member."""
        self.edges: list[_Edge] = []
        """Those that its members within the slack take."""
        self.used = False


def cheapest_members(
    circuit: Iterable[bytes], costs: Sequence[int], check: Callable[[], None], slack: int = 0
) -> tuple[int, Diagram]:
    """The least cost of a feasible model, in integers, and every cover of that cost.

    With a `slack`, it is every cover in which no single choice loses more than that.
    """
    gates = _price(circuit, costs, check, slack)
    if _ROOT not in gates or (cost := gates[_ROOT].cost) is None:
        raise SolverFailure("d4 found no cover of a feasible model")
    return cost, _draw(gates, costs, check, slack)


def _price(
    circuit: Iterable[bytes], costs: Sequence[int], check: Callable[[], None], slack: int
) -> dict[bytes, _Gate]:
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
                gate.edges.append((name, literals, cost))
        elif gate.cost is None or cost < gate.cost:
            kept = [edge for edge in gate.edges if edge[2] <= cost + slack] if slack else []
            gate.cost, gate.edges = cost, [*kept, (name, literals, cost)]
        elif cost <= gate.cost + slack:
            gate.edges.append((name, literals, cost))
    return gates


def _draw(gates: dict[bytes, _Gate], costs: Sequence[int], check: Callable[[], None], slack: int) -> Diagram:
    """A free column stays out if it costs more than the slack. If not, it is a choice where it falls free."""
    spare = [column for column, cost in enumerate(costs) if cost <= slack]
    bit = {column + 1: 1 << position for position, column in enumerate(spare)}
    nodes: list[Node] = [(((), ()), ((column,), ())) for column in spare]
    # For each gate, the branch that stands for it, and the spare columns that it decides.
    drawn: dict[bytes, tuple[Branch, int]] = {}

    def join(edges: Iterable[_Edge]) -> tuple[Branch, int]:
        columns: list[int] = []
        children: list[int] = []
        decided = 0
        for child, literals, _ in edges:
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
        elif waiting := [child for child, _, _ in gate.edges if child not in drawn]:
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
