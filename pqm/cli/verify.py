"""pqm verify"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..contract.settings import Settings
from ..model.cover import CoverModel
from ..model.network import Network
from ..model.questions.optima import OPTIMA
from ..readers.placements.lists import Layout
from ..readers.placements.monitors import site_lookup
from ..support.numerals import cost_for_people, count_for_people
from ..verifier.claims import read_claim
from ..verifier.inquiry import Extent, Verification
from ..verifier.verification import DEFAULT_MAX_MISSING, DEFAULT_VERIFIER, run_verification
from .options import (
    JsonOption,
    ModelOptions,
    NetworkArgument,
    backend_option,
    settings_without,
    with_option_groups,
)
from .output import Exit, bus_list, counted, print_json, progress, say
from .subject import say_subject, subject_facts

_FLAWS_SHOWN = 100


@with_option_groups
def verify(
    network: NetworkArgument,
    placements: Annotated[
        Path | None,
        typer.Argument(help="Bus lists, a 0/1 matrix or a saved set. Default: the answer of bnb."),
    ] = None,
    *,
    claim: Annotated[
        Extent, typer.Option(help="all: these are all the optima. optimal: each is an optimum.")
    ] = Extent.ALL,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Prove by this stored certificate, with no search."),
    ] = None,
    backend: Annotated[
        str | None,
        backend_option(
            help="Prove by this outside solver, and not by a certificate. A list of all the optima that "
            f"comes without a certificate goes to {DEFAULT_VERIFIER}.",
        ),
    ] = None,
    layout: Annotated[
        Layout | None, typer.Option(help="How to read PLACEMENTS. Default: told from the file.")
    ] = None,
    model_options: ModelOptions,
    settings: Annotated[Settings, settings_without("goal", "options")],
    as_json: JsonOption = False,
) -> None:
    """Prove that a set of optima is complete, by a certificate or an outside solver.

    It lists up to 100 missing optima, unless --max-solutions says otherwise. To check a single
    placement, as from a paper, use --claim optimal. With --within, --cheapest or --budget, the set is
    held to that question.
    """
    source, model = model_options.read(network)
    lookup = site_lookup(source, model)
    given = None if placements is None else partial(read_claim, placements, model, lookup, layout)
    with progress(model.name) as update:
        solver = DEFAULT_VERIFIER if backend is None else backend
        outcome = run_verification(model, given, solver, settings, update, certificate, claim)
    if as_json:
        facts = replace(outcome, flaws=()).to_dict() | {"flaws": (flaw.to_dict() for flaw in outcome.flaws)}
        print_json({**facts, **subject_facts(source, model)})
    else:
        say_subject(source, model)
        _print(source, model, outcome, settings.max_solutions or DEFAULT_MAX_MISSING)
    if outcome.verdict == "refuted" or outcome.failed:
        raise typer.Exit(Exit.FAILED)
    raise typer.Exit(Exit.PROVEN if outcome.verdict == "verified" else Exit.UNPROVEN)


def _print(source: Network | CoverModel, model: CoverModel, outcome: Verification, most: int) -> None:
    is_plain = model.question == OPTIMA
    if outcome.claimed is not None:
        whose = {"given": "", "certificate": ", by the certificate alone"}.get(
            outcome.checked, f", by a fresh run of {outcome.checked}"
        )
        say(f"Placements claimed: {count_for_people(outcome.claimed)}{whose}")
    if outcome.cost is not None and outcome.observed is not None:
        observed, cost = cost_for_people(outcome.observed), cost_for_people(outcome.cost)
        say(f"The best placements observe {observed} and cost {cost}")
    elif outcome.cost is not None:
        say(f"Optimal cost: {cost_for_people(outcome.cost)}")
    if outcome.dearest is not None:
        say(f"Highest cost in the set: {cost_for_people(outcome.dearest)}")
    for flaw in outcome.flaws[:_FLAWS_SHOWN]:
        place = "" if flaw.line is None else f"line {flaw.line} "
        witness = "" if flaw.witness is None else f": {bus_list(source, flaw.witness)}"
        say(f"{flaw.kind.capitalize()}: {place}{flaw.reason}{witness}")
    if len(outcome.flaws) > _FLAWS_SHOWN:
        say(f"and {len(outcome.flaws) - _FLAWS_SHOWN:,} more lines; --json has them all")
    if outcome.missing:
        rest = "no other" if outcome.all_missing_listed else f"perhaps more (at most {most:,} are listed)"
        nouns = ("optimum", "optima") if is_plain else ("placement", "placements")
        say(f"Missing: {counted(len(outcome.missing), *nouns)}, and {rest}")
        for labels in outcome.missing:
            say(f"  {bus_list(source, labels)}")
    if outcome.note:
        say(outcome.note)
    if outcome.claim == Extent.OPTIMAL and outcome.verdict == "verified":
        what = "an optimum" if is_plain else "in the set"
        say(f"Each placement is {what}. Whether there are others was not asked.")
    if outcome.unproven:
        say(f"Left open: {outcome.unproven}")
    calls = f"after {counted(outcome.solver_calls, 'call')} to {outcome.backend}"
    means = calls if outcome.method == "solver" else "by certificate"
    if outcome.claimed is None and outcome.checked == "given" and not outcome.flaws:
        means = "stopped"
    say(f"Verdict: {outcome.verdict}, {means} in {outcome.seconds:.3g} s")
