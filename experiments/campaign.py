"""The differential campaign: the fuzzer's trials, for many backends at once.

python -m experiments.campaign [--models N] [--seed N] [--output FILE]
"""

import argparse
import sys
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from pqm_backends.bnb.core.techniques import Technique

from pqm.contract.registry import backend_names
from pqm.contract.settings import Settings
from pqm.fuzzing.failures import pin_down, replay_command
from pqm.fuzzing.models import Variety, draw_model
from pqm.fuzzing.questions import QUESTIONS, with_question
from pqm.fuzzing.trials import Outcome, Trial, try_model
from pqm.fuzzing.truth import NoTruth, true_answer
from pqm.model.cover import CoverModel
from pqm.model.generators import COSTS, FAMILIES, Draws, generate

from .helpers.panel import SECONDS_PER_RUN, Panel
from .helpers.result_pages import table, write_page
from .helpers.scale import Scale

IN_HOUSE = ("bnb", "bnb-classic")
OUTSIDE = ("clingo", "cpsat-native", "d4")
"""The fastest outside backends that give the whole set, taken in turn."""
EVERY_BACKEND_ONE_IN = 100
MOST_COLUMNS = 40
MOST_COLUMNS_FOR_EVERY_BACKEND = 16
MOST_DENSE_COLUMNS = 22
MOST_SHRUNK = 10
MOST_ASKED_FOR = 300
"""A question with more placements in its answer is dropped, for some backends list them slowly."""
FUZZERS_OWN = "as in `pqm fuzz`"
"""Those models always have a cover. The generators' families add some that have none."""
FAULTY = (Outcome.WRONG, Outcome.CRASH)
"""A run that meets its limit is only unfinished: with most techniques off, `bnb` may well."""

Entrants = Mapping[str, Settings]


