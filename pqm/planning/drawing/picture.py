"""A plan as a picture. Shape and fill carry the meaning, so it reads the same in greyscale."""

import textwrap
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...model.aims import CriticalBuses
from ...model.injection import ZeroInjection
from ...model.network import Network
from ...model.sag_table import SagTable
from ...model.sags import Sags
from ...support.errors import InputError
from ...support.files import StrPath, atomic_path, printable
from ...support.numerals import cost_text, count_for_people
from ..analysis import Analysis
from ..tables import role
from .layout import bus_positions

MAX_DRAWN_BUSES = 400

_SUFFIXES = (".png", ".svg")
_INK, _GREY, _PALE = "#12355b", "#8a8a8a", "#e2e2e2"
_LONGEST_INNER_LABEL = 4

# (role, has a monitor in the chosen placement): legend text, marker, fill, outline, label colour
_STYLES = {
    ("always", True): ("Monitor, in every optimum", "s", _INK, _INK, "white"),
    ("sometimes", True): ("Monitor, in some optima", "o", _INK, _INK, "white"),
    ("sometimes", False): ("No monitor here, but in some optima", "o", "white", _INK, "black"),
    ("never", False): ("In no optimum", "h", _PALE, _PALE, "#444444"),
}
_RING: dict[str, Any] = {"marker": "o", "ls": "", "mfc": "none", "mec": "#c2571a", "mew": 1.5}

# Users' text is never typeset as mathematics, stays text in SVG, and equal plans give equal files.
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "pqm"}


def check_picture_path(path: StrPath) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: a picture is written as {' or '.join(_SUFFIXES)}")


def draw(plan: Analysis, path: StrPath) -> None:
    check_picture_path(path)
    network = plan.network
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawable = not isinstance(network, SagTable) and len(plan.shares) <= MAX_DRAWN_BUSES
        figure = (
            _network_figure(plan, network) if isinstance(network, Network) and drawable else _summary(plan)
        )
        optima = "the only optimum" if plan.count == 1 else f"one of {count_for_people(plan.count)} optima"
        name = textwrap.shorten(printable(Path(network.name).name), 60, placeholder="...")
        if isinstance(plan.aim, ZeroInjection):
            name += f", with zero injection by the {plan.aim.rule} rule"
        elif isinstance(plan.aim, Sags):
            name += f", for sags to {plan.aim.threshold:g} pu or below"
        figure.suptitle(
            f"{name}\nMonitors: {len(plan.chosen):,}. Cost: {cost_text(plan.cost)}. Shown: {optima}."
        )
        with atomic_path(path) as scratch:
            figure.savefig(scratch, dpi=130, metadata={"Date": None})


def _network_figure(plan: Analysis, network: Network) -> Figure:
    inside = max(map(len, network.buses)) <= _LONGEST_INNER_LABEL
    points = bus_positions(network, clearance=0.62 if inside else 0.9)
    margin = 0.5 if inside else 0.7
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    inches_per_line = float(np.clip(8 / (high - low).max(), 0.6 if inside else 1.1, 1.3))
    width, height = (high - low) * inches_per_line
    figure = Figure(figsize=(max(width, 7.5), height + 1.5), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()

    chosen = set(plan.chosen)
    monitored = [bus in chosen for bus in network.buses]
    for measured, colour, thickness in ((False, "#b5b5b5", 0.7), (True, _INK, 1.4)):
        pairs = [pair for pair in network.circuits if (monitored[pair[0]] or monitored[pair[1]]) == measured]
        axes.add_collection(
            LineCollection([points[list(pair)] for pair in pairs], colors=colour, lw=thickness)
        )

    ringed, ring_means = _ringed(plan)
    size = min(26.0, 33 * inches_per_line) if inside else 15.0
    for bus, (x, y), has_monitor in zip(network.buses, points.tolist(), monitored, strict=True):
        _, marker, fill, outline, colour = _STYLES[role(plan, bus), has_monitor]
        if bus in ringed:
            axes.plot(x, y, ms=size * 1.45, **_RING)
        axes.plot(x, y, marker, ms=size * (0.92 if marker == "s" else 1), mfc=fill, mec=outline, mew=1.3)
        if inside:
            points_high = size * (0.42 if len(bus) <= 2 else 1.3 / len(bus))
            axes.text(x, y, printable(bus), ha="center", va="center_baseline", color=colour, size=points_high)
        else:
            backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.8}
            label = textwrap.fill(printable(bus), 14, max_lines=3, placeholder="...")
            offset: dict[str, Any] = {"xytext": (0, -0.75 * size), "textcoords": "offset points"}
            axes.annotate(label, (x, y), ha="center", va="top", size=8.5, bbox=backing, **offset)

    keys = [
        Line2D([], [], ls="", marker=marker, ms=12, mfc=fill, mec=outline, mew=1.3, label=text)
        for text, marker, fill, outline, _ in _STYLES.values()
    ]
    if ringed:
        keys.append(Line2D([], [], ms=15, label=ring_means, **_RING))
    keys.append(Line2D([], [], color=_INK, lw=1.4, label="Line at a monitor"))
    keys.append(Line2D([], [], color="#b5b5b5", lw=0.7, label="Other line"))
    # The ring's key has a bus inside it, or in greyscale it would look like another's.
    inner = Line2D([], [], ls="", marker="o", ms=7, color=_GREY)
    handles: list[Any] = [(key, inner) if key.get_label() == ring_means else key for key in keys]
    figure.legend(
        handles,
        [str(key.get_label()) for key in keys],
        loc="outside lower center",
        ncols=3,
        frameon=False,
        fontsize=9.5,
    )
    return figure


def _ringed(plan: Analysis) -> tuple[set[str], str]:
    if isinstance(plan.aim, CriticalBuses):
        return set(plan.aim.watched), "Must be observed"
    return set(plan.zero_injection), "Zero injection"


def _summary(plan: Analysis) -> Figure:
    """For networks too large to draw, for tables of sags and for plain covering problems."""
    sites, watched = ("Buses", "Buses") if isinstance(plan.network, Network) else ("Columns", "Rows")
    if isinstance(plan.aim, Sags):
        watched = "Faults"
    figure = Figure(figsize=(12, 4.4), layout="constrained")
    by_role, by_share, by_observers = figure.subplots(1, 3)

    roles = Counter(role(plan, bus) for bus in plan.shares)
    order = ("always", "sometimes", "never")
    bars = by_role.bar(order, [roles[each] for each in order], color=(_INK, "white", _PALE), edgecolor=_INK)
    by_role.bar_label(bars, fmt="{:,.0f}")
    by_role.set(title=f"{sites} by use in the optima", ylabel=sites)

    shares = [100 * float(share) for share in plan.shares.values() if 0 < share < 1]
    by_share.hist(shares, bins=range(0, 101, 5), color="white", edgecolor=_INK)
    by_share.set(title="Those used sometimes", xlabel="Share of the optima (%)", ylabel=sites)

    observed = Counter(map(len, plan.observers.values()))
    by_observers.bar_label(
        by_observers.bar(list(observed), list(observed.values()), color=_GREY), fmt="{:,.0f}"
    )
    by_observers.set(title="Redundancy of the chosen placement", xlabel="Monitors observing", ylabel=watched)
    by_observers.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in (by_role, by_share, by_observers):
        axes.spines[["top", "right"]].set_visible(False)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
