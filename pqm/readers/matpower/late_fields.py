"""The fields of a .m file that are kept as text until a model needs them, and what code did to them."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...support.errors import InputError
from ..common.assembly import fault
from .electrical import ACTIVE_LOAD, LOAD_COLUMNS, Row

_SCALING = re.compile(r"[*/]([1-9][0-9]{0,9}(?:\.[0-9]*)?(?:[eE][+-]?[0-9])?)")

RowReader = Callable[[str, str, int, tuple[int, ...]], Sequence[Row]]
"""From a table's name, its text, its first line and the columns wanted."""


class _Change(NamedTuple):
    line: int
    columns: Sequence[range] | None
    """None if it may be any."""


class LateFields:
    def __init__(self, name: str, read_rows: RowReader) -> None:
        self._name, self._read_rows = name, read_rows
        self._texts: dict[str, tuple[str, int]] = {}
        self._changes: dict[str, list[_Change]] = {}
        self._load_factor = 1.0
        self._unsure_rescaling: int | None = None

    def define(self, field: str, value: str, line: int) -> None:
        """The field certainly takes this value."""
        is_table = value.rfind("[") == 0 and value.endswith("]")
        if is_table or field == "baseMVA":
            self._texts[field] = (value[1:-1] if is_table else value), line
            self._changes.pop(field, None)
        else:
            self.change(field, line)

    def change(self, field: str, line: int, columns: Sequence[range] | None = None) -> None:
        self._changes.setdefault(field, []).append(_Change(line, columns))

    def rescale_loads(self, line: int, columns: Sequence[range], factor: float | None) -> None:
        """With None if it may not be all of them, or not just once."""
        if not any(ACTIVE_LOAD in span for span in columns):
            return
        if factor is None:
            self._unsure_rescaling = line
        else:
            self._load_factor *= factor

    def load_factor(self) -> float:
        if self._unsure_rescaling is not None:
            raise self._changed_by_code("bus", self._unsure_rescaling)
        return self._load_factor

    def rows(self, field: str, columns: tuple[int, ...]) -> Sequence[Row] | None:
        for line, spans in self._changes.get(field, ()):
            if spans is None or any(column in span for span in spans for column in columns):
                raise self._changed_by_code(field, line)
        return self._read_rows(field, *self._texts[field], columns) if field in self._texts else None

    def _changed_by_code(self, field: str, line: int) -> InputError:
        cause = (
            f"this code changes mpc.{field}, and pqm runs no code; "
            "load the case in MATPOWER and write it again with savecase"
        )
        return fault(self._name, line, cause)


def load_rescaling(field: str, columns: Sequence[range], target: str, value: str) -> float | None:
    """The factor, if an assignment only rescales loads, as feeders turn kW into MW."""
    target, value = "".join(target.split()), "".join(value.split())
    are_loads = field == "bus" and all(
        span.start in LOAD_COLUMNS and span.stop - 1 in LOAD_COLUMNS for span in columns
    )
    if not (are_loads and value.startswith(target) and (scaling := _SCALING.fullmatch(value, len(target)))):
        return None
    return float(scaling[1]) if scaling[0].startswith("*") else 1 / float(scaling[1])
