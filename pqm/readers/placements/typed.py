"""Placements as people type them from a paper: "{2, 6, 7, 9}", "Buses 2, 6, 7 and 9.", "x = [0 1 0]"."""

import re
from collections.abc import Iterator, Sequence

from ..common.assembly import fault
from ..common.bus_lookup import BusLookup
from ..common.labels import folded, whole_number

Row = tuple[int, list[str]]
Text = tuple[int, str]
"""A line's number, and its text."""

_BUS = r"bus(?:es|ses|bars?)?|barras?|nodes?|nos?|n[ou]d[oi]s?|noeuds?|knoten|sbarr[ae]|b"
_AND = re.compile(r"(?:^|\s)(?:and|e|ed|y|et|und|&)(?:\s|$)", re.IGNORECASE)
_AFTER_BUS = re.compile(rf"(?:.{{0,80}}?\b)??(?:{_BUS}|at|em|en)\.? ?(?<![0-9])(?=[0-9])(.*)", re.DOTALL)
_OF_A_FIGURE = re.compile(
    r"\b(?:cost|custo|cout|kosten|number|numero|nombre|anzahl|total|count|tab\w+|fig\w*)\b"
)
_TITLE_WORD = re.compile(
    r"monitor|moniteur|pmu|pqm|placement|\bsolu[tcz]|losung|optim|otim|ottim|loca[lt]|aloca|ubica|tab[el]|result|"
    r"\b(?:bus|buses|barras|nodes|nodos|nodi|noeuds|knoten|sbarre|system|sistema|ieee)\b"
)
_ENUMERATOR = re.compile(r"\s*(?:[-*•]|\(?([0-9]{1,6})[.):]|([0-9]{1,6}) [-–])\s+(?=\S)")
_MARKUP = re.compile(
    r"\\(?:left|right|[,;! ])|\\(?=[{}])|\$|(?<=[\]})])(?:\.?['ᵀ]|\^\{?\\?(?:T|top)\}?|T\b)|\barray(?=\()"
)
_DECORATION = re.compile(r"[-=_*]{3,}|```\w*")
_CLOSER = {"[": "]", "{": "}", "(": ")"}


def without_enumerators(lines: Sequence[Text]) -> list[Text]:
    """Drop bullets, and "1.", "2.", … where they count the lines: "1." would pass for bus 1."""
    kept, count = [], 0
    for number, line in lines:
        match = _ENUMERATOR.match(line)
        ordinal = match and (match[1] or match[2])
        is_float = re.match(r"\s*[0-9]+\.\s+[0-9]+\.(?:\s|$)", line)
        if match and not is_float and (not ordinal or int(ordinal) == count + 1):
            count += bool(ordinal)
            line = line[match.end() :]
        kept.append((number, line))
    return kept


def typed_rows(lines: Sequence[Text], name: str, lookup: BusLookup) -> list[Row]:
    lines = [(number, _MARKUP.sub("", line).strip()) for number, line in lines]
    start = 0
    while start < len(lines) - 1 and _is_title(lines[start][1], lines[start + 1][1], lookup):
        start += 1
    lines = [line for line in lines[start:] if not _DECORATION.fullmatch(line[1])]
    return [row for passage in _passages(lines, name) for row in _rows(passage, name, lookup)]


def _is_title(line: str, below: str, lookup: BusLookup) -> bool:
    """A placement with a mistyped bus must not pass for a title, and so go unchecked."""
    cells = [cell for cell in map(str.strip, re.split(r"[,;\t]", line)) if cell]
    words = cells if len(cells) > 1 else line.split()
    if _DECORATION.fullmatch(line) or re.fullmatch(r"\w+ ?=", line):
        return True
    if len(words) > 1 and [re.sub(r"^\D+", "", word) for word in words] == list(
        map(str, range(1, len(words) + 1))
    ):
        # "Monitor 1, Monitor 2" or "x1 x2 x3" titles the columns.
        is_word = all(word[0].isalpha() and not lookup.matches(word) for word in words)
        if is_word and not below[:1].isalpha():
            return True
    if any(map(lookup.matches, cells)) or not re.search(r"[^\W\d_]{2}", line):
        return False
    if re.search(r"[0-9][,;\s]+[0-9]|[\[{]\s*[0-9]|\([0-9\s]+[,;)]\s*[0-9]", line):
        return False
    plain = folded(line)
    items = _items(_after_label(line, lookup), lookup)
    is_figure = _OF_A_FIGURE.search(plain) and len(items) == 1
    if not is_figure and not line.endswith(":") and any(lookup.matches(item) for item in items):
        is_sentence = (
            2 * sum(bool(lookup.matches(item)) for item in items) <= len(items) and ":" not in line[-8:]
        )
        if not (is_sentence and all(item.isdecimal() for item in items if lookup.matches(item))):
            return False
    if len(items) == 1 and items[0].isdecimal() and not is_figure:
        return False
    if lookup.has_names and not is_figure and _after_label(line, lookup) != line:
        return False
    return line.endswith(":") or not lookup.has_names or _TITLE_WORD.search(plain) is not None


