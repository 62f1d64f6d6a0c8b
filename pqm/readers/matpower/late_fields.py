"""The fields of a .m file that are kept as text until a model needs them, and what code did to them."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..common.assembly import fault
from .electrical import LOAD_COLUMNS, Row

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

    def rows(self, field: str, columns: tuple[int, ...]) -> Sequence[Row] | None:
        for line, spans in self._changes.get(field, ()):
            if spans is None or any(column in span for span in spans for column in columns):
                cause = (
                    f"this code changes mpc.{field}, and pqm runs no code; "
                    "load the case in MATPOWER and write it again with savecase"
                )
                raise fault(self._name, line, cause)
        return self._read_rows(field, *self._texts[field], columns) if field in self._texts else None


def only_rescales_loads(field: str, columns: Sequence[range], target: str, value: str) -> bool:
    """As feeders turn kW into MW. Only whether a load is zero matters, and that stays."""
    target, value = "".join(target.split()), "".join(value.split())
    are_loads = field == "bus" and all(
        span.start in LOAD_COLUMNS and span.stop - 1 in LOAD_COLUMNS for span in columns
    )
    return are_loads and value.startswith(target) and bool(_SCALING.fullmatch(value, len(target)))
