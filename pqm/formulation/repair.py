"""Mending a placement that breaks the zero-injection rule. Whatever comes out has passed the rule."""

from collections.abc import Callable, Iterable

from ..model.cover import CoverModel, Placement
from .blocking_sets import BlockingRows, Buses

_PASSES = 30
_MANY_UNOBSERVED = 500


def moved_to_obey(
    model: CoverModel, rows: BlockingRows, placement: Placement, check: Callable[[], object]
) -> Placement | None:
    """A valid placement of the same cost, if moving single monitors finds one. It adds to `rows` on the way.

    `placement` must meet the rows so far.
    """
    monitors = set(placement)
    for _ in range(_PASSES):
        check()
        known = len(rows)
        if not rows.add_against(monitors):
            return tuple(sorted(monitors))
        # Moves are worth making even if one fails, for they bring more rows to light.
        mended = [_meet_by_a_move(model, rows, monitors, row) for row, _ in rows.all()[known:]]
        if not all(mended):
            rows.add_against(monitors)
            break
    return None


def _meet_by_a_move(model: CoverModel, rows: BlockingRows, monitors: set[int], short: Buses) -> bool:
    """No other row may come to be short."""
    demand = rows.aim.redundancy
    if len(short & monitors) >= demand:
        return True
    for new in sorted(short - monitors - model.fixed_out):
        nearby = {monitor for row in rows.holding(new) for monitor in row & monitors}
        for old in sorted(nearby - short - model.fixed_in):
            if model.costs[old] == model.costs[new] and all(
                new in row or len(row & monitors) > demand for row in rows.holding(old)
            ):
                monitors.remove(old)
                monitors.add(new)
                return len(short & monitors) >= demand
    return False


def completed(model: CoverModel, rows: BlockingRows, placement: Iterable[int]) -> Placement:
    """`placement` with as many more monitors as make it valid."""
    monitors, demand = {*placement, *model.fixed_in}, rows.aim.redundancy
    # Rows give a cheaper result, but this runs after a limit, and for many buses they take too long.
    _, unobserved = next(rows.aim.failures(monitors), (None, set[int]()))
    for bus in sorted(unobserved) if len(unobserved) > _MANY_UNOBSERVED else ():
        if monitors.isdisjoint(sites := rows.aim.near[bus] - model.fixed_out) and sites:
            monitors.add(min(sites, key=lambda site: (model.costs[site], -len(rows.aim.near[site]), site)))
    while True:
        for row, _ in rows.all():
            if (lacking := demand - len(row & monitors)) > 0:
                spare = sorted(row - monitors - model.fixed_out, key=lambda bus: (model.costs[bus], bus))
                monitors.update(spare[:lacking])
        if not rows.add_against(monitors):
            return tuple(sorted(monitors))
