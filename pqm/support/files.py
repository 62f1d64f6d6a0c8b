"""Writing output files: atomically, and with users' text kept as text."""

import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

StrPath = str | os.PathLike[str]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that replaces `path` if the block succeeds."""
    target = Path(path)
    scratch = target.parent / f".{uuid.uuid4().hex}{target.suffix}"
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot write: {error.strerror or error}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: StrPath, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_writable(path: StrPath) -> None:
    """Refuse a hopeless output path before the long work that would fill it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: cannot write: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{target}: cannot write: there is no folder {target.parent}")


def check_outputs(outputs: Mapping[str, StrPath | None], inputs: Iterable[StrPath | None]) -> None:
    """Each of a command's `outputs`, by its flag, must be writable and be no other file of the command."""
    names = [str(path) for path in inputs if path]
    names += [name[:at] for name in names for at, mark in enumerate(name) if mark == "#"]  # FILE#SHEET
    taken = set(map(os.path.realpath, names))
    for flag, path in outputs.items():
        if path:
            check_writable(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: {flag} would replace another file of this command")
            taken.add(os.path.realpath(path))


def printable(text: str) -> str:
    """Users' text must not break a line, steer a terminal or spoil XML."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def guard_cell(text: str) -> str:
    """Put an apostrophe before CSV text that a spreadsheet would run as a formula."""
    return "'" + text if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguard_cell(text: str) -> str:
    """Undo `guard_cell`."""
    return text[1:] if text.startswith("'") and guard_cell(text[1:]) == text else text
