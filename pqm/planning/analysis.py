"""What all the optima have in common, and one of them in detail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ..contract.result import Result
from ..model.aims import Aim, Labels, Sightings
from ..model.cover import CoverModel
from ..model.injection import ZeroInjection
from ..model.network import Network
from ..support.errors import InputError
from .ranking import count_heaviest, heaviest_members
from .tallies import column_shares, size_histogram


class Ranked(NamedTuple):
    redundancy_index: int
    """The sum over buses of the monitors that observe each."""
    buses: Labels


@dataclass(frozen=True, kw_only=True)
class Analysis:
    network: Network | CoverModel
    aim: Aim | None = field(default=None, repr=False, compare=False)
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
    """For every bus, or every fault, the chosen monitors that observe it by themselves."""
    dark_if_failed: Mapping[str, Labels] = field(repr=False)
    """For every chosen monitor, the buses or faults that are not observed without it."""

    @property
    def noun(self) -> str:
        """What is observed: a bus or a fault."""
        return self.aim.noun if self.aim else Aim.noun

    @property
    def zero_injection(self) -> Labels:
        return tuple(self.aim.labels) if isinstance(self.aim, ZeroInjection) else ()

    @property
    def always(self) -> Labels:
        return tuple(bus for bus, share in self.shares.items() if share == 1)

    @property
    def never(self) -> Labels:
        return tuple(bus for bus, share in self.shares.items() if not share)


def analyse(network: Network | CoverModel, result: Result, top: int, choose: int) -> Analysis:
    aim = result.aim or _plain_aim(network)
    labels, optima = network.columns if isinstance(network, CoverModel) else network.buses, result.optima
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

    reach = aim.reach()
    ranked = heaviest_members(optima.diagram, reach, max(top, choose))
    chosen = ranked[choose - 1][1]
    observers = {
        thing: tuple(labels[site] for site in sites)
        for thing, sites in zip(aim.watched, aim.observers(chosen), strict=True)
    }
    dark = {
        labels[site]: [aim.watched[thing] for thing in lost] for site, lost in aim.lost_with(chosen).items()
    }
    shares, none = column_shares(optima.diagram), Fraction(0)
    return Analysis(
        network=network,
        aim=aim,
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


def _plain_aim(network: Network | CoverModel) -> Aim:
    """Every bus, with every circuit in service; or every row."""
    if isinstance(network, CoverModel):
        return network.aim or Sightings(network.columns, network.row_labels, network.rows)
    return Sightings(network.buses, network.buses, network.near(range(len(network.buses))))
