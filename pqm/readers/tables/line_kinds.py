"""Which rows of a line table are switches or DC links, and how many circuits each is."""

import re
from collections.abc import Collection

from ..common.labels import folded, whole_number
from . import headers
from .choices import NONE, LineChoices
from .equipment import Kind, is_conductor, is_tie, kind_of, says_open
from .line_rows import LineRows, quoted
from .table import is_number

_THING = (
    r"branch|line|device|element[oe]?|equipment|equipa?ment[o]?|equipement|equipo|component[e]?|asset|object|"
    r"dispositivo|apparecchio|betriebsmittel|ouvrage|ramo|rama|linha|linea|ligne|leitungs"
)
_KIND = re.compile(
    rf"(?:{_THING})*(?:type|kind|tipo|typ|art|class|classe|category|categoria|tipologia)"
    rf"(?:(?:of|de|do|da|di|d)?(?:{_THING}))?|"
    rf"(?:{_THING})*(?:element[oe]?|equipment|equipamento|equipement|equipo|device|dispositivo|component|betriebsmittel)"
)
_OF_LINES = re.compile(r"lin[eh]|ligne|leitung|class|categor")
_NUMBER_OF = (
    r"(?:numberof|number|numero|nombre|num|nbr?|nr|noof|no|n|qtde?|qty|quantidade|cantidad|anzahl|count)"
)
_CIRCUITS = r"circuits|circuitos|circuiti|ckts|ternas|terne|ternes|systeme|stromkreise"
_PARALLEL = r"(?:in|em|en)?paral+el+(?:[oae]?s?|en|i)"
_UNITS = rf"(?:{_CIRCUITS}|lines|linhas|lineas|lignes|linee|leitungen|units|systems|cables)"
_COUNT = re.compile(
    rf"(?P<number>{_NUMBER_OF}(?:de|di)?)?(?:{_CIRCUITS}|{_UNITS}?{_PARALLEL}r?{_UNITS}?)(?:count)?|"
    rf"(?P<plain>{_NUMBER_OF}(?:de|di)?{_UNITS}|circuitcount|n[lt]num)"
)


def kinds(rows: LineRows, choices: LineChoices, default: Kind, has_status: bool) -> list[tuple[Kind, bool]]:
    """Each row's kind, and whether the kind leaves it closed, which "open switch" does not."""
    wanted = choices.columns.kind
    titled = [at for at, title in rows.titled() if _KIND.fullmatch(headers.key(title))]
    columns = titled if wanted is None else rows.named(wanted, "--kind-column")
    if choices.switch_kinds and not columns and default is not Kind.SWITCH:
        rows.warnings.append(
            "--switch-kinds is ignored, as no column gives a kind; name one with --kind-column"
        )
    named = {folded(kind) for kind in choices.switch_kinds or ()}
    known: dict[int, dict[str, Kind | None]] = {}
    for column in columns:
        known[column] = {
            cell: Kind.SWITCH
            if folded(cell) in named
            else None
            if is_tie(cell) and not has_status
            else kind_of(cell)
            for cell in rows.cells(column)
        }
        if choices.switch_kinds is None and column not in rows.placed and default is not Kind.SWITCH:
            _warn_of_unknown_kinds(rows, column, known[column], default)
    rows.placed.update(titled, columns)
    if wanted is None:
        _warn_of_untitled_kinds(rows)
    opened = {
        cell
        for cells in known.values()
        for cell, kind in cells.items()
        if kind is Kind.SWITCH and says_open(cell)
    }
    found = []
    for row in rows.layout.lines:
        stated = [cells[row.cell(column)] for column, cells in known.items()]
        kind = Kind.SWITCH if Kind.SWITCH in stated else Kind.DC_LINK if Kind.DC_LINK in stated else default
        found.append((kind, has_status or not any(row.cell(column) in opened for column in known)))
    return found


