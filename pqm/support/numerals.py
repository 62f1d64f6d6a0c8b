"""Exact numbers as text. Counts go through Decimal because `str` refuses more than 4,300 digits."""

from decimal import Decimal
from fractions import Fraction

_SHORT = 600


def count_text(count: int) -> str:
    """Every digit, for machines."""
    return format(Decimal(count), "f")


def parse_count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ValueError(f"{text[:20]!r} is not a count")
    return _from_digits(text)


def _from_digits(digits: str) -> int:
    """By halves, since converting all at once takes quadratic time, and cannot be stopped."""
    if len(digits) <= _SHORT:
        return int(digits)
    half = len(digits) // 2
    unit: int = 10**half
    return _from_digits(digits[:-half]) * unit + _from_digits(digits[-half:])


def count_for_people(count: int) -> str:
    """21,831,603,978,240 in full; anything much longer as 5.4e3934."""
    if count < 10**15:
        return f"{count:,}"
    return format(Decimal(count), ".1e").replace("e+", "e")


def percent(share: Fraction | float) -> str:
    """Only none and all may read as 0% and 100%."""
    if share in (0, 1):
        return f"{float(share):.0%}"
    if 0.999 < share < 1:
        return "over 99.9%"
    return "under 0.1%" if 0 < share < 0.001 else f"{float(share):.1%}"


def cost_for_people(cost: Decimal) -> str:
    """Every digit, with thousands separators."""
    return format(Decimal(cost_text(cost)), ",f")


def cost_text(cost: Decimal) -> str:
    """Plain digits, with no exponent and no trailing zeros."""
    text = format(cost, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text
