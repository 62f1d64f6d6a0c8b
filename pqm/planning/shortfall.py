"""How far an order of installation falls below the exact curve of coverage against money."""

from dataclasses import replace
from decimal import Decimal

from ..contract.settings import Settings
from ..contract.terms import Status
from ..model.cover import CoverModel
from ..model.questions.budget import Budget
from ..model.questions.optima import OPTIMA, scaled_down
from ..running.series import Series
from ..running.solving import DEFAULT_BACKEND
from ..support.errors import InputError
from .analysis import Analysis, ExactCurve
from .curve import Curve
from .installation import order_installation
from .tradeoffs import curve_model

MOST_COMPARED = 50


def exact_curve(plan: Analysis, seconds: float, megabytes: float | None) -> ExactCurve:
    """The most that could be observed for the money spent at each step, or at some evenly spread."""
    model = plan.model
    amounts = sorted({step.spent for step in order_installation(plan).steps})
    required = model.unscale(model.scaled_cost(model.fixed_in))
    amounts = [amount for amount in amounts if amount and amount >= required]
    if len(amounts) > MOST_COMPARED:
        amounts = [amounts[at * len(amounts) // MOST_COMPARED - 1] for at in range(1, MOST_COMPARED + 1)]
    series = Series(model, DEFAULT_BACKEND, Settings(time_limit=seconds, memory_limit=megabytes))
    best: dict[Decimal, Decimal] = {}

    def work() -> None:
        weighed = curve_model(_without_slack(model))
        assert isinstance(weighed.question, Budget)
        curve = Curve(weighed, series)
        limits = {amount: scaled_down(amount, weighed.cost_decimals) for amount in amounts}
        try:
            for _ in curve.trace(limits.values()):
                pass
        finally:
            for amount, limit in limits.items():
                if known := curve.known(limit):
                    best[amount] = weighed.question.unscale(known.observed)

    try:
        status, message = series.run(work)
    except InputError:
        return ExactCurve({}, "there is no exact curve for this model")
    if status is Status.ERROR:
        return ExactCurve({}, f"{DEFAULT_BACKEND} failed: {message}")
    return ExactCurve(best, message and f"{message}; --curve-time gives it more seconds")


def _without_slack(model: CoverModel) -> CoverModel:
    if not model.question.graded or model.by_rule:
        return model
    options = tuple(flag for flag in model.options if not flag.startswith(("--within", "--cheapest")))
    return replace(model, question=OPTIMA, options=options)
