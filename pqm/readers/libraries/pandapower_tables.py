"""The tables of a pandapower network, from its JSON or its DataFrames."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from ...support.errors import InputError
from ..common.assembly import fault

BRANCHES = {
    "line": ("l", "from_bus", "to_bus"),
    "trafo": ("t", "hv_bus", "lv_bus"),
    "impedance": ("", "from_bus", "to_bus"),
}
"""For each table of two-ended equipment: what its switches call it, and the columns of its ends."""
WINDINGS = ("hv", "mv", "lv")


class Element(NamedTuple):
    file: str
    place: str
    values: Mapping[str, object]

    def number(self, column: str, default: int | None = None) -> int:
        value = self.values.get(column, default)
        if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            return int(value)
        raise fault(self.file, self.place, f"{column} should be a whole number, not {value!r:.40}")

    def label(self, column: str) -> str:
        return str(self.number(column))

    def flag(self, column: str) -> bool:
        value = self.values.get(column)
        if not (isinstance(value, int | float) and value in (0, 1)):
            raise fault(self.file, self.place, f"{column} should be true or false, not {value!r:.40}")
        return value == 1

    def real(self, column: str, default: float | None = None) -> float:
        """`default` stands for a missing value."""
        value = self.values.get(column)
        if isinstance(value, int | float) and abs(value) < 1e100:
            return float(value)
        if default is not None and (value is None or (isinstance(value, float) and math.isnan(value))):
            return default
        raise fault(self.file, self.place, f"{column} should be a number, not {value!r:.40}")

    def positive(self, column: str) -> float:
        if (value := self.real(column)) < 1e-100:
            raise fault(self.file, self.place, f"{column} should be above zero, not {value:g}")
        return value


class Tables:
    """`contents` holds each table in pandas' "split" layout, perhaps still wrapped as JSON."""

    def __init__(self, name: str, contents: Mapping[str, object]) -> None:
        self.name, self.contents = name, contents

    def elements(self, table: str) -> Iterator[Element]:
        if table not in self.contents:
            return
        with json_errors_named(self.name):
            frame = _frame(unwrap(self.contents[table]), self.name, table)
        for index, row in zip(frame["index"], frame["data"], strict=True):
            values = dict(zip(frame["columns"], row, strict=True), index=index)
            yield Element(self.name, f"net.{table}, index {index!r:.40}", values)

    def branches(self) -> Iterator[tuple[str, str, str, Element, bool]]:
        """Each one's table, its two buses, itself, and whether it is closed."""
        for table, (kind, one, other) in BRANCHES.items():
            for branch in self.elements(table):
                closed = branch.flag("in_service") and (kind, branch.number("index")) not in self._opened
                yield table, branch.label(one), branch.label(other), branch, closed

    def three_windings(self) -> Iterator[tuple[list[str], list[bool], Element]]:
        """Each one's buses, whether each winding is closed, and itself."""
        for transformer in self.elements("trafo3w"):
            buses = [transformer.label(f"{side}_bus") for side in WINDINGS]
            cut = self._opened.get(("t3", transformer.number("index")), set())
            yield buses, [transformer.flag("in_service") and bus not in cut for bus in buses], transformer

    @cached_property
    def _opened(self) -> dict[tuple[str, int], set[str]]:
        """For equipment with an open switch, the buses at which it is open."""
        opened: dict[tuple[str, int], set[str]] = {}
        for switch in self.elements("switch"):
            if (kind := switch.values.get("et")) != "b" and not switch.flag("closed"):
                opened.setdefault((str(kind), switch.number("element")), set()).add(switch.label("bus"))
        return opened


@contextmanager
def json_errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise fault(name, error.lineno, f"not valid JSON ({error.msg}); is the file cut off?") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: the JSON is nested too deeply, or a number in it is too long") from None


def unwrap(value: object) -> object:
    """pandapower wraps each object with its class, and often as JSON text inside the JSON."""
    if isinstance(value, dict) and "_object" in value:
        value = value["_object"]
    return json.loads(value) if isinstance(value, str) else value


def _frame(content: object, name: str, table: str) -> Mapping[str, Any]:
    match content:
        case {"columns": list(columns), "index": list(index), "data": list(data)} if (
            len(index) == len(data)
            and all(isinstance(column, str | int) for column in columns)
            and all(isinstance(row, list) and len(row) == len(columns) for row in data)
        ):
            return {"columns": columns, "index": index, "data": data}
    raise fault(
        name, f"table {table}", "not laid out as pandapower 2 and 3 save it; save it again with to_json"
    )
