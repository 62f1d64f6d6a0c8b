"""The records and sections of a PSS/E RAW file."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...support.errors import InputError
from ..common.assembly import Place, fault
from ..common.labels import whole_number

Line = tuple[Place, str]

# A quote closes only before a delimiter, so that 'O'HARA' is one field. Nor does it close before a blank
# if the next quote can only be a closing one, as in 'MILLERS' END'.
_NAME_GOES_ON = r"""\s(?:\s{0,40}[^\W\d][^,/'"]{0,40}\1(?:[\s,/]|$)|[^,/'"]{0,40}\1\s{0,40}(?:[,/]|$))"""
_TOKEN = re.compile(rf"""(['"]).*?\1(?=[\s,/]|$)(?!{_NAME_GOES_ON})|,|[^\s,/'"]+|[/'"].*""")
_SECTION_END = re.compile(r"\s*0(?:[\s,]*(?:/|$)|\s+[A-Za-z])")
_DATA_END = re.compile(r"\s*[Qq]\s*(?:/|$)")


class Record(NamedTuple):
    file: str
    line: Place
    fields: list[str]
    """With their quotes. An omitted field is empty."""
    more: Sequence[Line] = ()
    """A transformer's further lines, which only its impedances need."""

    def field(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def text(self, index: int) -> str:
        return (self.field(index)[1:-1] if self.is_quoted(index) else self.field(index)).strip()

    def is_quoted(self, index: int) -> bool:
        return self.field(index).startswith(("'", '"'))

    def bus(self, index: int) -> str:
        """A minus sign only marks the metered end."""
        number = whole_number(self.field(index).removeprefix("-"))
        if number is None:
            raise self.fault(f"field {index + 1} should be a bus number, not {self.field(index)[:40]!r}")
        return number

    def number(self, index: int, default: float | None = 0.0) -> float:
        if not self.field(index) and default is not None:
            return default
        try:
            # Fortran may write an exponent with a D.
            value = float(self.field(index).upper().replace("D", "E"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(f"field {index + 1} should be a number, not {self.field(index)[:40]!r}")
        return value

    def code(self, index: int, what: str, allowed: range, default: str = "1") -> int:
        """A status or a type."""
        number = whole_number(self.field(index) or default)
        if number is None or int(number) not in allowed:
            limits = f"{allowed[0]} to {allowed[-1]}"
            raise self.fault(f"field {index + 1}, {what}, should be {limits}, not {self.field(index)[:40]!r}")
        return int(number)

    def fault(self, cause: str) -> InputError:
        return fault(self.file, self.line, cause)


class RawLines:
    """A cursor over the file's lines."""

    def __init__(self, lines: Iterable[Line], name: str) -> None:
        self.name = name
        self._lines = [line for line in lines if not line[1].lstrip().startswith("@!")]
        self.position = 0
        self.last_end: Line = (0, "")
        """The line that closed the last section, and its comment in capitals."""

    def peek(self) -> str:
        """The next line that holds data, or "" at the end of the file."""
        while self.position < len(self._lines):
            text = self._lines[self.position][1].lstrip()
            if text and not text.startswith("/"):
                return text
            self.position += 1
        return ""

    def is_at_section_end(self) -> bool:
        return _SECTION_END.match(self.peek()) is not None

    def is_at_data_end(self) -> bool:
        return not (text := self.peek()) or _DATA_END.match(text) is not None

    def take(self, section: str) -> Line:
        """The next line even if it is blank, as a title or a record of defaults may be."""
        if self.position == len(self._lines):
            line = self._lines[-1][0] if self._lines else 1
            raise fault(self.name, line, f"the file ends inside the {section} data; is it cut off?")
        self.position += 1
        return self._lines[self.position - 1]

    def skip_past(self, comment: str) -> bool:
        """Go on after the end of a section that has this comment, if one was just passed or lies ahead."""
        if comment in self.last_end[1]:
            return True
        for at in range(self.position, len(self._lines)):
            if comment in (text := self._lines[at][1]).upper() and _SECTION_END.match(text):
                self.position = at + 1
                return True
        return False

    def section(self, section: str, *, may_be_cut: bool = False) -> Iterator[Line]:
        """The lines up to the 0 that closes a section. A Q closes it and all that follow."""
        self.last_end = (0, "")
        while not _DATA_END.match(self.peek()) and (self.peek() or not may_be_cut):
            number, text = self.take(section)
            if _SECTION_END.match(text):
                self.last_end = (number, text.upper())
                return
            yield number, text

    def records(self, section: str) -> Iterator[Record]:
        return map(self.split, self.section(section))

    def split(self, line: Line) -> Record:
        return split(line, self.name)


def split(line: Line, name: str) -> Record:
    number, text = line
    fields: list[str] = []
    after_comma = True
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == ",":
            if after_comma:
                fields.append("")
        elif token[0] == "/":
            break
        elif token[0] in "'\"" and not match[1]:
            raise fault(name, number, "a quote is never closed")
        else:
            fields.append(token)
        after_comma = token == ","
    return Record(name, number, fields)
