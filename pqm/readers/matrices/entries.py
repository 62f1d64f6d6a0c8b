"""One entry of a matrix, as spreadsheets, MATLAB and NumPy write it."""

import cmath
import re
from functools import lru_cache

_REAL = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?"
_IMAGINARY = rf"(?:(?P<after>{_REAL})\*?1?[ij]|1?[ij]\*?(?P<before>{_REAL}))"
_COMPLEX = re.compile(rf"(?P<real>[+-]?{_REAL}(?=[+-]|$))?(?:(?P<sign>\+?-|\+?){_IMAGINARY})?")
_MARKS = dict.fromkeys(("", "-", "–", "—", ".", "false", "falso", "faux", "falsch"), 0j)
_MARKS |= dict.fromkeys(("x", "✓", "true", "verdadeiro", "verdadero", "vrai", "wahr", "vero"), 1 + 0j)


@lru_cache(maxsize=1024)
def entry(cell: str) -> complex | None:
    """None for what is not a finite number, a blank or a mark."""
    text = cell.lower().replace("−", "-")
    if text in _MARKS:
        return _MARKS[text]
    if len(text) > 200 or re.search(r"[0-9] +[0-9]", text):
        return None
    text = text.replace(" ", "")
    match = _COMPLEX.fullmatch(text[1:-1] if text[0] + text[-1] == "()" else text)
    if not match or not match[0]:
        return None
    real, imaginary = (
        float((part or "0").replace(",", ".")) for part in (match["real"], match["after"] or match["before"])
    )
    value = complex(real, -imaginary if "-" in (match["sign"] or "") else imaginary)
    return value if cmath.isfinite(value) else None


def spelled(value: complex) -> str:
    return f"{value.real:g}" if not value.imag else f"{value.real:g}{value.imag:+g}i"