def _passages(lines: Sequence[Text], name: str) -> Iterator[list[Text]]:
    """Lines that brackets hold together."""
    passage: list[Text] = []
    opened: list[str] = []
    for number, line in lines:
        passage.append((number, line))
        for mark in re.findall(r"[][{}()]", line):
            if mark in _CLOSER:
                opened.append(mark)
            elif not opened or _CLOSER[opened.pop()] != mark:
                raise fault(name, number, f"unexpected {mark}")
        if not opened:
            yield passage
            passage = []
    if opened:
        raise fault(name, passage[0][0], f"this {opened[0]} is never closed; is the file cut off?")


def _rows(passage: Sequence[Text], name: str, lookup: BusLookup) -> Iterator[Row]:
    text = "\n".join(line for _, line in passage)
    number = passage[0][0]
    if len(passage) == 1:
        items = _items(_after_label(text, lookup), lookup)
        if all(map(lookup.matches, items)) or not re.search(r"[\[{(]", text):
            yield from [(number, items)] if items else []
            return
    # Beside braces or square brackets, round ones hold a remark or a name.
    is_bracketed = re.search(r"[\[{]", text) and not re.search(r"[\[{]\s*\(", text)
    brackets = r"[\[{]([^][{}]*)[\]}]" if is_bracketed else r"\(([^()]*)\)"
    line, done = 0, 0
    for group in re.finditer(brackets, text):
        _refuse_buses_outside(text[done : group.start()], name, passage[line][0], lookup)
        line += text.count("\n", done, group.start())
        for offset, items in _group(group[1], group[0][0] == "[", lookup):
            yield passage[line + offset][0], items
        line += group[0].count("\n")
        done = group.end()
    _refuse_buses_outside(text[done:], name, passage[line][0], lookup)


def _refuse_buses_outside(text: str, name: str, number: int, lookup: BusLookup) -> None:
    """Labels such as "S1 =" and remarks such as "(cost 4)" may stand beside brackets, but buses may not."""
    bare = re.sub(r"\([^()]*\)|[^\W\d][^,;:=\n]{0,60}[:=] ?[0-9.]*", "", text)
    for piece in re.split(r"[][{}(),;\n]", bare):
        items = _items(piece, lookup)
        if items and all(lookup.matches(item) or item.isdecimal() for item in items):
            raise fault(
                name, number, f"{piece.strip()[:40]!r} is outside the brackets; move it in, or delete it"
            )


def _group(body: str, is_square: bool, lookup: BusLookup) -> list[tuple[int, list[str]]]:
    """The placements between two brackets, each with its line, counted from that of the first bracket."""
    rows: list[tuple[int, list[str]]] = []
    is_continued = False
    for offset, line in enumerate(body.split("\n")):
        for part in line.removesuffix("...").split(";"):
            if items := _items(part, lookup):
                if not (is_continued and rows):
                    rows.append((offset, []))
                rows[-1][1].extend(items)
            is_continued = False
        is_continued = line.endswith(("...", ","))
    every = [item for _, items in rows for item in items]
    is_vector = len(every) == len(lookup.labels) and all(whole_number(item) in ("0", "1") for item in every)
    if is_square and len(rows) > 1 and not is_vector and any(len(items) > 1 for _, items in rows):
        return rows
    return [(rows[0][0] if rows else 0, every)]


def _after_label(line: str, lookup: BusLookup) -> str:
    """What follows "Solution 2:" or "x =". Buses before such a mark are no label."""
    label = re.match(r"([^:=\[{]{1,100})[:=](?!\s*$)", line)
    if not label or lookup.matches(line) or not re.search(r"[^\W\d]", label[1]):
        return line
    has_buses = any(lookup.matches(cell.strip()) for cell in re.split("[,;]", label[1]))
    return line if has_buses else line[label.end() :]


def _items(text: str, lookup: BusLookup) -> list[str]:
    """A name may hold a blank or an "and", so text is parted only as far as it must be."""
    text = text.strip()
    if not text or lookup.matches(text):
        return [text] if text else []
    for separator in (re.compile(r"[,;\t]"), _AND):
        if len(parts := separator.split(text)) > 1:
            return [item for part in parts for item in _items(part, lookup)]
    bare = text.removesuffix(".").strip("\"' ")
    # A bus's name may stand beside its number, as pqm prints it.
    named = re.fullmatch(r"(\S+) ?\(([^()]*)\)", bare)
    if named and lookup.matches(named[1]) and lookup.matches(named[1])[0] in lookup.matches(named[2]):
        return [named[1]]
    if not bare or lookup.matches(bare):
        return [bare] if bare else []
    if re.fullmatch(r"[0-9]+(?: ?[-–] ?[0-9]+){2,}", bare):
        return re.findall("[0-9]+", bare)
    if len(bare) == len(lookup.labels) > 2 and not bare.strip("01"):
        return list(bare)
    if after := _AFTER_BUS.fullmatch(folded(bare)):
        before = folded(bare)[: after.start(1)]
        if not any(map(lookup.matches, before.split())):
            bare = after[1]
    words = bare.split()
    return words if any(lookup.matches(word) or whole_number(word) for word in words) else [bare]
