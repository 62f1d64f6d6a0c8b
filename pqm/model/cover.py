"""The covering problem that every backend solves. It knows no power system and no solver."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import ClassVar, Self

from ..support.errors import InputError, name_some
from ..support.numerals import cost_text
from .aims import Aim
from .generated_rows import Check, GeneratedRows, Members
from .questions.optima import OPTIMA, Merit, Question

Placement = tuple[int, ...]
"""The chosen columns, as indices in increasing order."""

CostLike = Decimal | int | float | str

MAX_COST_DIGITS = 30


def exact_cost(value: CostLike, place: str, noun: str = "cost") -> Decimal:
    """Read one cost, or refuse it naming `place`. A float means the decimal that it prints as."""
    try:
        cost = Decimal(str(value))
    except (InvalidOperation, ValueError):
        raise InputError(f"{place}: the {noun} {value!r:.40} is not a number") from None
    if not cost.is_finite():
        raise InputError(f"{place}: the {noun} {value} is not finite")
    if cost < 0:
        raise InputError(f"{place}: the {noun} {value} is negative")
    if not cost:
        return Decimal(0)
    if abs(cost.adjusted()) >= MAX_COST_DIGITS or _decimals(cost) > MAX_COST_DIGITS:
        raise InputError(
            f"{place}: the {noun} has more than {MAX_COST_DIGITS} digits on one side of the point"
        )
    return cost


def _decimals(cost: Decimal) -> int:
    return len(cost_text(cost).partition(".")[2])


def scale_costs(costs: Sequence[CostLike], labels: Sequence[str]) -> tuple[tuple[int, ...], int]:
    """Whole numbers, and the decimal places that it takes to make them so."""
    exact: dict[CostLike, Decimal] = {}
    for label, cost in zip(labels, costs, strict=True):
        if cost not in exact:
            exact[cost] = exact_cost(cost, f"column {label}")
    decimals = max(map(_decimals, exact.values()), default=0)
    scaled = {}
    for given, value in exact.items():
        numerator, denominator = value.as_integer_ratio()
        scaled[given] = numerator * 10**decimals // denominator
    return tuple(scaled[cost] for cost in costs), decimals


@dataclass(frozen=True, repr=False)
class CoverModel:
    """Choose columns of least total cost so that each row holds at least its demand of them.

    Make one with `CoverModel.build`. `costs` are whole numbers of 10**-`cost_decimals`.
    """

    columns: tuple[str, ...]
    costs: tuple[int, ...]
    rows: tuple[tuple[int, ...], ...]
    demands: tuple[int, ...]
    row_labels: tuple[str, ...]
    fixed_in: frozenset[int] = frozenset()
    fixed_out: frozenset[int] = frozenset()
    cost_decimals: int = 0
    name: str = "model"
    aim: Aim | None = field(default=None, compare=False)
    """What the rows are for, unless that is to observe every bus or they are the whole story."""
    question: Question = OPTIMA
    """Which placements are wanted. A backend gets another than `OPTIMA` only if it says that it hears it."""
    options: tuple[str, ...] = field(default=(), compare=False)
    """Those that it was built with, as flags, for a plan to quote."""

    by_rule: ClassVar[bool] = False
    """Whether a rule says what is valid, so that the rows are only derived, and may be too many to list."""

    @classmethod
    def build(
        cls,
        columns: Iterable[str],
        rows: Iterable[Iterable[int]],
        *,
        costs: Sequence[CostLike] | None = None,
        demands: Sequence[int] | None = None,
        row_labels: Iterable[str] | None = None,
        fixed_in: Iterable[int] = (),
        fixed_out: Iterable[int] = (),
        name: str = "model",
        options: Iterable[str] = (),
    ) -> CoverModel:
        """Rows and fixed columns hold column indices. Costs and demands default to 1."""
        labels = tuple(map(str, columns))
        members = tuple(tuple(sorted(set(map(int, row)))) for row in rows)
        if costs is not None and len(costs) != len(labels):
            raise InputError(f"{name}: {len(costs)} costs for {len(labels)} columns")
        scaled, decimals = ((1,) * len(labels), 0) if costs is None else scale_costs(costs, labels)
        return cls(
            columns=labels,
            costs=scaled,
            rows=members,
            demands=(1,) * len(members) if demands is None else tuple(demands),
            row_labels=tuple(map(str, range(1, len(members) + 1) if row_labels is None else row_labels)),
            fixed_in=frozenset(fixed_in),
            fixed_out=frozenset(fixed_out),
            cost_decimals=decimals,
            name=name,
            options=tuple(options),
        )

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise InputError(f"{self.name}: {fault}")

    def _fault(self) -> str | None:
        width = len(self.columns)
        if len(set(self.columns)) != width:
            repeated = (label for label, times in Counter(self.columns).items() if times > 1)
            return f"column labels repeat: {name_some(repeated)}"
        if len(self.costs) != width or any(type(cost) is not int or cost < 0 for cost in self.costs):
            return "each column needs a cost that is a whole number, zero or more"
        if not len(self.rows) == len(self.demands) == len(self.row_labels):
            return "each row needs one demand and one label"
        for label, row, demand in zip(self.row_labels, self.rows, self.demands, strict=True):
            if row and not 0 <= row[0] <= row[-1] < width:
                return f"row {label} names a column outside 0 to {width - 1}"
            if tuple(sorted(set(row))) != row:
                return f"row {label} must list its columns once each, in increasing order"
            if type(demand) is not int or demand < 0:
                return f"row {label} needs a demand that is a whole number, zero or more"
        if any(not 0 <= column < width for column in self.fixed_in | self.fixed_out):
            return f"a fixed column lies outside 0 to {width - 1}"
        if both := self.fixed_in & self.fixed_out:
            return f"fixed both in and out: {name_some(self.labels(sorted(both)))}"
        return None

    def __repr__(self) -> str:
        return f"<CoverModel {self.name}: {len(self.rows):,} rows, {len(self.columns):,} columns>"

    @cached_property
    def column_rows(self) -> tuple[tuple[int, ...], ...]:
        """For each column, the rows that hold it."""
        holders: list[list[int]] = [[] for _ in self.columns]
        for index, row in enumerate(self.rows):
            for column in row:
                holders[column].append(index)
        return tuple(map(tuple, holders))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that decides the optima. Stored files hold it: never change it."""
        fixed = sorted(self.fixed_in), sorted(self.fixed_out)
        content = self.columns, self.costs, self.cost_decimals, self.rows, self.demands, *fixed
        if statement := self.question.statement(self):
            return hashlib.sha256(json.dumps([content, statement]).encode()).hexdigest()
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    def plain(self) -> CoverModel:
        """The rows alone, which is all that a backend gets."""
        return self if self.aim is None else replace(self, aim=None)

    def listing(self, steps: int, check: Check = lambda: None) -> CoverModel | None:
        """A plain model with every row, if they are at hand or take so few `steps`."""
        return self.plain()

    def generated_rows(self) -> GeneratedRows[CoverModel]:
        """What to solve with where there is no `listing`."""
        raise TypeError(f"{self.name} has all its rows")

    def rows_to_judge(self, members: Members) -> CoverModel:
        """A plain model of which some member is no cover, if and only if some member is invalid here."""
        return self

    def renamed(self, name: str) -> Self:
        return replace(self, name=name)

    def asking(self, question: Question) -> Self:
        return self if question is self.question else replace(self, question=question)

    def with_columns(self, order: Iterable[int]) -> Self:
        """The same problem with its columns in this order. Labels stay with their columns."""
        order = list(order)
        moved = {old: new for new, old in enumerate(order)}.__getitem__
        return replace(
            self,
            columns=self.labels(order),
            costs=tuple(self.costs[old] for old in order),
            rows=tuple(tuple(sorted(map(moved, row))) for row in self.rows),
            fixed_in=frozenset(map(moved, self.fixed_in)),
            fixed_out=frozenset(map(moved, self.fixed_out)),
            aim=None,
        )

    def with_row_order(self, order: Iterable[int]) -> Self:
        """With only these rows, in this order."""
        order = list(order)
        return replace(
            self,
            rows=tuple(self.rows[old] for old in order),
            demands=tuple(self.demands[old] for old in order),
            row_labels=tuple(self.row_labels[old] for old in order),
            question=self.question.for_rows(order),
        )

    def shuffled_rows(self, key: Callable[[int], float]) -> Self:
        """The same problem, with its rows sorted by `key`."""
        return self.with_row_order(sorted(range(len(self.rows)), key=key))

    def labels(self, placement: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.columns[column] for column in placement)

    def scaled_cost(self, placement: Iterable[int]) -> int:
        return sum(self.costs[column] for column in placement)

    def score(self, placement: Iterable[int]) -> int:
        """How the question ranks a valid placement: lower is better. With no budget, it is `scaled_cost`."""
        return self.question.score(self, placement)

    def merit(self, score: int) -> Merit:
        return self.question.merit(self, score)

    def unscale(self, scaled_cost: int) -> Decimal:
        """A sum of `costs` in the user's own unit."""
        return Decimal(cost_text(Decimal(f"{scaled_cost}e-{self.cost_decimals}")))

    def violation(self, placement: Sequence[int]) -> str | None:
        """Why `placement` is not a cover, judged in integers; None if it is one."""
        chosen = set(placement)
        if len(chosen) != len(placement):
            return "names a column twice"
        if chosen and not 0 <= min(chosen) <= max(chosen) < len(self.columns):
            return "names a column that the model does not have"
        if absent := self.fixed_in - chosen:
            return f"lacks {self.columns[min(absent)]}, which is required"
        if banned := self.fixed_out & chosen:
            return f"uses {self.columns[min(banned)]}, which is forbidden"
        if self.question.partial:
            return self.question.violation(self, placement)
        for label, row, demand in zip(self.row_labels, self.rows, self.demands, strict=True):
            if (held := len(chosen.intersection(row))) < demand:
                shortfall = "uncovered" if demand == 1 else f"with {held} of the {demand} that it needs"
                return f"leaves row {label} {shortfall}"
        return None

    def left_short(self, placement: Iterable[int]) -> tuple[str, ...]:
        """The buses, faults or rows that `placement` leaves with too few monitors."""
        chosen = set(placement)
        if self.aim and (short := self.aim.left_short(chosen, max(self.demands, default=0))) is not None:
            return short
        rows = zip(self.row_labels, self.rows, self.demands, strict=True)
        return tuple(label for label, row, demand in rows if len(chosen.intersection(row)) < demand)

    def unmeetable_rows(self) -> list[int]:
        """Rows that fall short even with every allowed column: the only way to be infeasible."""
        if self.question.partial:
            return []
        barred = self.fixed_out
        return [
            index
            for index, (row, demand) in enumerate(zip(self.rows, self.demands, strict=True))
            if len(row) - (len(barred.intersection(row)) if barred else 0) < demand
        ]
