"""The guard for what no list of words foresees: a column that was passed over, and may be a status."""

import re
from collections.abc import Collection

from . import headers
from .choices import NONE
from .equipment import Kind, is_conductor, is_not_built, kind_of, says_open, words_of
from .line_rows import LineRows, quoted
from .status_words import NO, YES, hints_at_status, state, word
from .table import is_number

_HARMLESS = re.compile(
    # Electrical quantities and their units.
    r"[rxbgzypqv]|[rxbg](?:pu|sh|c|ohm)|pu|ohms?|k?v|[km](?:w|va|var)|k?m|miles?|mi|ft|ka|hz|deg|[uv]n(?:om)?|"
    r"resist\w*|widerstand|rea[ckt]+an\w*|imped\w*|s[uz]s?cep\w*|condu[ct]+an\w*|admit\w*|charging|capaci\w*|"
    r"volt\w*|tens\w*|\w*spannung\w*|amp(?:ere)?s?|"
    r"rat(?:e[abc]?|ed|ing|io)|limit\w*|ampac\w*|current|corrente|corriente|courant|"
    r"\w*max\w*|min|angmin|nom\w*|taps?|shift|ang(?:le|ulo)?|power|poten\w*|puissance|\w*leistung|load\w*|carga|"
    r"flow|loss\w*|freq\w*|weight|peso|cost\w*|custo|price|"
    # How long the line is, and what it is made of.
    r"len|length|dline|dist(?:ance|ancia|anza)?|comprimento|extensao|longitud|longueur|la?e?nge|lunghezza|"
    r"phas\w*|fas[ei]s?|condu[ct]+(?:or|eur|ore)\w*|leiter\w*|cab(?:le|o)|cavo|kabel\w*|materia\w*|wires?|bundle\w*|"
    r"config\w*|linecode|geometry|model[oe]?|std|size|se[cz]+(?:ao|ion|ione)|section|bitola|querschnitt|units?|"
    r"overhead|underground|insulat\w*|tower|transformer|trans|trafo|xfr?mr|metered|"
    r"vector|cooling|"
    # What it is called, where it is and whose.
    r"circuit[o]?|circ|ckt|cct|stromkreis|terna|id|idx|index|name|nome|label|n[or]|num\w*|"
    r"area|zon[ae]|regi\w*|\w*gebiet|country|pais|pays|land|uf|city|cidade|municip\w*|district|locat\w*|"
    r"owner\w*|propriet\w*|eigentumer|\w*betreiber|operator|company|empresa|utility|agente|tso|"
    r"feeder|alimentador|substation|subesta\w*|network|grid|level|nivel|manufacturer|fabricante|colou?r|"
    r"year|ano|annee|anno|\w*jahr|date|data|fecha|lat\w*|lon|customers|clientes|failure|repair|lambda|"
    r"notes?|notas?|remarks?|comment\w*|coment\w*|obs|observa\w*|descri\w*|bemerkung\w*|remarques?"
)
_UNIT = re.compile(
    r"[(\[]\s*(?:[kMmµu]?(?:[VAWSFHmΩ]|VAr?|var|[oO]hms?)|p\.?u\.?|%|°|h|mi|ft)(?:/\w+)?\s*[)\]]"
)
_SMALL = {"", "-1", "0", "1", "2"}
_ANSWERS = YES | NO | {"", "t", "f", "x"}


def warn_of_unread_statuses(rows: LineRows, has_status: bool) -> None:
    for column, cells in rows.values.items():
        title = rows.title(column)
        if column in rows.placed or headers.speaks_of_a_bus(title):
            continue
        flag = f"--status-column {rows.argument(column)}"
        advice = f"use {flag} (with --open-values, if need be), or --status-column {NONE}"
        if has_status:
            advice = "name the columns that do with --status-column"
        stems = {re.sub(r"[0-9]+", "", cell): cell for cell in cells if any(map(str.isalpha, cell[:2]))}
        if _may_be_a_flag(rows, column, has_status):
            if kind_of(title) is Kind.SWITCH:
                advice += "; if it marks switches, use --kind-column and --switch-kinds"
            shown = quoted(list(cells))
        elif not has_status and (out := [cell for cell in stems.values() if _says_out(cell, title)]):
            shown = quoted(out, 3)
        else:
            continue
        rows.warn(
            column, f"is ignored, but holds {shown}, which may say whether a line is in service; {advice}"
        )


def _says_out(cell: str, title: str) -> bool:
    if headers.is_name(title):
        return False
    return says_open(cell) or is_not_built(cell) or (len(cell) > 3 and state(word(cell)) is False)


def _may_be_a_flag(rows: LineRows, column: int, has_status: bool) -> bool:
    title, cells = rows.title(column), rows.values[column]
    if len(cells) > 8:
        return False
    values = {word(cell) or cell for cell in cells} - {"-"} | ({""} if "-" in cells else set())
    hinted = hints_at_status(title) and not re.search(
        r"(?i)volt|tens|\bkv\b|year|date|temp|time|operator", title
    )
    if len(values) < 2 or (not hinted and is_harmless(title)):
        return False
    if not title.strip("#") and column == 0 and len(cells) == len(rows.layout.lines):
        return False  # it counts the rows
    filled = values - {""}
    if any(map(is_number, filled)):
        is_few = len(filled) <= 2 or hinted or {"0", "1"} <= filled
        is_pair = len(values) == 2 and all(map(str.isdecimal, filled)) and min(map(len, values)) < 2
        are_codes = (values <= _SMALL and is_few) or (is_pair and len(rows.layout.lines) > 2)
        return are_codes and (hinted or not rows.counts_repeats(column))
    if values <= _ANSWERS or all(state(value) is not None for value in filled):
        return True
    is_repeated = len(rows.layout.lines) > len(values)
    return not has_status and is_repeated and (hinted or len(filled) <= 2) and not _are_materials(cells)


def is_harmless(title: str) -> bool:
    if re.search(r"\bN[./]?[OC]\b", title):  # normally open, not a number
        return False
    words = words_of(title)
    is_qualified = any(each in ("flag", "ok") or (each != "in" and state(each) is not None) for each in words)
    return bool(_UNIT.search(title)) or (
        any(map(_HARMLESS.fullmatch, (*words, "".join(words)))) and not is_qualified
    )


def _are_materials(cells: Collection[str]) -> bool:
    lines = (Kind.LINE, Kind.CABLE, Kind.TRANSFORMER)
    return all(
        len(cell) > 1 and (kind_of(cell) in lines or is_conductor(cell) or cell[0].isdigit())
        for cell in cells
        if cell
    )
