"""Cutting a model down while it still shows a fault.

A simpler model stays one that a command would take: it keeps a row, and a cover if it had one. No cost
becomes zero, no demand grows and no new question is asked, so a search is never blamed for what it was
not meant to handle.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import TypeVar

from ..model.cover import CoverModel
from ..model.questions.budget import Budget
from ..model.questions.near import Cheapest, Within
from ..model.questions.optima import OPTIMA, Question

T = TypeVar("T")
Edit = Callable[[], CoverModel]
Step = Callable[[CoverModel], Sequence[Edit]]
"""The edits of one kind that a model allows, with the larger ones first."""


def shrinking(model: CoverModel, shows_fault: Callable[[CoverModel], bool]) -> Iterator[CoverModel]:
    """Ever simpler models that show the fault. No single edit of the last one does.

    A network first loses whole buses and lines, so the smallest network is among them.
    """
    has_cover = not _uncoverable(model)

    def counts(simpler: CoverModel) -> bool:
        return bool(simpler.rows) and not (has_cover and _uncoverable(simpler)) and shows_fault(simpler)

    if is_network(model):
        steps = (_buses, _lines, *_VALUE_STEPS)
        for simpler in _until_stuck(model, steps, lambda edited: is_network(edited) and counts(edited)):
            yield (model := simpler)
    yield from _until_stuck(model, (_columns, _rows, _entries, *_VALUE_STEPS), counts)


def is_network(model: CoverModel) -> bool:
    """Whether row i holds bus i and its neighbours."""
    return model.rows == model.column_rows and all(bus in row for bus, row in enumerate(model.rows))


def lines_of(network: CoverModel) -> list[tuple[int, int]]:
    return [(bus, other) for bus, row in enumerate(network.rows) for other in row if bus < other]


def _uncoverable(model: CoverModel) -> set[int]:
    """The rows that no placement meets, whatever the question."""
    return set(model.asking(OPTIMA).unmeetable_rows())


def _until_stuck(
    model: CoverModel, steps: Sequence[Step], counts: Callable[[CoverModel], bool]
) -> Iterator[CoverModel]:
    before = None
    while model != before:
        before = model
        for step in steps:
            # After a success it goes on from the same place: the edits before it have just failed.
            edits, place = step(model), 0
            while place < len(edits):
                if (edited := edits[place]()) != model and counts(edited):
                    yield (model := edited)
                    edits = step(model)
                else:
                    place += 1


def _spans(size: int) -> list[range]:
    """Halves, quarters and so on, down to single items."""
    lengths = [size >> halvings for halvings in range(1, size.bit_length())]
    return [range(start, min(start + length, size)) for length in lengths for start in range(0, size, length)]


def _buses(model: CoverModel) -> list[Edit]:
    def without(gone: range) -> CoverModel:
        return _without_columns(_without_rows(model, gone), gone)

    return [partial(without, span) for span in _spans(len(model.columns))]


def _lines(model: CoverModel) -> list[Edit]:
    return [partial(_without_entries, model, {(one, other), (other, one)}) for one, other in lines_of(model)]


def _columns(model: CoverModel) -> list[Edit]:
    return [partial(_without_columns, model, span) for span in _spans(len(model.columns))]


def _rows(model: CoverModel) -> list[Edit]:
    return [partial(_without_rows, model, span) for span in _spans(len(model.rows))]


def _entries(model: CoverModel) -> list[Edit]:
    places = [(index, column) for index, row in enumerate(model.rows) for column in row]
    return [partial(_without_entries, model, {place}) for place in places]


def _fixed_columns(model: CoverModel) -> list[Edit]:
    return [
        partial(replace, model, fixed_in=model.fixed_in - {column}, fixed_out=model.fixed_out - {column})
        for column in sorted(model.fixed_in | model.fixed_out)
    ]


def _demands(model: CoverModel) -> list[Edit]:
    def lowered(index: int) -> CoverModel:
        return replace(model, demands=_changed(model.demands, index, model.demands[index] - 1))

    return [partial(lowered, index) for index, demand in enumerate(model.demands) if demand > 1]


def _costs(model: CoverModel) -> list[Edit]:
    """No edit raises a cost, so they come to an end."""
    if model.cost_decimals:
        return [partial(_in_whole_numbers, model)]
    costs = model.costs

    def lowered(column: int, cost: int) -> CoverModel:
        return replace(model, costs=_changed(costs, column, cost))

    rank = {cost: place for place, cost in enumerate(sorted({0, *costs}))}
    wholesale = [tuple(min(cost, 1) for cost in costs), tuple(rank[cost] for cost in costs)]
    edits: list[Edit] = [partial(replace, model, costs=each) for each in wholesale]
    for column, cost in enumerate(costs):
        edits += [partial(lowered, column, lower) for lower in _rounder(cost)]
    return edits


def _rounder(number: int) -> list[int]:
    return [lower for lower in sorted({1, number // 2, number - number % 10}) if 0 < lower < number]


def _in_whole_numbers(model: CoverModel) -> CoverModel:
    """The same problem in a smaller unit of money."""
    question = model.question
    if isinstance(question, Budget):
        question = replace(question, amount=Decimal(question.limit(model)))
    elif isinstance(question, Within) and not question.in_percent:
        question = Within(Decimal(slack)) if (slack := question.slack(model, 0)) else OPTIMA
    return replace(model, cost_decimals=0, question=question)


def _question(model: CoverModel) -> list[Edit]:
    """None at all, or one with smaller numbers."""
    question = model.question
    simpler: list[Question] = [OPTIMA]
    if isinstance(question, Cheapest):
        simpler += map(Cheapest, [*_rounder(question.count), max(1, question.count - 1)])
    elif isinstance(question, Within) and not question.in_percent:
        simpler += [Within(model.unscale(slack)) for slack in _rounder(question.slack(model, 0))]
    elif isinstance(question, Budget):
        limit, weights = question.limit(model), question.weights
        amounts = [lower for lower in (*_rounder(limit), limit) if lower >= model.scaled_cost(model.fixed_in)]
        simpler += [replace(question, amount=model.unscale(amount)) for amount in amounts]
        lighter = [tuple(min(weight, 1) for weight in weights), weights]
        for row, weight in enumerate(weights):
            lighter += [_changed(weights, row, lower) for lower in _rounder(weight)]
        simpler += [Budget(question.amount, each) for each in lighter]
    return [partial(model.asking, each) for each in simpler]


def _labels(model: CoverModel) -> list[Edit]:
    """Counting from 1 makes a label one more than its index."""
    columns, rows = (tuple(map(str, range(1, len(items) + 1))) for items in (model.columns, model.rows))
    return [partial(replace, model, columns=columns, row_labels=rows)]


_VALUE_STEPS: tuple[Step, ...] = (_question, _fixed_columns, _demands, _costs, _labels)


def _changed(items: tuple[T, ...], index: int, item: T) -> tuple[T, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _without_rows(model: CoverModel, gone: Collection[int]) -> CoverModel:
    return model.with_row_order(index for index in range(len(model.rows)) if index not in gone)


def _without_entries(model: CoverModel, gone: Collection[tuple[int, int]]) -> CoverModel:
    rows = (
        tuple(column for column in row if (index, column) not in gone) for index, row in enumerate(model.rows)
    )
    return replace(model, rows=tuple(rows))


def _without_columns(model: CoverModel, gone: Collection[int]) -> CoverModel:
    """A row that needed them demands less, and goes if that is nothing."""
    kept = [column for column in range(len(model.columns)) if column not in gone]
    moved = {old: new for new, old in enumerate(kept)}

    def renumbered(columns: Collection[int]) -> tuple[int, ...]:
        return tuple(moved[column] for column in columns if column in moved)

    smaller = replace(
        model,
        columns=model.labels(kept),
        costs=tuple(model.costs[column] for column in kept),
        rows=tuple(map(renumbered, model.rows)),
        fixed_in=frozenset(renumbered(model.fixed_in)),
        fixed_out=frozenset(renumbered(model.fixed_out)),
    )
    demands = list(model.demands)
    for index in _uncoverable(smaller) - _uncoverable(model):
        demands[index] = len(set(smaller.rows[index]) - smaller.fixed_out)
    emptied = {index for index, demand in enumerate(demands) if not demand}
    return _without_rows(replace(smaller, demands=tuple(demands)), emptied)
