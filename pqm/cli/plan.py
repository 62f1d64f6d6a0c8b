"""pqm plan"""

import json
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..contract.registry import find_backend
from ..contract.settings import Settings
from ..contract.terms import Status
from ..planning import plans
from ..planning.analysis import parse_choice
from ..planning.drawing import PICTURE_SUFFIXES
from ..planning.plans import DEFAULT_TOP, TABLE_SUFFIXES
from ..planning.sensitivity import check_sensitivity
from ..planning.spreadsheets import check_suffix, csv_beside
from ..planning.tables import SIDE_TABLES
from ..running.solving import DEFAULT_BACKEND, cut_short
from ..support.errors import InputError, LimitReached
from ..support.files import check_outputs
from ..support.interrupts import STOPS, stop_reason
from ..support.progress import progress_sent_to
from .options import (
    BackendOption,
    JsonOption,
    ModelOptions,
    NetworkArgument,
    output_option,
    settings_without,
    with_option_groups,
)
from .output import print_error, print_json, progress, say
from .plan_report import plan_facts, print_plan
from .solve import EXIT_BY_STATUS, present, solve_with_progress
from .subject import say_subject, subject_facts

_CURVE_SECONDS = 5


@with_option_groups
def plan(
    network: NetworkArgument,
    *,
    top: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many placements to rank by redundancy index.")
    ] = DEFAULT_TOP,
    choose: Annotated[
        str, typer.Option(metavar="RANK", help="The one to show in detail: a rank, or an offer such as P2.")
    ] = "1",
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Find what requiring or forbidding each bus would cost.")
    ] = False,
    plot: Annotated[Path | None, output_option(help="Draw it, as .png or .svg.")] = None,
    output: Annotated[
        list[Path] | None,
        output_option(help="Write it, as .xlsx, .html or .csv. May be given more than once."),
    ] = None,
    coordinates: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of where the buses are, for the map.")
    ] = None,
    curve_time: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="The most time to spend on comparing the order of installation with the exact curve. "
            f"Default: {_CURVE_SECONDS} with --output, and otherwise 0.",
        ),
    ] = None,
    backend: BackendOption = DEFAULT_BACKEND,
    model_options: ModelOptions,
    settings: Annotated[Settings, settings_without("goal", "options")],
    as_json: JsonOption = False,
) -> None:
    """Choose a placement, and write it up: the monitors to buy, their order, and a map."""
    outputs = list(dict.fromkeys(output or ()))
    _check_files(plot, outputs, (network, coordinates, *map(model_options.given.get, ("costs", "weights"))))
    parse_choice(choose)
    curve_seconds = (_CURVE_SECONDS if outputs else 0) if curve_time is None else curve_time
    plans.check_curve_time(curve_seconds)
    if find_backend(backend).describe().counts_only:
        raise InputError(f"{backend} only counts, and a plan needs the optima themselves")
    source, model = model_options.read(network)
    if sensitivity:
        check_sensitivity(model)
    source = plans.located(source, coordinates)
    result, left = solve_with_progress(model, backend, settings)
    doing, refusal = "planning", None
    if left.seconds is not None:
        # The files need their share of what is left.
        unspent = left.started + left.seconds - time.perf_counter()
        curve_seconds = min(curve_seconds, max(0, unspent / 4))

    def make() -> plans.Plan:
        with progress(doing):
            return plans.plan(
                source, result, top=top, choose=choose, allow_unproven=True, curve_time=curve_seconds
            )

    def show(made: plans.Plan) -> str | None:
        nonlocal doing, refusal
        with progress(doing) as update:
            # The files come first, so that a slow reader of the output cannot use up their time.
            for path, write in (*((path, made.write_tables) for path in outputs), (plot, made.plot)):
                if path:
                    update(doing := f"writing {path}")
                    try:
                        write(path)
                    except InputError as error:
                        refusal = refusal or error
        doing = "printing"
        if as_json:
            search = (
                {"status": result.status, "message": result.message} if made.proven else result.to_dict(0)
            )
            return json.dumps({**search, **plan_facts(made), **subject_facts(source, model)})
        say_subject(source, model)
        print_plan(made, choose)
        return None

    verdict = "No plan: the search gave no placement."
    if result.status is Status.LIMIT:
        # The time is used up, and one placement is described in a time that the network's size bounds.
        left = replace(left, seconds=None)
    if result.status is Status.COMPLETE or (result.status is Status.LIMIT and result.best is not None):
        try:
            try:
                made = left.run(make)
            except LimitReached as stop:
                if result.best is None or result.status is Status.LIMIT:
                    raise
                # A search that ended in time must not give less than one that was stopped.
                result = cut_short(replace(result, optima=None), f"{stop} while planning")
                left, curve_seconds = replace(left, seconds=None), 0
                made = left.run(make)
            if sensitivity:
                with progress("sensitivity") as update, progress_sent_to(update):
                    found = plans.sensitivity_within(left, made, backend, settings)
                made = replace(made, sensitivity=found)
                if found.status is not Status.COMPLETE:
                    # What is proven is still written, as it is after a search that was stopped.
                    result = replace(result, status=found.status, message=found.message)
                    left = replace(left, seconds=None)
            text = left.run(lambda: show(made))
        except STOPS as stop:
            result = cut_short(result, f"{stop_reason(stop)} while {doing}")
            verdict = "The plan is unfinished."
        else:
            if text:
                print_json(text)
            if result.status is Status.ERROR:
                print_error(f"{backend} failed: {result.message}")
            if refusal:
                raise refusal
            raise typer.Exit(EXIT_BY_STATUS[result.status])
    present(source, result, 0, as_json, left)
    if not as_json:
        say(verdict)
    raise typer.Exit(EXIT_BY_STATUS[result.status])


def _check_files(plot: Path | None, outputs: Sequence[Path], inputs: Sequence[str | None]) -> None:
    if plot:
        check_suffix(plot, PICTURE_SUFFIXES, "a picture is")
        check_outputs({"--plot": plot}, inputs)
    for path in outputs:
        is_csv = check_suffix(path, TABLE_SUFFIXES, "tables are") == ".csv"
        for written in (path, *(csv_beside(path, table) for table in SIDE_TABLES if is_csv)):
            check_outputs({"--output": written}, inputs)
