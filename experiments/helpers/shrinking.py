"""Cutting a model down while it still shows a fault."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from pqm.model.cover import CoverModel

T = TypeVar("T")


def shrink(model: CoverModel, shows_fault: Callable[[CoverModel], bool]) -> CoverModel:
    """A model that shows the fault, though none that is one step simpler does."""
    while smaller := next(filter(shows_fault, simpler_models(model)), None):
        model = smaller
    return model


def simpler_models(model: CoverModel) -> Iterator[CoverModel]:
    """The larger steps come first."""
    for column in range(len(model.columns)):
        yield _without_column(model, column)
    for index in range(len(model.rows)):
        rows, demands = _without(model.rows, index), _without(model.demands, index)
        yield replace(model, rows=rows, demands=demands, row_labels=_without(model.row_labels, index))
    for column in sorted(model.fixed_in | model.fixed_out):
        yield replace(model, fixed_in=model.fixed_in - {column}, fixed_out=model.fixed_out - {column})
    for index, (row, demand) in enumerate(zip(model.rows, model.demands, strict=True)):
        if demand > 1:
            yield replace(model, demands=_changed(model.demands, index, demand - 1))
        for position in range(len(row)):
            yield replace(model, rows=_changed(model.rows, index, _without(row, position)))
    if model.cost_decimals:
        yield replace(model, cost_decimals=0)
    if any(cost > 1 for cost in model.costs):
        yield replace(model, costs=tuple(min(cost, 1) for cost in model.costs))
    for column, cost in enumerate(model.costs):
        if cost != 1:
            yield replace(model, costs=_changed(model.costs, column, 1))


def _without(items: tuple[T, ...], index: int) -> tuple[T, ...]:
    return items[:index] + items[index + 1 :]


def _changed(items: tuple[T, ...], index: int, item: T) -> tuple[T, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _without_column(model: CoverModel, gone: int) -> CoverModel:
    def renumbered(columns: tuple[int, ...] | frozenset[int]) -> list[int]:
        return [column - (column > gone) for column in columns if column != gone]

    return replace(
        model,
        columns=_without(model.columns, gone),
        costs=_without(model.costs, gone),
        rows=tuple(tuple(renumbered(row)) for row in model.rows),
        fixed_in=frozenset(renumbered(model.fixed_in)),
        fixed_out=frozenset(renumbered(model.fixed_out)),
    )
