"""The workbook of pandapower's `to_excel`: a sheet for each of its tables, with the index at the left."""

from collections.abc import Iterable

from ...model.network import Network
from ..tables.table import StoredNumber, Table
from ..tables.workbook import Workbook
from .pandapower_net import TABLES, pandapower_network
from .pandapower_tables import Tables

_TRUTH = {"true": True, "false": False}
_TEXT_COLUMNS = ("name", "et")


def is_pandapower_workbook(book: Workbook) -> bool:
    """Either of the sheets that pandapower adds shows it, since people delete those that they cannot use."""
    if "bus" not in book.titles or {"parameters", "dtypes"}.isdisjoint(book.titles):
        return False
    rows = book.top("bus").rows
    return bool(rows) and {"vn_kv", "in_service"} <= {*rows[0].cells}


def read_pandapower_workbook(book: Workbook) -> Network:
    # pandapower writes no sheet for a table that is empty.
    contents = {table: _frame(book.named(table) if table in book.titles else ()) for table in TABLES}
    return pandapower_network(Tables(book.name, contents), _base(book))


def _frame(sheets: Iterable[Table]) -> dict[str, object]:
    """In pandas' "split" layout."""
    written = [row for sheet in sheets for row in sheet.rows]
    titles = written[0].cells if written else []
    rows = [[_value(row.cell(at), title) for at, title in enumerate(titles)] for row in written[1:]]
    return {"columns": titles[1:], "index": [row[0] for row in rows], "data": [row[1:] for row in rows]}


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
