"""pqm fuzz"""

from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from typing import Annotated

import typer

from ..contract.registry import usual_name
from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Status
from ..formulation.building import build_model
from ..fuzzing import fuzzer
from ..fuzzing.failures import SHOWN_OPTIMA, Failure, replay_command
from ..fuzzing.fuzzer import Draft, Fuzzing
from ..fuzzing.models import Variety
from ..fuzzing.shrinking import lines_of
from ..model.cover import CoverModel
from ..model.questions.budget import Budget
from ..readers.loading import load
from ..support.errors import InputError
from ..support.files import check_outputs
from ..support.numerals import cost_for_people
from ..support.options import Topic, declared_options
from .options import Group, JsonOption, output_option, settings_without, under, with_option_groups
from .output import Exit, counted, print_json, progress, say

_EXIT_BY_VERDICT = {"passed": Exit.PROVEN, "failed": Exit.FAILED, "inconclusive": Exit.UNPROVEN}
_DEFAULT_STEM = "fuzz-failure"


@with_option_groups
def fuzz(
    backend: Annotated[
        str,
        typer.Argument(
            metavar="BACKEND",
            help="FILE.py:NAME, program:COMMAND, or one of `pqm backends`.",
            show_default=False,
        ),
    ],
    *,
    models: Annotated[int, typer.Option(metavar="N", help="How many to try.")] = fuzzer.DEFAULT_MODELS,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed draws other models.")] = 0,
    columns: Annotated[
        int | None,
        typer.Option(metavar="N", help="Models grow to N buses. Default: to 70, while the search is quick."),
    ] = None,
    variety: Annotated[Variety, Group(under(Topic.VARIETY, declared_options(Variety)), Variety)],
    replay: Annotated[
        str | None, typer.Option(metavar="FILE", help="Try only this model, such as a saved failure.")
    ] = None,
    output: Annotated[
        Path | None,
        output_option(
            metavar="FILE.json", help=f"Where a failing model goes. Default: {_DEFAULT_STEM}.json."
        ),
    ] = None,
    settings: Annotated[Settings, settings_without("max_solutions")],
    as_json: JsonOption = False,
) -> None:
    """Test a search on seeded models, and shrink the first that it gets wrong.

    The models are networks with positive costs, unless a flag adds to that. A crash or a hang is a failure
    too. The limits are for each model: 10 seconds and 2,000 MB, unless you give others.
    """
    if output and output.suffix.lower() != ".json":
        raise InputError(f"{output}: --output writes a model as .json")
    output = output or _unused_name()
    check_outputs({"--output": output}, [replay])
    backend = usual_name(backend)
    draft = Draft(models, seed, columns, variety, None if replay is None else build_model(load(replay)))
    settings = replace(
        settings,
        time_limit=settings.time_limit or fuzzer.DEFAULT_TIME_LIMIT,
        memory_limit=settings.memory_limit or fuzzer.DEFAULT_MEMORY_LIMIT,
    )
    with progress(backend) as update:
        run = fuzzer.run_fuzzing(backend, draft, settings, lambda activity: update(f"{backend}: {activity}"))
    try:
        run = fuzzer.with_saved_failure(run, output)
    finally:  # a file that cannot be written must not cost the finding
        if as_json:
            print_json(run.to_dict())
        else:
            _print(run, settings)
    raise typer.Exit(_EXIT_BY_VERDICT[run.verdict])


def _unused_name() -> Path:
    """An earlier failure is worth keeping, to test its repair."""
    names = (Path(f"{_DEFAULT_STEM}{f'-{number}' if number > 1 else ''}.json") for number in count(1))
    return next(name for name in names if not name.exists())


def _print(run: Fuzzing, settings: Settings) -> None:
    say(f"{run.backend}: {run.right:,} of {counted(run.models, 'model')} right, in {run.seconds:.3g} s")
    if run.failure:
        _print_failure(run.failure)
    elif run.right:
        judges = " and ".join(f"{times:,} by {judge}" for judge, times in run.judges.items())
        say(f"They had up to {run.most_columns} columns and {run.most_optima:,} optima. Judged: {judges}")
    for note in run.notes:
        say(note)
    if run.output:
        say(f"Saved as {run.output}. To try it again: {replay_command(run.backend, run.output, settings)}")
    say(f"Verdict: {run.verdict}")


def _print_failure(failure: Failure) -> None:
    model, original = failure.model, failure.original
    size = f"{counted(failure.columns, 'column')} and {counted(len(model.rows), 'row')}"
    stopped = "" if failure.minimal else ", as far as the shrinking came"
    say(f"It failed on {original.name}, with {counted(len(original.columns), 'column')}.")
    say(f"Shrunk to {size}{stopped}:")
    say()
    for line in _drawing(model):
        say(f"    {line}".rstrip())
    say()
    if wanted := model.question.summary(model):
        say(wanted)
    say(f"Fault: {failure}")
    if failure.truth:
        say(f"True answer: {_summary(failure.truth)}")
    if failure.claim and failure.claim.status in (Status.COMPLETE, Status.INFEASIBLE):
        say(f"Its answer:  {_summary(failure.claim)}")
    if network := failure.network:
        lines = ", ".join("-".join(network.labels(line)) for line in lines_of(network)) or "none"
        costs = ", ".join(cost_for_people(network.unscale(cost)) for cost in network.costs)
        buses = ", ".join(network.columns)
        say(f"The smallest whole network that shows it has the buses {buses}; costs {costs}; lines {lines}")
    if not failure.recurs:
        say("In a fresh process it did not fail so. The search is random, or keeps something between models.")


def _drawing(model: CoverModel) -> list[str]:
    """The matrix, under its columns' labels and costs."""
    width = range(len(model.columns))
    table = [
        ["column", *model.columns],
        ["cost", *(cost_for_people(model.unscale(cost)) for cost in model.costs)],
    ]
    if model.fixed_in or model.fixed_out:
        marks = dict.fromkeys(model.fixed_in, "in") | dict.fromkeys(model.fixed_out, "out")
        table.append(["fixed", *(marks.get(column, "") for column in width)])
    remarks = [""] * len(table)
    for label, row in zip(model.row_labels, model.rows, strict=True):
        table.append([f"row {label}", *("x" if column in row else "." for column in width)])
    if isinstance(budget := model.question, Budget):
        remarks += [f"weighs {cost_for_people(budget.unscale(weight))}" for weight in budget.weights]
    else:
        remarks += ["" if demand == 1 else f"needs {demand}" for demand in model.demands]
    first, *widths = (max(map(len, cells)) for cells in zip(*table, strict=True))
    return [
        "  ".join([title.ljust(first), *map(str.rjust, cells, widths), remark])
        for (title, *cells), remark in zip(table, remarks, strict=True)
    ]


def _summary(result: Result) -> str:
    if result.merit is None:
        return "no placement"
    optima = result.optima
    shown = " ".join(f"{{{', '.join(labels)}}}" for labels in islice(optima or (), SHOWN_OPTIMA))
    more = " ..." if optima and optima.count > SHOWN_OPTIMA else ""
    number = "" if result.count is None else f", {counted(result.count, 'placement')}"
    return f"cost {result.merit}{number}" + (f": {shown}{more}" if shown else "")
