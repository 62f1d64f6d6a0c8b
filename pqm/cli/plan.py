"""pqm plan"""

import json
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from ..contract.registry import find_backend
from ..contract.settings import Settings
from ..contract.terms import Status
from ..model.sags import Sags
from ..planning import plans
from ..planning.plans import DEFAULT_TOP, Plan
from ..planning.tables import check_table_path
from ..running.solving import DEFAULT_BACKEND, cut_short
from ..support.errors import InputError, name_some
from ..support.files import check_writable
from ..support.interrupts import STOPS, stop_reason
from ..support.numerals import cost_text, count_for_people, count_text
from .options import (
    JsonOption,
    ModelOptions,
    NetworkArgument,
    settings_without,
    with_option_groups,
)
from .output import bus_list, print_json, print_table, say
from .solve import EXIT_BY_STATUS, present, solve_with_progress
from .subject import say_subject, subject_facts

_ROWS_SHOWN = 30
_BUSES_SHOWN = 40
_FAULTS_SHOWN = 8


@with_option_groups
def plan(
    network: NetworkArgument,
    *,
    top: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many optima to rank by redundancy index.")
    ] = DEFAULT_TOP,
    choose: Annotated[int, typer.Option(metavar="RANK", min=1, help="The one to show in detail.")] = 1,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it, as .png or .svg.")] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write tables, as .xlsx or .csv.")
    ] = None,
    backend: Annotated[str, typer.Option(metavar="NAME", help="See `pqm backends`.")] = DEFAULT_BACKEND,
    model_options: ModelOptions,
    settings: Annotated[Settings, settings_without("goal", "options")],
    as_json: JsonOption = False,
) -> None:
    """Choose among the optima: which buses matter, and which placements are most redundant."""
    if plot:
        from ..planning.drawing.picture import check_picture_path

        check_picture_path(plot)
        check_writable(plot)
    if output:
        check_table_path(output)
        check_writable(output)
    if find_backend(backend).describe().counts_only:
        raise InputError(f"{backend} only counts, and a plan needs the optima themselves")
    source, model = model_options.read(network)
    result, left = solve_with_progress(model, backend, settings)
    doing, refusal = "planning", None

    def make_and_show() -> str | None:
        nonlocal doing, refusal
        made = plans.plan(source, result, top=top, choose=choose)
        # The files come first, so that a slow reader of the output cannot use up their time.
        for path, write in ((output, made.write_tables), (plot, made.plot)):
            if path:
                doing = f"writing {path}"
                try:
                    write(path)
                except InputError as error:
                    refusal = refusal or error
        doing = "printing"
        if as_json:
            return json.dumps({"status": result.status, **_to_dict(made), **subject_facts(source, model)})
        say_subject(source, model)
        _print(made, choose)
        return None

    verdict = "No plan: shares and rankings need every optimum."
    if result.status is Status.COMPLETE:
        try:
            text = left.run(make_and_show)
        except STOPS as stop:
            result = cut_short(result, f"{stop_reason(stop)} while {doing}")
            verdict = "The plan is unfinished."
        else:
            if text:
                print_json(text)
            if refusal:
                raise refusal
            return
    present(source, result, 0, as_json, left)
    if not as_json:
        say(verdict)
    raise typer.Exit(EXIT_BY_STATUS[result.status])


def _to_dict(made: Plan) -> dict[str, object]:
    return {
        "cost": cost_text(made.cost),
        "count": count_text(made.count),
        "always": made.always,
        "never": made.never,
        "shares": {
            bus: {
                "share": float(share),
                "exact": f"{count_text(share.numerator)}/{count_text(share.denominator)}",
            }
            for bus, share in made.shares.items()
            if 0 < share < 1
        },
        "top": [ranked._asdict() for ranked in made.top],
        "ties_for_best": count_text(made.ties_for_best),
        "monitor_counts": {monitors: count_text(optima) for monitors, optima in made.monitor_counts.items()},
        "chosen": made.chosen,
        "observers": made.observers,
        "dark_if_failed": made.dark_if_failed,
    }


def _print(made: Plan, rank: int) -> None:
    def buses(labels: Sequence[str]) -> str:
        return bus_list(made.network, labels, _BUSES_SHOWN)

    def placement(place: int, labels: Sequence[str]) -> str:
        """Long placements would look alike once cut short, so they show how they differ."""
        if place == 1 or len(labels) <= _BUSES_SHOWN:
            return buses(labels)
        first, own = set(made.top[0].buses), set(labels)
        gained, lost = (
            [bus for bus in labels if bus not in first],
            [b for b in made.top[0].buses if b not in own],
        )
        return f"as rank 1, but with {buses(gained)} instead of {buses(lost)}"

    say(f"Optimal cost: {cost_text(made.cost)}. Optima: {count_for_people(made.count)}.")
    say(f"In every optimum ({len(made.always):,}): {buses(made.always)}")
    say(f"In no optimum ({len(made.never):,}): {buses(made.never)}")
    sometimes = sorted(
        (bus for bus, share in made.shares.items() if 0 < share < 1), key=lambda b: -made.shares[b]
    )
    _table(("Bus", "Share of optima"), [(buses([bus]), _percent(made.shares[bus])) for bus in sometimes])
    if len(made.monitor_counts) > 1:
        counts = [(f"{size:,}", count_for_people(optima)) for size, optima in made.monitor_counts.items()]
        _table(("Monitors", "Optima"), counts)

    say()
    best, ties = made.top[0].redundancy_index, count_for_people(made.ties_for_best)
    say(f"Best redundancy index: {best:,}, reached by {ties} of the optima")
    ranking = [
        (str(at), f"{index:,}", placement(at, labels)) for at, (index, labels) in enumerate(made.top, 1)
    ]
    _table(("Rank", "Index", "Monitors at"), ranking, most=len(ranking))

    say()
    say(f"Chosen, rank {rank}: {buses(made.chosen)}")
    failures = sorted(made.dark_if_failed.items(), key=lambda failure: -len(failure[1]))
    if isinstance(made.aim, Sags):
        seen = [(fault, buses(by) if by else "no bus can see it") for fault, by in made.observers.items()]
        _table(("Fault", "Seen by"), seen)
        missed = [(buses([at]), name_some(faults, _FAULTS_SHOWN) or "none") for at, faults in failures]
        _table(("If this monitor fails", "These faults are missed"), missed)
        return
    unwatched = "zero injection" if made.zero_injection else "none"
    _table(
        ("Bus", "Observed by"),
        [(buses([bus]), buses(by) if by else unwatched) for bus, by in made.observers.items()],
    )
    _table(("If this monitor fails", "These go dark"), [(buses([at]), buses(dark)) for at, dark in failures])


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], most: int = _ROWS_SHOWN) -> None:
    if rows:
        say()
        print_table(header, rows[:most], numeric=("Share of optima", "Monitors", "Optima", "Rank", "Index"))
    if len(rows) > most:
        say(f"and {len(rows) - most:,} more; --output and --json have them all")


def _percent(share: Fraction) -> str:
    """A bus that is used sometimes must not read as 0% or 100%."""
    return "under 0.1%" if share < 0.001 else "over 99.9%" if share > 0.999 else f"{float(share):.1%}"
