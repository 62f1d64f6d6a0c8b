"""Which rows of a line table are in service."""

from collections.abc import Sequence
from functools import cache

from ..common.labels import whole_number
from . import headers
from .table import Table, TableRow, is_number

_NO_STATUS = "none"


def in_service(
    table: Table,
    header: TableRow | None,
    lines: Sequence[TableRow],
    ends: tuple[int, int],
    wanted: str | None,
) -> list[bool]:
    guesses = [at for at in headers.status_columns(header.cells) if at not in ends] if header else []
    if wanted == _NO_STATUS:
        return [True] * len(lines)
    if wanted is None and not guesses:
        _refuse_hidden_status(table, header, lines, ends)
        return [True] * len(lines)
    column = headers.choose_column(table, header, wanted, guesses, "--status-column")
    reverse = header is not None and headers.yes_means_out(header.cell(column))
    meaning = cache(lambda cell: _status(cell, reverse))
    for row in lines:
        if meaning(row.cell(column)) is None:
            raise table.fault(
                row,
                f"cannot tell from {row.cell(column)[:40]!r} whether the line is in service; write 1 or 0, "
                f"or use --status-column {_NO_STATUS}",
            )
    return [bool(meaning(row.cell(column))) for row in lines]


def _status(cell: str, reverse: bool) -> bool | None:
    word = whole_number(cell) if is_number(cell) else headers.key(cell)
    if word in headers.YES or word in headers.NO:
        return (word in headers.YES) != reverse
    if word and headers.IN_SERVICE.fullmatch(word):
        return True
    return False if word and headers.OUT_OF_SERVICE.fullmatch(word) else None


def _refuse_hidden_status(
    table: Table, header: TableRow | None, lines: Sequence[TableRow], ends: tuple[int, int]
) -> None:
    """A column under a title that we do not know may still say that a line is out."""
    others = {
        (at, cell): row for row in reversed(lines) for at, cell in enumerate(row.cells) if at not in ends
    }
    hinted = {at for at, title in enumerate(header.cells if header else ()) if headers.hints_at_status(title)}
    for (column, cell), row in others.items():
        is_word = cell[:1].isalpha() and headers.OUT_OF_SERVICE.fullmatch(headers.key(cell))
        if is_word or (column in hinted and _status(cell, False) is not None):
            raise table.fault(
                row,
                f"{cell[:40]!r} may say whether the line is in service; "
                f"use --status-column {column + 1}, or --status-column {_NO_STATUS}",
            )
