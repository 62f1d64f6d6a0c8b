"""A plan as a picture that reads the same in greyscale."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D

from ...model.injection import ZeroInjection
from ...model.sags import Sags
from ...model.wiring import Wirings
from ...support.files import StrPath, printable
from ...support.numerals import cost_for_people
from ..analysis import Analysis
from ..installation import Installation
from ..summary import coverage, standing
from .charts import CHART_INCHES, all_charts, charts_asked_for, draw_charts, grid_for
from .figures import drawing, save, short_name
from .scene import ALARM, GREY, INK, OTHER_LINE, RING, Scene, Style

_MARKERS = {"square": ("s", 0.92), "circle": ("o", 1), "hexagon": ("h", 1), "diamond": ("D", 0.85)}
_RING: dict[str, Any] = {"marker": "o", "ls": "", "mfc": "none", "mec": RING}
_LARGE_MAP_INCHES = 15
_MOST_AS_VECTORS = 10_000


def draw(plan: Analysis, installation: Installation, scene: Scene | None, path: StrPath) -> None:
    charts = (charts_asked_for if scene and scene.is_labelled else all_charts)(plan, installation)
    rows, columns = grid_for(charts)
    width, height = _map_inches(scene) if scene else (0, 0)
    heights = ([height + 1.2] if scene else []) + ([rows * CHART_INCHES] if charts else [])
    with drawing():
        figure = Figure(
            figsize=(max(width, 8, columns * CHART_INCHES), sum(heights) + 0.6), layout="constrained"
        )
        parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        if scene:
            _draw_map(parts[0], scene)
        draw_charts(parts[-1], charts)
        figure.suptitle(_title(plan, installation), color="black" if plan.proven else ALARM)
        save(figure, path)


def _title(plan: Analysis, installation: Installation) -> str:
    name = short_name(plan.network.name)
    if isinstance(plan.aim, ZeroInjection):
        name += f", with zero injection by the {plan.aim.rule} rule"
    elif isinstance(plan.aim, Sags):
        name += f", for sags to {plan.aim.threshold:g} pu or below"
    elif isinstance(plan.aim, Wirings):
        name += f", with {plan.aim.channels}-channel monitors"
    if installation.unobserved:
        name += f"\nCoverage {coverage(plan, installation)}"
    cost = cost_for_people(plan.cost_of(plan.chosen))
    if premium := plan.premium_of(plan.chosen):
        cost += f" ({cost_for_people(premium)} over the optimum)"
    return f"{name}\nMonitors: {len(plan.chosen):,}. Cost: {cost}. Shown: {standing(plan)}."


def _extent(scene: Scene) -> tuple[Any, Any]:
    """The map's lower left and upper right corners."""
    low, high = scene.points.min(axis=0), scene.points.max(axis=0)
    margin = (0.5 if scene.labels_fit_inside else 0.7) if scene.is_labelled else 0.015 * (high - low).max()
    return low - margin, high + margin


def _inches_per_unit(scene: Scene) -> float:
    low, high = _extent(scene)
    if scene.is_labelled:
        return float(np.clip(8 / (high - low).max(), 0.6 if scene.labels_fit_inside else 1.1, 1.3))
    return float(_LARGE_MAP_INCHES * np.clip(len(scene.points) / 20_000, 1, 1.6) / (high - low).max())


def _map_inches(scene: Scene) -> tuple[float, float]:
    low, high = _extent(scene)
    width, height = (high - low) * _inches_per_unit(scene)
    return width, height


def _draw_map(figure: FigureBase, scene: Scene) -> None:
    low, high = _extent(scene)
    axes = figure.add_subplot(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    if scene.is_labelled:
        size = min(26.0, 33 * _inches_per_unit(scene)) if scene.labels_fit_inside else 15.0
    else:
        size = float(np.clip(60 / len(scene.points) ** 0.31, 1.5, 9))
    pen = min(1.0, size / 12)
    common: dict[str, Any] = {"rasterized": len(scene.points) > _MOST_AS_VECTORS}

    for lines, colour, thickness in ((scene.other_lines, OTHER_LINE, 0.7), (scene.measured_lines, INK, 1.4)):
        # One path with gaps is drawn much faster than a line for each circuit.
        ends = np.concatenate([scene.points[lines], np.full((len(lines), 1, 2), np.nan)], axis=1)
        thickness = thickness if scene.is_labelled else max(0.2, 0.8 * pen)
        for batch in np.array_split(ends, 1 + len(ends) // 2000):
            axes.plot(*batch.reshape(-1, 2).T, color=colour, lw=thickness, **common)
    axes.plot(*scene.points[scene.ringed].T, ms=size * 1.45, mew=1.5 * pen, **_RING, **common)
    for style, buses in scene.buses.items():
        own = size if scene.is_labelled else max(size * style.weight, style.least_size(len(buses)))
        is_boxed = scene.is_labelled and scene.labels_fit_inside
        axes.plot(*scene.points[buses].T, **_marker(style, own, is_boxed), mew=1.3 * pen, **common)
        if scene.is_labelled:
            for bus in buses.tolist():
                _label(axes, scene, bus, style, size)
    _legend(figure, scene)


def _marker(style: Style, size: float, is_boxed: bool) -> dict[str, Any]:
    """A cross has no room for a label, so a marker that holds one is a triangle instead."""
    marker, scale = _MARKERS.get(style.shape, ("v", 1.3) if is_boxed else ("X", 1))
    return {"ls": "", "marker": marker, "ms": size * scale, "mfc": style.fill, "mec": style.outline}


def _label(axes: Axes, scene: Scene, bus: int, style: Style, size: float) -> None:
    text, (x, y) = printable(scene.network.buses[bus]), scene.points[bus].tolist()
    if scene.labels_fit_inside:
        height = size * (0.42 if len(text) <= 2 else 1.3 / len(text))
        place = "baseline" if style.shape == "cross" else "center_baseline"
        axes.text(x, y, text, ha="center", va=place, color=style.text, size=height)
    else:
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.8}
        label = textwrap.fill(text, 14, max_lines=3, placeholder="...")
        offset: dict[str, Any] = {"xytext": (0, -0.75 * size), "textcoords": "offset points"}
        axes.annotate(label, (x, y), ha="center", va="top", size=8.5, bbox=backing, **offset)


def _legend(figure: FigureBase, scene: Scene) -> None:
    is_boxed = scene.is_labelled and scene.labels_fit_inside
    keys: dict[str, Any] = {
        style.meaning: Line2D([], [], mew=1.3, **_marker(style, 11, is_boxed))
        for style in reversed(list(scene.buses))
    }
    if len(scene.ringed):
        # The ring's key has a bus inside it, or in greyscale it would look like another's.
        inner = Line2D([], [], ls="", marker="o", ms=7, color=GREY)
        keys[scene.ring_means] = Line2D([], [], ms=15, mew=1.5, **_RING), inner
    if len(scene.measured_lines):
        keys["Measured line"] = Line2D([], [], color=INK, lw=1.4)
    if len(scene.other_lines):
        keys["Other line" if len(scene.measured_lines) else "Line"] = Line2D([], [], color=OTHER_LINE, lw=0.7)
    layout: dict[str, Any] = {"loc": "outside lower center", "ncols": 3, "frameon": False, "fontsize": 9.5}
    figure.legend(list(keys.values()), list(keys), title=scene.basis, title_fontsize=9.5, **layout)
