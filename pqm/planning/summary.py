"""A plan in a few lines, for whoever is handed it."""

from decimal import Decimal
from typing import NamedTuple

from ..model.cover import CoverModel
from ..model.network import Network
from ..model.questions.budget import Budget
from ..model.sag_table import SagTable
from ..support.errors import name_some
from ..support.numerals import cost_for_people, count_for_people, percent
from .analysis import Analysis
from .installation import Installation
from .spreadsheets import Cell, Table

_ONLY_OPTIMUM = (
    "There is only one optimum. To have a choice, ask for placements that cost a little more, "
    "with --within 1% or --cheapest 1000. --sensitivity gives the price of requiring or forbidding each bus."
)
_SENSITIVITY = "How much the optimal cost rises if a bus is required, or forbidden."

ORDER = (
    "Existing and required monitors come first. Each next one is the monitor of this plan that adds the "
    "most coverage for its cost."
)


class Words(NamedTuple):
    """What the members of a plan's set are called."""

    one: str
    many: str


def words(plan: Analysis) -> Words:
    if plan.model.question.partial:
        return Words("best placement", "best placements")
    return Words("placement", "placements") if plan.model.question.graded else Words("optimum", "optima")


def lack_of_choice(plan: Analysis) -> str:
    """What to say if the set has a single member."""
    question = plan.model.question
    if plan.count != 1:
        return ""
    if question.partial:
        return "Only one placement does so well for this budget. `pqm tradeoff` shows what other budgets buy."
    if question.graded:
        return "The set holds only the optimum. A larger --within or --cheapest would give a choice."
    return _ONLY_OPTIMUM


def things(plan: Analysis) -> str:
    """What is observed, in the plural."""
    return "faults" if plan.noun == "fault" else "buses" if isinstance(plan.network, Network) else "rows"


def standing(plan: Analysis) -> str:
    """What the chosen placement is among the others, in a few words."""
    if not plan.proven:
        gap = plan.result.gap if plan.result else None
        if plan.result and plan.result.cost is not None and gap == 0:
            return "a best placement, from an UNPROVEN search for them all"
        return "the best placement met, UNPROVEN, " + (
            "gap unknown" if gap is None else f"gap {percent(gap)}"
        )
    one, many = words(plan)
    return f"the only {one}" if plan.count == 1 else f"one of {count_for_people(plan.count)} {many}"


def proof(plan: Analysis) -> str:
    """What is proven, and what is not."""
    result, question = plan.result, plan.model.question
    if plan.proven or result is None:
        if question.partial:
            return "Yes. No placement observes more for this budget, or as much for less."
        if question.graded:
            return "Yes. The optimal cost is proven, and so is the whole set of placements near it."
        return "Yes. No placement costs less, and all that cost the same were found."
    stopped = (
        f"The search stopped ({result.message})." if result.message else "The search listed no whole set."
    )
    if result.merit is not None and result.best_merit == result.merit:
        return f"UNPROVEN in part. {stopped} No placement is better than this one, but others may be as good."
    if result.gap is None:
        bound = "It gave no bound, and so no gap."
    elif result.observed_bound is not None:
        most = cost_for_people(result.observed_bound)
        bound = f"None observes more than {most}, a gap of {percent(result.gap)}."
    else:
        least = result.cost or result.bound or Decimal(0)
        bound = (
            f"None costs less than {cost_for_people(least)}, so the gap is {percent(result.gap)} of its cost."
        )
    return f"UNPROVEN. {stopped} This is the best placement that it met. {bound}"


def coverage(plan: Analysis, installation: Installation) -> str:
    share = percent(installation.coverage(installation.observed))
    observed, observable = map(cost_for_people, (installation.observed, installation.observable))
    return f"{share}: {observed} of {observable} {coverage_unit(plan.model, things(plan))}"


def coverage_unit(model: CoverModel, counted: str) -> str:
    """`counted` is what is observed, in the plural."""
    budget = model.question
    if isinstance(budget, Budget) and (
        budget.weight_decimals or set(budget.watched_weights or budget.weights) - {1}
    ):
        return "by weight"
    return counted


def against_the_curve(plan: Analysis, installation: Installation) -> str:
    if plan.exact_curve is None:
        return "Not compared; --curve-time SECONDS does that."
    bought = [step for step in installation.steps if not step.existing]
    below = {
        at: gap for at, step in enumerate(bought, 1) if (gap := installation.shortfall(step)) is not None
    }
    hindrance = plan.exact_curve.hindrance
    if not below:
        return f"Not compared: {hindrance or 'there is nothing to pay for'}."
    steps = "every step" if len(below) == len(bought) else f"{len(below):,} of the {len(bought):,} steps"
    compared = f"Compared at {steps}" + (f" ({hindrance})." if hindrance else ".")
    if not below[worst := max(below, key=below.__getitem__)]:
        return f"{compared} At none could the money spent so far observe more."
    step, mean = bought[worst - 1], sum(below.values()) / len(below)
    assert step.best_observed is not None
    own, best = (percent(installation.coverage(each)) for each in (step.observed, step.best_observed))
    return (
        f"{compared} It is {100 * float(mean):.2f} points of coverage below on average, and most at step "
        f"{worst:,}: {own}, where other monitors could observe {best} for the same money."
    )


def summary_table(plan: Analysis, installation: Installation) -> Table:
    existing = sum(step.existing for step in installation.steps)
    rows: list[tuple[str, Cell]] = [
        ("Network", plan.network.name),
        ("Size", _size(plan)),
        ("Options", _options(plan)),
        ("Model", plan.view.summary() or None),
        ("Question", plan.model.question.summary(plan.model).removeprefix("Wanted: ") or None),
        ("Proven", proof(plan)),
        ("Placement", standing(plan)),
        ("Monitors to buy", len(plan.chosen) - existing),
        ("Existing monitors", existing or None),
        ("Total cost", plan.cost_of(plan.chosen)),
        *_premium(plan),
        ("Coverage", coverage(plan, installation)),
        ("Unobserved", name_some(installation.unobserved, 30) or None),
        ("Order of installation", ORDER),
        ("Against the exact curve", against_the_curve(plan, installation)),
        ("Sensitivity", f"{_SENSITIVITY} {plan.sensitivity.proof()}" if plan.sensitivity else None),
        ("Other placements", lack_of_choice(plan) or None),
        ("Backend", plan.result.backend if plan.result else None),
    ]
    if isinstance(plan.network, Network):
        rows += [("Warning", warning) for warning in plan.network.warnings]
    return Table(("item", "value"), [row for row in rows if row[1] is not None])


def _premium(plan: Analysis) -> list[tuple[str, Decimal]]:
    if not plan.by_premium:
        return []
    return [("Optimal cost", plan.cost), ("Premium over the optimum", plan.premium_of(plan.chosen))]


def _size(plan: Analysis) -> str:
    network = plan.network
    if not isinstance(network, Network):
        return f"{len(plan.view.watched):,} rows, {len(network.columns):,} columns"
    if isinstance(network, SagTable):
        return f"{len(network.faults):,} faults, {len(network.buses):,} buses"
    left_out = ", ".join(f"{what} ({number:,})" for what, number in network.left_out.items())
    return (
        f"{len(network.buses):,} buses, {len(network.circuits):,} circuits; left out: {left_out or 'nothing'}"
    )


def _options(plan: Analysis) -> str:
    return " ".join(plan.model.options) or "none"
