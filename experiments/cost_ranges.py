"""How large may costs be before a solver misjudges a tie?"""

from collections import Counter
from dataclasses import replace
from random import Random

from pqm.contract.protocols import IncrementalBackend
from pqm.contract.settings import Settings
from pqm.contract.terms import Status
from pqm.fuzzing.trials import Outcome, try_model
from pqm.model.cover import CoverModel
from pqm.model.generators import FAMILIES, generate

from .helpers.panel import SECONDS_PER_RUN, Panel
from .helpers.result_pages import table
from .helpers.scale import Scale

BACKENDS = ("cpsat", "highs", "gurobi", "scip", "pulp-cbc", "pulp-glpk")
FACTORS = (1, 10, 1000)
IN_DIGITS = 10**25


def near_ties(total: int, seed: int) -> CoverModel:
    """Costs that add up to nearly `total`, with many covers within a few units of the optimum."""
    draws = Random(seed)
    model = generate(draws.choice(list(FAMILIES)), draws.randint(6, 18), seed, demand=draws.choice([1, 1, 2]))
    tiers = [draws.choice([1, 1, 1, 2]) for _ in model.columns[1:]]
    step = (total - 1) // sum(tiers) - 3
    # One column at cost 1 keeps `CostScale` from making the others small.
    return replace(model, costs=(1, *(tier * step + draws.randint(0, 3) for tier in tiers)))


def mistakes(panel: Panel, name: str, total: int, models: int) -> str:
    tally: Counter[str] = Counter()
    for seed in range(models):
        trial = try_model(panel[name], near_ties(total, seed), Settings(time_limit=SECONDS_PER_RUN))
        if trial.outcome is not Outcome.RIGHT:
            tally["wrong" if trial.claim and trial.claim.status is Status.COMPLETE else "stopped"] += 1
    return f"{tally['wrong']} wrong, {tally['stopped']} stopped" if tally else "all right"


def section(scale: Scale) -> list[str]:
    models = scale.pick(100, 1)
    panel, rows = Panel(BACKENDS), []
    for name, backend in panel.backends.items():
        if isinstance(backend, IncrementalBackend):
            limit = backend.max_total_cost
            in_digits = mistakes(panel, name, IN_DIGITS, models)
            backend.max_total_cost = limit * max(FACTORS)
            cells = [mistakes(panel, name, limit * factor, models) for factor in FACTORS]
            rows.append([f"`{name}`", panel.infos[name].version, f"{limit:.0e}", *cells, in_digits])
    return [
        "## The range of costs",
        f"A solver that computes in floating point cannot tell large costs apart. Each cell is {models} "
        "small models with near ties, judged as by `pqm fuzz`. Their costs add up to the backend's limit, "
        "or, with the limit lifted, to a multiple of it. *In digits* keeps the limit, and the costs "
        f"add up to {IN_DIGITS:.0e}. *Wrong* is a false answer called complete; *stopped* is a "
        "run that ended as an error or at a limit.",
        table(
            ["Backend", "Version", "Limit", *(f"Limit × {factor:,}" for factor in FACTORS), "In digits"], rows
        ),
        "\n".join(f"- Skipped: {reason}" for reason in panel.skipped.values()),
    ]
