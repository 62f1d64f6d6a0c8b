"""How a user's own search is named. Nothing here runs it."""

import ast
import os
import re
import shlex
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ...support.errors import InputError, name_some

PROGRAM = "program:"
MODEL_MARK = "{model}"
QUESTIONS = ("within", "cheapest", "budget")

_PROGRAM = re.compile(r"program(?P<hears>(?:\+\w*)*):")
# The last colon parts the two, for a Windows path has one of its own.
_PYTHON_FILE = re.compile(r"(?P<file>.+\.py)(?::(?P<attribute>[^:/\\]*))?", re.IGNORECASE)
_LISTED_NAME = re.compile(r"""\s*program[+\w]*:(?:"[^"]*"|'[^']*'|[^,])*|[^,]+""")


@dataclass(frozen=True)
class PythonFile:
    path: Path
    attribute: str


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    """The first is the program's whole path."""
    folder: Path
    """Where it runs."""
    hears: frozenset[str]


def names_code(name: str) -> bool:
    """Whether `name` is of a Python file or a program, and not of an installed backend."""
    return bool(_PROGRAM.match(name) or _PYTHON_FILE.fullmatch(name))


def split_names(text: str) -> list[str]:
    """Commas part the names, except between quotes in a program's command."""
    return [name.strip() for name in _LISTED_NAME.findall(text) if name.strip()]


def without_folders(name: str) -> str:
    """For results that are shared, and so hold no folder of the machine that made them."""
    if program := _PROGRAM.match(name):
        return program[0] + " ".join(PureWindowsPath(word).name or word for word in _words(name))
    return re.split(r"[/\\]", name)[-1] if names_code(name) else name


def locate(name: str, folder: Path = Path()) -> PythonFile | Command:
    """What a name for which `names_code` holds stands for. Its paths start from `folder`."""
    if program := _PROGRAM.match(name):
        hears = questions_heard(program["hears"].split("+")[1:], name)
        return Command(_command(name, folder), folder.absolute(), hears)
    match = _PYTHON_FILE.fullmatch(name)
    assert match
    path = _path(match["file"], folder)
    if not os.path.isfile(path):
        raise InputError(f"{path}: no such Python file")
    if not match["attribute"]:
        raise InputError(f"{name}: name the search too, as {match['file']}:NAME{defined_in(path)}")
    return PythonFile(path.absolute(), match["attribute"])


def questions_heard(said: object, name: str) -> frozenset[str]:
    """The kinds of question, besides the optima, that a search says it answers."""
    names = list(said) if isinstance(said, Iterable) and not isinstance(said, str) else [said]
    if unknown := [each for each in names if each not in QUESTIONS]:
        raise InputError(f"{name}: it cannot hear {unknown[0]!r:.40}; there are {', '.join(QUESTIONS)}")
    return frozenset(map(str, names))


def defined_in(path: Path) -> str:
    """The end of a message, which offers the file's functions and classes."""
    try:
        statements = ast.parse(path.read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return ""
    names = [each.name for each in statements if isinstance(each, ast.FunctionDef | ast.ClassDef)]
    return f"; the file defines {name_some(names)}" if names else ""


def _path(text: str, folder: Path) -> Path:
    """A suite that was written on Windows must work elsewhere."""
    path = Path(os.path.expanduser(text))
    with_slashes = folder / str(path).replace("\\", "/")
    return (
        with_slashes if os.path.exists(with_slashes) and not os.path.exists(folder / path) else folder / path
    )


def _words(name: str) -> list[str]:
    """Blanks part the words and quotes hold them together. A backslash is a plain character."""
    lexer = shlex.shlex(name.partition(":")[2], posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        words = list(lexer)
    except ValueError:
        raise InputError(f"{name}: a quote is not closed") from None
    if not words:
        raise InputError(f"{name} names no program; write {PROGRAM}COMMAND")
    return words


def _command(name: str, folder: Path) -> tuple[str, ...]:
    program, *arguments = _words(name)
    path = _path(program, folder)
    is_bare = not re.search(r"[/\\]", program)
    sought = program if is_bare else os.path.abspath(path)
    # Before Python 3.12, `which` adds Windows' suffix only to a bare name.
    if found := shutil.which(sought) or (os.name == "nt" and shutil.which(f"{sought}.exe")):
        return os.path.abspath(found), *arguments
    if not os.path.isfile(path):
        raise InputError(f"{name}: there is no program {program}")
    if is_bare and os.access(path, os.X_OK):
        raise InputError(f"{name}: {program} is not on PATH; write ./{program} for the one in this folder")
    raise InputError(f"{name}: {program} is not executable; put the program that runs it first")
