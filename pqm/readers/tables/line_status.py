"""Which rows of a line table are in service."""

import re

from ..common.labels import folded
from . import headers, status_words
from .choices import NONE, LineChoices
from .equipment import words_of
from .legends import alternatives, read_legend
from .line_rows import LineRows, quoted
from .status_words import NO, YES, state, word

_FLAG = "--status-column"
_MOST_STATUSES = 50
"""A column with more different cells is something else."""
# Beside a title that we do not know, these stop the file.
_SURELY_OUT = re.compile(
    r"off|out|outofservice|open|inactive|disabled|deenergi[sz]ed|disconnected|offline|"
    r"foradeservico|foradeoperacao|(?:desligad|inativ|abert|desenergizad|desconectad)[oa]"
)
_OTHER_EQUIPMENT = re.compile(
    r"tap|ltc|reclos|relay|protec|shunt|capac|react|earth|ground|neutr|terra|bypass|load|gener|meter|scada"
)

Reading = dict[str, bool | None]
"""For each cell of a column, whether it means in service, or None if we cannot tell."""


def in_service(rows: LineRows, choices: LineChoices) -> list[bool] | None:
    """None if the table has no status."""
    wanted = choices.columns.status
    columns = _find_status(rows, choices) if wanted is None else rows.named(wanted, _FLAG)
    if choices.open_values is not None and not columns:
        raise rows.table.fault(rows.layout.lines[0], f"--open-values needs a column; give it with {_FLAG}")
    rows.placed.update(columns)
    if not columns:
        return None
    readings = {column: _settled_reading(rows, column, choices.open_values) for column in columns}
    closed = [all(reading[row.cell(at)] for at, reading in readings.items()) for row in rows.layout.lines]
    if wanted is None:
        _warn_of_other_statuses(rows, columns[0], closed)
    return closed


def _find_status(rows: LineRows, choices: LineChoices) -> list[int]:
    if sure := [at for at, title in rows.titled() if status_words.is_sure_status(title)]:
        return [headers.choose_column(rows.table, rows.layout.header, None, sure, _FLAG)]
    likely = _likely_statuses(rows)
    verdicts = {tuple(reading[row.cell(at)] for row in rows.layout.lines) for at, reading in likely.items()}
    if len(opening := {verdict for verdict in verdicts if not all(verdict)}) > 1:
        likely = {}
    found = [at for at, reading in likely.items() if not opening or not all(reading.values())][:1]
    if not found and choices.open_values is not None:
        found = [at for at, title in rows.titled() if status_words.yes_means(title) is not None][:1]
    if not (found and opening) and choices.open_values is None:
        _refuse_hidden_status(rows, set(likely))
    return found


def _likely_statuses(rows: LineRows) -> dict[int, Reading]:
    """The columns whose title and values together leave no doubt."""
    likely = {}
    for column, cells in rows.values.items():
        if not 0 < len(cells) <= _MOST_STATUSES:
            continue
        title, words = rows.title(column), set(map(word, cells))
        reading = _reading(rows, column)
        legend = read_legend(title, words, status_words.yes_means(title) is not False)
        if None in reading.values() or legend.unclear:
            continue
        are_states = all(state(each) is not None for each in words)
        if (
            status_words.yes_means(title) is not None
            or (legend.closed and _has_legend_of_a_line(title))
            or words <= alternatives(title).keys()
            or (title in ("u", "U") and words == {"0", "1"})
            or (title == "u" and words == {"0"})  # as ANDES has it
            or any(words == set(pair) for pair in status_words.NORMAL_POSITIONS)
            or (are_states and not _is_of_other_equipment(title) and _speak_of_a_line(title, words))
        ):
            likely[column] = reading
    return likely


def _names_a_state(title: str) -> bool:
    """Whether a legend says more than "1 = yes"."""
    return read_legend(title, (), True).closed == read_legend(title, (), False).closed


def _has_legend_of_a_line(title: str) -> bool:
    """True of "Flag (0 = in service)", but not of "Reclosing (1 = on)"."""
    words = words_of(title)
    phrases = ("".join(words[at : at + size]) for at in range(len(words)) for size in (1, 2, 3))
    is_of_a_line = status_words.hints_at_status(title) or any(map(status_words.speaks_of_a_circuit, phrases))
    has_legend = bool(re.search(r"[=:(\[]", title)) and _names_a_state(title)
    return has_legend and is_of_a_line and not _is_of_other_equipment(title)


