"""Exact numbers as text. Counts go through Decimal because `str` refuses more than 4,300 digits."""

from decimal import Decimal


def count_text(count: int) -> str:
    """Every digit, for machines."""
    return format(Decimal(count), "f")


def parse_count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ValueError(f"{text[:20]!r} is not a count")
    return int(Decimal(text))


def count_for_people(count: int) -> str:
    """21,831,603,978,240 in full; anything much longer as 5.4e3934."""
    if count < 10**15:
        return f"{count:,}"
    return format(Decimal(count), ".1e").replace("e+", "e")


def cost_text(cost: Decimal) -> str:
    """Plain digits, with no exponent and no trailing zeros."""
    text = format(cost, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text
