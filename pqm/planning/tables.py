"""A plan as tables. One bus to a cell, so that no list can outgrow it; only a monitor's lines share one."""

import math
from collections.abc import Mapping, Sequence

from ..model.aims import Labels
from ..model.network import Network
from ..model.wiring import Wirings
from .analysis import Analysis, Ranked
from .installation import Installation
from .sensitivity import Sensitivity
from .spreadsheets import Cell, Table
from .summary import summary_table

SIDE_TABLES = (
    *("summary", "monitors", "unobserved", "sensitivity", "top", "by_premium", "different"),
    *("monitor_counts", "observers", "failures"),
)
"""All that a plan may have besides `buses`. As CSV, each takes a file of its own."""


def plan_tables(plan: Analysis, installation: Installation) -> dict[str, Table]:
    """In the order of a workbook's sheets."""
    names = bus_names(plan)
    tables = {"summary": summary_table(plan, installation), "monitors": _monitors(plan, installation)}
    if installation.unobserved:
        rows = [(thing, names.get(thing, "")) for thing in installation.unobserved]
        tables["unobserved"] = Table((plan.noun, "name"), rows)
    if plan.sensitivity:
        tables["sensitivity"] = _sensitivity(plan, plan.sensitivity)
    tables["buses"] = _buses(plan)
    if plan.proven:
        tables["top"] = _ranking(plan)
        if plan.by_premium:
            tables["by_premium"] = _offers(plan, plan.by_premium, "P")
            tables["different"] = _offers(plan, plan.different, "D")
        tables["monitor_counts"] = Table(("monitors", "optima"), list(plan.monitor_counts.items()))
    tables["observers"] = Table(
        (plan.noun, "monitor"),
        [(seen, monitor) for seen, monitors in plan.observers.items() for monitor in monitors or ("",)],
    )
    tables["failures"] = Table(
        ("failed_monitor", "dark_bus" if plan.noun == "bus" else "missed_fault"),
        [(monitor, bus) for monitor, buses in plan.dark_if_failed.items() for bus in buses],
    )
    return tables


def bus_names(plan: Analysis) -> Mapping[str, str]:
    return plan.network.bus_names if isinstance(plan.network, Network) else {}


def _monitors(plan: Analysis, installation: Installation) -> Table:
    names, steps = bus_names(plan), installation.steps
    existing = sum(step.existing for step in steps)
    columns: dict[str, Sequence[Cell]] = {
        "step": [max(0, at - existing) for at in range(1, len(steps) + 1)],
        "bus": [step.bus for step in steps],
        "name": [names.get(step.bus, "") for step in steps],
        "action": ["existing" if step.existing else "buy" for step in steps],
        "cost": [step.cost for step in steps],
    }
    if any(step.lines is not None for step in steps):
        columns["channels"] = [len(step.lines or ()) for step in steps]
        columns["lines_to"] = ["; ".join(step.lines or ()) for step in steps]
    columns["spent"] = [step.spent for step in steps]
    columns["observed"] = [step.observed for step in steps]
    columns["coverage"] = [installation.coverage(step.observed) for step in steps]
    if any(step.best_observed is not None for step in steps):
        columns["best_coverage"] = [
            None if step.best_observed is None else installation.coverage(step.best_observed)
            for step in steps
        ]
    return _from_columns(columns)


def _sensitivity(plan: Analysis, found: Sensitivity) -> Table:
    """From the monitor that is dearest to lose to the bus that is dearest to bring in."""

    def order(bus: str) -> float:
        required, forbidden = (math.inf if rise is None else float(rise) for rise in found.rises[bus])
        return required - forbidden

    names = bus_names(plan)
    rows: list[tuple[Cell, ...]] = [
        (bus, names.get(bus, ""), *("impossible" if rise is None else rise for rise in found.rises[bus]))
        for bus in sorted(found.rises, key=order)
    ]
    rows += [(bus, names.get(bus, ""), "not reached", "not reached") for bus in found.not_reached]
    return Table(("bus", "name", "required", "forbidden"), rows)


def _buses(plan: Analysis) -> Table:
    buses = plan.aim.buses if isinstance(plan.aim, Wirings) else plan.view.sites
    names, chosen = bus_names(plan), set(map(plan.bus_of, plan.chosen))
    columns: dict[str, Sequence[Cell]] = {"bus": buses, "name": [names.get(bus, "") for bus in buses]}
    if plan.proven:
        columns["in_optima"] = [plan.roles[bus] for bus in buses]
        columns["share"] = [plan.shares[bus] for bus in buses]
    columns["chosen"] = [bus in chosen for bus in buses]
    if passive := set(plan.zero_injection):
        columns["zero_injection"] = [bus in passive for bus in buses]
    return _from_columns(columns)


def _ranking(plan: Analysis) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for rank, (index, monitors) in enumerate(plan.top, 1):
        money = (plan.cost_of(monitors), plan.premium_of(monitors)) if plan.by_premium else ()
        rows += [(rank, index, *site, *money) for site in _sites(plan, monitors)]
    titles = ("cost", "premium") if plan.by_premium else ()
    return Table(("rank", "redundancy_index", *_site_titles(plan), *titles), rows)


def _offers(plan: Analysis, offered: Sequence[Ranked], letter: str) -> Table:
    """The first in full, and each other by how it differs from that one."""
    first, rows = offered[0].buses, list[tuple[Cell, ...]]()
    for place, (index, monitors) in enumerate(offered, 1):
        figures = f"{letter}{place}", index, plan.cost_of(monitors), plan.premium_of(monitors)
        changes = {"has": first}
        if place > 1:
            added, removed = difference(first, monitors)
            changes = {f"add to {letter}1": added, f"remove from {letter}1": removed}
        for change, changed in changes.items():
            rows += [(*figures, change, *site) for site in _sites(plan, changed)]
    return Table(("rank", "redundancy_index", "cost", "premium", "change", *_site_titles(plan)), rows)


def difference(before: Labels, after: Labels) -> tuple[Labels, Labels]:
    """The monitors that are added, and those that are removed."""
    old, new = set(before), set(after)
    return tuple([each for each in after if each not in old]), tuple(
        [each for each in before if each not in new]
    )


def _site_titles(plan: Analysis) -> tuple[str, ...]:
    return ("bus", "name", "monitor") if isinstance(plan.aim, Wirings) else ("bus", "name")


def _sites(plan: Analysis, monitors: Labels) -> list[tuple[str, ...]]:
    names, width = bus_names(plan), len(_site_titles(plan))
    return [(bus := plan.bus_of(monitor), names.get(bus, ""), monitor)[:width] for monitor in monitors]


def _from_columns(columns: Mapping[str, Sequence[Cell]]) -> Table:
    return Table(tuple(columns), list(zip(*columns.values(), strict=True)))
