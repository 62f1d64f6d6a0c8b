"""The commands of an OpenDSS script, and of the files that it redirects to."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...support.errors import InputError
from ..common import limits
from ..common.assembly import fault
from ..common.text import decode, numbered_lines, read_bytes

_TOKEN = re.compile(
    r"""\s*(?:(?P<comment>!|//|$)|(?:"([^"]*)"?|'([^']*)'?|\(([^)]*)\)?|\[([^\]]*)\]?|\{([^}]*)\}?"""
    r"""|((?:[^\s,=!/]|/(?!/))*+))\s*(?P<delimiter>[,=]?))"""
)
_VARIABLE = re.compile(r"@[^.^]*")
_MOST_NESTED = 50
_MOST_FILES = 100_000
_LONGEST_VARIABLE = 10_000

Parameter = tuple[str, str]
"""A name in lower case, empty if the position tells it, and a value without its quotes."""


class Command(NamedTuple):
    place: str
    """The first file's name, followed by that of the file with this command if it is another."""
    line: int
    verb: str
    """In full and in lower case. Empty for an assignment such as Line.a.enabled=no."""
    parameters: list[Parameter]

    def value(self, index: int) -> str:
        return self.parameters[index][1] if index < len(self.parameters) else ""

    def fault(self, cause: str) -> InputError:
        return fault(self.place, self.line, cause)


class Vocabulary:
    """OpenDSS takes any start of a word for the first word in its list that starts so."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words = [word.lower() for word in words]
        starts = {word[:end]: word for word in reversed(self.words) for end in range(1, len(word))}
        self._by_start = starts | {word: word for word in self.words}

    def find(self, start: str) -> str | None:
        return self._by_start.get(start.lower())


class Script:
    def __init__(self, name: str, verbs: Vocabulary, options: Vocabulary) -> None:
        self._name, self._verbs, self._options = name, verbs, options
        self._folder = Path()
        self._point_files: set[Path] = set()
        self._variables: dict[str, str] = {}
        self._size = self._files = 0
        self.points: list[tuple[str, str, str, bool]] = []
        """A bus, its x and its y, and whether those are degrees."""

    def commands(self, data: bytes, path: Path, above: tuple[Path, ...] = ()) -> Iterator[Command]:
        """All but those about files, folders and variables, which are carried out here."""
        place = f"{self._name}: {path.name}" if above else self._name
        self._folder = path.parent
        for command in self._parse(data, place, may_be_empty=bool(above)):
            if command.verb in ("redirect", "compile"):
                yield from self._follow(command, (*above, path.resolve()))
            elif command.verb in ("buscoords", "latlongcoords"):
                self._read_points(command)
            elif command.verb == "setbusxy":
                given = {name or "bxy"[at]: value for at, (name, value) in enumerate(command.parameters[:3])}
                bus = given.get("bus") or given.get("b", "")
                self.points.append((bus, given.get("x", ""), given.get("y", ""), False))
            elif command.verb == "cd":
                self._change_folder(command.value(0))
            elif command.verb == "var":
                self._variables.update(command.parameters)
                if any(len(value) > _LONGEST_VARIABLE for _, value in command.parameters):
                    raise command.fault(f"a variable holds at most {_LONGEST_VARIABLE:,} characters")
            elif command.verb in ("set", "solve"):
                options = [(self._options.find(name) or name, value) for name, value in command.parameters]
                self._change_folder(dict(options).get("datapath", "."))
                yield command._replace(verb="set", parameters=options)
            else:
                yield command

    def _follow(self, command: Command, above: tuple[Path, ...]) -> Iterator[Command]:
        if not (wanted := command.value(0)):
            return
        folder = self._folder
        path = _locate(folder, wanted) or _locate(folder, f"{wanted}.dss")
        if path is None or not path.is_file():
            raise command.fault(f"cannot find the file {wanted[-100:]!r}")
        if path.resolve() in above or len(above) > _MOST_NESTED:
            raise command.fault(f"the redirects to {path.name} never end")
        data = read_bytes(path)
        self._size, self._files = self._size + len(data), self._files + 1
        limits.check_size(self._size, limits.MAX_BYTES, "bytes with its redirects", self._name)
        limits.check_size(self._files, _MOST_FILES, "redirects", self._name)
        yield from self.commands(data, path, above)
        if command.verb == "redirect":
            self._folder = folder

    def _read_points(self, command: Command) -> None:
        """Scripts are often passed on without this file, which the network does not need."""
        path, in_degrees = _locate(self._folder, command.value(0)), command.verb == "latlongcoords"
        if path is None or not path.is_file() or path in self._point_files:
            return
        self._point_files.add(path)
        with suppress(InputError):
            for _, line in numbered_lines(decode(read_bytes(path), path.name)):
                if len(cells := [value for _, value in islice(self._parameters(line), 3)]) == 3:
                    bus, x, y = cells
                    self.points.append((bus, y, x, True) if in_degrees else (bus, x, y, False))

    def _change_folder(self, wanted: str) -> None:
        """Scripts often name a folder of their author's machine, and then the files lie beside them."""
        if (folder := _locate(self._folder, wanted)) and folder.is_dir():
            self._folder = folder

    def _parse(self, data: bytes, place: str, may_be_empty: bool) -> Iterator[Command]:
        if may_be_empty and not data.strip(b"\0\t\n\r \xef\xbb\xbf\xff\xfe"):
            return
        in_comment = False
        for number, line in numbered_lines(decode(data, place)):
            if in_comment or line.lstrip().startswith("/*"):
                in_comment = "*/" not in line
            elif parameters := list(self._parameters(line)):
                name, word = parameters[0]
                if name:
                    yield Command(place, number, "", parameters)
                elif verb := self._verbs.find(word):
                    yield Command(place, number, verb, parameters[1:])
                elif word:
                    raise fault(place, number, f"{word[:40]!r} is not an OpenDSS command")

    def _parameters(self, line: str) -> Iterator[Parameter]:
        name = None
        for token in _TOKEN.finditer(line):
            if token["comment"] is not None:
                break
            text = next(group for group in token.groups()[1:] if group is not None)
            if name is None and token["delimiter"] == "=":
                name = text.lower()
                continue
            if variable := _VARIABLE.match(text):
                text = self._variables.get(variable[0].lower(), variable[0]) + text[variable.end() :]
            yield name or "", text
            name = None


def _locate(folder: Path, wanted: str) -> Path | None:
    """As Windows would, where scripts are written: in any case, and with either slash."""
    wanted = wanted.strip().replace("\\", "/")
    # Two slashes would have Windows call another machine.
    if wanted.startswith("//"):
        return None
    try:
        if (path := folder / wanted).exists():
            return path
        for part in Path(wanted).parts:
            if not (folder / part).exists():
                (part,) = (entry for entry in os.listdir(folder) if entry.lower() == part.lower())
            folder /= part
    except (OSError, ValueError):
        return None
    return folder
