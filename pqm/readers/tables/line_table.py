"""Tables with one row for each circuit: one, or the sheets of a workbook."""

from collections.abc import Sequence
from dataclasses import replace

from ...model.network import Network
from ..common import limits
from ..common.assembly import Assembly
from ..common.labels import whole_number
from . import headers
from .bus_cells import bus_labels
from .choices import NONE, LineChoices
from .equipment import Kind, kind_of_sheet
from .line_kinds import circuit_counts, kinds
from .line_layout import Layout, find_layout
from .line_rows import LineRows
from .line_status import in_service
from .table import Table, TableRow
from .unread_columns import warn_of_unread_statuses


def read_line_tables(name: str, tables: Sequence[Table], choices: LineChoices) -> Network:
    assembly = Assembly(name)
    parts = [LineRows(table, find_layout(table, choices.columns)) for table in tables]
    labels: dict[str, str] = {}
    names: dict[str, str] = {}
    by_look: dict[str, str] = {}
    for rows in parts:
        table, layout = rows.table, rows.layout
        labels |= bus_labels(table, layout.lines, layout.ends, by_look)
        if (third := _third_column(rows)) is not None:
            labels |= bus_labels(
                table, [row for row in layout.lines if _has_bus(row, third)], (*layout.ends, third), by_look
            )
        names |= _bus_names(layout, labels)
        assembly.leave_out(
            "title and note rows", len(table.rows) - len(layout.lines) - (layout.header is not None)
        )
        assembly.leave_out("commented-out rows", table.commented_rows)
    buses = list(dict.fromkeys(labels.values()))
    if all(label.isdecimal() for label in buses):
        buses.sort(key=lambda label: (len(label), label))
    for label in buses:
        assembly.bus(label, 0, name=names.get(label, ""))
    for rows in parts:
        _add_rows(assembly, rows, labels, _choices_for(rows, parts, choices))
        for warning in rows.warnings:
            assembly.warn(warning if len(parts) == 1 else f"sheet {rows.table.sheet!r}: {warning}")
    return assembly.network()


def _choices_for(rows: LineRows, parts: Sequence[LineRows], choices: LineChoices) -> LineChoices:
    """A column that only other sheets have is not sought in this one."""

    def has(part: LineRows, wanted: str) -> bool:
        header = part.layout.header
        return bool(header and headers.named_column(header.cells, wanted))

    def here(wanted: str | None) -> str | None:
        is_elsewhere = wanted and not has(rows, wanted) and any(has(part, wanted) for part in parts)
        return None if is_elsewhere else wanted

    given = choices.columns
    columns = replace(given, status=here(given.status), kind=here(given.kind), parallel=here(given.parallel))
    return replace(
        choices, columns=columns, open_values=choices.open_values if columns.status == given.status else None
    )


def _add_rows(assembly: Assembly, rows: LineRows, labels: dict[str, str], choices: LineChoices) -> None:
    lines, ends = rows.layout.lines, rows.layout.ends
    third = _third_column(rows)
    rows.placed.update(() if third is None else [third])
    statuses = in_service(rows, choices)
    counts = circuit_counts(rows, choices.columns.parallel)
    limits.check_size(sum(counts), limits.MAX_CIRCUITS, "circuits", rows.table.name)
    by_sheet = None if choices.columns.kind == NONE else kind_of_sheet(rows.table.sheet)
    found = kinds(rows, choices, by_sheet or Kind.LINE, statuses is not None)
    if choices.columns.status is None:
        warn_of_unread_statuses(rows, statuses is not None)
    for row, status, count, (kind, left_closed) in zip(
        lines, statuses or [True] * len(lines), counts, found, strict=True
    ):
        one, other = (labels[row.cells[end]] for end in ends)
        closed = status and left_closed and count > 0
        if kind is Kind.SWITCH:
            assembly.switch(one, other, row.number, closed=closed)
        elif kind is Kind.DC_LINK:
            assembly.leave_out("DC links")
        else:
            for _ in range(count or 1):
                if third is not None and _has_bus(row, third):
                    assembly.three_winding((one, other, labels[row.cells[third]]), [closed] * 3, row.number)
                else:
                    assembly.branch(one, other, row.number, closed=closed)


def _third_column(rows: LineRows) -> int | None:
    return next((at for at, title in rows.titled() if headers.is_third_end(title)), None)


def _has_bus(row: TableRow, column: int) -> bool:
    return bool(row.cell(column).strip("-")) and whole_number(row.cell(column)) != "0"


def _bus_names(layout: Layout, labels: dict[str, str]) -> dict[str, str]:
    """Names from columns such as "From name", which stand beside "From number"."""
    header, lines = layout.header, layout.lines
    names: dict[str, str] = {}
    if header and (guess := headers.line_ends(header.cells)):
        for end, columns in zip(layout.ends, (guess.first, guess.second), strict=True):
            for column in columns:
                if end in columns and column != end and headers.is_name(header.cells[column]):
                    names.update(
                        (labels[row.cells[end]], str(row.cell(column))) for row in lines if row.cell(column)
                    )
    return names
