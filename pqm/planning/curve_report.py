"""A trade-off curve's figures, as JSON, as tables and in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..contract.terms import Goal, Status
from ..model.aims import Labels
from ..model.cover import CoverModel
from ..model.network import Network
from ..support.numerals import cost_for_people, cost_text, count_text
from .spreadsheets import Cell, Table
from .summary import coverage_unit

MILESTONES = (50, 80, 90, 95, 100)

_MOST_MONITORS_LISTED = 50_000


@dataclass(frozen=True)
class Point:
    budget: Decimal
    cost: Decimal
    """What its best placements spend."""
    observed: Decimal
    count: int | None
    """How many best placements there are. None unless the goal is `count`."""
    _chosen: bytes = field(repr=False)
    _columns: Labels = field(repr=False)

    @property
    def monitors(self) -> int:
        return int.from_bytes(self._chosen).bit_count()

    @property
    def placement(self) -> Labels:
        """One of the best."""
        columns = np.unpackbits(np.frombuffer(self._chosen, dtype=np.uint8)).nonzero()[0]
        return tuple(map(self._columns.__getitem__, columns.tolist()))


@dataclass(frozen=True, kw_only=True)
class Traced:
    network: Network | CoverModel
    model: CoverModel = field(repr=False)
    backend: str
    goal: Goal
    status: Status
    """At a `limit`, the points and milestones that are here are proven all the same."""
    message: str
    seconds: float
    observable: Decimal
    points: tuple[Point, ...] = field(repr=False)
    """By rising budget."""
    milestones: Mapping[int, Point] = field(repr=False)
    """For 50, 80, 90, 95 and 100 per cent of coverage, the least budget that reaches it."""
    not_reached: tuple[Decimal, ...] = field(repr=False)
    """The budgets that a limit left without an answer."""

    def coverage(self, point: Point) -> Fraction:
        return Fraction(point.observed) / Fraction(self.observable) if self.observable else Fraction(1)

    def to_dict(self) -> dict[str, object]:
        """The fields of `pqm tradeoff --json`."""

        def facts(point: Point) -> dict[str, object]:
            amounts = {name: cost_text(getattr(point, name)) for name in ("cost", "observed")}
            return {**amounts, "placement": list(point.placement)}

        return {
            "backend": self.backend,
            "goal": self.goal.value,
            "status": self.status.value,
            "message": self.message,
            "seconds": self.seconds,
            "observable": cost_text(self.observable),
            "points": [
                {
                    "budget": cost_text(point.budget),
                    "count": None if point.count is None else count_text(point.count),
                    **facts(point),
                }
                for point in self.points
            ],
            "milestones": [{"percent": share, **facts(point)} for share, point in self.milestones.items()],
            "not_reached": list(map(cost_text, self.not_reached)),
        }


def all_coverage(curve: Traced) -> str:
    """What 100% stands for."""
    aim = curve.model.aim
    things = (
        "faults"
        if aim and aim.noun == "fault"
        else "buses"
        if aim or isinstance(curve.network, Network)
        else "rows"
    )
    return f"{cost_for_people(curve.observable)} {coverage_unit(curve.model, things)}"


def proof(curve: Traced) -> str:
    if curve.status is Status.COMPLETE:
        return "Every point is proven: no placement observes more for its budget, or as much for less."
    if curve.status is Status.ERROR:
        return f"No curve: {curve.backend} failed."
    lacking = [f"{len(curve.not_reached):,} of the budgets"] if curve.not_reached else []
    if shares := [f"{share}%" for share in MILESTONES if share not in curve.milestones]:
        lacking.append(f"the cost of {', '.join(shares)}")
    return f"UNFINISHED ({curve.message}). What is shown is proven. Not reached: {', and '.join(lacking)}."


def thinned(points: Sequence[Point], most: int) -> list[Point]:
    """About `most` of them at even, round steps, and the last."""
    needed = max(1, math.ceil((len(points) - 1) / max(1, most)))
    power = 10 ** (len(str(needed)) - 1)
    stride = next(power * digit for digit in (1, 2, 5, 10) if power * digit >= needed)
    return [*points[:-1:stride], *points[-1:]]


def curve_tables(curve: Traced) -> dict[str, Table]:
    """In the order of a workbook's sheets."""
    monitors = sum([point.monitors for point in curve.points])
    listed = thinned(curve.points, len(curve.points) * _MOST_MONITORS_LISTED // max(1, monitors))
    summary: list[tuple[Cell, ...]] = [
        ("Network", curve.network.name),
        ("Options", " ".join(curve.model.options) or "none"),
        ("Proven", proof(curve)),
        ("100% of coverage is", all_coverage(curve)),
        *((f"{share}% of coverage costs", point.cost) for share, point in curve.milestones.items()),
        ("Backend", curve.backend),
    ]
    if len(listed) < len(curve.points):
        some = f"Those of the milestones and of {len(listed):,} budgets. --budgets or --json gives any other."
        summary.append(("Placements", some))
    if isinstance(curve.network, Network):
        summary += [("Warning", warning) for warning in curve.network.warnings]

    def figures(point: Point) -> tuple[Cell, ...]:
        return point.cost, point.monitors, point.observed, curve.coverage(point)

    titles, counted = ("cost", "monitors", "observed", "coverage"), curve.goal is Goal.COUNT
    return {
        "summary": Table(("item", "value"), summary),
        "curve": Table(
            ("budget", *titles, *["count"] * counted),
            [(point.budget, *figures(point), *[point.count] * counted) for point in curve.points],
        ),
        "milestones": Table(
            ("at_least", *titles),
            [(Fraction(share, 100), *figures(point)) for share, point in curve.milestones.items()],
        ),
        "placements": _placements(curve, [*listed, *curve.milestones.values()]),
    }


def _placements(curve: Traced, points: Sequence[Point]) -> Table:
    model, names = curve.model, curve.network.bus_names if isinstance(curve.network, Network) else {}
    costs = dict(zip(model.columns, map(model.unscale, model.costs), strict=True))
    by_budget = sorted({point.budget: point.placement for point in points}.items())
    rows = [(budget, bus, names.get(bus, ""), costs[bus]) for budget, buses in by_budget for bus in buses]
    return Table(("budget", "bus", "name", "cost"), rows)
