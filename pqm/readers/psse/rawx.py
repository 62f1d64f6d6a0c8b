"""PSS/E RAWX files: RAW's records as JSON tables, which are put back in RAW's order and read as RAW."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import fault
from .raw import read_lines
from .records import Line, RawLines

_END: Line = ("the end of a table", "0")
# RAWX's titles for the fields of revision 35, as far as they are read. A dash is a field that is not.
_BUS = "ibus name baskv ide"
_LOAD = "ibus loadid stat - - pl ql ip iq yp yq - - - dgenp dgenq dgenm"
_GENERATOR = "ibus machid - - - - - - - mbase - - - - - stat"
_BRANCH = "ibus jbus ckt rpu xpu" + " -" * 18 + " stat"
_SWITCH = "ibus jbus ckt" + " -" * 13 + " stat"
_TRANSFORMER = "ibus jbus kbus ckt cw cz" + " -" * 5 + " stat"
_IMPEDANCES = "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1"
_WINDING = "windv{0} nomv{0}" + " -" * 21 + " tab{0}"
_RATINGS_IN_A_SET = (3, 12)
_TEXT_FIELDS = frozenset(("name", "ckt", "loadid", "machid", "imid", "swdid", "eqid", "type"))


class _Row(NamedTuple):
    place: str
    values: Mapping[str, object]

    def line(self, titles: str) -> Line:
        return self.place, ",".join(self._field(title) for title in titles.split())

    def _field(self, title: str) -> str:
        value = self.values.get(title)
        if value is None:
            return "''" if title == "name" else ""
        text = " ".join(str(value).replace('"', "'").split())
        return text if title not in _TEXT_FIELDS and isinstance(value, int | float) else f'"{text}"'


def read_psse_rawx(text: str, name: str) -> Network:
    return read_lines(partial(_lines, text, name))


def _lines(text: str, name: str) -> RawLines:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise fault(name, error.lineno, f"damaged or cut-off JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: damaged JSON") from None
    tables = content.get("network") if isinstance(content, dict) else None
    if not isinstance(tables, dict) or "bus" not in tables:
        raise InputError(f'{name}: a RAWX file has a "network" with a "bus" table')
    return RawLines(_Tables(tables, name).raw_lines(), name)


class _Tables:
    def __init__(self, tables: Mapping[str, Any], name: str) -> None:
        self._tables, self._name = tables, name

    def raw_lines(self) -> Iterator[Line]:
        case = next(self._rows("caseid"), _Row("caseid", {}))
        yield case.place, case.line("ic sbase")[1] + ",35"
        yield from (("title", ""), ("title", ""), _END)
        yield from self._section("bus", "ibus", _BUS)
        yield from self._section("load", "ibus", _LOAD)
        yield _END
        yield from self._section("generator", "ibus", _GENERATOR)
        yield from self._section("acline", "ibus jbus", _BRANCH)
        yield from self._section("sysswd", "ibus jbus", _SWITCH)
        for row in self._rows("transformer", "ibus jbus"):
            windings = range(1, 4 if row.values.get("kbus") else 3)
            yield from map(row.line, (_TRANSFORMER, _IMPEDANCES, *map(_WINDING.format, windings)))
        yield from (_END, _END)
        yield from self._section("twotermdc", "", "name mdc", "ipr -", "ipi -")
        yield from self._section("vscdc", "", "name mdc", "ibus1 type1", "ibus2 type2")
        yield _END
        yield from self._multi_terminal_links()
        yield from (_END,) * 4
        yield from self._section("facts", "", "name ibus jbus mode")
        yield _END
        yield from self._section("gne", "", "name")
        yield from self._section("indmach", "", "ibus imid stat")
        yield from self._substations()
        yield _END[0], "Q"

    def _section(self, table: str, needed: str, *lines: str) -> Iterator[Line]:
        for row in self._rows(table, needed):
            yield from map(row.line, lines)
        yield _END

    def _multi_terminal_links(self) -> Iterator[Line]:
        converters = _grouped(self._rows("ntermdcconv"), "name")
        for row in self._rows("ntermdc"):
            own = converters.pop(str(row.values.get("name")), [])
            yield _Row(row.place, {**row.values, "nconv": len(own)}).line("name nconv - - mdc")
            yield from (converter.line("ib -") for converter in own)
        yield _END

    def _substations(self) -> Iterator[Line]:
        nodes = _grouped(self._rows("subnode", "inode ibus"), "isub")
        switches = _grouped(self._rows("subswd", "inode jnode"), "isub")
        terminals = _grouped(self._rows("subterm", "inode ibus"), "isub")
        places = _grouped(self._rows("sub"), "isub")
        for substation in nodes | switches | terminals:
            yield "sub", "1," + "".join(row.line("- lati long")[1] for row in places[substation][:1])
            yield from (row.line("inode - ibus stat") for row in nodes[substation])
            yield _END
            yield from (row.line("inode jnode - - - stat") for row in switches[substation])
            yield _END
            for row in terminals[substation]:
                ends = "jbus kbus" if str(row.values.get("type")).strip() == "3" else "jbus"
                yield row.line(f"ibus inode type {ends} eqid")
            yield _END

    def _rows(self, table: str, needed: str = "") -> Iterator[_Row]:
        """`needed` are the numbers without which a row would pass for the end of its section."""
        content = self._tables.get(table, {"fields": [], "data": []})
        titles, data = (content.get(key) if isinstance(content, dict) else None for key in ("fields", "data"))
        if not isinstance(titles, list) or not isinstance(data, list):
            raise fault(self._name, table, 'a table has a list of "fields" and a list of "data"')
        titles = [str(title).lower() for title in titles]
        for number, values in enumerate([data] if data and not isinstance(data[0], list) else data, 1):
            place = f"{table} row {number}"
            if isinstance(values, list) and len(values) > len(titles):
                values = _without_surplus(values, titles)
            if not isinstance(values, list) or len(values) > len(titles):
                raise fault(self._name, place, f"a row is a list of at most {len(titles)} values")
            row = _Row(place, dict(zip(titles, values, strict=False)))
            for title in needed.split():
                if not isinstance(value := row.values.get(title), int | float) or not value:
                    raise fault(self._name, place, f"{title} should be a number other than 0")
            yield row


def _without_surplus(values: list[object], titles: list[str]) -> list[object]:
    """A row without the values that have no title, if it is plain which those are."""
    surplus = len(values) - len(titles)
    if "rsetnam" in titles and surplus + 1 in _RATINGS_IN_A_SET:
        # A switch's ratings may be written out where the titles promise the name of a set of them.
        at = titles.index("rsetnam")
        if all(isinstance(value, int | float) for value in values[at : at + surplus + 1]):
            return values[:at] + values[at + surplus :]
    return values[:-surplus] if all(value is None for value in values[-surplus:]) else values


def _grouped(rows: Iterable[_Row], title: str) -> defaultdict[str, list[_Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[str(row.values.get(title))].append(row)
    return groups
