"""The saved form of a set of optima: versioned JSON, which runs no code."""

import json
from math import log2
from pathlib import Path
from typing import Any, NamedTuple

from ..support.errors import InputError
from ..support.files import StrPath, write_text
from ..support.json_pieces import loads_in_pieces
from ..support.numerals import count_text, parse_count
from .diagram import Diagram, Node

FORMAT = "pqm-optima"
VERSION = 1
_SPARE_BITS = 64
"""N columns have 2^N placements. A count a little beyond that is left for the verifier to refute."""


class Saved(NamedTuple):
    columns: tuple[str, ...]
    diagram: Diagram
    stated_count: int


def write_optima(path: StrPath, saved: Saved) -> None:
    content = {
        "format": FORMAT,
        "version": VERSION,
        "count": count_text(saved.stated_count),
        "columns": saved.columns,
        "nodes": saved.diagram,
    }
    write_text(path, json.dumps(content, separators=(",", ":")) + "\n")


def read_optima(path: StrPath) -> Saved:
    try:
        return parse_optima(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None


def parse_optima(data: bytes, path: str) -> Saved:
    """Check the file's shape. Whether it tells the truth is the verifier's question."""
    try:
        content = loads_in_pieces(data)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not a whole saved set: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: not a saved set of optima") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path}: not a saved set of optima; write one with `pqm solve --output FILE.json`")
    if content.get("version") != VERSION:
        raise InputError(f"{path}: unknown version {content.get('version')!r:.20}; it may need a newer pqm")
    try:
        return _parse(content)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _parse(content: dict[str, Any]) -> Saved:
    columns, nodes, count = content.get("columns"), content.get("nodes"), content.get("count")
    if not isinstance(columns, list) or not all(isinstance(label, str) for label in columns):
        raise ValueError('"columns" must be a list of labels')
    if len(set(columns)) != len(columns):
        raise ValueError('"columns" repeats a label')
    if not isinstance(count, str):
        raise ValueError('"count" must be a string of digits')
    if (len(count.lstrip("0")) - 1) * log2(10) > len(columns) + _SPARE_BITS:
        raise ValueError(f'"count" has {len(count):,} digits: {len(columns):,} columns have fewer placements')
    if not isinstance(nodes, list) or not nodes:
        raise ValueError('"nodes" must be a list that ends with the root')
    diagram = [_parse_node(node, index, len(columns)) for index, node in enumerate(nodes)]
    if len(diagram) > 1 and not all(diagram):
        raise ValueError(f"node {diagram.index(())}: it has no branch")
    if len(diagram) > 1:
        _check_growth(diagram, len(columns))
    return Saved(tuple(columns), diagram, parse_count(count))


def _parse_node(node: object, index: int, width: int) -> Node:
    def indices(values: object, limit: int, what: str) -> tuple[int, ...]:
        if not isinstance(values, list) or not all(type(v) is int and 0 <= v < limit for v in values):
            raise ValueError(f"node {index}: a branch names {what}")
        return tuple(values)

    if not isinstance(node, list) or not all(isinstance(each, list) and len(each) == 2 for each in node):
        raise ValueError(f"node {index}: each branch must be [columns, children]")
    return tuple(
        (indices(own, width, "an unknown column"), indices(children, index, "a child that is not before it"))
        for own, children in node
    )


def _check_growth(diagram: Diagram, width: int) -> None:
    """A small file whose nodes square one another would make counting run for ever."""
    sizes: list[int] = []
    bits: list[float] = []
    for index, node in enumerate(diagram):
        parts = (sum(sizes[child] for child in children) for _, children in node)
        sizes.append(1 + max(parts, default=0))
        if sizes[-1] > 4 * (len(diagram) + width):
            raise ValueError(f"node {index}: a member would use the same nodes over and over")
        each = [sum(map(bits.__getitem__, children)) for _, children in node]
        most = max(each)
        bits.append(most + log2(sum([2 ** (own - most) for own in each])))
        if bits[-1] > width + _SPARE_BITS:
            raise ValueError(f"node {index}: it would hold the same placements over and over")