def _speak_of_a_line(title: str, words: set[str]) -> bool:
    return status_words.hints_at_status(title) or all(map(status_words.speaks_of_a_circuit, words))


def _is_of_other_equipment(title: str) -> bool:
    return _OTHER_EQUIPMENT.search(headers.key(title)) is not None


def _reading(rows: LineRows, column: int) -> Reading:
    title = rows.title(column)
    words = {cell: word(cell) for cell in rows.cells(column)}
    different = set(words.values())
    yes = status_words.yes_means(title) is not False
    stated = alternatives(title) | read_legend(title, different, yes).closed
    meanings: Reading = {
        each: (each in YES) == yes if each in YES | NO else state(each) for each in different
    }
    if None in meanings.values():
        meanings.update(status_words.abbreviations(different, yes))
    meanings.update(stated)
    return {cell: meanings[each] for cell, each in words.items()}


def _settled_reading(rows: LineRows, column: int, open_values: tuple[str, ...] | None) -> Reading:
    cells = rows.cells(column)
    if open_values is not None:
        opened = {word(value) or folded(value) for value in open_values}
        reading: Reading = {cell: (word(cell) or folded(cell)) not in opened for cell in cells}
        if open_values and all(reading.values()):
            rows.warn(column, f"has none of the --open-values; it holds {quoted(list(cells))}")
        return reading
    reading = _reading(rows, column)
    if unknown := [cell for cell, closed in reading.items() if closed is None]:
        # A letter that is clear beside its partner is not the one to name.
        cell = min(unknown, key=lambda cell: (status_words.is_abbreviation(word(cell)), cells[cell].number))
        raise rows.table.fault(
            cells[cell],
            f"cannot tell from {cell[:40]!r} whether the line is in service; write 1 or 0, "
            f"or use --open-values, or {_FLAG} {NONE}",
        )
    _warn_of_legends(rows, column, reading)
    return reading


def _warn_of_legends(rows: LineRows, column: int, reading: Reading) -> None:
    closed = {word(cell): meaning for cell, meaning in reading.items() if state(word(cell)) is None}
    title = rows.title(column)
    yes = status_words.yes_means(title) is not False
    opened = [cell for cell, meaning in reading.items() if not meaning]
    taken = f"is read with {quoted(opened) if opened else 'no value'} as open"
    advice = "say which values are open with --open-values"
    if closed and read_legend(title, closed, yes).unclear:
        rows.warn(column, f"{taken}, but its title may say otherwise; {advice}")
    for note in rows.layout.notes:
        stated = (
            read_legend(note, closed, yes).closed if re.search("[=:]", note) and _names_a_state(note) else {}
        )
        if any(closed.get(code, meaning) != meaning for code, meaning in stated.items()):
            rows.warn(column, f"{taken}, but a note says {note[:60]!r}; {advice}")
            break


def _warn_of_other_statuses(rows: LineRows, chosen: int, closed: list[bool]) -> None:
    for column, reading in _likely_statuses(rows).items():
        rows.placed.add(column)
        if column != chosen and any(
            is_in and not reading[row.cell(column)]
            for row, is_in in zip(rows.layout.lines, closed, strict=True)
        ):
            first, other = rows.argument(chosen), rows.argument(column)
            rows.warn(
                column,
                f"is ignored, but opens lines that {rows.mention(chosen)} leaves in service; "
                f"use {_FLAG} {first},{other} to obey both, or {_FLAG} {first}",
            )


def _refuse_hidden_status(rows: LineRows, understood: set[int]) -> None:
    """A column under a title that we do not know may still say that a line is out."""
    for column, cells in rows.values.items():
        hinted = re.search("status|servic|situacao", headers.key(rows.title(column)))
        for cell, row in cells.items() if column not in understood else ():
            is_word = cell[:1].isalpha() and _SURELY_OUT.fullmatch(headers.key(cell))
            if is_word or (hinted and (word(cell) in YES | NO or state(word(cell)) is not None)):
                raise rows.table.fault(
                    row,
                    f"{cell[:40]!r} may say whether the line is in service; "
                    f"use {_FLAG} {column + 1}, or {_FLAG} {NONE}",
                )
