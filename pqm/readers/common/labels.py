"""One spelling for each bus label."""

import re
import unicodedata
from decimal import Decimal

# An exponent counts only with a point or a sign, as programs write it: 2E1 may be a name.
_WHOLE = re.compile(r"\+?([0-9]{1,30})(?:[.,]0*)?")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,30}[eE][+-]?|[eE]\+)[0-9]{1,2}")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060"))
_FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("!"), ord("~") + 1)}
_PLAINER = _INVISIBLE | _FULL_WIDTH
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3}){0,8}")


def tidy(text: str) -> str:
    """Text as it looks: accents composed, blanks of any kind single, and none at the ends."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_PLAINER))
    return " ".join(text.split())


def folded(text: str) -> str:
    """Tidy text without case or accents."""
    letters = unicodedata.normalize("NFKD", tidy(text).casefold())
    return letters if letters.isascii() else "".join(c for c in letters if not unicodedata.combining(c))


def whole_number(text: str) -> str | None:
    """The "7" of 7, 007, 7.0, 7,0 and 7.0e+00; None for anything else."""
    if match := _WHOLE.fullmatch(text):
        return match[1].lstrip("0") or "0"
    if _SCIENTIFIC.fullmatch(text) and (value := Decimal(text.replace(",", "."))) == int(value):
        return str(int(value))
    return None


def ungrouped(text: str) -> str | None:
    """The "1200" of 1,200, 1.200 and 1 200; None for anything else."""
    match = _GROUPED.fullmatch(text)
    return text.replace(match[1], "") if match else None
