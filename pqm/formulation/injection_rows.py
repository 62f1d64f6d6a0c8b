"""Generating the rows of the zero-injection rule as a search turns out to need them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from ..model.cover import CoverModel, Placement
from ..model.generated_rows import Check
from ..model.injection import ZeroInjection
from ..optima.optima_set import OptimaSet
from .blocking_sets import BlockingRows, BlockingSearch, Buses, OutOfSteps
from .repair import completed, moved_to_obey
from .sieve import valid_members

_FIRST_SETS = 4
_FIRST_STEPS_PER_BUS = 30

WithRows = Callable[[Sequence[tuple[Buses, Buses]]], CoverModel]


class InjectionRows:
    """A `GeneratedRows`."""

    def __init__(self, aim: ZeroInjection, with_rows: WithRows) -> None:
        self._rows, self._with_rows, self._frame = BlockingRows(aim), with_rows, with_rows([])

    def __len__(self) -> int:
        return len(self._rows)

    def relaxation(self) -> CoverModel:
        return self._with_rows(self._rows.all())

    def add_obvious(self, check: Check) -> None:
        width = len(self._frame.columns)
        search = BlockingSearch(self._rows, _FIRST_STEPS_PER_BUS * width, check)
        with suppress(OutOfSteps):
            for size in (1, _FIRST_SETS):
                search.deepen(size)

    def add_against(self, placement: Iterable[int]) -> bool:
        return self._rows.add_against(placement)

    def valid_among(self, members: OptimaSet, check: Check) -> OptimaSet:
        return valid_members(self._rows.aim, members, check)

    def mended(self, placement: Placement, check: Check) -> Placement | None:
        return moved_to_obey(self._frame, self._rows, placement, check)

    def completed(self, placement: Iterable[int]) -> Placement:
        return completed(self._frame, self._rows, placement)
