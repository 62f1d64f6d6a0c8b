"""A model as whole numbers alone, which a program in any language reads in a few lines."""

from collections.abc import Iterable, Iterator
from itertools import chain

from .cover import CoverModel

HEADER = "pqm-cover 1"


def cover_lines(model: CoverModel) -> Iterator[str]:
    """Columns are numbered from 1, as in the other exports."""
    yield HEADER
    yield _line((len(model.columns), len(model.rows)))
    yield _line(model.costs)
    yield _line(fixed_states(model))
    for row, demand in zip(model.rows, model.demands, strict=True):
        yield _line((demand, len(row), *(column + 1 for column in row)))
    if statement := model.question.statement(model):
        word, groups = statement
        yield f"{word} {_line(chain.from_iterable(groups))}"


def fixed_states(model: CoverModel) -> list[int]:
    """For each column: 1 if it is required, -1 if it is forbidden, and otherwise 0."""
    return [(column in model.fixed_in) - (column in model.fixed_out) for column in range(len(model.columns))]


def _line(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))
