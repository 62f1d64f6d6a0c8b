"""OR-Library set cover in row form: both sizes, each column's cost, then each row's length and columns."""

from ...model.cover import CoverModel, exact_cost
from ..common import limits
from ..common.assembly import fault
from ..common.text import numbered_lines

_OTHERWISE = "not an OR-Library set cover in row form"


def read_orlib(text: str, name: str) -> CoverModel:
    words = ((number, word) for number, line in numbered_lines(text) for word in line.split())
    line = 1

    def take(what: str) -> str:
        nonlocal line
        line, word = next(words, (line, ""))
        if not word:
            raise fault(name, line, f"the file ends before {what}; is it cut off, or {_OTHERWISE}?")
        return word

    def whole(what: str, least: int, most: int) -> int:
        word = take(what)
        if not (word.isdecimal() and len(word) < 20 and least <= int(word) <= most):
            raise fault(name, line, f"{what} should be {least:,} to {most:,}, not {word[:40]!r}")
        return int(word)

    height = whole("the number of rows", 1, limits.MAX_CIRCUITS)
    width = whole("the number of columns", 1, limits.MAX_BUSES)
    costs = [exact_cost(take("the last cost"), f"{name}: line {line}") for _ in range(width)]
    rows = []
    for row in range(1, height + 1):
        length, member = whole(f"the length of row {row}", 0, width), f"a column of row {row}"
        rows.append([whole(member, 1, width) - 1 for _ in range(length)])
    if surplus := next(words, None):
        raise fault(name, surplus[0], f"data follows the last row, so this is {_OTHERWISE}")
    return CoverModel.build(map(str, range(1, width + 1)), rows, costs=costs, name=name)
