"""From a path to text: the one place that opens and decodes users' files."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from ...support.errors import InputError
from ...support.files import StrPath
from . import limits

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")
_CHUNK_BYTES = 1 << 20


def read_text(path: StrPath) -> str:
    """The file's text, with every line ending as a newline. An empty file is an error."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: StrPath) -> bytes:
    chunks, size = [], 0
    try:
        limits.check_size(Path(path).stat().st_size, limits.MAX_BYTES, "bytes", str(path))
        with open(path, "rb") as file:
            # A pipe has no size to ask for.
            while chunk := file.read(_CHUNK_BYTES):
                chunks.append(chunk)
                size += len(chunk)
                limits.check_size(size, limits.MAX_BYTES, "bytes", str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r}: cannot read: not a valid file name") from None
    return b"".join(chunks)


def decode(data: bytes, name: str) -> str:
    encoding = _declared_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name}: byte {error.start:,}: damaged or cut-off {encoding.upper()}") from None
        text = _decode_legacy(data, name, error.start)
    # Files joined end to end keep their marks, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name}: not a text file, nor a binary format that pqm reads")
    if not text or text.isspace():
        raise InputError(f"{name}: the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines as an editor counts them: `str.splitlines` also breaks at characters that names may hold."""
    return enumerate(text.removesuffix("\n").split("\n"), 1)


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _decode_legacy(data: bytes, name: str, first_fault: int) -> str:
    if _UTF8_ACCENT.search(data):
        # Read either way, one name would have two spellings and so become two buses.
        line = data.count(b"\n", 0, first_fault) + 1
        raise InputError(f"{name}: line {line}: UTF-8 is mixed with another encoding; save the file as UTF-8")
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        # Windows-1252 lacks five bytes; Latin-1 keeps different names different.
        return data.decode("latin-1")
