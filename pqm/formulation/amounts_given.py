"""The amounts that a user gives by name, in a table or a mapping: costs, and a budget's weights."""

import os
from collections.abc import Mapping, Sequence
from decimal import Decimal

from ..model.cover import CostLike, CoverModel, exact_cost
from ..model.network import Network
from ..model.questions.budget import Budget
from ..model.sag_table import SagTable
from ..model.sags import Sags
from ..readers.common.bus_lookup import BusLookup
from ..readers.tables.costs import WEIGHT, Quantity, read_costs
from ..support.errors import InputError, name_some
from ..support.files import StrPath
from .equipment import bus_loads

Amounts = StrPath | Mapping[str, CostLike] | Mapping[int, CostLike]

LOAD = "load"


def amounts_given(
    given: Amounts,
    quantity: Quantity,
    lookup: BusLookup,
    *,
    needed: Sequence[str],
    columns: Sequence[str | int | None],
    words: str,
) -> dict[str, Decimal]:
    """By label. `columns` are those of the labels and the amounts, and `words` may stand for a file."""
    noun, key_noun = quantity.noun, "bus" if lookup.noun == "column" else lookup.noun
    if isinstance(given, Mapping):
        source = f"{noun}s"
        found: dict[int, Decimal] = {}
        for label, value in given.items():
            if lookup.is_isolated(str(label)):
                continue
            key = lookup.find(str(label), source)
            amount = exact_cost(value, f"{source}: {key_noun} {label}", noun)
            if found.setdefault(key, amount) != amount:
                raise InputError(f"{source}: {key_noun} {lookup.labels[key]} has two different {noun}s")
    elif isinstance(given, str) and given.isalpha() and not os.path.lexists(given):
        raise InputError(f"{given}: no such file; {noun}s are {words} or a file")
    else:
        keys, amounts = (None if column is None else str(column) for column in columns)
        source = str(given)
        found = read_costs(given, lookup, bus_column=keys, cost_column=amounts, quantity=quantity)
    by_label = {lookup.labels[key]: amount for key, amount in found.items()}
    if lacking := [label for label in needed if label not in by_label]:
        raise InputError(f"{source}: no {noun} for {key_noun} {name_some(lacking)}")
    return by_label


def is_table(given: Amounts | None, words: Sequence[str]) -> bool:
    return not (given is None or given in words or isinstance(given, Mapping))


def weights_for(
    source: Network | CoverModel,
    model: CoverModel,
    weights: Amounts | None,
    columns: Sequence[str | int | None],
) -> Sequence[CostLike]:
    """For each row of `model`, which was built from `source`; for sags, for each fault."""
    sags = model.aim if isinstance(model.aim, Sags) else None
    labels = sags.watched if sags else model.row_labels
    if weights is None:
        if isinstance(source, CoverModel) and isinstance(earlier := source.question, Budget):
            return list(map(earlier.unscale, earlier.watched_weights or earlier.weights))
        return [1] * len(labels)
    needed = labels
    if sags:
        needed = tuple([fault for fault, visible in zip(labels, sags.visible, strict=True) if visible])
        lookup = BusLookup.among(labels, "fault", _bus_faults(source, labels))
    else:
        lookup = BusLookup(source) if isinstance(source, Network) else BusLookup.among(labels, "row")
    if weights != LOAD:
        by_label = amounts_given(weights, WEIGHT, lookup, needed=needed, columns=columns, words=LOAD)
    elif isinstance(source, Network) and not sags:
        by_label = dict(zip(source.buses, bus_loads(source), strict=True))
    else:
        raise InputError(
            f"{source.name}: --weights load weighs buses, and here a {lookup.noun} is what is observed; "
            "give a table with --weights FILE"
        )
    if not any(by_label[label] for label in needed) and needed:
        raise InputError(f"{source.name}: --weights: every {lookup.noun} to observe weighs 0")
    return [by_label.get(label, 0) for label in labels]


def _bus_faults(source: Network | CoverModel, faults: Sequence[str]) -> dict[str, str]:
    """The fault at a bus also goes by the bus's own label."""
    if not isinstance(source, Network) or isinstance(source, SagTable):
        return {}
    return dict(zip(source.buses, faults, strict=False))
