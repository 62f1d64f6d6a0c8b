"""The model with zero-injection buses, whose rows may be too many to list."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any, Self

from ..model.cover import CoverModel
from ..model.generated_rows import LISTING_STEPS, Check, RowsUnlisted
from ..model.injection import ZeroInjection
from ..model.questions.optima import Question
from ..optima.optima_set import OptimaSet
from ..support.errors import name_some
from ..support.progress import report_progress
from .blocking_sets import BlockingRows, BlockingSearch, Buses, OutOfSteps
from .injection_rows import InjectionRows
from .sieve import offender

_STEPS_PER_BUS = 10
_SAMPLES = 20
_FEW = 50  # placements that are quicker to judge one by one


class InjectionModel(CoverModel):
    """It is defined by the rule, and lists its rows when they are first asked for.

    `rows` gives them all or raises `RowsUnlisted`, so nothing can take some for all. Only
    `running.lazy_rows` works with fewer, in models of its own.
    """

    by_rule = True
    aim: ZeroInjection
    _frame: CoverModel
    _listing: CoverModel | None = None
    _steps_in_vain = 0

    def __init__(self, frame: CoverModel, aim: ZeroInjection) -> None:
        """`frame` has the columns, their costs and those that are fixed, and no row."""
        shared = ("columns", "costs", "fixed_in", "fixed_out", "cost_decimals", "name", "question", "options")
        vars(self).update({field: getattr(frame, field) for field in shared}, aim=aim, _frame=frame)

    @property
    def rows(self) -> tuple[tuple[int, ...], ...]:
        return self.plain().rows

    @property
    def demands(self) -> tuple[int, ...]:
        return self.plain().demands

    @property
    def row_labels(self) -> tuple[str, ...]:
        return self.plain().row_labels

    def plain(self) -> CoverModel:
        if (listing := self.listing(LISTING_STEPS)) is None:
            raise RowsUnlisted(
                f"{self.name}: with these zero-injection buses the rows are too many to list, and this needs "
                "them all; solve, compare and plan generate rows as they go"
            )
        return listing

    def listing(self, steps: int, check: Check = lambda: None) -> CoverModel | None:
        if self._listing is None and steps > self._steps_in_vain:
            rows, width = BlockingRows(self.aim), len(self.columns)
            search = BlockingSearch(rows, steps + _STEPS_PER_BUS * width, check)
            try:
                for size in search.sizes():
                    report_progress(f"listing blocking sets of {size} buses; {len(rows):,} so far")
                    search.deepen(size)
            except OutOfSteps:
                vars(self)["_steps_in_vain"] = steps
            else:
                vars(self)["_listing"] = self.with_rows(
                    sorted(rows.minimal(), key=lambda pair: sorted(pair[1]))
                )
        return self._listing

    def generated_rows(self) -> InjectionRows:
        return InjectionRows(self.aim, self.with_rows)

    def rows_to_judge(self, members: OptimaSet) -> CoverModel:
        """Found anew from the rule, and owing nothing to the rows that a backend was given."""
        broken, draw = BlockingRows(self.aim), Random(0).randrange
        few = members.count <= _FEW
        # A run may have used the sieve too. The samples owe nothing to it.
        samples = range(members.count) if few else [draw(members.count) for _ in range(_SAMPLES)]
        if not any(broken.add_against(members.placement(index)) for index in samples) and not few:
            member = offender(self.aim, members)
            if member is not None and not broken.add_against(member):
                raise AssertionError("the sieve refused a placement that obeys the rule")
        return self.with_rows(broken.all())

    def with_rows(self, rows: Sequence[tuple[Buses, Buses]]) -> CoverModel:
        """A plain model of these rows, each with its blocking set."""
        return replace(
            self._frame,
            rows=tuple(tuple(sorted(row)) for row, _ in rows),
            demands=(self.aim.redundancy,) * len(rows),
            row_labels=tuple(" + ".join(self.labels(sorted(buses))) for _, buses in rows),
        )

    def violation(self, placement: Sequence[int]) -> str | None:
        """Judged by the rule itself."""
        if misfit := self._frame.violation(placement):
            return misfit
        for lost, unobserved in self.aim.failures(placement):
            loss = (
                f" once the monitor at {' and at '.join(self.labels(sorted(lost)))} is lost" if lost else ""
            )
            buses = name_some(self.labels(sorted(unobserved)), 5)
            return f"leaves bus {buses} unobserved by the {self.aim.rule} rule{loss}"
        return None

    def left_short(self, placement: Iterable[int]) -> tuple[str, ...]:
        failures = self.aim.failures(placement)
        return self.labels(sorted({bus for _, unobserved in failures for bus in unobserved}))

    def unmeetable_rows(self) -> list[int]:
        """None: `build_model` has refused what no placement can meet."""
        return []

    @cached_property
    def fingerprint(self) -> str:
        aim = self.aim
        near = [sorted(buses) for buses in aim.near]
        content = self._frame.fingerprint, near, sorted(aim.buses), aim.rule, aim.redundancy
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    def renamed(self, name: str) -> Self:
        return type(self)(self._frame.renamed(name), self.aim)

    def asking(self, question: Question) -> Self:
        return self if question is self.question else type(self)(self._frame.asking(question), self.aim)

    def with_columns(self, order: Iterable[int]) -> Self:
        order, aim = list(order), self.aim
        moved = {old: new for new, old in enumerate(order)}.__getitem__
        frame = self._frame.with_columns(order)
        near = tuple(tuple(map(moved, aim.seen_from[old])) for old in order)
        buses = frozenset(map(moved, aim.buses))
        return type(self)(
            frame, ZeroInjection(frame.columns, frame.columns, near, buses, aim.rule, aim.redundancy)
        )

    def shuffled_rows(self, key: Callable[[int], float]) -> Self:
        """Its rows follow the order of its columns."""
        return self

    def __repr__(self) -> str:
        return f"<CoverModel {self.name}: zero injection, {len(self.columns):,} columns>"

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, InjectionModel) and (self._frame, self.aim) == (other._frame, other.aim)

    def __hash__(self) -> int:
        return hash(self._frame)
