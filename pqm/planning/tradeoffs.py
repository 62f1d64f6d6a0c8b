"""What each amount of money can observe, from nothing to a whole cover."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..contract.registry import BackendLike, name_backend
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..formulation.building import MODEL_OPTIONS, build_model
from ..model.cover import MAX_COST_DIGITS, CostLike, CoverModel, exact_cost
from ..model.network import Network
from ..model.questions.budget import Budget
from ..model.questions.optima import scaled_down
from ..running.series import Series
from ..running.solving import DEFAULT_BACKEND
from ..support.errors import InputError
from ..support.files import StrPath
from ..support.numerals import cost_for_people
from ..support.options import options_in_use
from ..support.progress import report_progress
from . import spreadsheets
from .curve import Best, Curve
from .curve_report import MILESTONES, Point, Traced, curve_tables
from .drawing import PICTURE_SUFFIXES
from .installation import greedily

if TYPE_CHECKING:
    import pandas as pd

UNDEFINED_OPTIONS = frozenset(
    name
    for name, option in MODEL_OPTIONS.items()
    if "budget" in (name, *option.clashes) or {name, option.needs} & set(MODEL_OPTIONS["budget"].clashes)
)
"""The model options that a curve cannot have."""

_SPREAD = 40
_ANY_AMOUNT = 10**MAX_COST_DIGITS - 1


@dataclass(frozen=True, kw_only=True)
class Tradeoff(Traced):
    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The tables `summary`, `curve`, `milestones` and `placements`."""
        return spreadsheets.as_frames(curve_tables(self))

    def write_tables(self, path: StrPath) -> None:
        """An .xlsx workbook, or the curve as NAME.csv with a NAME-TABLE.csv for each other table."""
        spreadsheets.write_spreadsheet(curve_tables(self), path, main="curve")

    def plot(self, path: StrPath) -> None:
        """Draw the curve, as .png or .svg."""
        spreadsheets.check_suffix(path, PICTURE_SUFFIXES, "a picture is")
        from .drawing.curve_picture import draw_curve  # Matplotlib is slow to import

        draw_curve(self, path)


def tradeoff(
    network: Network | CoverModel,
    backend: BackendLike = DEFAULT_BACKEND,
    *,
    budgets: Iterable[CostLike] | None = None,
    goal: Goal | str = Goal.ONE,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    options: Mapping[str, str] | None = None,
    **model_options: Any,
) -> Tradeoff:
    """The exact curve of coverage against money. Other keywords, such as `weights`, go to `build_model`.

    Without `budgets` it has every number of monitors if all cost the same, and otherwise about 40 budgets.
    `goal` is "one", or "count" to count the best placements too. A limit or Ctrl-C gives status `limit`.
    """
    if goal not in (Goal.ONE, Goal.COUNT):
        raise InputError("--goal must be one or count")
    settings = Settings(
        goal=Goal(goal), time_limit=time_limit, memory_limit=memory_limit, options=options or {}
    )
    asked = None if budgets is None else read_budgets(budgets)
    return trace_tradeoff(
        network, curve_model(network, **model_options), name_backend(backend), asked, settings
    )


def read_budgets(budgets: Iterable[CostLike]) -> list[Decimal]:
    """Text may hold several, with commas between them."""
    if isinstance(budgets, str) and (grouped := re.search(r"\d+(?:,\d{3})*,0\d\d\b[\d,]*", budgets)):
        raise InputError(f"--budgets {grouped[0]:.40}: commas part the amounts; write each with no separator")
    listed = budgets.split(",") if isinstance(budgets, str) else budgets
    amounts = {exact_cost(amount, "--budgets", "amount") for amount in listed if str(amount).strip()}
    if not amounts:
        raise InputError("--budgets names no amount")
    return sorted(amounts)


def curve_model(network: Network | CoverModel, **options: Any) -> CoverModel:
    """One that asks for a budget which buys everything."""
    given = {name: option for name, option in MODEL_OPTIONS.items() if name in options}
    flags = [MODEL_OPTIONS[name].flag for name in options_in_use(given, options)]
    if isinstance(network, CoverModel):
        flags += [flag.split()[0] for flag in network.options if not flag.startswith("--budget")]
    for name, option in MODEL_OPTIONS.items():
        if name in UNDEFINED_OPTIONS and option.flag in flags:
            advice = "; list the amounts in --budgets" if name == "budget" else ""
            raise InputError(f"tradeoff with {option.flag} is not defined{advice}")
    model = build_model(network, **{**options, "budget": _ANY_AMOUNT})
    return replace(model, options=tuple([flag for flag in model.options if not flag.startswith("--budget")]))


def trace_tradeoff(
    network: Network | CoverModel,
    model: CoverModel,
    backend: str,
    asked: list[Decimal] | None,
    settings: Settings,
) -> Tradeoff:
    series, weighing, counting = Series(model, backend, settings), model.question, settings.goal is Goal.COUNT
    curve = Curve(model, series)
    assert isinstance(weighing, Budget)
    if asked and asked[0] < (least := model.unscale(curve.least)):
        raise InputError(
            f"{model.name}: the budget of {cost_for_people(asked[0])} cannot pay for the required monitors, "
            f"which cost {cost_for_people(least)}; those that are paid for already belong in --existing"
        )
    budgets = asked or list(map(model.unscale, _spread(model, curve)))
    limits = {budget: scaled_down(budget, model.cost_decimals) for budget in budgets}
    reaching: dict[int, Best] = {}

    def work() -> None:
        for done, _ in enumerate(curve.trace(limits.values(), counting), 1):
            report_progress(f"{done:,} of {'' if asked else 'at most '}{len(limits):,} budgets")
        for share in MILESTONES:
            report_progress(f"what {share}% of coverage costs")
            reaching[share] = curve.cheapest_observing(math.ceil(Fraction(share * curve.observable, 100)))

    status, message = series.run(work)
    if not asked and (whole := curve.known(curve.most, counting)):
        limits = {budget: limit for budget, limit in limits.items() if limit < whole.cost}
        limits[model.unscale(whole.cost)] = whole.cost

    def point(budget: Decimal, best: Best) -> Point:
        amounts = model.unscale(best.cost), weighing.unscale(best.observed)
        return Point(budget, *amounts, best.number, best.chosen, model.columns)

    # A backend that was wrong once is not believed in the rest.
    answers = {
        budget: None if status is Status.ERROR else curve.known(limit, counting)
        for budget, limit in limits.items()
    }
    return Tradeoff(
        network=network,
        model=model,
        backend=str(backend),
        goal=settings.goal,
        status=status,
        message=message,
        seconds=series.search.elapsed(),
        observable=weighing.unscale(curve.observable),
        points=tuple([point(budget, best) for budget, best in answers.items() if best]),
        milestones={
            share: point(model.unscale(best.cost), best)
            for share, best in reaching.items()
            if status is not Status.ERROR
        },
        not_reached=tuple([budget for budget, best in answers.items() if not best]),
    )


def _spread(model: CoverModel, curve: Curve) -> range:
    """Even steps up to a greedy cover's cost or beyond, so that no point waits for the cheapest cover."""
    sights = {site: rows for site, rows in enumerate(model.column_rows) if site not in model.fixed_out}
    wanted = list(map(bool, curve.weights))
    span = model.scaled_cost(greedily(sights, sorted(model.fixed_in), model.costs, wanted, wanted))
    step = curve.step
    if len(curve.prices) > 1:
        roundness = 10 ** max(0, len(str(span // _SPREAD)) - 2)
        step = max(step, span // _SPREAD // roundness * roundness)
    return range(curve.least, curve.least + span + step, step)
