"""Mid-sized models held to their certificates: python -m experiments.certified_campaign"""

import argparse
import sys
import time
from collections import Counter
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from statistics import median

import numpy as np
from pqm_backends.bnb import Bnb
from pqm_backends.bnb.core.techniques import Technique

from pqm import CoverModel, Goal, LimitReached, Network, Search, build_model
from pqm.certificates.checker.lines import RULE_WORDS, SHAPES
from pqm.certificates.checking import Certificate, FailedStep
from pqm.certificates.writing import certificate_lines
from pqm.contract.settings import Settings
from pqm.fuzzing.questions import QUESTIONS, with_question
from pqm.fuzzing.shrinking import shrinking
from pqm.fuzzing.truth import hold_to
from pqm.model.generators import Draws, generate
from pqm.model.saved import save_model
from pqm.running.summary import put_in_order

from .helpers.result_pages import table, write_page
from .helpers.scale import Scale
from .helpers.small_budgets import small_budgets

SECONDS_PER_MODEL = 5
SECONDS_TO_SHRINK = 120
SHARE_WITH_A_QUESTION = 0.3
SMALLER_WITH_A_QUESTION = 3
"""A slack of a whole monitor leaves little to exclude, so such a model has this many times fewer columns."""
SIZES = {"grid": (300, 2000), "meshed grid": (50, 400), "sparse cover": (50, 90), "wide cover": (100, 1000)}
COSTS = {
    "unit": lambda draws: 1,
    "tied": lambda draws: draws.randint(1, 3),
    "zero": lambda draws: 0 if draws.random() < 0.03 else draws.randint(1, 2),
    "cents": lambda draws: f"{draws.randint(100, 130) / 100:.2f}",
    "tiers": lambda draws: 10**15 + draws.randint(0, 2),
}
TALLY_OF = {
    Technique.FORCING: "forced columns",
    Technique.IMPLIED_ROWS: "implied rows",
    Technique.DOMINANCE: "dominated columns",
    Technique.SPLITTING: "block",
    Technique.CACHING: "cache hits",
    Technique.ELIMINATION: "eliminated blocks",
    Technique.STATE_PRUNING: "pruned states",
    Technique.BOUNDS: "LP solves",
    Technique.CUTS: "cuts",
    Technique.BUNDLES: "bundle cuts",
    Technique.EXCLUSION: "excluded columns",
    Technique.TIGHT_ROWS: "tight rows",
    Technique.PROBING: "probed columns",
    Technique.KERNEL: "kernels",
    Technique.DENSE_SEARCH: "dense nodes",
    Technique.DENSE_PRICES: "nodes priced out",
    Technique.LOCAL_SEARCH: "improved covers",
    Technique.COST_TIERS: "shrink",
}
"""The tally or the kind of step that shows each technique at work."""
_NEEDED = {Technique.SPLITTING, Technique.ELIMINATION, Technique.BOUNDS, Technique.EXCLUSION}


@dataclass
class Certified:
    search: Search
    steps: Counter[str] = field(default_factory=Counter)
    fault: str | None = None


def certify(model: CoverModel, off=(), seconds: float | None = None) -> Certified:
    """Solve, check the certificate, and compare the two sets. Raises `LimitReached`."""
    search = Search(model, Settings(goal=Goal.COUNT, time_limit=seconds, options={"off": ",".join(off)}))
    search.wants_proof = True
    Bnb("bnb").solve(model, search)
    lines = list(certificate_lines(model, search.proof))
    outcome = Certified(search, Counter(line.split()[0] for line in lines[5:]))
    put_in_order(model, search)
    merit = None if search.optimum is None else model.merit(search.optimum)
    try:
        certificate = Certificate("".join(lines).encode(), "certificate", model, lambda: None, stored=False)
        hold_to(certificate, model, merit, search.optima)
    except FailedStep as failure:
        return replace(outcome, fault=str(failure))
    return outcome


def record_fault(model: CoverModel, off, fault: str, path: Path) -> str:
    """Shrink the model for as long as its certificate fails, save it, and say what is wrong."""
    deadline = time.perf_counter() + SECONDS_TO_SHRINK

    def shows_fault(simpler: CoverModel) -> bool:
        with suppress(LimitReached):
            return time.perf_counter() < deadline and bool(certify(simpler, off, SECONDS_PER_MODEL).fault)
        return False

    *_, small = model, *shrinking(model, shows_fault)
    save_model(small, path, note=fault)
    size = f"{len(small.columns)} columns"
    return f"`{path.name}`, shrunk to {size}, with {', '.join(off) or 'nothing'} off: {fault}"


def grid(size: int, lines_per_bus: float, draws: Random) -> Network:
    """Buses in a square, each joined to some of those that lie nearest among the earlier ones."""
    points = np.array([complex(draws.random(), draws.random()) for _ in range(size)])
    circuits = []
    for bus in range(1, size):
        nearest = abs(points[:bus] - points[bus]).argsort()[:6].tolist()
        lines = 1 + sum(draws.random() < (lines_per_bus - 1) / 2 for _ in range(2))
        circuits += [(bus, other) for other in [nearest[0], *draws.sample(nearest, min(bus, lines - 1))]]
    return Network("grid", tuple(map(str, range(size))), tuple(circuits))


