"""A trade-off curve as a picture."""

from matplotlib.figure import Figure

from ...contract.terms import Status
from ...support.files import StrPath
from ...support.numerals import cost_for_people
from ..curve_report import Traced, all_coverage
from .charts import plain_numbers
from .figures import drawing, save, short_name
from .scene import ALARM, INK, PALE

_MOST_MARKED = 120


def draw_curve(curve: Traced, path: StrPath) -> None:
    """As steps, since a budget between two points buys at least what the lower one does."""
    known = sorted((*curve.points, *curve.milestones.values()), key=lambda point: point.budget)
    places = {point.budget: (float(point.budget), 100 * float(curve.coverage(point))) for point in known}
    with drawing():
        figure = Figure(figsize=(8, 5), layout="constrained")
        axes = figure.add_subplot(xlabel="Budget", ylabel=f"Coverage (% of {all_coverage(curve)})")
        axes.plot(*zip(*places.values(), strict=True), color=INK, lw=1.2, drawstyle="steps-post")
        if len(curve.points) <= _MOST_MARKED:
            marks = zip(*(places[point.budget] for point in curve.points), strict=True)
            axes.plot(*marks, "o", color=INK, ms=3.5, clip_on=False)
        for marker, (share, point) in zip("v^Dso", curve.milestones.items(), strict=False):
            label = f"{share}% costs {cost_for_people(point.cost)}"
            axes.plot(
                *places[point.budget], marker, label=label, mfc="white", mec="black", ms=8, clip_on=False
            )
        if curve.milestones:
            axes.legend(loc="lower right", reverse=True)
        axes.set(xlim=(0, None), ylim=(0, 104), axisbelow=True)
        axes.grid(color=PALE, lw=0.6)
        axes.spines[["top", "right"]].set_visible(False)
        plain_numbers(axes, "x", whole=not curve.model.cost_decimals)
        title = f"{short_name(curve.network.name)}: the most that each budget can observe"
        if curve.status is Status.COMPLETE:
            axes.set_title(title)
        else:
            axes.set_title(
                f"{title}\nUNFINISHED ({curve.message}): only proven points are shown", color=ALARM
            )
        save(figure, path)
