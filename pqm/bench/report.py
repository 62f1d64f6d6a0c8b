"""report.md and its plots, and report.html: the same text, with everything inside it."""

import base64
import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup

from ..support.files import write_text
from . import advice, statistics, tables
from .contests import contests
from .losses import slow_in_file_order
from .measurements import FILE_ORDER, Measurements, Outcome
from .plots import draw_plots
from .recommendation import TIE_MARGIN, answers, recommend

# An underscore inside a word, as in case_ACTIVSg10k, means nothing to Markdown.
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|#~$!]|(?<![^\W_])_|_(?![^\W_])")
_MOST_FAULTS = 20


def write_report(measurements: Measurements, folder: Path) -> list[Path]:
    plots = draw_plots(measurements)
    markdown = _markdown(measurements, plots)
    files = {
        "report.md": markdown,
        "report.html": _page(measurements.campaign["suite"], markdown, plots),
        **{f"{name}.svg": svg for name, svg in plots.items()},
    }
    for name, text in files.items():
        write_text(folder / name, text)
    return [folder / name for name in files]


def _as_text(value: object) -> str:
    """Applied to every value that the template prints, so that none can be markup."""
    if isinstance(value, Markup):
        return value
    text = _MARKDOWN_SIGNS.sub(r"\\\g<0>", " ".join(str(value).split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _templates(**options: Any) -> Environment:
    return Environment(
        loader=PackageLoader("pqm.bench"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        **options,
    )


def _markdown(measurements: Measurements, plots: Mapping[str, str]) -> str:
    runs, faults, rulings = measurements.runs, measurements.faults(), measurements.rulings.items()
    failures = runs[runs["outcome"] == Outcome.FAILED].drop_duplicates(["backend", "network"])
    return (
        _templates(finalize=_as_text)
        .get_template("report.md.jinja")
        .render(
            measurements=measurements,
            answers=answers(measurements),
            recommendations=recommend(measurements, by_size=False),
            advice=advice,
            slow_in_file_order=slow_in_file_order,
            has_file_order=FILE_ORDER in set(runs["order"]),
            contests=[each for each in contests(measurements, by_size=False) if len(each.entrants())],
            faults=faults[:_MOST_FAULTS],
            more_faults=len(faults[_MOST_FAULTS:]),
            failures=failures.to_dict("records"),
            fingerprinted=[name for name, ruling in rulings if "fingerprint" in "".join(ruling["notes"])],
            machines=sorted(set(runs["machine"])),
            plots=plots,
            tables=tables,
            statistics=statistics,
            tie_margin=TIE_MARGIN,
        )
    )


def _page(suite: str, markdown: str, plots: Mapping[str, str]) -> str:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(markdown)
    for image in (child for token in tokens for child in token.children or () if child.type == "image"):
        svg = plots[str(image.attrs["src"]).removesuffix(".svg")]
        image.attrs["src"] = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    for opening, heading in pairwise(tokens):
        if opening.type == "heading_open" and opening.tag == "h2":
            opening.attrs["id"] = heading.content.lower().replace(" ", "-")
    body = Markup(parser.renderer.render(tokens, parser.options, {}))
    return _templates(autoescape=True).get_template("page.html.jinja").render(suite=suite, body=body)
