"""A MATPOWER case's loads, generators and impedances. Few models need them, so they are read late."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from ...model.electrical import Branch, Electrical, Generator, Impedances, Load
from ...support.errors import InputError
from ..common.assembly import Place, fault

ACTIVE_LOAD = 3
LOAD_COLUMNS = (ACTIVE_LOAD, 4)
# PowerModels' tables of other equipment that injects, each with its column of buses.
_OTHER_INJECTORS = {"storage": 1, "convdc": 2}
LATE_FIELDS = ("baseMVA", "bus", "branch", "gen", "dcline", *_OTHER_INJECTORS)


class Row(NamedTuple):
    place: Place
    values: list[float]
    """One for each of the columns asked for."""


class Fields(Protocol):
    def rows(self, field: str, columns: tuple[int, ...]) -> Sequence[Row] | None:
        """Those columns, counted from 1; None if the case lacks the field. A number is a table of one."""

    def load_factor(self) -> float:
        """What the file's code multiplies each bus's active load by."""


def case_electrical(name: str, fields: Fields) -> Electrical:
    return Electrical(
        partial(_injections, name, fields), partial(_impedances, name, fields), partial(_loads, name, fields)
    )


def bus_label(name: str, number: float, place: Place) -> str:
    if not (0 <= number < 2**53 and number.is_integer()):
        raise fault(name, place, f"{number:g} is not a bus number")
    return str(int(number))


def _injections(name: str, fields: Fields) -> Iterator[str]:
    for place, (bus, active, reactive) in _rows(name, fields, "bus", (1, *LOAD_COLUMNS)):
        if active or reactive:
            yield bus_label(name, bus, place)
    for place, (bus, status) in _rows(name, fields, "gen", (1, 8)):
        if status > 0:
            yield bus_label(name, bus, place)
    for place, (*ends, status) in _rows(name, fields, "dcline", (1, 2, 3), needed=False):
        if status > 0:
            yield from (bus_label(name, bus, place) for bus in ends)
    for table, column in _OTHER_INJECTORS.items():
        for place, (bus,) in _rows(name, fields, table, (column,), needed=False):
            yield bus_label(name, bus, place)


def _loads(name: str, fields: Fields) -> Iterator[Load]:
    factor = fields.load_factor()
    for place, (bus, active) in _rows(name, fields, "bus", (1, ACTIVE_LOAD)):
        yield Load(bus_label(name, bus, place), active * factor)


def _impedances(name: str, fields: Fields) -> Impedances:
    branches = [
        Branch(bus_label(name, one, place), bus_label(name, other, place), complex(r, x), ratio == 0)
        for place, (one, other, r, x, ratio, status) in _rows(name, fields, "branch", (1, 2, 3, 4, 9, 11))
        if status
    ]
    bases = _rows(name, fields, "baseMVA", (1,))
    if len(bases) != 1 or not 0 < (base := bases[0].values[0]) < math.inf:
        raise InputError(f"{name}: mpc.baseMVA should be one number above zero")
    generators = [
        Generator(bus_label(name, bus, place), own_base / base if own_base > 0 else 1.0)
        for place, (bus, own_base, status) in _rows(name, fields, "gen", (1, 7, 8))
        if status > 0
    ]
    return Impedances(branches, generators)


def _rows(
    name: str, fields: Fields, field: str, columns: tuple[int, ...], *, needed: bool = True
) -> Sequence[Row]:
    rows = fields.rows(field, columns)
    if rows is None and needed:
        raise InputError(f"{name}: there is no mpc.{field}")
    for place, values in rows or ():
        if any(map(math.isnan, values)):
            raise fault(name, place, f"this {field} row has NaN where a number is needed")
    return rows or ()
