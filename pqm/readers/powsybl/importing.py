"""Handing a file's content to PowSyBl, which is never given a path."""

import io
import logging
import re
from typing import Any

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly, fault
from ..common.extras import import_extra
from ..common.labels import tidy
from ..common.text import numbered_lines
from ..libraries.xml_text import elements, without_declaration
from .grid import add_grid

_JAVA_CLASS = re.compile(r"(?:[a-z]+\.)+[A-Z]\w*(?:Exception|Error): ")
_UCTE_ID_COLUMNS = {"##N": 8, "##L": 19, "##T": 19}


def read_xiidm(text: str, name: str) -> Network:
    if text.lstrip().startswith("{"):
        return _network(import_grid(("grid.jiidm", text), name, "JIIDM"), name)
    text = checked_xml(text, name)
    elements(text, name, lambda _: False)
    return _network(import_grid(("grid.xiidm", text), name, "XIIDM"), name)


def read_ucte(text: str, name: str) -> Network:
    lines = [(number, line.rstrip()) for number, line in numbered_lines(text) if line.strip()]
    _check_ucte(lines, name)
    return _network(import_grid(("grid.uct", "".join(f"{line}\n" for _, line in lines)), name, "UCTE"), name)


def _check_ucte(lines: list[tuple[int, str]], name: str) -> None:
    """Of two records with one identifier, PowSyBl would keep the last in silence."""
    block, seen = "", set()
    for number, line in lines:
        if line.startswith("##"):
            block = block if line.startswith("##Z") else line[:4].strip()
            seen.add(block)
        elif block in _UCTE_ID_COLUMNS:
            if (identifier := line[: _UCTE_ID_COLUMNS[block]]) in seen:
                raise fault(name, number, f"{identifier!r} is defined twice")
            seen.add(identifier)
    if not lines[0][1].startswith("##C") or "##N" not in seen or seen.isdisjoint(("##L", "##T")):
        raise InputError(f"{name}: a UCTE file has ##C, then ##N, then ##L or ##T; is it cut off?")


def checked_xml(text: str, name: str) -> str:
    """A DOCTYPE may name an address, which a parser might fetch."""
    if (at := text.find("<!DOCTYPE")) >= 0:
        raise fault(name, text.count("\n", 0, at) + 1, "this format has no DOCTYPE; remove it")
    return '<?xml version="1.0" encoding="UTF-8"?>' + without_declaration(text)


def import_grid(content: tuple[str, str] | io.BytesIO, name: str, what: str, advice: str = "") -> Any:
    """`content` is a name whose suffix tells PowSyBl the format, with the text; or else a zip."""
    # Without a handler, importing it prints a warning about an extra of its own.
    if not (logger := logging.getLogger("powsybl")).handlers:
        logger.addHandler(logging.NullHandler())
    powsybl = import_extra("pypowsybl", "powsybl", name, what)
    try:
        if isinstance(content, tuple):
            return powsybl.network.load_from_string(*content)
        return powsybl.network.load_from_binary_buffer(content)
    except (powsybl.PyPowsyblError, UnicodeError) as error:
        cause = tidy(_JAVA_CLASS.sub("", str(error)))
        raise InputError(f"{name}: PowSyBl cannot read this as {what}: {cause:.300}{advice}") from None


def _network(grid: Any, name: str) -> Network:
    assembly = Assembly(name)
    add_grid(grid, assembly)
    return assembly.network()
