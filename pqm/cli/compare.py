"""pqm compare"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any

import typer

from ..contract.settings import Settings
from ..contract.terms import Goal
from ..model.cover import CoverModel
from ..model.questions.optima import Question
from ..running.comparison import DEFAULT_TIME_LIMIT, Comparison, choose_backends, run_comparison
from ..support.numerals import cost_for_people, cost_text, count_for_people, count_text
from .options import (
    NETWORK_HELP,
    JsonOption,
    ModelOptions,
    settings_without,
    with_option_groups,
)
from .output import Exit, print_json, print_table, progress, say
from .subject import say_subject, subject_facts


@with_option_groups
def compare(
    networks: Annotated[
        list[str], typer.Argument(metavar="NETWORK...", help=NETWORK_HELP, show_default=False)
    ],
    *,
    backends: Annotated[
        list[str] | None, typer.Option(metavar="A,B,...", help="Default: all that `pqm backends` lists.")
    ] = None,
    model_options: ModelOptions,
    settings: Annotated[Settings, settings_without("options")],
    as_json: JsonOption = False,
) -> None:
    """Check that several backends find the same optima, and time them.

    Each runs in its own process, for at most 60 seconds a network unless --time-limit says otherwise.
    """
    settings = replace(settings, time_limit=settings.time_limit or DEFAULT_TIME_LIMIT)
    names = choose_backends(",".join(backends) if backends else None)
    # Read everything first, so that a slip in the last name wastes no runs.
    inputs = [model_options.read(network) for network in networks]
    comparisons, reports = [], []
    for source, model in inputs:
        comparison = _compare_with_progress(model, names, settings)
        comparisons.append(comparison)
        reports.append({**subject_facts(source, model), **_to_dict(comparison)})
        if not as_json:
            say_subject(source, model)
            _print(comparison, settings.goal, model.question)
        if interrupted := any(run.interrupted for run in comparison.runs):
            break
    verdicts = {comparison.verdict for comparison in comparisons}
    if len(comparisons) < len(inputs):
        verdicts.add("inconclusive")
    verdict = next(worst for worst in ("disagree", "inconclusive", "agree") if worst in verdicts)
    if as_json:
        print_json({"verdict": verdict, "comparisons": reports})
    elif len(inputs) > 1:
        say(f"Over {len(inputs)} networks: {verdict}")
    if verdict == "disagree" or any(run.status == "error" for each in comparisons for run in each.runs):
        raise typer.Exit(Exit.FAILED)
    raise typer.Exit(Exit.PROVEN if verdict == "agree" and not interrupted else Exit.UNPROVEN)


def _compare_with_progress(model: CoverModel, names: Sequence[str], settings: Settings) -> Comparison:
    with progress(model.name) as update:

        def show(name: str, found: int) -> None:
            tally = f": {found:,} optima so far" if found else ""
            update(f"{model.name}, {name} ({names.index(name) + 1} of {len(names)}){tally}")

        return run_comparison(model, names, settings, show)


def _to_dict(comparison: Comparison) -> dict[str, object]:
    def exact(field: str, value: object) -> object:
        if isinstance(value, Decimal):
            return cost_text(value)
        return count_text(value) if field in ("count", "found") and isinstance(value, int) else value

    return {
        "verdict": comparison.verdict,
        "faults": [fault.to_dict() for fault in comparison.faults],
        "notes": list(comparison.notes),
        "runs": [{field: exact(field, value) for field, value in row.items()} for row in comparison.rows()],
    }


def _print(comparison: Comparison, goal: Goal, question: Question) -> None:
    is_graded = question.graded and goal is not Goal.ONE
    amounts = ["cost", *["dearest"] * is_graded, *["observed"] * question.partial]
    numeric = (
        *map(str.title, amounts),
        "Monitors",
        "Placements" if amounts[1:] else "Optima",
        "Seconds",
        "Peak MB",
    )
    rows = [_cells(row, goal, amounts) for row in comparison.rows()]
    print_table(("Backend", "Status", *numeric), rows, numeric=numeric)
    for run in comparison.runs:
        if run.message:
            say(f"{run.backend}, {run.status}: {run.message}")
    for note in comparison.notes:
        say(note)
    for fault in comparison.faults:
        say(f"Fault: {fault}")
    failed = ", ".join(run.backend for run in comparison.runs if run.status == "error")
    say(f"Verdict: {comparison.verdict}" + (f", but {failed} failed" if failed else ""))
    say()


def _cells(row: dict[str, Any], goal: Goal, amounts: Sequence[str]) -> list[str]:
    if row["seconds"] is None:
        return [row["backend"], row["status"]]
    fewest, most = row["fewest_monitors"], row["most_monitors"]
    if row["count"] is not None:
        optima = count_for_people(row["count"]) + (" (count only)" if row["count"] > row["found"] else "")
    else:
        optima = f"at least {count_for_people(row['found'])}" if row["found"] and goal is not Goal.ONE else ""
    return [
        row["backend"],
        row["status"],
        *["" if row[amount] is None else cost_for_people(row[amount]) for amount in amounts],
        "" if fewest is None else f"{fewest:,}" + (f" to {most:,}" if most > fewest else ""),
        optima,
        ("stopped at " if row["status"] in ("limit", "error") else "") + f"{row['seconds']:.3f}",
        f"{row['peak_mb']:,.0f}",
    ]
