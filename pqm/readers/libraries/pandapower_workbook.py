"""The workbook of pandapower's `to_excel`: a sheet for each of its tables, with the index at the left."""

from collections.abc import Iterable

from ...model.network import Network
from ..tables import headers
from ..tables.table import HEADER_ROWS, StoredNumber, Table, TableRow, is_number
from ..tables.workbook import Workbook
from .pandapower_net import TABLES, pandapower_network
from .pandapower_tables import Tables

_TRUTH = {"true": True, "false": False}
_TEXT_COLUMNS = ("name", "et")


def is_pandapower_workbook(book: Workbook) -> bool:
    """Either of the sheets that pandapower adds shows it, since people delete those that they cannot use."""
    if "bus" not in book.titles or {"parameters", "dtypes"}.isdisjoint(book.titles):
        return False
    return any({"vn_kv", "in_service"} <= {*_titles(row)} for row in book.top("bus").rows)


def read_pandapower_workbook(book: Workbook) -> Network:
    # pandapower writes no sheet for a table that is empty.
    contents = {table: _frame(book.named(table) if table in book.titles else ()) for table in TABLES}
    return pandapower_network(Tables(book.name, contents), _base(book))


def _frame(sheets: Iterable[Table]) -> dict[str, object]:
    """In pandas' "split" layout."""
    written = [row for sheet in sheets for row in sheet.rows]
    # People add titles above the header, and units below it.
    wordy = [row for row in written[:HEADER_ROWS] if not any(map(is_number, row.cells))]
    header = max(wordy, key=lambda row: len(row.filled()), default=TableRow(0, []))
    body, titles = [row for row in written if row.number > header.number], _titles(header)
    width = max((len(row.cells) for row in body), default=0)
    untitled = (at for at in range(width) if not header.cell(at) and any(row.cell(at) for row in body))
    index = next(untitled, 0)
    body = body[1:] if body and headers.holds_units(body[0], [index]) else body
    columns = [at for at, title in enumerate(titles) if title and at != index]
    return {
        "columns": [titles[at] for at in columns],
        "index": [_value(row.cell(index)) for row in body],
        "data": [[_value(row.cell(at), titles[at]) for at in columns] for row in body],
    }


def _titles(row: TableRow) -> list[str]:
    return ["_".join(cell.lower().split()) for cell in row.cells]


def _value(cell: str, title: str = "") -> object:
    if title == "geo":
        # The point's JSON is itself written as a JSON string.
        return cell.strip('"').replace('\\"', '"')
    if not cell or title in _TEXT_COLUMNS:
        return str(cell) or None
    if isinstance(cell, StoredNumber) or cell.isdecimal():
        return int(cell) if cell.isdecimal() and len(cell) < 30 else float(cell)
    return _TRUTH.get(cell.lower(), str(cell))


def _base(book: Workbook) -> object:
    """The parameters are the columns of one row, or in older workbooks a row each."""
    rows = book.top("parameters").rows if "parameters" in book.titles else []
    if len(rows) > 1 and "sn_mva" in rows[0].cells:
        return _value(rows[1].cell(rows[0].cells.index("sn_mva")))
    return next((_value(row.cell(1)) for row in rows if row.cell(0) == "sn_mva"), None)
