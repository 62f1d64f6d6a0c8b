"""A column of money or weights, with either decimal mark and with thousands separators."""

import re
from collections.abc import Sequence
from decimal import Decimal

from ...model.cover import exact_cost
from .table import StoredNumber, Table, TableRow

_MONEY = r"(?:US|R|C|A)?\$|[€£¥]|USD|EUR|BRL|GBP|CAD|AUD|CHF|JPY|CNY|INR|MXN"
_CURRENCY = re.compile(f"^({_MONEY}) ?| ?({_MONEY})$")
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<whole>[+-]?(?:[0-9]*|"
        rf"[1-9][0-9]{{0,2}}(?P<gap>[{other} '\u2019])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*))"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,4}})?"
    )
    for mark, other in ((".", ","), (",", "."))
}
# Spreadsheets separate cells with semicolons exactly where the comma is the decimal mark.
_MARK_BY_SEPARATOR = {",": ".", ";": ","}


def read_amounts(table: Table, rows: Sequence[TableRow], column: int, noun: str = "cost") -> list[Decimal]:
    readings: list[dict[str, Decimal]] = []
    currencies: set[str] = set()
    shown_marks: set[str] = set()
    for row in rows:
        cell = row.cell(column)
        if not cell:
            raise table.fault(row, f"the {noun} is missing")
        currencies.update(before or after for before, after in _CURRENCY.findall(cell))
        if len(currencies) > 1:
            raise table.fault(row, f"the {noun}s mix the currencies {' and '.join(sorted(currencies))}")
        by_mark = _readings(cell, f"{table.name}: {table.place(row)}", noun)
        if not by_mark:
            raise table.fault(row, f"the {noun} {cell[:40]!r} is not a number")
        if len(by_mark) == 1:
            shown_marks.update(by_mark)
        readings.append(by_mark)

    by_separator = None if shown_marks else _MARK_BY_SEPARATOR.get(table.separator or "")
    mark = shown_marks.pop() if len(shown_marks) == 1 else by_separator
    amounts = []
    for row, by_mark in zip(rows, readings, strict=True):
        values = sorted(set(by_mark.values()))
        if len(values) > 1 and mark is None:
            raise table.fault(
                row,
                f"the {noun} {row.cell(column)} may be {values[0]} or {values[1]}, and the other {noun}s do "
                "not settle it; write it without a thousands separator, or with one more decimal",
            )
        amounts.append(by_mark[mark] if len(values) > 1 and mark else values[0])
    return amounts


def _readings(cell: str, place: str, noun: str) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that fits it."""
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(_SPELLINGS, exact_cost(cell, place, noun))
    text = _CURRENCY.sub("", cell).replace("−", "-")
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        if (match := spelling.fullmatch(text)) and (match["whole"].strip("+-") or match["fraction"]):
            whole = match["whole"].replace(match["gap"] or " ", "")
            fraction = f".{match['fraction']}" if match["fraction"] else ""
            if not (match["gap"] and match["exponent"]):
                readings[mark] = exact_cost(f"{whole}{fraction}{match['exponent'] or ''}", place, noun)
    return readings
