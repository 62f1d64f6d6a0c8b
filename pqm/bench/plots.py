"""The report's plots, as SVG. An unsolved run is a count or a cross, and never a point on a time axis."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter
from matplotlib.transforms import ScaledTranslation

from ..support.numerals import count_for_people, parse_count
from .contests import HEAT, Contest, contests, machine_notes
from .measurements import Measurements, Outcome
from .statistics import performance_ratios, profile, shifted_geometric_mean
from .tables import fastest_first

Styles = Mapping[str, dict[str, Any]]
Panel = tuple[str, Callable[[Axes], None]]
"""A title, and what draws under it."""

_SETTINGS = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "lines.markersize": 5,
    "svg.fonttype": "none",
    "svg.hashsalt": "pqm",
    "text.parse_math": False,
}
# Paul Tol's "muted" and "vibrant" colours, which stay apart for most colour-blind readers.
_COLOURS = "#0077bb #cc3311 #009988 #ee7733 #332288 #aa4499 #999933 #33bbee #882255 #117733 #555555 #cc6677"
_MARKERS = "osD^vP*<>"
_UNSOLVED, _UNSOLVED_BAND = "#a33a00", "#fbeee6"
_BAND_MIDDLE = 0.955
_MOST_BEYOND_THE_LISTS = 10**6
"""A count of more than this many times the longest list would flatten every line."""
_MOST_PROGRESS_PANELS = 4


def draw_plots(measurements: Measurements) -> dict[str, str]:
    """SVG text by name. A plot with nothing to show is absent."""
    backends = sorted(set(measurements.runs["backend"]))
    looks = zip(backends, cycle(_COLOURS.split()), cycle(_MARKERS), strict=False)
    styles = {backend: {"color": colour, "marker": marker} for backend, colour, marker in looks}
    bands = [each for each in contests(measurements, by_size=True) if len(each.entrants())]
    groups = [each for each in contests(measurements, by_size=False) if each.runs["solved"].any()]
    heights = [0.9 + 0.22 * each.entrants()["backend"].nunique() for each in bands]
    panels: dict[str, Sequence[Panel]] = {
        "times": [(each.title, partial(_times, each.entrants(), styles)) for each in bands],
        "profiles": [(each.title, partial(_profiles, each, styles)) for each in groups],
        "progress": _progress_panels(groups, styles),
        "growth": _growth_panels(measurements.runs, styles),
    }
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the reader's browser supplies the fonts
        return {
            name: _render(chosen, heights if name == "times" else [3.1] * len(chosen), styles)
            for name, chosen in panels.items()
            if chosen
        }


def _render(panels: Sequence[Panel], heights: Sequence[float], styles: Styles) -> str:
    """Two panels to a row, above a legend of the backends whose lines they label."""
    columns = min(len(panels), 2)
    rows = [max(heights[start : start + columns]) for start in range(0, len(panels), columns)]
    figure = Figure(figsize=(5.5 * columns + 1.5 * (columns == 1), sum(rows) + 0.5), layout="constrained")
    grid = figure.add_gridspec(
        len(rows), columns, height_ratios=[row - 0.6 for row in rows], hspace=0.08, wspace=0.05
    )
    for index, (title, draw) in enumerate(panels):
        axes = figure.add_subplot(grid[divmod(index, columns)])
        axes.set_title(textwrap.fill(title, 50))
        draw(axes)
    if drawn := sorted({name for axes in figure.axes for line in axes.lines if (name := line.get_gid())}):
        for line in (line for axes in figure.axes for line in axes.lines):
            line.set_gid(None)
        handles = [Line2D([], [], **styles[backend]) for backend in drawn]
        figure.legend(handles, drawn, loc="outside lower center", ncols=1 + 3 * columns, frameon=False)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return text.getvalue()


def _log_scale(axes: Axes, side: str, label: str) -> None:
    axes.set(**{f"{side}scale": "log", f"{side}label": label})
    axis = axes.xaxis if side == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high / low > 50 else (1, 2, 5), numticks=9))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float, _position: int) -> str:
    return f"{value:,g}" if value < 1e6 else f"{value:.0e}".replace("e+0", "e").replace("e+", "e")


def _solved_seconds(runs: pd.DataFrame) -> "pd.Series[float]":
    """What a time axis must span; the limits, if nothing was solved."""
    return runs[runs["solved"]]["seconds"] if runs["solved"].any() else runs["time_limit"]


def _times(runs: pd.DataFrame, styles: Styles, axes: Axes) -> None:
    backends = fastest_first(runs)
    for row, backend in enumerate(backends):
        own = runs[runs["backend"] == backend]
        seconds = own[own["solved"]]["seconds"]
        axes.plot(seconds, [row] * len(seconds), "o", color=styles[backend]["color"], alpha=0.55, mew=0)
        if len(seconds) == len(own):
            axes.plot(shifted_geometric_mean(seconds), row, "|", color="black", markersize=11, mew=1.5)
        else:
            misses = own[~own["solved"]]["outcome"]
            note = f"{len(misses)} of {len(own)} {misses.iloc[0] if misses.nunique() == 1 else 'unsolved'}"
            axes.text(
                1.01, row, note, transform=axes.get_yaxis_transform(), va="center", color=_UNSOLVED, size=8
            )
    axes.set_yticks(range(len(backends)), backends)
    axes.set_ylim(len(backends) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    solved = _solved_seconds(runs)
    axes.set_xlim(max(solved.min(), 1e-6) / 2, solved.max() * 2)
    _log_scale(axes, "x", "seconds")


def _profiles(contest: Contest, styles: Styles, axes: Axes) -> None:
    runs = contest.entrants()
    timed = runs.assign(seconds=runs["seconds"].where(runs["solved"], math.inf))
    table = timed.pivot(index=HEAT, columns="backend", values="seconds")
    ratios = performance_ratios(table.to_numpy())
    end = max(2 * ratios[np.isfinite(ratios)].max(), 10)
    for backend, own in zip(table.columns, ratios.T, strict=True):
        factors = np.unique([1, *own[np.isfinite(own)], end])
        marked = sorted({(len(factors) - 1) // 2, len(factors) - 2})
        axes.step(
            factors, profile(own, factors), where="post", markevery=marked, gid=backend, **styles[backend]
        )
    axes.set(xlim=(0.9, end), ylim=(-0.03, 1.03), ylabel="runs solved")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _log_scale(axes, "x", "within this many times the fastest")


def _progress_panels(groups: Sequence[Contest], styles: Styles) -> list[Panel]:
    """One heat from each of the networks on which most optima were listed one by one."""
    candidates = []
    for contest in groups:
        for network, runs in contest.runs[contest.runs["outcome"] != Outcome.WRONG].groupby("network"):
            heat = next(iter(runs.groupby(HEAT)))[1]
            if (listed := sum(curve[-1][1] for curve in heat["curve"] if curve)) > len(heat):
                title = f"{network}, goal {contest.goal}{contest.machine_note}"
                candidates.append((listed, title, heat))
    chosen = sorted(candidates, key=lambda candidate: -candidate[0])[:_MOST_PROGRESS_PANELS]
    return [(title, partial(_progress, heat, styles)) for _, title, heat in chosen]


def _progress(heat: pd.DataFrame, styles: Styles, axes: Axes) -> None:
    runs = [(run, parse_count(run["count"] or run["found"])) for run in heat.to_dict("records")]
    most_listed = max(curve[-1][1] for curve in heat["curve"] if curve)
    ceiling = _MOST_BEYOND_THE_LISTS * most_listed
    off_scale = [(run, tally) for run, tally in runs if tally > ceiling]
    for run, tally in runs:
        if 0 < tally <= ceiling:
            seconds, found = zip(*run["curve"], (run["seconds"], tally), strict=True)
            style = styles[run["backend"]]
            ending = style if run["status"] == "complete" else {**style, "marker": "x", "mew": 1.5}
            axes.plot(seconds, found, markevery=[-1], gid=run["backend"], **ending)
    if off_scale:
        times = [*heat["seconds"].dropna(), *(curve[0][0] for curve in heat["curve"] if curve)]
        top = 2 * max([most_listed, *(tally for _, tally in runs if tally <= ceiling)])
        axes.set(xlim=(max(min(times), 1e-6) / 10, max(times) * 1.5), ylim=(0.7, top**1.15))
        _band(axes, f"all {count_for_people(max(tally for _, tally in off_scale))}", "#e8f1f8", "black")
        for run, _ in off_scale:
            backend, place = run["backend"], axes.get_xaxis_transform()
            axes.plot(run["seconds"], _BAND_MIDDLE, transform=place, gid=backend, **styles[backend])
    _log_scale(axes, "x", "seconds")
    _log_scale(axes, "y", "optima found")


def _band(axes: Axes, label: str, fill: str, ink: str) -> None:
    """Along the top, for what has no place on the scale."""
    axes.add_patch(Rectangle((0, 0.91), 1, 0.09, transform=axes.transAxes, color=fill, zorder=1.8))
    axes.text(0.01, _BAND_MIDDLE, label, transform=axes.transAxes, va="center", color=ink, size=8)


def _growth_panels(runs: pd.DataFrame, styles: Styles) -> list[Panel]:
    """A curve needs like networks of several sizes. The others share a panel for each goal."""
    notes, alike = machine_notes(runs), ["kind", "goal", "machine"]
    attempted = runs[~runs["outcome"].isin([Outcome.SKIPPED, Outcome.COUNTED])]
    if attempted["size"].nunique() < 2 or not attempted["solved"].any():
        return []
    on_a_curve = attempted.groupby(alike)["size"].transform("nunique") > 1
    curves: list[Panel] = [
        (f"{str(kind).capitalize()}, goal {goal}{notes[str(machine)]}", partial(_growth, these, styles))
        for (kind, goal, machine), these in attempted[on_a_curve].groupby(alike)
    ]
    return curves + [
        (f"Networks on no curve, goal {goal}{notes[str(machine)]}", partial(_one_by_one, these, styles))
        for (goal, machine), these in attempted[~on_a_curve].groupby(["goal", "machine"])
    ]


def _one_by_one(runs: pd.DataFrame, styles: Styles, axes: Axes) -> None:
    """A row for each network, from the smallest. Unsolved backends stand at its right end."""
    networks = runs.sort_values("size", kind="stable").groupby("network", sort=False)
    for row, (network, here) in enumerate(networks):
        label = textwrap.shorten(f"{here['size'].iloc[0]:,} buses: {network}", 80, placeholder="…")
        axes.text(0.01, row - 0.2, label, transform=axes.get_yaxis_transform(), size=8)
        place = 0.98
        for backend, own in here.groupby("backend"):
            style = styles[str(backend)]
            if own["solved"].all():
                axes.plot(own["seconds"].median(), row, gid=backend, **style)
            else:
                cross = {**style, "marker": "x", "mew": 1.5}
                axes.plot(place, row, transform=axes.get_yaxis_transform(), gid=backend, **cross)
                place -= 0.02
    if not runs["solved"].all():
        band = Rectangle((0.87, 0), 0.13, 1, transform=axes.transAxes, color=_UNSOLVED_BAND, zorder=1.8)
        axes.add_patch(band)
        axes.text(
            0.935, 0.97, "unsolved", transform=axes.transAxes, ha="center", va="top", color=_UNSOLVED, size=8
        )
    solved = _solved_seconds(runs)
    low, high = max(solved.min(), 1e-6) / 2, solved.max() * 2
    axes.set(xlim=(low, high * (high / low) ** 0.15), ylim=(len(networks) - 0.6, -0.7))
    axes.set_yticks(range(len(networks)), [""] * len(networks))
    _log_scale(axes, "x", "median seconds")


def _growth(runs: pd.DataFrame, styles: Styles, axes: Axes) -> None:
    misses: dict[int, list[str]] = {size: [] for size in runs["size"]}
    for backend, own in runs.groupby("backend"):
        style, sizes = styles[str(backend)], own.groupby("size")
        medians = sizes["seconds"].median().where(sizes["solved"].all())
        axes.plot(medians.index, medians, gid=backend, **style)
        for size in medians.index[medians.isna()]:
            misses[size].append(style["color"])
    for size, colours in misses.items():
        for position, colour in enumerate(colours):
            points = 6 * (position - (len(colours) - 1) / 2)
            beside = axes.get_xaxis_transform() + ScaledTranslation(
                points / 72, 0, axes.figure.dpi_scale_trans
            )
            axes.plot(size, _BAND_MIDDLE, "x", color=colour, mew=1.5, transform=beside)
    solved = _solved_seconds(runs)
    low, high = max(solved.min(), 1e-6) / 1.5, solved.max() * 1.5
    if any(misses.values()):
        high *= (high / low) ** 0.1
        _band(axes, "unsolved", _UNSOLVED_BAND, _UNSOLVED)
    smallest, largest = runs["size"].min(), runs["size"].max()
    axes.set(xlim=(smallest / 1.3 / (largest / smallest) ** 0.15, largest * 1.3), ylim=(low, high))
    _log_scale(axes, "x", "buses")
    ticks: list[int] = []
    for size in sorted(misses, reverse=True):
        if not ticks or ticks[-1] / size > (max(misses) / min(misses)) ** 0.13:  # room for its label
            ticks.append(size)
    axes.set_xticks(ticks)
    _log_scale(axes, "y", "median seconds")
