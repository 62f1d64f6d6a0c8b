"""The forms in which a set of optima may be claimed, brought to two: lines, or a structure."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from ..model.cover import CoverModel
from ..model.injection import ZeroInjection
from ..optima.optima_set import OptimaSet
from ..optima.storage import parse_optima
from ..readers.common import limits
from ..readers.common.bus_lookup import BusLookup
from ..readers.common.text import read_bytes
from ..readers.placements.lists import Layout, Line, read_placements
from ..support.errors import InputError, name_some
from ..support.files import StrPath
from ..support.limits import require_room

Placements = StrPath | OptimaSet | Iterable[Iterable[str | int]]

_BYTES_AN_ENTRY = 100
"""A certificate states all of the model's rows in one line, so a large model is allowed longer ones."""


class Held(NamedTuple):
    optima: OptimaSet
    stated_count: int


Claim = list[Line] | Held


def read_claim(placements: Placements, model: CoverModel, lookup: BusLookup, layout: Layout | None) -> Claim:
    if isinstance(placements, OptimaSet):
        return Held(_in_model_order(placements, model, "the set"), placements.count)
    if isinstance(placements, str | os.PathLike):
        name, data = str(placements), read_bytes(placements)
        if name.lower().endswith(".json") or data[:100].lstrip().startswith(b'{"'):
            require_room(len(data) * (1 if data.isascii() else 4))
            saved = parse_optima(data, name)
            return Held(
                _in_model_order(OptimaSet(saved.columns, saved.diagram), model, name), saved.stated_count
            )
        return read_placements(data, name, lookup, layout)
    return [
        Line(number, tuple(sorted(lookup.find(str(bus), f"placement {number}") for bus in buses)))
        for number, buses in enumerate(placements, 1)
    ]


def read_certificate(path: StrPath, model: CoverModel) -> bytes:
    data = read_bytes(path)
    rows = model.aim.seen_from if isinstance(model.aim, ZeroInjection) else model.rows
    limits.check_lines(data, str(path), limits.MAX_LINE_BYTES + _BYTES_AN_ENTRY * sum(map(len, rows)))
    return data


def _in_model_order(optima: OptimaSet, model: CoverModel, name: str) -> OptimaSet:
    if optima.columns == model.columns:
        return optima
    if strangers := sorted(set(optima.columns) ^ set(model.columns)):
        raise InputError(f"{name}: made for another network; only one of the two has {name_some(strangers)}")
    index = {label: at for at, label in enumerate(model.columns)}
    moved = [index[label] for label in optima.columns]
    diagram = [tuple((tuple(moved[c] for c in own), kids) for own, kids in node) for node in optima.diagram]
    return OptimaSet(model.columns, diagram)
