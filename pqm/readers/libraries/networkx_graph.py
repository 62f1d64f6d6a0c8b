"""NetworkX graphs: a node is a bus and an edge is a circuit."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from ...model.network import Network
from ..common.assembly import Assembly, fault
from ..common.labels import tidy

# pandapower's create_nxgraph makes edges of these, though none of them is a line.
_NOT_LINES = ("switch", "trafo3w", "dcline", "tcsc", "line_dc", "vsc")
_STATE_TITLE = re.compile(
    r"status|state|estado|serv|open|closed|enabled|active|switch|breaker|parallel", re.I
)
_SWITCH_KIND = re.compile(r"switch|breaker|disconnector|chave|disjuntor", re.I)


def read_networkx(graph: Any, name: str = "") -> Network:
    name = name or tidy(str(graph.name)) or "graph"
    assembly = Assembly(name)
    labels = {}
    for node, attributes in graph.nodes(data=True):
        labels[node] = str(int(node) if isinstance(node, float) and node.is_integer() else node)
        place, given = f"node {node!r:.40}", attributes.get("name")
        bus_name = tidy(given) if isinstance(given, str) else ""
        assembly.bus(labels[node], place, name=bus_name, live=_in_service(attributes, name, place))
        _locate(assembly, labels[node], attributes)
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    for one, other, *key, attributes in edges:
        place = f"edge {labels[one]:.40} to {labels[other]:.40}"
        if graph.is_directed() and one != other and graph.has_edge(other, one):
            raise fault(
                name, place, "edges in both directions may be one circuit or two; pass an undirected graph"
            )
        if key and isinstance(key[0], tuple) and key[0][:1] and key[0][0] in _NOT_LINES:
            raise fault(
                name, place, f"a pandapower {key[0][0]} is not a line; pass the pandapower network itself"
            )
        assembly.branch(labels[one], labels[other], place, closed=_in_service(attributes, name, place))
    for title in _passed_over(attributes for *_, attributes in graph.edges(data=True)):
        assembly.warn(
            f"the edges' attribute {title!r:.40} is ignored, so each edge is one circuit in service; "
            "mark those that are open with in_service, and remove the attribute"
        )
    return assembly.network()


def _locate(assembly: Assembly, label: str, attributes: Mapping[Any, Any]) -> None:
    given = {str(title).lower(): value for title, value in attributes.items()}
    for x, y in (("longitude", "latitude"), ("lon", "lat"), ("x", "y")):
        if x in given and y in given:
            assembly.locate(label, given[x], given[y], in_degrees=x != "x")
            return
    with suppress(KeyError, TypeError, ValueError):
        x, y = given["pos"].split(",") if isinstance(given["pos"], str) else given["pos"]
        assembly.locate(label, x, y)


def _passed_over(edges: Iterable[Mapping[object, object]]) -> list[str]:
    """The attributes that tell edges apart by what may be a state, or a kind of switch."""
    values = defaultdict(set)
    for attributes in edges:
        for title, value in attributes.items():
            if title != "in_service" and isinstance(value, str | int | float) and value == value:
                values[str(title)].add(value)
    return [
        title
        for title, seen in values.items()
        if (_STATE_TITLE.search(title) and len(seen) > 1)
        or (title.lower() in ("type", "kind") and any(_SWITCH_KIND.search(str(kind)) for kind in seen))
    ]


def _in_service(attributes: Mapping[str, object], name: str, place: str) -> bool:
    value = attributes.get("in_service", True)
    if value not in (True, False):
        raise fault(name, place, f"in_service should be True or False, not {value!r:.40}")
    return bool(value)
