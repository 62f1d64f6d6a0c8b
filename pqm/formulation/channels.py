"""Monitors with few current channels, as a plain cover: a column is a bus with one way to wire it."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..model.cover import CoverModel
from ..model.network import Network
from ..model.wiring import Wirings
from ..support.errors import InputError
from ..support.numerals import count_for_people

MAX_WIRINGS = 500_000
MAX_WIRES = 5_000_000
"""The channels of all the wirings together."""


def with_channels(model: CoverModel, network: Network, channels: int) -> CoverModel:
    """`model` has a column for each bus, and a row for each bus to observe, under its label."""
    if isinstance(channels, bool) or not isinstance(channels, int | np.integer) or channels < 1:
        raise InputError(f"--channels must be a whole number, at least 1, not {channels!r:.40}")
    channels = int(channels)
    _check_size(network, channels)
    monitors = tuple(
        (bus, wired)
        for bus, adjacent in enumerate(network.neighbours)
        for wired in combinations(sorted(adjacent), min(channels, len(adjacent)))
    )
    standing_at: list[list[int]] = [[] for _ in network.buses]
    seeing: dict[str, list[int]] = {label: [] for label in network.buses}
    for column, (bus, wired) in enumerate(monitors):
        standing_at[bus].append(column)
        for seen in (bus, *wired):
            seeing[network.buses[seen]].append(column)

    names = [_unmistakable(label) for label in network.buses]
    labels = tuple(
        names[bus] + ">" * bool(wired) + "+".join([names[to] for to in wired]) for bus, wired in monitors
    )
    rows = tuple(tuple(seeing[label]) for label in model.row_labels)
    required = sorted(model.fixed_in)
    return replace(
        model,
        columns=labels,
        costs=tuple(model.costs[bus] for bus, _ in monitors),
        rows=(*rows, *(tuple(standing_at[bus]) for bus in required)),
        demands=(1,) * (len(rows) + len(required)),
        row_labels=(
            *model.row_labels,
            *(f"{network.buses[bus]} (a monitor is required there)" for bus in required),
        ),
        fixed_in=frozenset(),
        fixed_out=frozenset(column for bus in model.fixed_out for column in standing_at[bus]),
        aim=Wirings(labels, model.row_labels, rows, channels, network.buses, monitors, model.fixed_in),
    )


def _check_size(network: Network, channels: int) -> None:
    degrees = list(map(len, network.neighbours))
    wirings = [math.comb(degree, min(channels, degree)) for degree in degrees]
    wires = sum(ways * min(channels, degree) for ways, degree in zip(wirings, degrees, strict=True))
    if sum(wirings) > MAX_WIRINGS or wires > MAX_WIRES:
        hub = wirings.index(max(wirings))
        raise InputError(
            f"{network.name}: --channels {channels} gives {count_for_people(sum(wirings))} ways to wire a "
            f"monitor, {count_for_people(wirings[hub])} of them at bus {network.buses[hub]:.40}, which has "
            f"{degrees[hub]:,} neighbours; the limit is {MAX_WIRINGS:,} ways, "
            f"with {MAX_WIRES:,} channels in all"
        )


def _unmistakable(label: str) -> str:
    """Quoted if it holds a mark that a monitor's label uses."""
    return '"' + label.replace('"', '""') + '"' if set(label) & set('>+"') else label
