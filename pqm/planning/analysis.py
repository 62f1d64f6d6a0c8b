"""What all the optima have in common, and one of them in detail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ..contract.result import Result
from ..model.cover import CoverModel
from ..model.network import Network
from ..support.errors import InputError
from .ranking import count_heaviest, heaviest_members
from .tallies import column_shares, size_histogram

Labels = tuple[str, ...]


class Ranked(NamedTuple):
    redundancy_index: int
    """The sum over buses of the monitors that observe each."""
    buses: Labels


@dataclass(frozen=True, kw_only=True)
class Analysis:
    network: Network | CoverModel
    cost: Decimal
    count: int
    shares: Mapping[str, Fraction] = field(repr=False)
    """For every bus, the exact share of the optima that have a monitor there."""
    top: tuple[Ranked, ...] = field(repr=False)
    ties_for_best: int
    monitor_counts: Mapping[int, int]
    """A number of monitors, to the number of optima that use so many."""
    chosen: Labels = field(repr=False)
    observers: Mapping[str, Labels] = field(repr=False)
    """For every bus, the chosen monitors that observe it."""
    dark_if_failed: Mapping[str, Labels] = field(repr=False)
    """For every chosen monitor, the buses that no other observes."""

    @property
    def always(self) -> Labels:
        return tuple(bus for bus, share in self.shares.items() if share == 1)

    @property
    def never(self) -> Labels:
        return tuple(bus for bus, share in self.shares.items() if not share)


def analyse(network: Network | CoverModel, result: Result, top: int, choose: int) -> Analysis:
    labels, watched, sites = _observability(network)
    optima = result.optima
    if not optima or result.cost is None or result.count != optima.count:
        raise InputError(
            f"{network.name}: a plan needs every optimum, and {result.backend} has not given them"
        )
    if optima.columns != labels:
        raise InputError(f"{network.name}: the result is for another network")
    if top < 1 or choose < 1:
        raise InputError("--top and --choose must be at least 1")
    if choose > optima.count:
        raise InputError(f"{network.name}: --choose {choose}, but the number of optima is {optima.count}")

    reach = [0] * len(labels)
    for row in sites:
        for site in row:
            reach[site] += 1
    ranked = heaviest_members(optima.diagram, reach, max(top, choose))
    chosen = set(ranked[choose - 1][1])
    observers = {
        bus: tuple(labels[site] for site in row if site in chosen)
        for bus, row in zip(watched, sites, strict=True)
    }
    dark: dict[str, list[str]] = {labels[site]: [] for site in sorted(chosen)}
    for bus, monitors in observers.items():
        if len(monitors) == 1:
            dark[monitors[0]].append(bus)
    shares, none = column_shares(optima.diagram), Fraction(0)
    return Analysis(
        network=network,
        cost=result.cost,
        count=optima.count,
        shares={label: shares.get(site, none) for site, label in enumerate(labels)},
        top=tuple(Ranked(index, tuple(labels[site] for site in member)) for index, member in ranked),
        ties_for_best=count_heaviest(optima.diagram, reach),
        monitor_counts=size_histogram(optima.diagram),
        chosen=tuple(dark),
        observers=observers,
        dark_if_failed={monitor: tuple(buses) for monitor, buses in dark.items()},
    )


def _observability(network: Network | CoverModel) -> tuple[Labels, Labels, Sequence[Sequence[int]]]:
    """The sites, what must be observed, and the sites that observe each with every circuit in service."""
    if isinstance(network, CoverModel):
        return network.columns, network.row_labels, network.rows
    return network.buses, network.buses, [sorted((bus, *near)) for bus, near in enumerate(network.neighbours)]
