"""The loads, generators and impedances on the cards of the IEEE Common Data Format."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial

from ...model.electrical import Branch, Electrical, Generator, Impedances, Load
from ..common.assembly import fault

Cards = Sequence[tuple[int, str]]
"""Each with its line number."""

# Files stray from the format's columns, so blanks part the fields wherever they can.
_NUMBER = r"\s+([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
_SKIPPED = _NUMBER.replace("(", "(?:", 1)
_BUS = re.compile(rf".{{5,}}?\s[0-9]+\s+[0-9]+\s+([0-4])\s+[0-9]*\.[0-9]+{_SKIPPED}{_NUMBER * 4}(?!\S)")
_BRANCH = re.compile(rf"\s*[0-9]+(?:\s+[0-9]+){{5}}{_NUMBER * 2}{_SKIPPED * 6}{_NUMBER}(?!\S)")
_BUS_COLUMNS = (slice(24, 26), slice(40, 49), slice(49, 59), slice(59, 67), slice(67, 75))
"""The type, the load's MW and Mvar, and the generation's."""
_BRANCH_COLUMNS = (slice(19, 29), slice(29, 40), slice(76, 82))
"""Resistance, reactance and turns ratio."""
_HOLDS_VOLTAGE = (2, 3)


def cdf_electrical(name: str, buses: Cards, branches: Cards) -> Electrical:
    return Electrical(
        partial(_injections, name, buses),
        partial(_impedances, name, buses, branches),
        partial(_loads, name, buses),
    )


def _injections(name: str, buses: Cards) -> list[str]:
    return [bus for bus, load, generates in _buses(name, buses) if load or generates]


def _loads(name: str, buses: Cards) -> list[Load]:
    return [Load(bus, load.real) for bus, load, _ in _buses(name, buses)]


def _impedances(name: str, buses: Cards, branches: Cards) -> Impedances:
    read = []
    for number, card in branches:
        r, x, ratio = _fields(name, number, card, _BRANCH, _BRANCH_COLUMNS, "impedance")
        one, other = (str(int(end)) for end in card.split()[:2])
        read.append(Branch(one, other, complex(r, x), ratio == 0))
    # The format has no machine bases, so each generator is on the system's.
    return Impedances(read, [Generator(bus) for bus, _, generates in _buses(name, buses) if generates])


def _buses(name: str, cards: Cards) -> Iterator[tuple[str, complex, bool]]:
    for number, card in cards:
        kind, *powers = _fields(name, number, card, _BUS, _BUS_COLUMNS, "load and generation")
        yield (
            str(int(card.split()[0])),
            complex(powers[0], powers[1]),
            kind in _HOLDS_VOLTAGE or any(powers[2:]),
        )


def _fields(
    name: str, number: int, card: str, spaced: re.Pattern[str], columns: Sequence[slice], what: str
) -> list[float]:
    if match := spaced.match(card):
        return list(map(float, match.groups()))
    # In columns a blank field is zero, as in Fortran, and so is one past the card's end.
    if "\t" not in card and card[columns[1].start :].strip():
        try:
            values = [float(card[span].strip() or 0) for span in columns]
        except ValueError:
            values = [math.nan]
        if all(map(math.isfinite, values)):
            return values
    raise fault(name, number, f"the {what} cannot be read from this card")
