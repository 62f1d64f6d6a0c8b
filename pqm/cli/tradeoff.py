"""pqm tradeoff"""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..planning import curve_report, spreadsheets
from ..planning.drawing import PICTURE_SUFFIXES
from ..planning.tradeoffs import UNDEFINED_OPTIONS, Tradeoff, curve_model, read_budgets, trace_tradeoff
from ..running.solving import DEFAULT_BACKEND
from ..support.errors import InputError
from ..support.files import check_outputs
from ..support.numerals import cost_for_people, count_for_people, percent
from ..support.progress import progress_sent_to
from .options import (
    BackendOption,
    JsonOption,
    NetworkArgument,
    Reading,
    model_options_hiding,
    output_option,
    settings_without,
    with_option_groups,
)
from .output import (
    bus_list,
    print_error,
    print_json,
    print_table,
    progress,
    say,
    say_each,
    source_facts,
    source_summary,
)
from .solve import EXIT_BY_STATUS

_ROWS_SHOWN = 60
_BUSES_SHOWN = 12
_FIGURES = ("Cost", "Monitors", "Observed", "Coverage")


class CurveGoal(StrEnum):
    ONE = Goal.ONE
    COUNT = Goal.COUNT


@with_option_groups
def tradeoff(
    network: NetworkArgument,
    *,
    budgets: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B,...",
            help="Default: every number of monitors if all cost the same, or else about 40 amounts.",
        ),
    ] = None,
    goal: Annotated[
        CurveGoal, typer.Option(help="One best placement for each budget, or their number too.")
    ] = CurveGoal.ONE,
    plot: Annotated[Path | None, output_option(help="Draw it, as .png or .svg.")] = None,
    output: Annotated[Path | None, output_option(help="Write it, as .xlsx or .csv.")] = None,
    backend: BackendOption = DEFAULT_BACKEND,
    model_options: Annotated[Reading, model_options_hiding(UNDEFINED_OPTIONS)],
    settings: Annotated[Settings, settings_without("goal", "max_solutions")],
    as_json: JsonOption = False,
) -> None:
    """Trace the exact curve of coverage against money, from nothing to a whole cover."""
    if plot:
        spreadsheets.check_suffix(plot, PICTURE_SUFFIXES, "a picture is")
    if output:
        spreadsheets.check_suffix(output, spreadsheets.SUFFIXES, "tables are")
    inputs = network, *map(model_options.given.get, ("costs", "weights"))
    check_outputs({"--plot": plot, "--output": output}, inputs)
    asked = None if budgets is None else read_budgets(",".join(budgets))
    source, model = model_options.read(network, curve_model)
    subject, refusal = f"{backend} on {model.name}", None
    with progress(subject) as update:
        with progress_sent_to(lambda text: update(f"{subject}: {text}")):
            curve = trace_tradeoff(source, model, backend, asked, replace(settings, goal=Goal(goal)))
        # A limit is when the proven points are wanted, so it does not stop them from being written.
        for path, write in ((output, curve.write_tables), (plot, curve.plot)):
            if path and not curve.points:
                print_error(f"{path}: not written: no point is proven")
            elif path:
                update(f"writing {path}")
                try:
                    write(path)
                except InputError as error:
                    refusal = refusal or error
    if as_json:
        print_json(
            {**curve.to_dict(), "network": source_facts(source), **(model.aim.facts() if model.aim else {})}
        )
    else:
        _print_curve(curve)
    if curve.status is Status.ERROR:
        print_error(f"{backend} failed: {curve.message}")
    if refusal:
        raise refusal
    raise typer.Exit(EXIT_BY_STATUS[curve.status])


def _print_curve(curve: Tradeoff) -> None:
    aim, counts = curve.model.aim, ["Best placements"] * (curve.goal is Goal.COUNT)
    say_each(filter(None, (source_summary(curve.network), aim.summary() if aim else "")))
    say(f"100% of coverage is {curve_report.all_coverage(curve)}.")

    def figures(point: curve_report.Point) -> list[str]:
        cost, observed = map(cost_for_people, (point.cost, point.observed))
        return [cost, f"{point.monitors:,}", observed, percent(curve.coverage(point))]

    if shown := curve_report.thinned(curve.points, _ROWS_SHOWN):
        rows = [
            (
                cost_for_people(point.budget),
                *figures(point),
                *[count_for_people(point.count or 0)] * len(counts),
                bus_list(curve.network, point.placement, _BUSES_SHOWN),
            )
            for point in shown
        ]
        numeric = ("Budget", *_FIGURES, *counts)
        say()
        print_table((*numeric, "Monitors at"), rows, numeric)
    if len(shown) < len(curve.points):
        say(f"Shown: {len(shown):,} of {len(curve.points):,} points. --output and --json have them all.")
    if curve.milestones:
        say()
        say("The least money for each level of coverage")
        levels = [(f"{share}%", *figures(point)) for share, point in curve.milestones.items()]
        print_table(("At least", *_FIGURES), levels, ("At least", *_FIGURES))
    say()
    say(curve_report.proof(curve))
