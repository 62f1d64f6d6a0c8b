"""Which sheets of a workbook hold the network's branches."""

import re
from collections.abc import Sequence
from itertools import combinations

from ...model.network import Network
from ..common.labels import folded, whole_number
from . import headers
from .equipment import Kind, kind_of_sheet, words_of
from .line_layout import LineColumns, find_layout
from .table import Table, is_number
from .unread_columns import is_harmless
from .workbook import Workbook

_OF_NO_BRANCHES = re.compile(
    r"bus|barra|nod[eo]|knoten|noeud|load|carga|carich|charge|last|demand|gen|gera|cost|custo|cout|kosten|"
    r"coord|geo|shunt|note|readme|res_|result|profil|std_?type|area|zon"
)
_COLUMNS_TRIED = 12


def line_sheets(book: Workbook, headed: Sequence[Table], columns: LineColumns) -> list[Table]:
    """Of the tops of sheets that have a header of lines, those that are surely parts of one network."""
    headed = [top for top in headed if not columns.is_header(top.rows[-1].cells)] or headed
    kinds = {top.sheet: _kind(top) for top in headed}
    plain = [top for top in headed if kinds[top.sheet] in (Kind.LINE, None)]
    if len(plain) > 1:
        plain = [top for top in plain if _has_usual_ends(top)] or plain
    if len(plain) > 1:
        raise book.ambiguity(headed)
    tables = [book.whole(top) for top in headed if top in plain or kinds[top.sheet] not in (Kind.LINE, None)]
    if len(tables) == 1:
        return tables
    pairs = [_pairs(table, columns) for table in tables]
    buses = [{bus for pair in each for bus in pair} for each in pairs]
    for (one, first), (other, second) in combinations(zip(tables, pairs, strict=True), 2):
        # "Branches" may list the transformers too.
        if 2 * len(first & second) > min(len(first), len(second)):
            usual = [table for table in tables if _has_usual_ends(table)]
            if len(usual) != 1:
                raise book.ambiguity([one, other])
            return usual
    joined = [
        table
        for table, own in zip(tables, buses, strict=True)
        if any(own & other for other in buses if other is not own)
    ]
    if joined and all(any(table.sheet == top.sheet for table in joined) for top in plain):
        return joined
    if len(usual := [table for table in tables if _has_usual_ends(table)]) != 1:
        raise book.ambiguity(headed)
    return usual


def _ends(top: Table) -> tuple[list[str], headers.Ends] | None:
    return next(((row.cells, ends) for row in top.rows[:100] if (ends := headers.line_ends(row.cells))), None)


def _has_usual_ends(top: Table) -> bool:
    return (found := _ends(top)) is not None and found[1].usual


def _kind(top: Table) -> Kind | None:
    """A sheet that was never renamed holds transformers if its ends are a primary and a secondary."""
    if re.fullmatch(r"(?:sheet|planilha|plan|folha|hoja|feuil|tabelle|foglio) ?[0-9]+", folded(top.sheet)):
        found = _ends(top)
        is_winding = found and re.search("prim|hv", headers.key(found[0][found[1].first[0]]))
        return Kind.TRANSFORMER if is_winding else None
    return kind_of_sheet(top.sheet)


def _label(cell: str) -> str:
    return whole_number(cell) or folded(cell)


def _pairs(table: Table, columns: LineColumns) -> set[frozenset[str]]:
    layout = find_layout(table, columns)
    return {frozenset(_label(row.cell(end)) for end in layout.ends) for row in layout.lines}


def looks_like_branches(top: Table, network: Network, columns: LineColumns) -> bool:
    """By its header, by its name, or by two columns that hold the network's buses."""
    rows = [row for row in top.rows if len(row.filled()) > 1]
    if not rows:
        return False
    if _ends(top) or any(columns.is_header(row.cells) for row in rows):
        return len(rows) > 1
    header = None if any(map(is_number, rows[0].cells)) else rows[0]
    body = rows[1:] if header else rows
    if not body or any(
        _OF_NO_BRANCHES.match(word) for word in [folded(top.sheet)] if not kind_of_sheet(word)
    ):
        return False
    buses = {_label(bus) for bus in (*network.buses, *network.aliases, *network.bus_names.values())}
    known = {
        at: sum(_label(row.cell(at)) in buses for row in body)
        for at in range(_COLUMNS_TRIED)
        if not (header and is_harmless(header.cell(at)) and not headers.speaks_of_a_bus(header.cell(at)))
        and 2 * sum(map(_may_be_a_bus, (row.cell(at) for row in body))) > len(body)
    }
    is_equipment = any(kind_of_sheet(word) for word in words_of(top.sheet))
    for one, other in combinations(known, 2):
        differ = 10 * sum(row.cell(one) != row.cell(other) for row in body) >= 9 * len(body)
        if differ and known[one] and known[other] and known[one] + known[other] >= len(body):
            is_named = header and any(headers.is_name(header.cell(at)) for at in (one, other))
            if is_equipment or not is_named:
                return True
    return is_equipment and len(known) > 1 and any(known.values())


def _may_be_a_bus(cell: str) -> bool:
    return bool(cell) and (not is_number(cell) or whole_number(cell) is not None)
