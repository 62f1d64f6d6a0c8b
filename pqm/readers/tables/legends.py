"""What a title or a note says that a status's values mean: "Status (0 = closed)", "On/Off"."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ..common.labels import folded
from .status_words import NO, NORMAL_POSITIONS, YES, abbreviations, state

_LONGEST_PHRASE = 4
_EQUALS = "="
# Before another word these say nothing by themselves: "in maintenance", "no data".
_PARTICLES = {"in", "on", "an", "zu", "auf", "aus", "ein", "no", "non", "si"}


class Legend(NamedTuple):
    closed: dict[str, bool]
    """For each value that is explained, whether it means in service."""
    unclear: bool = False
    """Something is explained in a way that we cannot follow."""


def read_legend(title: str, words: Collection[str], yes: bool) -> Legend:
    """`words` are the column's values, and `yes` is what a yes means under this title."""
    text = folded(title[:300])
    for part in (" ".join(re.findall(r"[(\[]([^][()]*)[)\]]", text)), text):
        terms = _terms(part, words, yes)
        codes = [term for term in terms if isinstance(term, str) and term != _EQUALS]
        meanings = [term for term in terms if isinstance(term, bool)]
        shape = "".join("m" if isinstance(term, bool) else "=" if term == _EQUALS else "c" for term in terms)
        if re.fullmatch("cc=?mm|mm=?cc", shape):
            closed = dict(zip(codes, meanings, strict=True))
            # "On/Off (0/1)" may only list the values.
            is_clear = _EQUALS in shape or closed.get("1", True)
            return Legend(_completed(closed)) if is_clear else Legend({}, unclear=True)
        if closed := _pairs(terms, shape):
            return Legend(_completed(closed))
        if _EQUALS in shape or (part != text and meanings == [not yes]):
            return Legend({}, unclear=True)
    return Legend({})


def alternatives(title: str) -> dict[str, bool]:
    """What the values mean under a title such as "Connected/Disconnected", which they may abbreviate."""
    sides = [re.sub(r"[\W_]", "", side) for side in re.split(r"/|_| or ", re.sub(r"\(.*", "", folded(title)))]
    if len(sides) != 2:
        return {}
    one, other = map(state, sides)
    if one is None or other is None or one == other:
        return abbreviations(sides, True) if sides[0] != sides[1] and len(sides[0]) == 2 else {}
    closed = {sides[0]: one, sides[1]: other}
    if sides[0][0] != sides[1][0]:
        closed |= {sides[0][0]: one, sides[1][0]: other}
    # Under "Open/Closed", a 1 may be either.
    return closed | {"1": True, "0": False} if one or "on" in sides else closed


def _terms(text: str, words: Collection[str], yes: bool) -> list[str | bool]:
    """Values, equals signs, and for each phrase whether it means in service. Other words are dropped."""
    tokens = re.findall(r"[0-9]+|[^\W\d_]+|[=,;/]|(?<=[0-9]):|(?<=[0-9] ):", text)
    terms: list[str | bool] = []
    positions = next((pair for pair in NORMAL_POSITIONS if set(pair) == set(words)), ())
    at = 0
    while at < len(tokens):
        token, length = tokens[at], 1
        phrases = (("".join(tokens[at : at + size]), size) for size in range(_LONGEST_PHRASE, 0, -1))
        phrase, size = next(((each, size) for each, size in phrases if state(each) is not None), ("", 1))
        dangles = (phrase or token) in _PARTICLES and "".join(tokens[at + 1 : at + 2]).isalpha()
        if token in "=:":
            terms.append(_EQUALS)
        elif (
            (len(token) == 1 and (token.isdecimal() or token in words))
            or token in positions
            or (token in YES | NO and token in words and _EQUALS in tokens[max(0, at - 1) : at + 2])
        ):
            terms.append(token)
        elif phrase and not dangles:
            terms.append(bool(state(phrase)))
            length = size
        elif len(token) > 1 and token in YES | NO and not dangles:
            terms.append((token in YES) == yes)
        elif token in words:
            terms.append(token)
        at += length
    return terms


def _pairs(terms: list[str | bool], shape: str) -> dict[str, bool]:
    if _EQUALS in shape:
        spans = [found.span() for found in re.finditer("c=m|m=c", shape)]
    elif re.fullmatch("(?:cm)+c?|(?:mc)+|m(?:cm)+", shape):
        skipped = shape[0] == shape[-1] == "m"
        spans = [(at, at + 2) for at in range(skipped, len(shape) - 1, 2)]
    else:
        spans = []
    ends = [(terms[start], terms[end - 1]) for start, end in spans]
    return {
        str(one): bool(other)
        for one, other in (pair[::-1] if isinstance(pair[0], bool) else pair for pair in ends)
    }


def _completed(closed: dict[str, bool]) -> dict[str, bool]:
    """A legend for 1 explains yes and true as well, and implies the opposite for 0."""
    for same, opposite in ((YES, NO), (NO, YES)):
        if explained := [closed[code] for code in closed if code in same]:
            return dict.fromkeys(opposite, not explained[0]) | dict.fromkeys(same, explained[0]) | closed
    return closed