def _warn_of_unknown_kinds(rows: LineRows, column: int, known: dict[str, Kind | None], default: Kind) -> None:
    """A column of types may as well hold conductors or catalogue numbers, which change nothing."""
    unknown = [
        cell for cell, kind in known.items() if kind is None and cell.strip("-") and not is_conductor(cell)
    ]
    names_equipment = any(kind and not _has_digit(cell) for cell, kind in known.items())
    if not names_equipment:
        is_catalogue = _OF_LINES.search(headers.key(rows.title(column))) or default is Kind.TRANSFORMER
        codes = [cell for cell in unknown if not _has_digit(cell) or (is_number(cell) and len(cell) < 3)]
        unknown = [] if is_catalogue or len(known) == 1 else codes
    if ties := [cell for cell in unknown if is_tie(cell)]:
        rows.warn(
            column,
            f"has {quoted(ties)}, read as closed lines though a tie is often open; "
            f"use --status-column {rows.argument(column)} with --open-values, or --switch-kinds {NONE}",
        )
    if others := [cell for cell in unknown if not is_tie(cell)]:
        rows.warn(
            column,
            f"has kinds that pqm does not know, read as lines: {quoted(others)}; "
            f"name any that are switches with --switch-kinds, or use --switch-kinds {NONE}",
        )


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _warn_of_untitled_kinds(rows: LineRows) -> None:
    for column, cells in rows.values.items():
        if column in rows.placed or headers.speaks_of_a_bus(rows.title(column)):
            continue
        stems = {re.sub(r"[0-9]+", "", cell): cell for cell in cells if cell[:1].isalpha()}
        found = {cell: kind_of(stem) for stem, cell in stems.items()}
        special = [cell for cell, kind in found.items() if kind in (Kind.SWITCH, Kind.DC_LINK)]
        if special and not {Kind.LINE, Kind.CABLE}.isdisjoint(found.values()):
            rows.warn(
                column,
                f"is ignored, so {quoted(special, 3)} {'is' if len(special) == 1 else 'are'} read as lines; "
                f"use --kind-column {rows.argument(column)}, or --kind-column {NONE}",
            )


def circuit_counts(rows: LineRows, wanted: str | None) -> list[int]:
    titled = [at for at, title in rows.titled() if _COUNT.fullmatch(headers.key(title))]
    rows.placed.update(titled)
    if wanted is not None:
        columns = rows.named(wanted, "--parallel-column")[:1]
    elif len(titled) == 1 and _surely_counts(rows, titled[0]):
        columns = titled
    else:
        columns = []
        hinted = [at for at, title in rows.titled() if re.search("paral+el", headers.key(title))]
        for column in sorted({*titled, *hinted}):
            cells = rows.cells(column)
            if any(is_number(cell) and _count(cell) != 1 for cell in cells):
                are_whole = None not in map(_count, cells)
                rows.warn(
                    column,
                    f"is ignored, but may count parallel circuits; it holds {quoted(list(cells))}; "
                    f"{'' if are_whole else 'write whole numbers and '}"
                    f"use --parallel-column {rows.argument(column)}, or --parallel-column {NONE}",
                )
    if not columns:
        return [1] * len(rows.layout.lines)
    rows.placed.update(columns)
    counts = {}
    for cell, row in rows.cells(columns[0]).items():
        if (count := _count(cell)) is None:
            raise rows.table.fault(row, f"{cell[:40]!r} is not a whole number of circuits")
        counts[cell] = count
    return [counts[row.cell(columns[0])] for row in rows.layout.lines]


def _count(cell: str) -> int | None:
    number = whole_number(cell or "1")
    return None if number is None else int(number)


def _surely_counts(rows: LineRows, column: int) -> bool:
    """A bare "Parallel" may also be a yes or no, or tell circuit 1 from circuit 2."""
    counts: Collection[int | None] = set(map(_count, rows.cells(column)))
    title = _COUNT.fullmatch(headers.key(rows.title(column)))
    says_number = bool(title and (title["number"] or title["plain"]))
    return None not in counts and (says_number or not (0 in counts or rows.counts_repeats(column)))
