"""A plan as one HTML file that needs no network: the summary, a map that zooms, the charts and the tables."""

import base64
import io
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, HoverTool, Range1d, WheelZoomTool
from bokeh.plotting import figure as new_map
from bokeh.resources import Resources
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from ...support.files import StrPath, printable, write_text
from ...support.numerals import cost_for_people, count_for_people, percent
from ..analysis import Analysis
from ..installation import Installation
from ..spreadsheets import Cell, Table
from ..summary import proof, words
from .charts import CHART_INCHES, all_charts, draw_charts, grid_for
from .figures import DPI, drawing
from .scene import INK, OTHER_LINE, RING, Scene, unobserved_buses

_MARKERS = {"square": "square", "circle": "circle", "hexagon": "hex", "diamond": "diamond", "cross": "plus"}
_CAPTIONS = {
    "monitors": "Monitors, in order of installation",
    "unobserved": "Left unobserved",
    "sensitivity": "What requiring or forbidding each bus would cost",
    "buses": "Buses",
    "top": "The most redundant {many}",
    "by_premium": "The best redundancy at each premium",
    "different": "Placements that differ most",
    "monitor_counts": "How many {many} use each number of monitors",
    "observers": "Which monitors observe what",
    "failures": "What is lost if a monitor fails",
}


def write_page(
    plan: Analysis,
    installation: Installation,
    scene: Scene | None,
    tables: Mapping[str, Table],
    path: StrPath,
) -> None:
    loader = PackageLoader(__package__)
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = pages.get_template("plan.html.jinja").render(
        name=printable(Path(plan.network.name).name),
        warning="" if plan.proven else proof(plan),
        summary=[tuple(map(_text, row)) for row in tables["summary"].rows],
        scene=scene,
        libraries=Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw if scene else (),
        charts=_charts(plan, installation),
        content={
            "map": json_item(_map(plan, installation, scene), "map") if scene else None,
            "tables": [_table(plan, name, table) for name, table in tables.items() if name != "summary"],
        },
    )
    write_text(path, page)


def _text(cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Fraction):
        return percent(cell)
    if isinstance(cell, Decimal):
        return cost_for_people(cell)
    return count_for_people(cell) if isinstance(cell, int) else "" if cell is None else printable(str(cell))


def _table(plan: Analysis, name: str, table: Table) -> dict[str, object]:
    used = [
        at for at in range(len(table.header)) if not table.rows or any(row[at] != "" for row in table.rows)
    ]
    return {
        "name": name,
        "caption": _CAPTIONS[name].format(many=words(plan).many),
        "header": [table.header[at].replace("_", " ").capitalize() for at in used],
        "numeric": [any(not isinstance(row[at], str | bool) for row in table.rows) for at in used],
        "rows": [[_text(row[at]) for at in used] for row in table.rows],
    }


def _charts(plan: Analysis, installation: Installation) -> str:
    charts, picture = all_charts(plan, installation), io.BytesIO()
    rows, columns = grid_for(charts)
    with drawing():
        figure = Figure(figsize=(columns * CHART_INCHES, rows * 0.9 * CHART_INCHES), layout="constrained")
        draw_charts(figure, charts)
        figure.savefig(picture, format="png", dpi=DPI)
    return base64.b64encode(picture.getvalue()).decode()


def _map(plan: Analysis, installation: Installation, scene: Scene) -> Any:
    """The page's script sets the ranges, and sizes markers by their tags: a weight and a least size."""
    zoom = WheelZoomTool(zoom_on_axis=False, speed=1 / 300)
    drawn = new_map(
        name="map",
        sizing_mode="stretch_both",
        x_range=Range1d(),
        y_range=Range1d(),
        tools=["pan", zoom, "zoom_in", "zoom_out", "reset", "save"],
        active_scroll=zoom,
        x_axis_location=None,
        y_axis_location=None,
        outline_line_color=None,
        lod_threshold=None,
    )
    drawn.grid.visible, drawn.toolbar.logo = False, None
    points = scene.points.astype(np.float32)
    kinds = (scene.other_lines, OTHER_LINE, "Line"), (scene.measured_lines, INK, "Measured line")
    for lines, colour, meaning in kinds:
        if len(lines):
            ends = points[lines].reshape(-1, 4).T.copy()
            drawn.segment(*ends, color=colour, legend_label=meaning, name="lines")
    if len(scene.ringed):
        ring = {"fill_color": None, "line_color": RING, "legend_label": scene.ring_means}
        drawn.scatter(*points[scene.ringed].T.copy(), name="rings", tags=[1.6, 0], **ring)

    notes, names, layers = _notes(plan, installation, scene), scene.network.bus_names, []
    for style, buses in scene.buses.items():
        labels = [scene.network.buses[bus] for bus in buses.tolist()]
        x, y = points[buses].T.copy()
        texts = {
            "bus": labels,
            "name": [names.get(label, "") for label in labels],
            "note": [notes.get(label, "") for label in labels],
        }
        layers.append(
            drawn.scatter(
                source=ColumnDataSource({"x": x, "y": y, **texts}),
                marker=_MARKERS[style.shape],
                angle=np.pi / 4 if style.shape == "cross" else 0,
                fill_color=style.fill,
                line_color=style.outline,
                legend_label=style.meaning,
                name="buses",
                tags=[style.weight * (1.2 if style.shape == "diamond" else 1), style.least_size(len(buses))],
            )
        )
    found = ColumnDataSource({"x": [], "y": []}, name="found")
    drawn.scatter(source=found, fill_color=None, line_color=RING, line_dash="dashed", tags=[0, 44])
    in_view = ColumnDataSource({"x": [], "y": [], "text": []}, name="in view")
    drawn.text(source=in_view, x_offset=10, y_offset=-6, text_font_size="11px", text_color="#1c2329")
    # Bokeh puts a field into a tooltip as text, and never as markup.
    drawn.add_tools(HoverTool(renderers=layers, tooltips="<b>@bus</b> @name<br>@note", visible=False))
    drawn.legend.update(click_policy="hide", location="top_left", label_text_font_size="12px", spacing=0)
    return drawn


def _notes(plan: Analysis, installation: Installation, scene: Scene) -> dict[str, str]:
    """What hovering over a bus tells."""
    notes = defaultdict(list)
    bought = 0
    for step in installation.steps:
        bought += not step.existing
        channels = f", channels {len(step.lines)}" if step.lines is not None else ""
        cost = cost_for_people(step.cost)
        notes[step.bus].append(
            "Existing monitor" if step.existing else f"Step {bought:,}, cost {cost}{channels}"
        )
    for bus, monitors in plan.observers.items() if plan.noun == "bus" else ():
        if monitors and bus not in notes:
            notes[bus].append(f"Observed from {', '.join(dict.fromkeys(map(plan.bus_of, monitors[:8])))}")
    for bus in unobserved_buses(plan, installation, scene.network):
        notes[bus].append("Not observed" if plan.noun == "bus" else "A fault here is missed")
    for bus, role in plan.roles.items():
        if role == "sometimes":
            notes[bus].append(f"Share of the {words(plan).many}: {percent(plan.shares[bus])}")
    return {bus: ". ".join(facts) for bus, facts in notes.items()}
