"""Splitting MATLAB source into statements and matrix elements, without running it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..common.assembly import fault

STRING = re.compile(r"\$([0-9]+)\$")
"""What stands for a string in a statement's code; the number indexes `Statement.strings`."""

# A continued line keeps a blank of its own kind, so that lines can still be counted.
_CONTINUED = "\v"
_IN_STATEMENT = re.compile(r"""[][(){}%#'"$;,\n]""")
_IN_BRACKETS = re.compile(r"""[][(){}%#'"$]""")
_QUOTED = {"'": re.compile(r"'((?:[^'\n]|'')*+)'"), '"': re.compile(r'"((?:[^"\n]|"")*+)"')}
_STRING_ROWS = re.compile(r"(?:'[^'\n]*+';\n[ \t]*+)++")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
_CLOSER = {"[": "]", "(": ")", "{": "}"}
_BINARY_ONLY = tuple("*/\\^:<>=&|")
_PIECE = re.compile(r"[][(){},]|\s+|[^][(){},\s]+")


class Statement(NamedTuple):
    line: int
    code: str
    """Without comments, and with strings set aside."""
    strings: list[str]


def statements(text: str, name: str) -> Iterator[Statement]:
    text = text.replace(_CONTINUED, " ") + "\n"
    pieces: list[str] = []
    strings: list[str] = []
    opened: list[tuple[str, int]] = []
    at, line, ellipsis = 0, 1, -1

    def line_at(position: int) -> int:
        return text.count("\n", 0, position) + 1

    while True:
        # Sought apart, because a search for single characters is several times as fast.
        if ellipsis < at and (ellipsis := text.find("...", at)) < 0:
            ellipsis = len(text)
        found = (_IN_BRACKETS if opened else _IN_STATEMENT).search(text, at, ellipsis)
        if not found and ellipsis == len(text):
            break
        start, mark = (found.start(), found[0]) if found else (ellipsis, "...")
        pieces.append(text[at:start])
        at = start + len(mark)
        if mark in "%#":
            at = _comment_end(text, start, name)
            pieces.append(("\n" if opened else _CONTINUED) * text.count("\n", start, at))
        elif mark == "...":
            at = text.index("\n", start) + 1
            pieces.append(_CONTINUED)
        elif opened and not _is_transpose(text, start) and (listed := _STRING_ROWS.match(text, start)):
            # A list of bus names is as long as the network, so it is set aside in one piece.
            names = listed[0].split("'")[1::2]
            pieces += [f"${index}$;\n" for index in range(len(strings), len(strings) + len(names))]
            strings += names
            at = listed.end()
        elif mark == '"' or (mark == "'" and not _is_transpose(text, start)):
            if not (quoted := _QUOTED[mark].match(text, start)):
                raise fault(name, line_at(start), "a quote is never closed")
            pieces.append(f"${len(strings)}$")
            strings.append(quoted[1].replace(mark * 2, mark))
            at = quoted.end()
        elif mark in ";,\n":
            code = "".join(pieces)
            if stripped := code.strip():
                yield Statement(line + _line_breaks(code[: code.index(stripped[0])]), stripped, strings)
            line += _line_breaks(code) + (mark == "\n")
            pieces, strings = [], []
        else:
            if mark in _CLOSER:
                opened.append((mark, start))
            elif mark == "$" or (mark != "'" and (not opened or _CLOSER[opened.pop()[0]] != mark)):
                raise fault(name, line_at(start), f"unexpected {mark}")
            pieces.append(mark)
    if opened:
        bracket, start = opened[0]
        raise fault(name, line_at(start), f"this {bracket} is never closed; is the file cut off?")
    if "".join(pieces).strip():
        raise fault(name, line, "the file ends inside this statement; is it cut off?")


def matrix_rows(body: str, line: int) -> Iterator[tuple[int, str]]:
    """The rows between a matrix's brackets, each with its line."""
    for text in body.split("\n"):
        for row in text.split(";"):
            if row and not row.isspace():
                yield line, row
            line += row.count(_CONTINUED)
        line += 1


def elements(row: str) -> list[str]:
    """Split a row as MATLAB does: `1 -2` is two elements, but `1 - 2` and `f(1, 2)` are one each."""
    words: list[list[str]] = [[]]
    depth = 0
    for piece in _PIECE.findall(row):
        depth += (piece in _CLOSER) - (piece in ")]}")
        if depth or not (piece == "," or piece.isspace()):
            words[-1].append(piece)
        else:
            words.extend([[","], []] if piece == "," else [[]])
    joined: list[list[str]] = []
    previous = ","
    for word in filter(None, map("".join, words)):
        binary = word in ("+", "-") or word.startswith((*_BINARY_ONLY, ".*", "./", ".^", "~="))
        if word != ",":
            if previous != "," and (binary or previous.endswith((*_BINARY_ONLY, "+", "-"))):
                joined[-1].append(word)
            else:
                joined.append([word])
        previous = word
    return list(map("".join, joined))


def _comment_end(text: str, start: int, name: str) -> int:
    """Where the comment at `start` ends. Block comments nest, and their marks stand alone on a line."""
    opening = _BLOCK_MARK.match(text, text.rfind("\n", 0, start) + 1)
    if not opening or opening[1] == "}":
        return text.index("\n", start)
    depth = 0
    for mark in _BLOCK_MARK.finditer(text, opening.start()):
        depth += 1 if mark[1] == "{" else -1
        if not depth:
            return mark.end()
    raise fault(name, text.count("\n", 0, start) + 1, "this block comment is never closed")


def _is_transpose(text: str, quote: int) -> bool:
    return quote > 0 and (text[quote - 1].isalnum() or text[quote - 1] in "_.)]}'")


def _line_breaks(code: str) -> int:
    return code.count("\n") + code.count(_CONTINUED)
