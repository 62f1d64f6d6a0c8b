"""What the placements of a set have in common, and one of them in detail."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..contract.result import Result
from ..contract.terms import Status
from ..model.aims import Aim, Labels, Sightings
from ..model.cover import CoverModel, Placement
from ..model.injection import ZeroInjection
from ..model.network import Network
from ..model.wiring import Wirings
from ..optima.diagram import Diagram
from ..support.errors import InputError
from .alternatives import best_at_each_cost, most_different
from .ranking import count_heaviest, heaviest_members
from .sensitivity import Sensitivity
from .tallies import column_shares, groups_in_all, size_histogram

DIFFERENT_OFFERED = 5


class Ranked(NamedTuple):
    redundancy_index: int
    """The sum over buses of the monitors that observe each."""
    buses: Labels


class ExactCurve(NamedTuple):
    best: Mapping[Decimal, Decimal]
    """An amount of money, to the most that any placement observes for it."""
    hindrance: str
    """Why it lacks some amounts that were wanted; empty if it lacks none."""


@dataclass(frozen=True, kw_only=True)
class Analysis:
    network: Network | CoverModel
    aim: Aim | None = field(default=None, repr=False, compare=False)
    result: Result | None = field(default=None, repr=False, compare=False)
    proven: bool = True
    """False for the best placement of a search that was stopped. There is then no set, and no shares."""
    cost: Decimal
    """The optimum. If the plan is not `proven`, the cost of its one placement."""
    count: int
    shares: Mapping[str, Fraction] = field(repr=False)
    """For every bus, the exact share of the set that has a monitor there; summed, if it can have several."""
    in_all: Labels | None = field(default=None, repr=False)
    """The buses in every placement, where a share of 1 does not tell."""
    top: tuple[Ranked, ...] = field(repr=False)
    ties_for_best: int
    by_premium: tuple[Ranked, ...] = field(default=(), repr=False)
    """In a near-optimal set, the most redundant placement at each cost that buys more redundancy."""
    different: tuple[Ranked, ...] = field(default=(), repr=False)
    """In a near-optimal set, a few placements that are far from one another."""
    monitor_counts: Mapping[int, int]
    """A number of monitors, to the number of placements that use so many."""
    chosen: Labels = field(repr=False)
    observers: Mapping[str, Labels] = field(repr=False)
    """For every bus, or every fault, the chosen monitors that observe it by themselves."""
    dark_if_failed: Mapping[str, Labels] = field(repr=False)
    """For every chosen monitor, the buses or faults that are not observed without it."""
    exact_curve: ExactCurve | None = field(default=None, repr=False, compare=False)
    """What to hold the order of installation against, if that was asked for."""
    sensitivity: Sensitivity | None = field(default=None, repr=False)
    """If it was asked for."""

    @property
    def noun(self) -> str:
        """What is observed: a bus or a fault."""
        return self.aim.noun if self.aim else Aim.noun

    @property
    def zero_injection(self) -> Labels:
        return tuple(self.aim.labels) if isinstance(self.aim, ZeroInjection) else ()

    @cached_property
    def always(self) -> Labels:
        if self.in_all is not None:
            return self.in_all
        return tuple(bus for bus, share in self.shares.items() if share == 1)

    @cached_property
    def never(self) -> Labels:
        return tuple(bus for bus, share in self.shares.items() if not share)

    @cached_property
    def roles(self) -> Mapping[str, str]:
        """For every bus, whether the set uses it `always`, `sometimes` or `never`."""
        roles = dict.fromkeys(self.shares, "sometimes")
        return roles | dict.fromkeys(self.always, "always") | dict.fromkeys(self.never, "never")

    @cached_property
    def model(self) -> CoverModel:
        """A plan that was put together by hand has none, and its monitors then cost 1 each."""
        if self.result and self.result.model:
            return self.result.model
        return CoverModel.build(self.view.sites, [], name=self.network.name)

    @cached_property
    def view(self) -> Aim:
        """Which site sees what."""
        return self.aim or _plain_aim(self.network)

    def sites(self, monitors: Iterable[str]) -> Placement:
        return tuple([self._site_of[monitor] for monitor in monitors])

    def cost_of(self, monitors: Iterable[str]) -> Decimal:
        return self.model.unscale(self.model.scaled_cost(self.sites(monitors)))

    def premium_of(self, monitors: Iterable[str]) -> Decimal:
        """What a placement costs above the optimum. Under a budget, all the best cost the same."""
        optimum = int(Fraction(self.cost) * 10**self.model.cost_decimals)
        return self.model.unscale(self.model.scaled_cost(self.sites(monitors)) - optimum)

    def bus_of(self, monitor: str) -> str:
        """A monitor goes by the label of its bus, unless its channels are limited."""
        if isinstance(self.aim, Wirings):
            return self.aim.buses[self.aim.monitors[self._site_of[monitor]][0]]
        return monitor

    @cached_property
    def _site_of(self) -> dict[str, int]:
        return {label: site for site, label in enumerate(self.view.sites)}


def analyse(network: Network | CoverModel, result: Result, top: int, choose: int | str) -> Analysis:
    aim, optima = _aim_of(network, result), result.optima
    if not optima or result.cost is None or result.count != optima.count:
        raise InputError(
            f"{network.name}: a plan needs every optimum, and {result.backend} has not given them"
        )
    if optima.columns != aim.sites:
        raise InputError(f"{network.name}: the result is for another network")
    listing, rank = parse_choice(choose)
    if top < 1 or rank < 1:
        raise InputError("--top and --choose must be at least 1")
    if not listing and rank > optima.count:
        raise InputError(f"{network.name}: --choose {choose}, but the number of optima is {optima.count}")

    diagram, reach = optima.diagram, aim.reach()
    merits, offers = reach, dict[str, list[Placement]]()
    if result.model and result.model.question.graded:
        # Of two placements that are equally redundant, the cheaper ranks first.
        costs, scale = result.model.costs, sum(result.model.costs) + 1
        merits = [seen * scale - cost for seen, cost in zip(reach, costs, strict=True)]
        offers["P"] = best_at_each_cost(diagram, costs, reach)
        offers["D"] = most_different(diagram, offers["P"][0], _places(aim), costs, DIFFERENT_OFFERED)
    most = top if listing else max(top, rank)
    offers[""] = [member for _, member in heaviest_members(diagram, merits, most)]
    if rank > len(offers.get(listing, ())):
        offered = [f"{name}1 to {name}{len(members)}" for name, members in offers.items() if name]
        choices = ", ".join(["a rank", *offered])
        raise InputError(f"{network.name}: --choose {choose} is not on offer; choose {choices}")

    def ranked(name: str) -> tuple[Ranked, ...]:
        return tuple(_ranked(aim, reach, member) for member in offers.get(name, ()))

    shares, in_all = _shares_by_bus(aim, diagram)
    return replace(
        _one_placement(network, result, aim, offers[listing][rank - 1], result.cost),
        proven=True,
        count=optima.count,
        shares=shares,
        in_all=in_all,
        top=ranked(""),
        ties_for_best=count_heaviest(diagram, reach),
        by_premium=ranked("P"),
        different=ranked("D"),
        monitor_counts=size_histogram(diagram),
    )


def analyse_best(network: Network | CoverModel, result: Result) -> Analysis:
    """The best placement that a search met before it was stopped."""
    aim = _aim_of(network, result)
    if result.best is None or result.best_cost is None or result.status is Status.ERROR:
        raise InputError(f"{network.name}: a plan needs a placement, and {result.backend} has not given one")
    best = set(result.best)
    chosen = tuple(site for site, label in enumerate(aim.sites) if label in best)
    analysis = _one_placement(network, result, aim, chosen, result.best_cost)
    return replace(analysis, top=(_ranked(aim, aim.reach(), chosen),))


def parse_choice(choose: int | str) -> tuple[str, int]:
    """The list, which is "" for the ranking, and the place in it."""
    if not isinstance(choose, str):
        return "", choose
    listing = choose[:1].upper() if choose[:1].upper() in ("P", "D") else ""
    place = choose[len(listing) :]
    if not (place.isdecimal() and len(place) < 20 and int(place)):
        raise InputError(
            f"--choose {choose:.40}: give a rank from 1, or a name from the plan such as P2 or D3"
        )
    return listing, int(place)


def _one_placement(
    network: Network | CoverModel, result: Result, aim: Aim, chosen: Placement, cost: Decimal
) -> Analysis:
    observers = zip(aim.watched, aim.observers(chosen), strict=True)
    return Analysis(
        network=network,
        aim=aim,
        result=result,
        proven=False,
        cost=cost,
        count=0,
        shares={},
        top=(),
        ties_for_best=0,
        monitor_counts={},
        chosen=tuple([aim.sites[site] for site in chosen]),
        observers={thing: tuple([aim.sites[site] for site in sites]) for thing, sites in observers},
        dark_if_failed={
            aim.sites[site]: tuple([aim.watched[thing] for thing in lost])
            for site, lost in aim.lost_with(chosen).items()
        },
    )


def _ranked(aim: Aim, reach: Sequence[int], member: Placement) -> Ranked:
    return Ranked(sum([reach[site] for site in member]), tuple([aim.sites[site] for site in member]))


def _places(aim: Aim) -> Sequence[int]:
    """The bus of each site."""
    return [bus for bus, _ in aim.monitors] if isinstance(aim, Wirings) else range(len(aim.sites))


def _shares_by_bus(aim: Aim, diagram: Diagram) -> tuple[dict[str, Fraction], Labels | None]:
    by_site, none = column_shares(diagram), Fraction(0)
    if not isinstance(aim, Wirings):
        return {label: by_site.get(site, none) for site, label in enumerate(aim.sites)}, None
    shares, places = dict.fromkeys(aim.buses, none), _places(aim)
    for site, share in by_site.items():
        shares[aim.buses[places[site]]] += share
    return shares, tuple(aim.buses[bus] for bus in groups_in_all(diagram, places))


def _aim_of(network: Network | CoverModel, result: Result) -> Aim:
    aim = result.aim or _plain_aim(network)
    labels = network.columns if isinstance(network, CoverModel) else network.buses
    is_wired = isinstance(aim, Wirings) and aim.buses == labels
    if not (is_wired or aim.sites == labels) or (result.model and result.model.columns != aim.sites):
        raise InputError(f"{network.name}: the result is for another network")
    return aim


def _plain_aim(network: Network | CoverModel) -> Aim:
    """Every bus, with every circuit in service; or every row."""
    if isinstance(network, CoverModel):
        return network.aim or Sightings(network.columns, network.row_labels, network.rows)
    return Sightings(network.buses, network.buses, network.near(range(len(network.buses))))
