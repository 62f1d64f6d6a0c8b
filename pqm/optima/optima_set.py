"""The one type in which every backend answers."""

from __future__ import annotations

import csv
import math
import operator
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np

from ..model.cover import Placement
from ..support.errors import InputError
from ..support.files import StrPath, atomic_path, guard_cell
from ..support.numerals import count_for_people
from .bulk import Expansion, Matrix, TooLarge, are_members, placement_matrix
from .diagram import Diagram, below, count_members, member_at
from .layers import Layers
from .storage import Saved, read_optima, write_optima

EXPANSION_LIMIT = 1_000_000
"""The most members that goal `all` expands, and that are listed without being asked for by number."""

_CELLS_PER_BATCH = 1_000_000


class OptimaSet:
    """Placements in a stable order, held as a list or as a compact structure.

    Members are tuples of labels. Use `count` for the size: it can be too large for `len`.
    """

    def __init__(self, columns: Sequence[str], diagram: Diagram) -> None:
        self.columns = tuple(columns)
        self.diagram = below(diagram, diagram[-1]) if len(diagram) > 1 else tuple(diagram)
        self._expansion: Expansion | None = None

    @classmethod
    def from_placements(cls, columns: Sequence[str], placements: Iterable[Sequence[int]]) -> OptimaSet:
        """A list of column indices. Repeats are kept, for the referee to see."""
        return cls(columns, [tuple([(_in_order(placement), ()) for placement in placements])])

    @classmethod
    def load(cls, path: StrPath) -> OptimaSet:
        saved = read_optima(path)
        optima = cls(saved.columns, saved.diagram)
        if optima.count != saved.stated_count:
            stated, held = count_for_people(saved.stated_count), count_for_people(optima.count)
            raise InputError(f'{path}: "count" says {stated}, but the nodes hold {held}')
        return optima

    def save(self, path: StrPath) -> None:
        write_optima(path, Saved(self.columns, self.diagram, self.count))

    def write_csv(self, path: StrPath, limit: int | None = None) -> None:
        """One placement a line: the first `limit`, or all if they can be listed."""
        write_list(self, path, limit)

    @property
    def count(self) -> int:
        return self._counts[-1]

    @property
    def is_list(self) -> bool:
        return len(self.diagram) == 1

    def __bool__(self) -> bool:
        return self.count > 0

    def __repr__(self) -> str:
        return f"<OptimaSet of {count_for_people(self.count)}>"

    def __getitem__(self, index: int) -> tuple[str, ...]:
        return self._labels(self.placement(index))

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return map(self._labels, self.placements())

    def __contains__(self, labels: Iterable[str | int]) -> bool:
        wanted = [self._column_index.get(str(label), -1) for label in labels]
        if -1 in wanted or len(set(wanted)) != len(wanted):
            return False
        return self.contains_each([tuple(sorted(wanted))])[0]

    def sample(self, size: int, *, seed: int) -> list[tuple[str, ...]]:
        """Independent uniform draws, so a member may come twice."""
        generator = random.Random(seed)
        return [self[generator.randrange(self.count)] for _ in range(size)]

    def to_array(self, limit: int | None = None) -> Matrix:
        """A Boolean matrix with a row for each member, or for the first `limit`, under `columns`."""
        self._refuse_unlistable(limit, "", "a limit")
        if limit is None:
            self.expand()
        if self._expansion:
            return self._expansion.matrix(0, self.count if limit is None else limit)
        return placement_matrix(list(islice(self.placements(), limit)), len(self.columns))

    def monitor_range(self) -> tuple[int, int]:
        """The fewest and the most columns in a member."""
        return self.layers.weight_range([1] * len(self.columns))

    def placement(self, index: int) -> Placement:
        """Like indexing, in column indices."""
        index = operator.index(index)
        if not -self.count <= index < self.count:
            raise IndexError("there is no optimum with that index")
        if self.is_list:
            return _in_order(self.diagram[0][index][0])
        return member_at(self.diagram, self._counts, index % self.count)

    def placements(self) -> Iterator[Placement]:
        """Like iterating, in column indices."""
        if self._expansion is None:
            yield from map(self.placement, range(self.count))
            return
        batch = max(1, _CELLS_PER_BATCH // max(1, len(self.columns)))
        for start in range(0, self.count, batch):
            for row in self._expansion.matrix(start, start + batch):
                yield tuple(np.flatnonzero(row).tolist())

    def contains_each(self, placements: Sequence[Placement]) -> list[bool]:
        """Like `in`, for many placements in column indices."""
        if self.is_list:
            return [placement in self._listed for placement in placements]
        return are_members(self.diagram, len(self.columns), placements)

    def expand(self, room: float = math.inf) -> None:
        """Write out every member in memory, if they fit in `room` bytes. It speeds up iteration."""
        self._refuse_unlistable(None, "", "a limit to `to_array`")
        if self._expansion is None and not self.is_list:
            with suppress(TooLarge):
                self._expansion = Expansion(self.diagram, self._counts, len(self.columns), room)

    def _refuse_unlistable(self, limit: int | None, place: str, remedy: str) -> None:
        if limit is None and self.count > EXPANSION_LIMIT and not self.is_list:
            raise InputError(
                f"{place}{count_for_people(self.count)} optima are too many to list; give {remedy}"
            )

    def _labels(self, placement: Placement) -> tuple[str, ...]:
        return tuple([self.columns[column] for column in placement])

    @cached_property
    def layers(self) -> Layers:
        """The diagram in arrays, for work on all of it at once."""
        return Layers(self.diagram)

    @cached_property
    def _counts(self) -> list[int]:
        return count_members(self.diagram)

    @cached_property
    def _column_index(self) -> dict[str, int]:
        return {label: index for index, label in enumerate(self.columns)}

    @cached_property
    def _listed(self) -> frozenset[Placement]:
        return frozenset(self.placements())


def write_list(
    optima: OptimaSet, path: StrPath, limit: int | None, must_stop: Callable[[], object] = lambda: False
) -> int:
    """Write members as CSV, ending early with whole lines if it `must_stop`. Returns how many."""
    optima._refuse_unlistable(limit, f"{path}: ", "--max-solutions, or save the whole set as .json")
    cells = [guard_cell(label) for label in optima.columns]
    between_looks, written = max(1, _CELLS_PER_BATCH // 10 // max(1, len(cells))), 0
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for written, placement in enumerate(islice(optima.placements(), limit), 1):
            # A lone empty cell is written as "", which tells the empty placement from a blank line.
            writer.writerow([cells[column] for column in placement] or [""])
            if written % between_looks == 0 and must_stop():
                break
    return written


def _in_order(columns: Sequence[int]) -> Placement:
    """The same tuple if it is in order already, so that a long list is not held twice."""
    ordered = tuple(sorted(columns))
    return columns if isinstance(columns, tuple) and columns == ordered else ordered
