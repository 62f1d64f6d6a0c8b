"""The English and Portuguese words that tables use, and what each means."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...support.errors import name_some
from ..common.labels import folded
from .table import Table, TableRow, is_number

_BUS = "busbar|buses|bus|barramento|barra|node|vertex|substation|subestacao|station|site|terminal|se|no"
_NAME = "name|nome"
_FILLER = f"(?:{_BUS}|{_NAME}|number|numero|num|nr|idx|id|code|codigo|cod|end|de|da|do)"
_CLEAR_ENDS = (
    ("from|fr", "to"),
    ("de", "para|ate"),
    ("origem|origin|orig|source|src", "destino|destination|dest|target|dst"),
    ("sending|send", "receiving|receive|recv"),
    ("start|begin|inicial|inicio", "end|final|fim"),
)
# These need a word for "bus" beside them, and may equally be the names of two buses.
_TERSE_ENDS = (("f", "t"), ("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("hv", "lv"))

_STATUS = re.compile(
    r"(?:line|branch|br|circuit|is)?(?:status|state|stat|st|inservice|service|inoperation|closed|active|"
    r"enabled|energi[sz]ed|connected|online|situacao|estado|emservico|emoperacao|"
    r"(?:ligad|ativ|fechad|energizad|conectad)[oa])(?:d[aeo])?(?:linha|circuito|operativo)?"
)
_OUTAGE = re.compile(
    r"(?:is)?(?:outofservice|outage|open|normallyopen|disabled|inactive|offline|"
    r"foradeservico|foradeoperacao|(?:desligad|abert|inativ)[oa])"
)
_COST = re.compile(r"cost(?!umer)|custo(?!mer)|price|preco|capex")
_VALUE = {"value", "valor", "weight", "peso"}
_KIND = re.compile(
    r"(?:branch|line|device|element|equipment)*(?:type|kind|tipo|element|equipment|equipamento)"
)
_LEGEND_REVERSED = re.compile(r"1\s*[=:-]?\s*(?:open|off|out|abert|deslig|fora)")

YES = {"1", "yes", "y", "true", "sim", "s", "verdadeiro"}
# Not "F": it is false in English, but "fechado", closed, in Portuguese.
NO = {"0", "no", "n", "false", "nao", "falso"}
IN_SERVICE = re.compile(
    r"on|in|inservice|closed|active|enabled|energi[sz]ed|connected|online|emservico|emoperacao|"
    r"(?:ligad|ativ|fechad|energizad|conectad)[oa]"
)
OUT_OF_SERVICE = re.compile(
    r"off|out|outofservice|open|inactive|disabled|deenergi[sz]ed|disconnected|offline|"
    r"foradeservico|foradeoperacao|(?:desligad|inativ|abert|desenergizad|desconectad)[oa]"
)
SWITCH = re.compile(r"switch|(?:circuit)?breaker|disconnect(?:or)?|chave|disjuntor|(?:chave)?seccionadora")
DC_LINK = re.compile(r"(?:hv)?dc(?:line|link)?|(?:elo|linha)cc|ccat")
TOTAL = re.compile(r"(?:grand|sub)?total(?:geral|cost|lines)?|sum|soma|custototal")


class Ends(NamedTuple):
    """The columns that may hold each end of a line."""

    first: list[int]
    second: list[int]
    terse: bool


def key(text: str) -> str:
    """Letters and digits alone, without the unit or remark in brackets."""
    return re.sub(r"\([^()]*\)|\[[^][]*\]|[\W_]", "", folded(text[:200]))


def _end_patterns(ends: Sequence[tuple[str, str]]) -> list[list[re.Pattern[str]]]:
    return [[re.compile(f"{_FILLER}{{0,4}}(?:{end}){_FILLER}{{0,3}}") for end in pair] for pair in ends]


_END_PATTERNS = {False: _end_patterns(_CLEAR_ENDS), True: _end_patterns(_TERSE_ENDS)}


def line_ends(cells: Sequence[str]) -> Ends | None:
    keys = [key(cell) for cell in cells]
    for terse, pairs in _END_PATTERNS.items():
        usable = [(at, word) for at, word in enumerate(keys) if not terse or re.search(_BUS, word)]
        ends = Ends([], [], terse)
        for pair in pairs:
            first, second = ([at for at, word in usable if end.fullmatch(word)] for end in pair)
            if first and second:
                ends.first.extend(first)
                ends.second.extend(second)
        if ends.first:
            return ends
    return None


def is_name(title: str) -> bool:
    return re.search(_NAME, key(title)) is not None


def status_columns(cells: Sequence[str]) -> list[int]:
    return [
        at for at, cell in enumerate(cells) if _STATUS.fullmatch(key(cell)) or _OUTAGE.fullmatch(key(cell))
    ]


def yes_means_out(title: str) -> bool:
    return bool(_OUTAGE.fullmatch(key(title)) or _LEGEND_REVERSED.search(folded(title)))


def hints_at_status(title: str) -> bool:
    return re.search("status|servic|situacao", key(title)) is not None


def kind_columns(cells: Sequence[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if _KIND.fullmatch(key(cell))]


def cost_columns(cells: Sequence[str]) -> list[int]:
    keys = list(enumerate(map(key, cells)))
    return [at for at, word in keys if _COST.search(word)] or [at for at, word in keys if word in _VALUE]


def bus_columns(cells: Sequence[str]) -> list[int]:
    """Bus numbers before names, and names before a bare "id" that may only count the rows."""
    words = {
        at: word
        for at, cell in enumerate(cells)
        if re.fullmatch(f"{_FILLER}{{1,4}}|busi|column", word := key(cell))
    }
    buses = [
        at
        for at, word in words.items()
        if re.search(f"{_BUS}|column", re.sub(_NAME, "", word)) and word != "no"
    ]
    numbered = [at for at in buses if not is_name(cells[at])]
    return numbered or buses or [at for at in words if is_name(cells[at])] or list(words)


def holds_units(row: TableRow, bus_columns: Sequence[int]) -> bool:
    """Whether the row under a header only gives units, or ends its titles as "Bus" does under "From"."""
    cells = {row.cell(column) for column in bus_columns}
    if len(cells) < len(bus_columns) and all(re.fullmatch(f"{_FILLER}{{1,3}}", key(cell)) for cell in cells):
        return True
    return not any(map(is_number, row.cells)) and all(
        re.fullmatch(r"|-|\(.*\)|\[.*\]", cell) for cell in cells
    )


def named_column(cells: Sequence[str], wanted: str) -> list[int]:
    """The columns with the title that a flag gave."""
    return [at for at, cell in enumerate(cells) if folded(cell) == folded(wanted)]


def position(wanted: str | None) -> int | None:
    """The column that a flag gave by its number, counted from 1."""
    return int(wanted) - 1 if wanted and re.fullmatch("[1-9][0-9]{0,4}", wanted) else None


def titles(*wanted: str | None) -> list[str]:
    """Of the columns that flags gave, those given by title."""
    return [column for column in wanted if column and position(column) is None]


def choose_column(
    table: Table, header: TableRow | None, wanted: str | None, guesses: Sequence[int], flag: str
) -> int:
    """The column that `flag` names, or else the only guess."""
    row = header or table.rows[0]
    if (column := position(wanted)) is not None:
        if all(column >= len(other.cells) for other in table.rows):
            raise table.fault(row, f"{flag} {wanted}: there are not that many columns")
        return column
    found = guesses if wanted is None else named_column(row.cells, wanted)
    if len(found) == 1:
        return found[0]
    if wanted is not None and not found:
        raise table.fault(row, f"{flag}: no column is titled {wanted!r}")
    choices = name_some(repr(row.cells[at][:30]) for at in found or range(len(row.cells)))
    raise table.fault(
        row, f"cannot tell which column is meant ({choices}); give its title or number with {flag}"
    )
