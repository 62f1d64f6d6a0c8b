"""The PACE 2025 formats: a graph to dominate (.gr) and a hypergraph to hit (.hgr)."""

import re

from ...model.cover import CoverModel
from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly, fault
from ..common.text import numbered_lines

_PROBLEM = re.compile(r"p\s+(ds|hs)\s+([0-9]{1,30})\s+([0-9]{1,30})")


def read_pace(text: str, name: str) -> Network | CoverModel:
    stripped = ((number, line.strip()) for number, line in numbered_lines(text))
    lines = [(number, line) for number, line in stripped if line and not line.startswith("c")]
    if not lines:
        raise InputError(f"{name}: the file has only comments")
    (first, heading), *body = lines
    if not (problem := _PROBLEM.fullmatch(heading)):
        raise fault(name, first, "expected 'p ds VERTICES EDGES' or 'p hs VERTICES SETS'")
    size, promised = int(problem[2]), int(problem[3])
    limits.check_size(size, limits.MAX_BUSES, "vertices", f"{name}: line {first}")
    limits.check_size(promised, limits.MAX_CIRCUITS, "edges", f"{name}: line {first}")
    if len(body) != promised:
        advice = "; is the file cut off?" if len(body) < promised else ""
        raise fault(name, first, f"{promised:,} edges are promised, but {len(body):,} follow{advice}")
    if not size:
        raise fault(name, first, "there are no vertices")
    edges = [(number, [_vertex(word, size, name, number) for word in line.split()]) for number, line in body]
    labels = [str(vertex) for vertex in range(1, size + 1)]
    if problem[1] == "hs":
        return CoverModel.build(labels, (vertices for _, vertices in edges), name=name)
    assembly = Assembly(name)
    for label in labels:
        assembly.bus(label, first)
    for number, vertices in edges:
        if len(vertices) != 2:
            raise fault(name, number, f"an edge has two vertices, not {len(vertices)}")
        assembly.branch(labels[vertices[0]], labels[vertices[1]], number)
    return assembly.network()


def _vertex(word: str, size: int, name: str, line: int) -> int:
    if not (word.isdecimal() and len(word) < 20 and 1 <= int(word) <= size):
        raise fault(name, line, f"{word[:40]!r} is not a vertex from 1 to {size}")
    return int(word) - 1
