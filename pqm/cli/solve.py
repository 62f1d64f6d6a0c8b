"""pqm solve"""

import json
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..model.network import Network
from ..optima.optima_set import OptimaSet, write_list
from ..running.solving import DEFAULT_BACKEND, ProofTaker, cut_short, run_refereed, with_certificate
from ..support.errors import InputError
from ..support.files import check_outputs
from ..support.interrupts import STOPS, stop_reason
from ..support.limits import Limits
from ..support.numerals import count_for_people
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
from .output import (
    Exit,
    print_error,
    print_json,
    progress,
    source_facts,
)
from .result_text import print_result
from .subject import say_subject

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
    backend: BackendOption = DEFAULT_BACKEND,
    race: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES", help="Run these side by side, and take the first proof. Comma-separated."
        ),
    ] = None,
    show: Annotated[int, output_option(metavar="N", min=0, help="How many optima to print.")] = 10,
    output: Annotated[
        Path | None,
        output_option(help="Write the optima: a list as .csv, or the whole set as .json."),
    ] = None,
    output_best: Annotated[
        Path | None,
        output_option(help="Write the best placement met, proven or not, as .csv or .json."),
    ] = None,
    certificate: Annotated[
        Path | None,
        output_option(help="Write a proof of the answer; see `pqm checker`."),
    ] = None,
    model_options: ModelOptions,
    settings: Annotated[Settings, settings_without()],
    as_json: JsonOption = False,
) -> None:
    """Find the optimal placements with one backend."""
    for flag, path in (("--output", output), ("--output-best", output_best)):
        if path and path.suffix.lower() not in (".csv", ".json"):
            raise InputError(f"{path}: {flag} writes .csv (a list) or .json (the whole set)")
    check_outputs(
        {"--output": output, "--output-best": output_best, "--certificate": certificate},
        inputs=(network, model_options.given.get("costs")),
    )
    if race and backend != DEFAULT_BACKEND:
        raise InputError("give either --backend or --race")
    if race and certificate:
        raise InputError(f"a race writes no certificate; --certificate needs --backend {DEFAULT_BACKEND}")
    source, model = model_options.read(network)
    proofs: list[Iterable[str]] = []
    if race:
        result, left = _race_with_progress(model, ",".join(race), settings)
    else:
        result, left = solve_with_progress(model, backend, settings, proofs.append if certificate else None)
    remark, refusal = None, None
    # The files come first, so that a slow reader of the output cannot use up their time.
    if output:
        try:
            result, remark = _write(result, output, settings.max_solutions, left)
        except InputError as error:
            refusal = error
    if output_best:
        try:
            _write_best(model, result, output_best)
        except InputError as error:
            refusal = error
    if certificate:
        try:
            result = with_certificate(result, certificate, model, proofs, left)
        except InputError as error:
            refusal = error
    result = present(source, result, show, as_json, left)
    if remark:
        print_error(remark)
    if certificate and not result.certificate and result.message:
        print_error(f"{certificate}: not written: {result.message}")
    if refusal:
        raise refusal
    raise typer.Exit(EXIT_BY_STATUS[result.status])


def solve_with_progress(
    model: CoverModel, backend: str, settings: Settings, on_proof: ProofTaker | None = None
) -> tuple[Result, Limits]:
    found, facts = 0, dict.fromkeys(("optimum", "stage", "blocks", "found"), "")
    with progress(f"{backend} on {model.name}") as update:

        def listen(event: str, value: Any, _seconds: float) -> None:
            nonlocal found
            found += event == "found"
            if event == "optimum":
                facts[event] = f"optimal cost {model.merit(value)}"
            elif event == "stage":
                facts[event] = value
            elif event == "blocks":
                facts[event] = f"{value[0]:,} blocks done, {value[1]:,} left"
            elif event == "found" and (found < 10_000 or found % 100 == 0):
                facts[event] = f"{found:,} optima so far"
            else:
                return
            update(f"{backend} on {model.name}: {'; '.join(filter(None, facts.values()))}")

        with progress_sent_to(partial(listen, "stage", _seconds=0)):
            return run_refereed(model, backend, settings, listen, on_proof)


def _race_with_progress(model: CoverModel, backends: str, settings: Settings) -> tuple[Result, Limits]:
    from ..running.comparison import choose_backends
    from ..running.racing import run_race

    found = dict.fromkeys(choose_backends(backends, "--race"), 0)
    with progress(f"racing on {model.name}") as update:

        def listen(backend: str, tally: int) -> None:
            found[backend] = tally
            lanes = (f"{name} ({number:,} found)" if number else name for name, number in found.items())
            update(f"racing on {model.name}: {', '.join(lanes)}")

        return run_race(model, list(found), settings, listen)


def present(source: Network | CoverModel, result: Result, show: int, as_json: bool, limits: Limits) -> Result:
    """Print `result`. It comes back with status `limit` if that was cut short."""
    model = result.model
    assert model is not None

    def as_text(shown: Result, most: int) -> str:
        return json.dumps({**shown.to_dict(most), "network": source_facts(source)})

    text = ""
    try:
        if as_json:
            text = limits.run(lambda: as_text(result, show))
        else:
            say_subject(source, model)
            limits.run(lambda: print_result(source, model, result, show))
    except STOPS as stop:
        message = f"{stop_reason(stop)} while printing"
        print_error(message)
        result = cut_short(result, result.message or message)
    if as_json:
        print_json(text or as_text(result, 0))
    if result.status is Status.ERROR:
        print_error(f"{result.backend} failed: {result.message}")
    return result


def _write_best(model: CoverModel, result: Result, path: Path) -> None:
    """One placement is quickly written, so no limit applies: a limit is when it is wanted."""
    if result.best is None or result.status is Status.ERROR:
        print_error(f"{path}: not written: {result.backend} gave no placement")
        return
    chosen = set(result.best)
    placement = [column for column, label in enumerate(model.columns) if label in chosen]
    best = OptimaSet.from_placements(model.columns, [placement])
    (best.save if path.suffix.lower() == ".json" else best.write_csv)(path)
    if result.cost is None:
        print_error(f"{path} holds the best placement met, which is not proven optimal")


def _write(result: Result, output: Path, most: int | None, limits: Limits) -> tuple[Result, str | None]:
    """The result, cut short if the writing was, and what must be said about the file."""
    optima = result.optima
    if not optima:
        return result, f"{output}: not written: {result.backend} listed no optimum"

    def stopped(reason: str | None) -> Result:
        return cut_short(result, result.message or f"{reason} while writing {output}")

    try:
        if output.suffix.lower() == ".json":
            limits.run(lambda: optima.save(output))
            written = optima.count
        else:
            breach = limits.watch()
            written = write_list(optima, output, most, breach)
            if written < min(optima.count, most or optima.count):
                result = stopped(breach() or "memory limit")  # only memory can fall back below its limit
    except STOPS as stop:
        return stopped(stop_reason(stop)), f"{output}: not written: {stop_reason(stop)}"
    if result.goal is not Goal.ONE and written != result.count:
        return result, f"{output} holds {count_for_people(written)} optima, which may not be all of them"
    return result, None
