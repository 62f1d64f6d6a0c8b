"""Holding a whole set of placements to the zero-injection rule, without listing it.

A member breaks the rule only if it is short of monitors on some blocking set's row. So only sets that some
member leaves that short need be grown, and those are few even where all the blocking sets are too many.
"""

from collections.abc import Callable

from ..optima.optima_set import OptimaSet
from ..optima.scarcity import Scarcity
from .blocking_sets import BlockingRows, BlockingSearch, OutOfSteps

_FEW = 50  # placements that are quicker to judge one by one
_LISTABLE = 100_000
_STEPS_PER_MEMBER = 20
_STEPS_AFTER_A_FIND = 5_000


def add_broken_rows(
    rows: BlockingRows, optima: OptimaSet, steps: float, check: Callable[[], object] = lambda: None
) -> bool:
    """False proves that every member which meets the `rows` obeys the rule. Raises `OutOfSteps`."""
    known, listable = len(rows), optima.count <= _LISTABLE
    if optima.count > _FEW:
        aim = rows.aim
        scarcity = Scarcity(optima, aim.redundancy)
        suspects = {bus for bus, near in enumerate(aim.near) if scarcity.with_columns(None, near)}
        allowed = _STEPS_PER_MEMBER * optima.count + len(suspects) if listable else steps
        search = BlockingSearch(rows, suspects, allowed, check, scarcity)
        try:
            for size in search.sizes():
                search.deepen(size)
                if len(rows) > known:
                    search.steps_left = min(search.steps_left, _STEPS_AFTER_A_FIND)
        except OutOfSteps:
            if len(rows) == known and not listable:
                raise
        if search.exhausted or len(rows) > known:
            return len(rows) > known
    for placement in optima.placements():
        check()
        rows.add_against(placement)
    return len(rows) > known
