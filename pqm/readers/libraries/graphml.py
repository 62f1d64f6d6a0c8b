"""GraphML files, through NetworkX."""

import re
import warnings
from collections import Counter
from typing import Any

from ...model.network import Network
from ...support.errors import InputError
from ..common.labels import tidy
from .networkx_graph import read_networkx
from .xml_text import Element, elements, without_declaration

_BY_WORD = {"true": True, "1": True, "false": False, "0": False}
_DRAWN_ID = re.compile(r"n[0-9]+")


def read_graphml(text: str, name: str) -> Network:
    import networkx

    text = without_declaration(text)
    nodes, edges = _census(elements(text, name), name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = networkx.parse_graphml(text, force_multigraph=True)
    except Exception as error:  # NetworkX lets whatever a bad value raises escape.
        raise InputError(f"{name}: not readable as GraphML: {tidy(str(error)):.200}") from None
    if (len(graph), graph.number_of_edges()) != (nodes, edges):
        raise InputError(f"{name}: edges between the same nodes share an id; give each its own")
    _settle_states([attributes for _, attributes in graph.nodes(data=True)], graph.graph.get("node_default"))
    _settle_states([attributes for *_, attributes in graph.edges(data=True)], graph.graph.get("edge_default"))
    names = {
        node: tidy(str(data.get("name", data.get("label", "")))) for node, data in graph.nodes(data=True)
    }
    networkx.set_node_attributes(graph, names, "name")
    # yEd and igraph number the nodes themselves, and keep what the user wrote beside the number.
    if all(map(_DRAWN_ID.fullmatch, names)) and len(set(names.values()) - {""}) == len(names):
        graph = networkx.relabel_nodes(graph, names)
    return read_networkx(graph, name)


def _census(found: list[Element], name: str) -> tuple[int, int]:
    """Refuses what NetworkX would drop or make up in silence."""
    tags = Counter(element.tag for element in found)
    if tags["graph"] != 1:
        raise InputError(
            f"{name}: pqm reads one graph with none nested in it, and this file has {tags['graph']}"
        )
    nodes = set()
    for node in (element for element in found if element.tag == "node"):
        if (label := node.attributes.get("id")) in nodes or not label:
            raise node.fault("each node needs an id of its own")
        nodes.add(label)
    for edge in (element for element in found if element.tag == "edge"):
        for end in (edge.attributes.get("source"), edge.attributes.get("target")):
            if end not in nodes:
                raise edge.fault(f"this edge ends at {end!r:.40}, which is not a node")
    return len(nodes), tags["edge"]


def _settle_states(members: list[dict[str, Any]], defaults: dict[str, Any] | None) -> None:
    """NetworkX leaves a key's default unapplied, and a key without a type as text."""
    for attributes in members:
        attributes.update({**(defaults or {}), **attributes})
        if isinstance(state := attributes.get("in_service"), str):
            attributes["in_service"] = _BY_WORD.get(state.strip().lower(), state)
