"""A table with one row for each circuit."""

from collections.abc import Sequence
from functools import cache

from ...model.network import Network
from ..common.assembly import Assembly
from . import headers
from .bus_cells import bus_labels
from .line_layout import LineColumns, find_layout
from .line_status import in_service
from .table import Table, TableRow


def read_line_table(table: Table, wanted: LineColumns) -> Network:
    header, lines, ends = find_layout(table, wanted)
    labels = bus_labels(table, lines, ends)
    assembly = Assembly(table.name)
    assembly.leave_out("title and note rows", len(table.rows) - len(lines) - (header is not None))
    assembly.leave_out("commented-out rows", table.commented_rows)
    names = _bus_names(header, lines, ends, labels)
    buses = list(dict.fromkeys(labels.values()))
    if all(label.isdecimal() for label in buses):
        buses.sort(key=lambda label: (len(label), label))
    for label in buses:
        assembly.bus(label, 0, name=names.get(label, ""))
    kinds = headers.kind_columns(header.cells) if header else []
    kind_of = cache(headers.key)
    for row, closed in zip(lines, in_service(table, header, lines, ends, wanted.status), strict=True):
        one, other = (labels[row.cells[end]] for end in ends)
        if any(headers.SWITCH.fullmatch(kind_of(row.cell(kind))) for kind in kinds):
            assembly.switch(one, other, row.number, closed=closed)
        elif any(headers.DC_LINK.fullmatch(kind_of(row.cell(kind))) for kind in kinds):
            assembly.leave_out("DC links")
        else:
            assembly.branch(one, other, row.number, closed=closed)
    return assembly.network()


def _bus_names(
    header: TableRow | None,
    lines: Sequence[TableRow],
    ends: tuple[int, int],
    labels: dict[str, str],
) -> dict[str, str]:
    """Names from columns such as "From name", which stand beside "From number"."""
    names: dict[str, str] = {}
    if header and (guess := headers.line_ends(header.cells)):
        for end, columns in zip(ends, (guess.first, guess.second), strict=True):
            for column in columns:
                if end in columns and column != end and headers.is_name(header.cells[column]):
                    names.update(
                        (labels[row.cells[end]], str(row.cell(column))) for row in lines if row.cell(column)
                    )
    return names
