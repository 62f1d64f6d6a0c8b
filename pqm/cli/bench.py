"""pqm bench, pqm report and pqm recommend. Each imports its libraries when it runs."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import JsonOption
from .output import Exit, print_json, print_table, progress, say

if TYPE_CHECKING:
    from ..bench.recommendation import Recommendation
    from ..bench.tables import Table

ResultsArgument = Annotated[Path, typer.Argument(metavar="DIR", help="A folder written by `pqm bench`.")]


def bench(
    suite: Annotated[
        str, typer.Argument(metavar="SUITE", help="quick, paper, grids, models, planning, or a TOML file.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    allow_code: Annotated[
        bool, typer.Option("--allow-code", help="Run the programs and Python files that the suite names.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Time backends on a suite of networks. The same command resumes a campaign that was stopped."""
    from ..bench.campaign import run_campaign
    from ..bench.storage import Store
    from ..bench.suite import read_suite

    plan, store = read_suite(suite, allow_code=allow_code), Store(out)
    if store.has_runs:
        plan = plan.as_begun(store.campaign())
    with progress(suite) as update:
        files = run_campaign(plan, store, scheduler, update)
    if not store.records():
        if as_json:
            print_json({"planned": len(plan.jobs), "outcomes": {}, "faults": []})
        raise typer.Exit(Exit.UNPROVEN)

    from ..bench.measurements import Outcome, load_measurements

    measurements = load_measurements(out)
    runs, faults = measurements.runs, measurements.faults()
    outcomes = Counter(runs["outcome"])
    if as_json:
        saved = {key: str(path) for key, path in files.items()}
        found = [
            {"network": network, **fault.to_dict(), "model": saved.get((network, fault.backend))}
            for network, fault in faults
        ]
        print_json({"planned": len(plan.jobs), "outcomes": outcomes, "faults": found})
    else:
        tallies = ", ".join(f"{times:,} {outcome}" for outcome, times in outcomes.most_common())
        say(f"{len(runs):,} of {len(plan.jobs):,} runs: {tallies}")
        for network, fault in faults:
            say(f"Fault on {network}: {fault}")
        for path in dict.fromkeys(files.values()):
            say(f"Saved the model of a fault as {path}")
        for network, reason in measurements.uncertified():
            say(f"No certificate on {network}: {reason}")
        missed = runs[runs["outcome"].isin([Outcome.FAILED, Outcome.SKIPPED])]
        for run in missed.drop_duplicates(["backend", "outcome"]).to_dict("records"):
            say(f"{run['backend']}, {run['outcome']} on {run['network']}: {run['message']}")
        if len(runs) < len(plan.jobs):
            say("Stopped early. The same command resumes.")
        say(f"Next: `pqm report {out}` or `pqm recommend {out}`")
    broken = any(reason.startswith("failure") for _, reason in measurements.uncertified())
    if faults or broken or outcomes[Outcome.FAILED]:
        raise typer.Exit(Exit.FAILED)
    raise typer.Exit(Exit.PROVEN if len(runs) == len(plan.jobs) else Exit.UNPROVEN)


def report(folder: ResultsArgument, as_json: JsonOption = False) -> None:
    """Write report.md, its plots and a self-contained report.html from a benchmark's results."""
    from ..bench.measurements import load_measurements
    from ..bench.report import write_report

    files = [str(path) for path in write_report(load_measurements(folder), folder)]
    if as_json:
        print_json({"files": files})
    else:
        for file in files:
            say(f"Wrote {file}")


def recommend(
    folder: ResultsArgument,
    open_source: Annotated[bool, typer.Option("--open-source", help="Only open-source solvers.")] = False,
    outside: Annotated[bool, typer.Option("--outside", help="Only solvers that are not pqm's own.")] = False,
    by_size: Annotated[bool, typer.Option("--by-size", help="Also choose for each band of sizes.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Choose a backend for each goal, from a benchmark's results."""
    from ..bench import recommendation
    from ..bench.measurements import load_measurements

    measurements = load_measurements(folder)
    admitted = {"open_source": open_source, "outside": outside}
    answers = recommendation.answers(measurements, **admitted)
    rankings = recommendation.recommend(measurements, by_size=by_size or as_json, **admitted)
    if as_json:
        print_json(
            {
                "answers": [each.to_dict() for each in answers],
                "recommendations": [each.to_dict() for each in rankings],
                "warnings": measurements.warnings(),
            }
        )
    else:
        for answer in answers:
            _print_answer(answer)
        for ranking in rankings:
            _print_ranking(ranking, with_verdict=by_size)
        for warning in measurements.warnings():
            say(f"Warning: {warning}")
    raise typer.Exit(Exit.PROVEN if any(each.choice for each in answers) else Exit.UNPROVEN)


def _print_answer(answer: "Recommendation") -> None:
    from ..bench.advice import headline, sentences
    from ..bench.tables import losses_table

    say(headline(answer))
    for sentence in sentences(answer):
        say(f"  {sentence}")
    say()
    if answer.losses:
        _print_cells(losses_table(answer))
        say()


def _print_ranking(ranking: "Recommendation", with_verdict: bool) -> None:
    from ..bench.tables import ranking_table

    say(ranking.contest.title + (f": use {ranking.advice}" if with_verdict else ""))
    if ranking.ranking:
        _print_cells(ranking_table(ranking))
    for backend, reason in ranking.excluded.items():
        say(f"Not ranked: {backend}, as {reason}")
    if with_verdict and ranking.thin:
        say(f"The evidence is thin: {'; '.join(ranking.thin)}.")
    say()


def _print_cells(table: "Table") -> None:
    print_table(table.header, [[cell.text for cell in row] for row in table.rows], table.numeric)