def draw_model(family: str, size: int, draws: Random) -> CoverModel:
    price, demand = COSTS[draws.choice(["unit", *COSTS])], draws.choice([1, 1, 1, 2])
    if family.endswith("grid"):
        network = grid(size, 1.6 if family == "grid" else 2.3, draws)
        model = build_model(network, redundancy=demand, line_outage=draws.random() < 0.3)
    elif family == "sparse cover":
        model = generate("sparse-cover", size, draws.randrange(10**9), demand=demand)
    else:
        rows = [draws.sample(range(size), max(2, size // 20)) for _ in range(min(40, size // 2))]
        model, price = CoverModel.build(map(str, range(size)), rows), lambda draws: draws.randint(1, 8)
    priced = CoverModel.build(model.columns, [], costs=[price(draws) for _ in model.columns])
    fixed = draws.sample(range(size), draws.choice([0, 0, 2, 6]))
    pinned = {"fixed_in": frozenset(fixed[::2]), "fixed_out": frozenset(fixed[1::2])}
    return replace(model, costs=priced.costs, cost_decimals=priced.cost_decimals, **pinned)


@dataclass
class Tally:
    sizes: dict[str, list[int]] = field(default_factory=lambda: {family: [] for family in SIZES})
    endings: Counter[tuple[str, str]] = field(default_factory=Counter)
    models_with: Counter[str] = field(default_factory=Counter)
    totals: Counter[str] = field(default_factory=Counter)
    questions: Counter[tuple[str, str]] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)


def run_campaign(models: int, seed: int, folder: Path) -> Tally:
    tally = Tally()
    for index in range(models):
        draws = Random(f"{seed} {index}")
        family = draws.choice(list(SIZES))
        low, high = SIZES[family]
        size, asking = low * (high / low) ** draws.random(), Draws("question", seed, index)
        if asking.chance(SHARE_WITH_A_QUESTION):
            model = draw_model(family, round(size / SMALLER_WITH_A_QUESTION), draws)
            model = with_question(model, list(QUESTIONS), asking)
        else:
            model = draw_model(family, round(size), draws)
        off = draws.sample([each for each in Technique if each not in _NEEDED], draws.choice([0, 0, 1, 2]))
        tally.sizes[family].append(len(model.columns))
        ending, outcome = "stopped", None
        with small_budgets(draws.choice([1, 2, 2, 3])) if draws.random() < 0.7 else nullcontext():
            with suppress(LimitReached):
                outcome = certify(model, off, SECONDS_PER_MODEL)
                ending = "faulty" if outcome.fault else "certified"
            if outcome and outcome.fault:
                path = folder / f"certified-campaign-{seed}-{index}.json"
                tally.faults.append(record_fault(model, off, outcome.fault, path))
        tally.endings[family, ending] += 1
        tally.questions[model.question.name, ending] += 1
        if outcome is None:
            continue
        used = outcome.search.work + outcome.steps
        tally.models_with.update(used.keys())
        tally.totals.update(used)
    return tally


def summary(tally: Tally, seed: int) -> list[str]:
    def usage(name: str) -> list[int]:
        return [tally.models_with[name], tally.totals[name]]

    endings = "certified", "faulty", "stopped"
    families = [
        [
            family,
            f"{min(sizes):,} to {max(sizes):,}",
            int(median(sizes)),
            *(tally.endings[family, e] for e in endings),
        ]
        for family, sizes in tally.sizes.items()
        if sizes
    ]
    questions = [[name, *(tally.questions[name, e] for e in endings)] for name in ("optima", *QUESTIONS)]
    steps = [word for word in SHAPES if word not in ("costs", "fixed", "rows", *RULE_WORDS)]
    return [
        "## Answers against certificates",
        "These are the models of `python -m experiments.certified_campaign "
        f"--models {tally.endings.total()} --seed {seed}`. "
        "`bnb` solves each model, the checker checks its certificate, and the two sets are "
        "compared by fingerprint. The models mix five kinds of costs, redundancy, line outages and fixed "
        "columns. About half have one or two techniques off, and 70% run with the engine's budgets cut "
        f"down, so that they reach its rarer paths. A search is stopped after {SECONDS_PER_MODEL} s.",
        table(["Family", "Columns", "Median", *map(str.capitalize, endings)], families),
        f"{SHARE_WITH_A_QUESTION:.0%} of the models ask a question that is drawn as by `pqm fuzz`, and have "
        f"{SMALLER_WITH_A_QUESTION} times fewer columns.",
        table(["Question", *map(str.capitalize, endings)], questions),
        "\n".join(f"- {fault}" for fault in tally.faults),
        "### Techniques",
        table(
            ["Technique", "Shown by", "Models", "In all"],
            [[f"`{technique}`", name, *usage(name)] for technique, name in TALLY_OF.items()],
        ),
        "### Steps",
        table(["Step", "Certificates", "In all"], [[f"`{word}`", *usage(word)] for word in steps]),
    ]


def section(scale: Scale) -> list[str]:
    return summary(run_campaign(scale.pick(400, 3), 0, scale.folder), 0)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Certify bnb's answers on seeded mid-sized models.")
    parser.add_argument("--models", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("certified-campaign.md"))
    options = parser.parse_args(arguments)
    tally = run_campaign(options.models, options.seed, options.output.parent)
    write_page(options.output, *summary(tally, options.seed))
    return int(bool(tally.faults))


if __name__ == "__main__":
    sys.exit(main())
