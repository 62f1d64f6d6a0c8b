"""Work on many members at once, in NumPy."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..model.cover import Placement
from .diagram import Diagram, used_columns

Matrix = NDArray[np.bool_]

_CELLS_PER_BATCH = 20_000_000
_MAX_EXPANSION_BYTES = 2**30


def placement_matrix(placements: Sequence[Sequence[int]], width: int) -> Matrix:
    """One row for each placement, one column for each of the model's."""
    matrix = np.zeros((len(placements), width), dtype=np.bool_)
    rows = np.repeat(np.arange(len(placements)), [len(placement) for placement in placements])
    matrix[rows, np.fromiter(chain.from_iterable(placements), dtype=np.intp)] = True
    return matrix


class TooLarge(Exception):
    """A diagram has few enough members to list, but they are too wide to hold all at once."""


class Expansion:
    """Every member of a diagram, in order, as packed bits."""

    # Wider models pack only the columns that can vary, which costs a scatter when unpacking.
    _DIRECT_WIDTH = 512

    def __init__(self, diagram: Diagram, counts: Sequence[int], width: int, room: float) -> None:
        """Raises `TooLarge` if the tables would take over a gigabyte, or the work over `room` bytes."""
        self._width = width
        self._common: tuple[int, ...] = ()
        self._packed: Sequence[int] = range(width)
        if width > self._DIRECT_WIDTH and len(diagram[-1]) == 1:
            self._common, children = diagram[-1][0]
            diagram = [*diagram[:-1], (((), children),)]
            self._packed = sorted(used_columns(diagram))
        member_bytes = len(self._packed) // 8 + 8
        tables = sum(counts) * member_bytes
        # Joining a node's pieces, and turning the last table, each hold up to two more copies of it.
        if tables > _MAX_EXPANSION_BYTES or tables + 2 * max(counts) * member_bytes > room:
            raise TooLarge
        self._words = self._pack(diagram)

    def _pack(self, diagram: Diagram) -> NDArray[np.uint64]:
        position = {column: at for at, column in enumerate(self._packed)}
        size = len(position) // 64 + 1
        # Each table is (word, member), so that the long axis is the contiguous one.
        tables: list[NDArray[np.uint64]] = []
        for node in diagram:
            pieces = []
            for columns, children in node:
                mask = bytearray(8 * size)
                for column in columns:
                    mask[position[column] >> 3] |= 1 << (position[column] & 7)
                piece = np.frombuffer(mask, dtype="<u8")[:, None]
                for child in reversed(children):
                    piece = (tables[child][:, :, None] | piece[:, None, :]).reshape(size, -1)
                pieces.append(piece)
            tables.append(pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1))
        return np.ascontiguousarray(tables[-1].T)

    def matrix(self, start: int, stop: int) -> Matrix:
        packed = self._words[start:stop].view(np.uint8)
        bits = np.unpackbits(packed, axis=1, count=len(self._packed), bitorder="little").view(np.bool_)
        if len(self._packed) == self._width:
            return bits
        matrix = np.zeros((len(bits), self._width), dtype=np.bool_)
        matrix[:, list(self._common)] = True
        matrix[:, list(self._packed)] = bits
        return matrix


def are_members(diagram: Diagram, width: int, placements: Sequence[Placement]) -> list[bool]:
    """A placement is a member if the largest member inside it is as large as it is."""
    answers: list[bool] = []
    batch = max(1, _CELLS_PER_BATCH // (len(diagram) + width))
    none_fits = -np.inf
    for start in range(0, len(placements), batch):
        matrix = placement_matrix(placements[start : start + batch], width)
        gain = np.where(matrix.T, np.float64(1), none_fits)
        largest = np.full((len(diagram), len(matrix)), none_fits)
        for index, node in enumerate(diagram):
            for columns, children in node:
                size = gain[list(columns)].sum(axis=0) + largest[list(children)].sum(axis=0)
                np.maximum(largest[index], size, out=largest[index])
        answers.extend((largest[-1] == matrix.sum(axis=1)).tolist())
    return answers
