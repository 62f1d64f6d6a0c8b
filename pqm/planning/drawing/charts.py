"""The charts that go beside a plan's map, or stand in its place."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...model.network import Network
from ...model.wiring import Wirings
from ...support.files import printable
from ...support.numerals import cost_for_people
from ..analysis import Analysis
from ..installation import Installation
from ..sensitivity import Sensitivity
from ..summary import things, words
from ..tables import bus_names
from .scene import GREY, INK, PALE, RING

Chart = Callable[[Axes], None]

CHART_INCHES = 3.7
_MOST_IN_A_ROW = 3
_MOST_NAMED = 12
_LEAST_BARS = 6  # room is kept for so many, or a lone bar would fill its chart
_LONGEST_LABEL = 18


def charts_asked_for(plan: Analysis, installation: Installation) -> list[Chart]:
    """Those that answer an option, and so belong under any map."""
    charts: list[Chart] = [partial(_by_premium, plan)] if len(plan.by_premium) > 1 else []
    if plan.sensitivity and plan.sensitivity.dearest_to_lose():
        charts.append(partial(_dearest_to_lose, plan, plan.sensitivity))
    return charts


def all_charts(plan: Analysis, installation: Installation) -> list[Chart]:
    charts: list[Chart] = [partial(_by_role, plan), partial(_by_share, plan)] if plan.count > 1 else []
    if "sometimes" not in plan.roles.values():
        del charts[1:]
    charts += [partial(_redundancy, plan), partial(_coverage, plan, installation)]
    return charts + charts_asked_for(plan, installation)


def grid_for(charts: Sequence[Chart]) -> tuple[int, int]:
    """Rows and columns."""
    rows = math.ceil(len(charts) / _MOST_IN_A_ROW) if len(charts) != 4 else 1
    return rows, math.ceil(len(charts) / max(1, rows))


def draw_charts(figure: FigureBase, charts: Sequence[Chart]) -> None:
    for place, chart in enumerate(charts, 1):
        axes = figure.add_subplot(*grid_for(charts), place)
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_ymargin(0.1)
        chart(axes)
        axes.title.set_fontsize(11)


def plain_numbers(axes: Axes, sides: str, whole: bool = False) -> None:
    """With thousands separators, and never as an offset or a power of ten."""
    for side in sides:
        axis = axes.xaxis if side == "x" else axes.yaxis
        axis.set_major_locator(MaxNLocator(4 if side == "x" else 6, integer=whole, min_n_ticks=1))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0:,.12g}"))


def _sites(plan: Analysis) -> str:
    return "Buses" if isinstance(plan.network, Network) else "Columns"


def _by_role(plan: Analysis, axes: Axes) -> None:
    roles, order = Counter(plan.roles.values()), ("always", "sometimes", "never")
    bars = axes.bar(order, [roles[each] for each in order], color=(INK, "white", PALE), edgecolor=INK)
    axes.bar_label(bars, fmt="{:,.0f}")
    axes.set(title=f"{_sites(plan)} by use in the {words(plan).many}", ylabel=_sites(plan))
    plain_numbers(axes, "y", whole=True)


def _by_share(plan: Analysis, axes: Axes) -> None:
    shares = [100 * float(plan.shares[bus]) for bus, role in plan.roles.items() if role == "sometimes"]
    axes.hist(shares, bins=20, range=(0, max(100, *shares)), color="white", edgecolor=INK)
    summed = ", summed" if isinstance(plan.aim, Wirings) else ""
    axes.set(
        title="Those used sometimes",
        xlabel=f"Share of the {words(plan).many}{summed} (%)",
        ylabel=_sites(plan),
    )
    plain_numbers(axes, "y", whole=True)


def _redundancy(plan: Analysis, axes: Axes) -> None:
    observed = Counter(map(len, plan.observers.values()))
    bars = axes.bar(list(observed), list(observed.values()), color=GREY)
    if len(observed) <= 8:
        axes.bar_label(bars, fmt="{:,.0f}", size=8.5)
    axes.set(title="Redundancy of this placement", xlabel="Monitors observing", ylabel=things(plan).title())
    plain_numbers(axes, "y", whole=True)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _coverage(plan: Analysis, installation: Installation, axes: Axes) -> None:
    spent = [0, *(float(step.spent) for step in installation.steps)]
    shares = [0, *(100 * float(installation.coverage(step.observed)) for step in installation.steps)]
    axes.plot(spent, shares, color=INK, drawstyle="steps-post", label="This order")
    if compared := [step for step in installation.steps if step.best_observed is not None]:
        best = [100 * float(installation.coverage(step.best_observed or Decimal(0))) for step in compared]
        amounts = [float(step.spent) for step in compared]
        axes.plot(amounts, best, "o", ms=3, color=RING, label="The best for the money")
        axes.legend(loc="lower right", frameon=False, fontsize=9)
    axes.set(title="Coverage as it is installed", xlabel="Spent", ylabel="Coverage (%)", ylim=(0, 104))
    axes.set_xlim(left=0)
    if spent[-1] >= 1e6:
        axes.tick_params("x", labelsize=8)  # or the amounts would run together
    plain_numbers(axes, "x", whole=not plan.model.cost_decimals)


def _by_premium(plan: Analysis, axes: Axes) -> None:
    premiums = [float(plan.premium_of(offer.buses)) for offer in plan.by_premium]
    indices = [offer.redundancy_index for offer in plan.by_premium]
    axes.plot(premiums, indices, "o-", color=INK, drawstyle="steps-post", ms=5)
    every = math.ceil(len(indices) / _MOST_NAMED)
    for at in range(0, len(indices), every):
        point = premiums[at], indices[at]
        axes.annotate(f"P{at + 1}", point, xytext=(-3, 5), textcoords="offset points", size=8.5, ha="right")
    axes.set(
        title="Best redundancy at each premium", xlabel="Premium over the optimum", ylabel="Redundancy index"
    )
    axes.margins(0.1)
    plain_numbers(axes, "x", whole=not plan.model.cost_decimals)
    plain_numbers(axes, "y", whole=True)


def _dearest_to_lose(plan: Analysis, found: Sensitivity, axes: Axes) -> None:
    buses, rises = zip(*found.dearest_to_lose()[:_MOST_NAMED], strict=True)
    names = bus_names(plan)
    labels = [printable(f"{bus} {names.get(bus, '')}".strip()) for bus in buses]
    labels = [
        label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…" for label in labels
    ]
    bars = axes.barh(range(len(buses)), list(map(float, rises)), color=INK)
    axes.bar_label(bars, list(map(cost_for_people, rises)), size=8.5, padding=2)
    axes.set_yticks(range(len(buses)), labels, size=8.5)
    axes.set(xlim=(0, 1.3 * float(rises[0])), ylim=(max(len(buses), _LEAST_BARS) - 0.4, -0.6), xticks=[])
    notes = ["Rise in cost if forbidden"]
    if needed := len(found.indispensable()):
        notes.append(f"Not shown: {needed:,} that every placement needs")
    if found.not_reached:
        notes.append(f"UNFINISHED: {len(found.not_reached):,} not reached")
    axes.set(title="Monitors dearest to lose", xlabel="\n".join(notes))
    axes.spines["bottom"].set_visible(False)
