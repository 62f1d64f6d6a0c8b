"""The titles that tables give their columns of buses and of costs."""

import re
from collections.abc import Sequence
from functools import cache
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
# Tried only where none of the above is found, as a table may have both "From" and "Primary".
_OTHER_BUS = (
    f"{_BUS}|nodo|nudo|noeud|nœud|knoten|sammelschiene|sbarra|poste|subestacion|stazione|lado|side|winding"
)
_OTHER_FILLER = f"(?:{_FILLER}|{_OTHER_BUS}|nombre|nom|nummer|di|del|du|d|s)"
_OTHER_CLEAR_ENDS = (
    ("from|de|desde|da|dal|von", "to|a|al|para|hasta|hacia|vers|nach|bis|zu"),
    ("origem|origen|origine|source|quelle", "destino|destination|destinazione|extremite|ziel"),
    ("start|anfang|debut|inicio|inicial|iniziale|inizio|initial", "ende?|fin|final|finale|fine|ziel"),
    ("depart|partenza|salida|envio|emisor", "arrivee|arrivo|llegada|recepcion|recibo|receptor"),
    ("upstream|parent|montante|amont|monte", "downstream|child|jusante|aval|valle"),
    ("primary|primari[oa]|primaire|primar|prim|pri", "secondary|sec[ou]ndari[oa]|secondaire|sekundar|sec"),
)
_OTHER_TERSE_ENDS = (*_TERSE_ENDS, ("high|alta|at|ht|os", "low|baixa|baja|bassa|bt|mt|us"), ("k", "m"))
_THIRD_END = re.compile(
    f"{_OTHER_FILLER}{{0,3}}(?:tertiary|ter[cz]iari[oa]|tertiaire|tertiar){_OTHER_FILLER}{{0,3}}|mvbus|bus3"
)
_VOLTAGE = re.compile(r"\bk?v\b", re.IGNORECASE)

_COST = re.compile(r"cost(?!umer)|custo(?!mer)|price|preco|capex")
_VALUE = {"value", "valor", "weight", "peso"}
TOTAL = re.compile(r"(?:grand|sub)?total(?:geral|cost|lines)?|sum|soma|custototal")


class Ends(NamedTuple):
    """The columns that may hold each end of a line."""

    first: list[int]
    second: list[int]
    terse: bool
    usual: bool


def key(text: str) -> str:
    """Letters and digits alone, without the unit or remark in brackets."""
    return re.sub(r"\([^()]*\)|\[[^][]*\]|[\W_]", "", folded(text[:200]))


def _end_patterns(ends: Sequence[tuple[str, str]], filler: str) -> list[list[re.Pattern[str]]]:
    return [[re.compile(f"{filler}{{0,4}}(?:{end}){filler}{{0,3}}") for end in pair] for pair in ends]


@cache
def _patterns(terse: bool, usual: bool) -> list[list[re.Pattern[str]]]:
    if usual:
        return _end_patterns(_TERSE_ENDS if terse else _CLEAR_ENDS, _FILLER)
    return _end_patterns(_OTHER_TERSE_ENDS if terse else _OTHER_CLEAR_ENDS, _OTHER_FILLER)


def line_ends(cells: Sequence[str]) -> Ends | None:
    keys = [(at, word) for at, cell in enumerate(cells) if not cell.isdecimal() and (word := key(cell))]
    for usual, terse in ((True, False), (True, True), (False, False), (False, True)) if keys else ():
        usable = [
            (at, word)
            for at, word in keys
            if (not terse or re.search(_BUS if usual else _OTHER_BUS, word))
            and (usual or not _VOLTAGE.search(cells[at]))
        ]
        ends = Ends([], [], terse, usual)
        for pair in _patterns(terse, usual):
            first, second = ([at for at, word in usable if end.fullmatch(word)] for end in pair)
            if not usual:
                # "Nodo de" ends in a filler, and "Da" is one: neither may pass for both ends.
                second = sorted(set(second).difference(ends.second, first if len(first) == 1 else ()))
                first = sorted(set(first).difference(second, ends.first))
            if first and second:
                ends.first.extend(first)
                ends.second.extend(second)
        if ends.first:
            return ends
    return None


def is_third_end(title: str) -> bool:
    """Whether it titles the third bus of a three-winding transformer."""
    return bool(_THIRD_END.fullmatch(key(title))) and not (_VOLTAGE.search(title) or is_name(title))


def speaks_of_a_bus(title: str) -> bool:
    """True of "From name" and "HV bus", but not of "To status"."""
    word = key(title)
    ends = "from|to|de|para|hv|lv|[ft12ab]"
    return word != "no" and bool(
        re.fullmatch(
            f"(?:{ends})?(?:{_OTHER_BUS}){_OTHER_FILLER}{{0,2}}(?:{ends})?|(?:{ends})(?:{_NAME})", word
        )
    )


def titles_a_bus(title: str) -> bool:
    """True of "Full name", "Bus no." and "ID", which no bus is called."""
    return re.fullmatch(f"(?:full|short|long)?{_OTHER_FILLER}{{1,3}}", word := key(title)) is not None and (
        word == "id" or len(word) > 2
    )


def is_name(title: str) -> bool:
    return re.search(f"{_NAME}|nombre|^nom(?!in)", key(title)) is not None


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
