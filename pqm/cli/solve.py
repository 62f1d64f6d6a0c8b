"""pqm solve"""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from ..contract import Goal, Status
from ..errors import InputError
from ..files import check_writable
from ..model import CoverModel
from ..network import Network
from ..numerals import cost_text, count_for_people
from ..result import Result
from ..search import Settings
from ..solving import DEFAULT_BACKEND, refereed, run_backend
from .options import (
    BackendOptions,
    GoalOption,
    JsonOption,
    LimitOptions,
    ModelOptions,
    NetworkArgument,
    with_option_groups,
)
from .output import Exit, bus_list, print_error, print_json, progress, say, source_facts, source_summary

EXIT_BY_STATUS = {
    Status.COMPLETE: Exit.PROVEN,
    Status.ERROR: Exit.FAILED,
    Status.INFEASIBLE: Exit.BAD_INPUT,
    Status.LIMIT: Exit.UNPROVEN,
}


@with_option_groups
def solve(
    network: NetworkArgument,
    *,
    backend: Annotated[str, typer.Option(metavar="NAME", help="See `pqm backends`.")] = DEFAULT_BACKEND,
    goal: GoalOption = Goal.ALL,
    show: Annotated[int, typer.Option(metavar="N", min=0, help="How many optima to print.")] = 10,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the optima: a list as .csv, or the whole set as .json."),
    ] = None,
    model_options: ModelOptions,
    limits: LimitOptions,
    option: BackendOptions = None,
    as_json: JsonOption = False,
) -> None:
    """Find the optimal placements with one backend."""
    settings = limits.settings(goal, option)
    if output:
        if output.suffix.lower() not in (".csv", ".json"):
            raise InputError(f"{output}: --output writes .csv (a list) or .json (the whole set)")
        check_writable(output)
    source, model = model_options.read(network)
    result = solve_with_progress(model, backend, settings)
    if as_json:
        print_json({**result.to_dict(show), "network": source_facts(source)})
    else:
        say(source_summary(source))
        print_result(source, result, show)
    report_failure(result)
    if output:
        _write(result, output, settings.max_solutions)
    raise typer.Exit(EXIT_BY_STATUS[result.status])


def solve_with_progress(model: CoverModel, backend: str, settings: Settings) -> Result:
    found = 0
    with progress(f"{backend} on {model.name}") as update:

        def listen(event: str, _value: object, _seconds: float) -> None:
            nonlocal found
            if event == "found":
                found += 1
                if found < 10_000 or found % 100 == 0:
                    update(f"{backend} on {model.name}: {found:,} optima so far")

        return refereed(model, run_backend(model, backend, settings, listen))


def report_failure(result: Result) -> None:
    if result.status is Status.ERROR:
        print_error(f"{result.backend} failed: {result.message}")


def print_result(source: Network | CoverModel, result: Result, show: int) -> None:
    reason = f" ({result.message})" if result.status is Status.LIMIT else ""
    say(f"{result.backend}: {result.status}{reason} in {result.seconds:.3g} s")
    if result.cost is not None:
        say(f"Optimal cost: {cost_text(result.cost)}")
    elif result.status is Status.LIMIT:
        if result.bound is not None:
            say(f"No placement costs less than {cost_text(result.bound)}")
        if result.best is not None and result.best_cost is not None:
            say(f"Best placement met, at cost {cost_text(result.best_cost)}: {bus_list(source, result.best)}")
    if result.count is not None:
        say(f"Optima: {count_for_people(result.count)}" + ("" if result.optima else " (a count only)"))
    elif result.optima and result.goal is not Goal.ONE:
        say(f"Optima found: {count_for_people(result.optima.count)}; there may be more")
    if result.optima:
        fewest, most = result.optima.monitor_range()
        say(f"Monitors: {fewest:,}" + (f" to {most:,}" if most > fewest else ""))
        for labels in islice(result.optima, show):
            say(f"  {bus_list(source, labels)}")
        if 0 < show < result.optima.count:
            say(f"  (the first {show:,}; --show and --output give more)")


def _write(result: Result, output: Path, most: int | None) -> None:
    if not result.optima:
        print_error(f"{output}: not written: {result.backend} listed no optimum")
        return
    if output.suffix.lower() == ".json":
        result.optima.save(output)
        written = result.optima.count
    else:
        result.optima.write_csv(output, most)
        written = min(result.optima.count, most or result.optima.count)
    if result.goal is not Goal.ONE and written != result.count:
        print_error(f"{output} holds {count_for_people(written)} optima, which may not be all of them")