@dataclass
class Tally:
    models: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By family and question."""
    facts: Counter[str] = field(default_factory=Counter)
    runs: Counter[tuple[str, Outcome]] = field(default_factory=Counter)
    switched_off: Counter[str] = field(default_factory=Counter)
    findings: list[str] = field(default_factory=list)

    def add(self, model: CoverModel, entrants: Entrants, trials: Mapping[str, Trial]) -> None:
        self.runs.update((name, trial.outcome) for name, trial in trials.items())
        right = {name for name, trial in trials.items() if trial.outcome is Outcome.RIGHT}
        faulty = any(trial.outcome in FAULTY for trial in trials.values())
        whole = not faulty and right.issuperset(IN_HOUSE) and not right.isdisjoint(OUTSIDE)
        self.facts["agreed" if whole else "faulty" if faulty else "unfinished"] += 1
        self.facts["optima"] += trials["bnb"].truth.count if whole else 0
        self.facts["infeasible"] += bool(model.unmeetable_rows())
        self.facts["demands"] += any(demand > 1 for demand in model.demands)
        self.facts["fixed"] += bool(model.fixed_in or model.fixed_out)
        self.switched_off.update(entrants["bnb"].options["off"].split(","))


def draw_trial(panel: Panel, seed: int, index: int) -> tuple[str, CoverModel, Entrants]:
    """The family, the model and who is to solve it."""
    draws, shaping = Random(f"{seed} {index}"), Draws("campaign", seed, index)
    family = draws.choice([*FAMILIES, *[FUZZERS_OWN] * len(FAMILIES)])
    everyone = index % EVERY_BACKEND_ONE_IN == 0
    # With every technique on, a small model takes only the engine's shortest path.
    off = draws.sample(list(Technique), draws.choice([0, 1, 1, 2, 3, draws.randint(4, len(Technique))]))
    asks = draws.random() < 0.4
    # With most of them off it tries every subset, so those models must be the smallest.
    most = max(10, MOST_COLUMNS - 8 * len(off))
    most = min(most, MOST_DENSE_COLUMNS) if family.startswith("dense") or asks else most
    most = min(most, MOST_COLUMNS_FOR_EVERY_BACKEND) if everyone else most
    # Small sizes are favoured, since time grows much faster with size than the chance of a fault does.
    size = 2 + int((most - 1) * draws.random() ** (1 if most <= MOST_COLUMNS_FOR_EVERY_BACKEND else 2))
    if family == FUZZERS_OWN:
        model = draw_model(size, Variety(zero_costs=True, demands=True, fixed=True, covers=True), shaping)
    else:
        costs, demand, fixed = (
            draws.choice(list(COSTS)),
            draws.choice([1, 1, 2, 3]),
            draws.choice([0, 0, 1, 3]),
        )
        model = generate(family, size, draws.randrange(10**9), costs=costs, demand=demand, fixed=fixed)
    if asks:
        # Under a budget the engine gets a further column for each row.
        kinds = [kind for kind in QUESTIONS if kind != "budget" or size + len(model.rows) <= 2 * most]
        asking = with_question(model, kinds, shaping)
        with suppress(NoTruth):  # the trials will tell
            asking = asking if true_answer(asking).count <= MOST_ASKED_FOR else model
        model = asking
    outside = [name for name in OUTSIDE if name in panel.backends]
    names = panel.backends if everyone else [*IN_HOUSE, outside[index % len(outside)]]
    options = {name: {"off": ",".join(off)} if "off" in panel.infos[name].options else {} for name in names}
    return family, model, {n: Settings(time_limit=SECONDS_PER_RUN, options=options[n]) for n in names}


def record_fault(panel: Panel, name: str, trial: Trial, settings: Settings, path: Path) -> str:
    failure = pin_down(panel[name], trial, settings)
    failure.save(path)
    size = f"{failure.columns} columns and {len(failure.model.rows)} rows"
    return (
        f"{trial.model.name}, shrunk to {size}: {failure}. See `{replay_command(name, path.name, settings)}`"
    )


def run_campaign(panel: Panel, models: int, seed: int, folder: Path) -> Tally:
    tally = Tally()
    for index in range(models):
        family, model, entrants = draw_trial(panel, seed, index)
        trials = {name: try_model(panel[name], model, settings) for name, settings in entrants.items()}
        tally.models[family, model.question.name] += 1
        tally.add(model, entrants, trials)
        for name, trial in trials.items():
            if trial.outcome in FAULTY and len(tally.findings) < MOST_SHRUNK:
                path = folder / f"campaign-{seed}-{index}-{name}.json"
                tally.findings.append(record_fault(panel, name, trial, entrants[name], path))
                print(tally.findings[-1], file=sys.stderr)
            elif trial.outcome in (Outcome.HANG, Outcome.STOPPED):
                print(f"On model {index}, {name} {trial.reason}", file=sys.stderr)
        if sys.stderr.isatty():
            print(f"{index + 1:,} of {models:,}", end="\r", file=sys.stderr)
    return tally


def summary(panel: Panel, tally: Tally, seed: int) -> list[str]:
    facts, models = tally.facts, tally.models.total()
    totals = {
        "Models": models,
        "The same set from `bnb`, `bnb-classic` and an outside solver": facts["agreed"],
        "A disagreement or a failed backend": facts["faulty"],
        "No fault, but one of the three did not finish": facts["unfinished"],
        "Placements in the agreed sets": facts["optima"],
        "Models with a demand above 1": facts["demands"],
        "Models with fixed columns": facts["fixed"],
        "Infeasible models": facts["infeasible"],
    }
    endings = {outcome: outcome.capitalize() for outcome in Outcome} | {Outcome.HANG: "Limit"}
    questions = "optima", *QUESTIONS
    families = [
        [name, *(tally.models[name, each] for each in questions)] for name in (*FAMILIES, FUZZERS_OWN)
    ]
    runs = [
        [f"`{name}`", info.version, *(tally.runs[name, ending] for ending in endings)]
        for name, info in panel.infos.items()
    ]
    off = [("none", tally.switched_off[""]), *((name, tally.switched_off[name]) for name in Technique)]
    return [
        "## Solvers against one another",
        f"These are the models of `python -m experiments.campaign --models {models} --seed {seed}`. "
        f"They have 2 to {MOST_COLUMNS} columns, fewer where they are dense, "
        f"several techniques are off, or they ask a question. One in {EVERY_BACKEND_ONE_IN}, of up to "
        f"{MOST_COLUMNS_FOR_EVERY_BACKEND} columns, goes to every backend. Each answer is held to brute "
        "force or to a checked certificate, member for member, or by its count if a backend only counts.",
        table(["", "Number"], totals.items()),
        "### Faults",
        "\n".join(f"- {finding}" for finding in tally.findings) or "None.",
        "### Runs",
        table(["Backend", "Version", *endings.values()], runs),
        "\n".join(f"- Skipped: {reason}" for reason in panel.skipped.values()),
        "### Models by family and question",
        table(["Family", *questions], families),
        "### Techniques of `bnb` switched off",
        table(["Technique", "Models"], off),
    ]


def every_backend() -> Panel:
    return Panel([*backend_names(), "pulp-glpk", "pyomo-glpk", "pyomo-cbc"])


def section(scale: Scale) -> list[str]:
    panel = every_backend()
    return summary(panel, run_campaign(panel, scale.pick(3000, 10), 0, scale.folder), 0)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Put seeded models to independent backends.")
    parser.add_argument("--models", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("campaign.md"))
    options = parser.parse_args(arguments)
    if options.models < 1:
        parser.error("--models must be 1 or more")
    panel = every_backend()
    tally = run_campaign(panel, options.models, options.seed, options.output.parent)
    write_page(options.output, *summary(panel, tally, options.seed))
    return 1 if tally.facts["faulty"] else 3 if tally.facts["unfinished"] else 0


if __name__ == "__main__":
    sys.exit(main())
