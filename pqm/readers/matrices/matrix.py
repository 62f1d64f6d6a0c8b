"""A matrix, wherever it came from, and the network that its pattern makes."""

import cmath
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly, fault
from .entries import spelled

Position = tuple[int, int]
_ROUNDING = 1e-12
_SETTLE = "--format matrix accepts that"


@dataclass
class Matrix:
    height: int
    width: int
    entries: dict[Position, complex] = field(default_factory=dict)
    """Those that are not zero."""
    labels: Sequence[str] = ()
    places: Sequence[str] = ()
    """Where in the file each row is, if that is known."""

    def is_bits(self) -> bool:
        return all(value == 1 for value in self.entries.values())

    def pairs(self) -> list[Position]:
        return sorted({(min(at), max(at)) for at in self.entries if at[0] != at[1]})

    def is_triangular(self) -> bool:
        return len({row < column for row, column in self.entries if row != column}) < 2

    def is_plausible(self) -> bool:
        """Whether it is rather a network's matrix than a list of lines, or of other data.

        In a list, the first two numbers of a row are two buses, and so not both zero.
        """
        if self.is_bits():
            return True
        started = len({row for row, column in self.entries if column < 2})
        if self.height != self.width:
            return self.height - started >= max(2, self.height / 3)
        diagonal = {self.entries.get((at, at), 0) for at in range(self.height)}
        if started < self.height or {column for (_, column), value in self.entries.items() if value.imag} >= {
            0,
            1,
        }:
            return True
        is_symmetric = all(
            self.entries.get((column, row)) == value for (row, column), value in self.entries.items()
        )
        return is_symmetric and (len(diagonal) == 1 or not all(map(_is_count, self.entries.values())))

    def without_numbering(self) -> "Matrix":
        """MATLAB has no titles, so its users put the buses' numbers in a first row and column."""
        if self.height != self.width or not 3 < self.width <= len(self.entries):
            return self
        top = [self.entries.get((0, at), 0) for at in range(1, self.width)]
        side = [self.entries.get((at, 0), 0) for at in range(1, self.width)]
        if top != side or len(set(top)) < len(top) or not all(map(_is_count, top)):
            return self
        inner = {
            (row - 1, column - 1): value for (row, column), value in self.entries.items() if row and column
        }
        labels = [str(int(number.real)) for number in top]
        rest = replace(
            self, height=len(top), width=len(top), entries=inner, labels=labels, places=self.places[1:]
        )
        return rest if rest.is_bits() or (len(top) > 3 and rest.is_plausible()) else self


def check_entries(count: int, name: str) -> None:
    limits.check_size(count, 2 * limits.MAX_CIRCUITS + limits.MAX_BUSES, "entries that are not zero", name)


def matrix_network(matrix: Matrix, name: str, *, stated: bool) -> Network:
    """`stated` if the user said that it is a matrix, and so needs no warning about what it may be instead."""
    size = matrix.width
    limits.check_size(size, limits.MAX_BUSES, "buses", name)
    if bad := [at for at, value in matrix.entries.items() if at[0] != at[1] and not cmath.isfinite(value)]:
        raise InputError(
            f"{name}: entry ({bad[0][0] + 1}, {bad[0][1] + 1}) of the matrix is not a finite number"
        )
    labels = matrix.labels or [str(number) for number in range(1, size + 1)]
    square = replace(matrix, entries={at: value for at, value in matrix.entries.items() if at[0] < size})
    pairs = square.pairs() if matrix.height == size else _current_rows(matrix, square, name)
    _check_symmetry(square, labels, name)
    assembly = Assembly(name)
    for label in labels:
        assembly.bus(label, "the labels")
    for one, other in pairs:
        assembly.branch(labels[one], labels[other], 0)
    if not stated and (doubt := _doubt(square, labels)):
        assembly.warn(f"{doubt}; {_SETTLE}")
    return assembly.network()


def _is_count(value: complex) -> bool:
    return not value.imag and value.real >= 0 and float(value.real).is_integer()


def _current_rows(matrix: Matrix, square: Matrix, name: str) -> list[Position]:
    """Under its square part, the paper's matrix A has a row for each line, with a 1 at both ends."""
    rows: dict[int, list[int]] = {}
    for row, column in sorted(matrix.entries):
        if row >= matrix.width:
            rows.setdefault(row, []).append(column)
    pairs = [(ends[0], ends[1]) for ends in rows.values() if len(ends) == 2]
    if matrix.is_bits() and len(pairs) == matrix.height - matrix.width and set(pairs) == set(square.pairs()):
        return pairs
    is_incidence = any(
        len(counts := Counter(at[axis] for at in matrix.entries)) == length and set(counts.values()) == {2}
        for axis, length in enumerate((matrix.height, matrix.width))
    )
    hint = "an incidence matrix is not read, so list its lines" if is_incidence else "is it cut off?"
    raise InputError(
        f"{name}: a matrix needs a row and a column for each bus, and this one has "
        f"{matrix.height:,} rows and {matrix.width:,} columns; {hint}"
    )


def _check_symmetry(matrix: Matrix, labels: Sequence[str], name: str) -> None:
    """Only the pattern must be symmetric: a phase shifter makes a Ybus's values differ."""
    lone = [(row, column) for row, column in matrix.entries if (column, row) not in matrix.entries]
    if lone and not matrix.is_triangular():
        row, column = min(lone)
        one, other = labels[row][:40], labels[column][:40]
        cause = (
            f"the matrix is neither symmetric nor triangular: entry ({one}, {other}) is "
            f"{spelled(matrix.entries[row, column])}, but entry ({other}, {one}) is 0"
        )
        raise fault(name, matrix.places[row], cause) if matrix.places else InputError(f"{name}: {cause}")


def _doubt(matrix: Matrix, labels: Sequence[str]) -> str | None:
    links = {at: value for at, value in matrix.entries.items() if at[0] != at[1]}
    if not links or set(links.values()) == {1}:
        return None

    def named(at: Position) -> str:
        return f"entry ({labels[at[0]][:40]}, {labels[at[1]][:40]}) is {spelled(links[at])}"

    sizes = {at: max(abs(value.real), abs(value.imag)) for at, value in links.items()}
    least, most = min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__)
    if matrix.width > 4 and 2 * len(matrix.pairs()) == matrix.width * (matrix.width - 1):
        return "no entry is zero, as in a Zbus or a table of distances, so every bus is joined to every other"
    if sizes[least] < _ROUNDING * sizes[most]:
        return f"{named(least)}, which may be a rounding error, and is read as a line"
    if all(map(_is_count, links.values())) and sizes[least] == 1 and sizes[most] <= 4:
        return f"{named(most)}, which may count parallel circuits, and is read as one circuit"
    return None
