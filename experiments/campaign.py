"""The differential campaign: seeded models through independent backends, with their sets compared.

python -m experiments.campaign [--models N] [--seed N] [--output FILE]
python -m experiments.campaign --replay FILE
"""

import argparse
import sys
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from pqm_backends.bnb.core.techniques import Technique

from pqm.contract.registry import backend_names
from pqm.contract.terms import Status
from pqm.model.cover import CoverModel
from pqm.model.generators import COSTS, FAMILIES, generate
from pqm.support.errors import InputError

from .helpers.result_pages import RESULTS, machine, table, write_page
from .helpers.shrinking import shrink
from .helpers.trials import Entrants, Outcome, Panel, load_trial, save_trial

IN_HOUSE = ("bnb", "bnb-classic")
OUTSIDE = ("clingo", "cpsat-native", "d4")
"""The fastest outside backends that give the whole set, taken in turn."""
EVERY_BACKEND_ONE_IN = 100
MOST_COLUMNS = 40
MOST_COLUMNS_FOR_EVERY_BACKEND = 16
MOST_DENSE_COLUMNS = 22
MOST_SHRUNK = 10


@dataclass
class Tally:
    models: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By family and kind of costs."""
    facts: Counter[str] = field(default_factory=Counter)
    runs: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By backend and how the run ended."""
    switched_off: Counter[str] = field(default_factory=Counter)
    findings: list[str] = field(default_factory=list)

    def add(self, model: CoverModel, entrants: Entrants, outcome: Outcome) -> None:
        ended = {result.backend: result.status for result in outcome.results}
        proven = {name for name, status in ended.items() if status in (Status.COMPLETE, Status.INFEASIBLE)}
        for name in entrants:
            self.runs[name, "proven" if name in proven else ended.get(name, "declined")] += 1
        whole = outcome.agreed and proven.issuperset(IN_HOUSE) and not proven.isdisjoint(OUTSIDE)
        self.facts["agreed" if whole else "faulty" if outcome.faults else "unfinished"] += 1
        self.facts["optima"] += (outcome.results[0].count or 0) if whole else 0
        self.facts["infeasible"] += bool(model.unmeetable_rows())
        self.facts["demands"] += any(demand > 1 for demand in model.demands)
        self.facts["fixed"] += bool(model.fixed_in or model.fixed_out)
        self.switched_off.update(entrants["bnb"]["off"].split(","))


def draw_trial(panel: Panel, seed: int, index: int) -> tuple[str, str, CoverModel, Entrants]:
    """The family, the kind of costs, the model and who is to solve it."""
    draws = Random(f"{seed} {index}")
    family, costs = draws.choice(list(FAMILIES)), draws.choice(list(COSTS))
    everyone = index % EVERY_BACKEND_ONE_IN == 0
    # With every technique on, a small model takes only the engine's shortest path.
    off = draws.sample(list(Technique), draws.choice([0, 1, 1, 2, 3, draws.randint(4, len(Technique))]))
    # With most of them off it tries every subset, so those models must be the smallest.
    most = max(10, MOST_COLUMNS - 8 * len(off))
    most = min(most, MOST_DENSE_COLUMNS) if family.startswith("dense") else most
    most = min(most, MOST_COLUMNS_FOR_EVERY_BACKEND) if everyone else most
    # Small sizes are favoured, since time grows much faster with size than the chance of a fault does.
    size = 2 + int((most - 1) * draws.random() ** (1 if most <= MOST_COLUMNS_FOR_EVERY_BACKEND else 2))
    demand, fixed = draws.choice([1, 1, 2, 3]), draws.choice([0, 0, 1, 3])
    model = generate(family, size, draws.randrange(10**9), costs=costs, demand=demand, fixed=fixed)
    outside = [name for name in OUTSIDE if name in panel.backends]
    names = panel.backends if everyone else [*IN_HOUSE, outside[index % len(outside)]]
    options = {"off": ",".join(off)}
    return family, costs, model, {n: options if "off" in panel.infos[n].options else {} for n in names}


def record_fault(panel: Panel, model: CoverModel, entrants: Entrants, outcome: Outcome, path: Path) -> str:
    """Shrink the model for as long as the same backends are at fault, save it, and say what is wrong."""
    needed = {*IN_HOUSE, *OUTSIDE, *outcome.suspects}
    few = entrants if None in needed else {name: entrants[name] for name in entrants if name in needed}
    small = shrink(model, lambda simpler: panel.try_model(simpler, few).suspects == outcome.suspects)
    save_trial(path, small, few)
    faults = "; ".join(panel.try_model(small, few).faults or outcome.faults)
    size = f"{len(small.columns)} columns and {len(small.rows)} rows"
    return f"`{path.name}`: {model.name}, shrunk to {size}: {faults}"


