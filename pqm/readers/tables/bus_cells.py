"""Which cells of a line table are the same bus, where no list of buses can say."""

import re
from collections.abc import Sequence

from ...support.files import unguard_cell
from ..common.labels import folded, ungrouped, whole_number
from .table import StoredNumber, Table, TableRow, Unreadable, is_number

_PLACEHOLDER = re.compile(r"[-–—?.\"]+|#?n/[ad]|nan|-?inf(?:inity)?|null|none|<na>|tbd|idem|#[\w/]+[!?]")
# Among numbered buses "RG60" and "Main Sub" are names, but "7 (new)", "2;3" and "1-Feb" are accidents.
_NAME_AMONG_NUMBERS = re.compile(r"\D+|(?![0-9]+-[^\W\d]{3}$)(?=.*[^\W\d])[\w.-]+")
# Blanks and underscores tell names apart only between digits.
_SPACING = re.compile(r"(?<![0-9])[ _]|[ _](?![0-9])|[\u200c\u200d]")
_APOSTROPHE_NUMBER = re.compile(r"'([0-9]+)'?|=\"([0-9]+)\"")


def bus_labels(
    table: Table, lines: Sequence[TableRow], columns: Sequence[int], by_look: dict[str, str]
) -> dict[str, str]:
    """Each spelling in the bus columns, in order of appearance, and its bus's label.

    `by_look` gathers the labels over all sheets, to find two spellings of one bus.
    """
    first_rows: dict[str, TableRow] = {}
    for row in lines:
        for column in columns:
            cell = row.cell(column)
            if not cell:
                raise table.fault(row, f"column {column + 1} has no bus; a line needs one at each end")
            if isinstance(cell, Unreadable):
                raise table.fault(row, f"{cell:.40} is a date, an error or an uncomputed formula, not a bus")
            first_rows.setdefault(cell, row)
    names = [cell for cell in first_rows if not is_number(cell) and not ungrouped(cell)]
    among_numbers = 2 * len(names) < len(first_rows)
    thousands = _uses_thousands(table, first_rows)

    labels: dict[str, str] = {}
    for cell, row in first_rows.items():
        if cell.isascii() and cell.isdigit():
            labels[cell] = cell.lstrip("0") or "0"
            continue
        if _PLACEHOLDER.fullmatch(cell.lower()) or (among_numbers and cell == "NA"):
            raise table.fault(row, f"{cell[:40]!r} stands for a missing value, not a bus")
        label = labels[cell] = _label(cell, thousands)
        if among_numbers and not (is_number(label) or _NAME_AMONG_NUMBERS.fullmatch(label)):
            raise table.fault(row, f"{cell[:40]!r} is not one bus number, as the other buses are")
        if is_number(cell) and cell.startswith("-"):
            raise table.fault(row, f"the bus number {cell:.40} is negative")
        if (twin := by_look.setdefault(_SPACING.sub("", folded(label)), label)) != label:
            raise table.fault(
                row, f"{label[:40]!r} and {twin[:40]!r} may be one bus; spell it one way, or rename one"
            )
    return labels


def _label(cell: str, thousands: bool) -> str:
    if as_text := _APOSTROPHE_NUMBER.fullmatch(cell):
        cell = as_text[1] or as_text[2]
    grouped = ungrouped(cell) if thousands and not isinstance(cell, StoredNumber) else None
    return grouped or whole_number(cell) or str(unguard_cell(cell))


def _uses_thousands(table: Table, first_rows: dict[str, TableRow]) -> bool:
    """Whether 1.000 is bus 1000, as beside 999 and 1.001, or bus 1, as beside 2.000."""
    grouped = [cell for cell in first_rows if ungrouped(cell) and not isinstance(cell, StoredNumber)]
    two_ways = [cell for cell in grouped if whole_number(cell)]
    if len(two_ways) < len(grouped):
        return True
    if two_ways and any(cell.isdecimal() for cell in first_rows):
        cell = two_ways[0]
        raise table.fault(
            first_rows[cell],
            f"{cell} may be bus {whole_number(cell)} or bus {ungrouped(cell)}; write it plainly",
        )
    return False
