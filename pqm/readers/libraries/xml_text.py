"""A look at XML before a library reads it: faults get their line, and no entity is ever expanded."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple
from xml.parsers import expat

from ...support.errors import InputError
from ..common.assembly import fault

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^<>]{0,200}\?>")


class Element(NamedTuple):
    file: str
    line: int
    tag: str
    """Without its prefix, as the attributes' names are."""
    attributes: Mapping[str, str]
    text: str
    parent: Mapping[str, str]
    """The attributes of the element that holds this one."""

    def fault(self, cause: str) -> InputError:
        return fault(self.file, self.line, cause)


def without_declaration(text: str) -> str:
    """The text is decoded already, so the encoding that it declares would mislead."""
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)


def elements(text: str, name: str, is_wanted: Callable[[str], bool] = bool) -> list[Element]:
    """The elements with a wanted tag, in the order of their ends."""
    parser = expat.ParserCreate()
    found: list[Element] = []
    above: list[tuple[int, Mapping[str, str]]] = [(0, {})]
    pieces: list[str] = []

    def start(_: str, attributes: Mapping[str, str]) -> None:
        above.append((parser.CurrentLineNumber, {_local(key): value for key, value in attributes.items()}))
        pieces.clear()

    def end(tag: str) -> None:
        line, attributes = above.pop()
        if is_wanted(_local(tag)):
            found.append(Element(name, line, _local(tag), attributes, "".join(pieces).strip(), above[-1][1]))
        pieces.clear()

    def refuse_entity(*_: object) -> None:
        raise fault(name, parser.CurrentLineNumber, "pqm reads no XML that declares entities")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise fault(name, error.lineno, f"damaged or cut-off XML: {expat.ErrorString(error.code)}") from None
    return found


def _local(name: str) -> str:
    return name.rpartition(":")[2]