def run_campaign(panel: Panel, models: int, seed: int, folder: Path) -> Tally:
    tally = Tally()
    for index in range(models):
        family, costs, model, entrants = draw_trial(panel, seed, index)
        outcome = panel.try_model(model, entrants)
        tally.models[family, costs] += 1
        tally.add(model, entrants, outcome)
        if outcome.faults and len(tally.findings) < MOST_SHRUNK:
            path = folder / f"campaign-{seed}-{index}.json"
            tally.findings.append(record_fault(panel, model, entrants, outcome, path))
            print(tally.findings[-1], file=sys.stderr)
        if sys.stderr.isatty():
            print(f"{index + 1:,} of {models:,}", end="\r", file=sys.stderr)
    return tally


def write_summary(path: Path, panel: Panel, tally: Tally, seed: int, seconds: float) -> None:
    facts, models = tally.facts, tally.models.total()
    totals = {
        "Models": models,
        "The same set from `bnb`, `bnb-classic` and an outside solver": facts["agreed"],
        "A disagreement or a failed backend": facts["faulty"],
        "No fault, but one of the three did not finish": facts["unfinished"],
        "Optima in the agreed sets": facts["optima"],
        "Models with a demand above 1": facts["demands"],
        "Models with fixed columns": facts["fixed"],
        "Infeasible models": facts["infeasible"],
    }
    endings = "proven", "limit", "error", "declined"
    runs = [
        [f"`{name}`", info.version, *(tally.runs[name, ending] for ending in endings)]
        for name, info in panel.infos.items()
    ]
    off = [("none", tally.switched_off[""]), *((name, tally.switched_off[name]) for name in Technique)]
    write_page(
        path,
        "# Differential campaign",
        f"Made by `python -m experiments.campaign --models {models} --seed {seed}` in {seconds:.0f} s "
        f"({machine()}). Models have 2 to {MOST_COLUMNS} columns, fewer where they are dense or "
        f"several techniques are off. One in {EVERY_BACKEND_ONE_IN}, of up to "
        f"{MOST_COLUMNS_FOR_EVERY_BACKEND} columns, goes to every backend. The referee compares the sets "
        "member for member, and the count of a backend that only counts.",
        table(["", "Number"], totals.items()),
        "## Faults",
        "\n".join(f"- {finding}" for finding in tally.findings) or "None.",
        "Replay one with `python -m experiments.campaign --replay FILE`." if tally.findings else "",
        "## Runs",
        table(["Backend", "Version", *map(str.capitalize, endings)], runs),
        "\n".join(f"- Skipped: {reason}" for reason in panel.skipped.values()),
        "## Models by family and costs",
        table(["Family", *COSTS], [[name, *(tally.models[name, c] for c in COSTS)] for name in FAMILIES]),
        "## Techniques of `bnb` switched off",
        table(["Technique", "Models"], off),
    )


def replay(path: Path) -> int:
    model, entrants = load_trial(path)
    panel = Panel(list(entrants))
    if panel.skipped:
        raise InputError("; ".join(panel.skipped.values()))
    outcome = panel.try_model(model, entrants)
    for result in outcome.results:
        print(f"{result.backend}: {result.status}, cost {result.cost}, count {result.count}")
    print("\n".join(outcome.faults) or "No fault.")
    return 1 if outcome.faults else 0 if outcome.agreed else 3


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Put seeded models to independent backends.")
    parser.add_argument("--models", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=RESULTS / "campaign.md")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run a saved disagreement again")
    options = parser.parse_args(arguments)
    if options.models < 1:
        parser.error("--models must be 1 or more")
    if options.replay:
        try:
            return replay(options.replay)
        except InputError as error:
            parser.exit(2, f"{error}\n")
    panel = Panel([*backend_names(), "pulp-glpk", "pyomo-glpk", "pyomo-cbc"])
    started = time.perf_counter()
    tally = run_campaign(panel, options.models, options.seed, options.output.parent)
    write_summary(options.output, panel, tally, options.seed, time.perf_counter() - started)
    return 1 if tally.facts["faulty"] else 3 if tally.facts["unfinished"] else 0


if __name__ == "__main__":
    sys.exit(main())
