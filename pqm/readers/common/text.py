"""From a path to text: the one place that opens and decodes users' files."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from ...support.errors import InputError
from ...support.files import StrPath
from ...support.limits import require_room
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
# What starts a comment in any format that we read. Taking too much for one does no harm here.
_COMMENT = re.compile(rb"(?:[%#!/]|^[ \t]*(?:\(|c ))[^\r\n]*", re.MULTILINE)
_WORD = re.compile(rb"[A-Za-z0-9\x80-\xff]+")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
# Windows-1252 lacks five bytes; Latin-1 keeps different names different.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
# One that stands alone beside a separator or a line's end splits no word. A run of them may be lost text.
_STRAY_NUL = re.compile(r"(?<!\0)\0(?=[\s,;\"]|\Z)|(?<=[\s,;])\0(?!\0)")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1f]")
_CHUNK_BYTES = 1 << 20
_BATCH_CHARACTERS = 1 << 16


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
    require_room(size)
    return b"".join(chunks)


def decode(data: bytes, name: str) -> str:
    encoding = _declared_encoding(data)
    # The text and one copy. A single wide character makes every other take four bytes.
    require_room(2 * len(data) * (1 if data.isascii() else 4))
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and not (encoding == "utf-8" and _is_utf8(_COMMENT.sub(b"", data))):
            raise InputError(f"{name}: byte {error.start:,}: damaged or cut-off {encoding.upper()}") from None
        text = _decode_legacy(data, name)
    # Files joined end to end keep their marks, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        text = _without_stray_nuls(text, name)
    if not text or text.isspace():
        raise InputError(f"{name}: the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines as an editor counts them: `str.splitlines` also breaks at characters that names may hold."""
    return enumerate(chain.from_iterable(_batches_of_lines(text)), 1)


def _batches_of_lines(text: str) -> Iterator[list[str]]:
    """All at once, short lines would take twenty times the room of their text."""
    at, stop = 0, len(text) - text.endswith("\n")
    while (end := text.find("\n", at + _BATCH_CHARACTERS, stop)) >= 0:
        yield text[at:end].split("\n")
        at = end + 1
    yield text[at:stop].split("\n")


def _without_stray_nuls(text: str, name: str) -> str:
    """Programs in C and Pascal sometimes write out the NUL that ends one of their strings."""
    text = _STRAY_NUL.sub("", text)
    if (at := text.find("\0")) < 0:
        return text
    if (line := text.count("\n", 0, at) + 1) > 1 and not _CONTROL.search(text):
        raise InputError(f"{name}: line {line}: a NUL byte is in the text; is the file damaged?")
    raise InputError(f"{name}: not a text file, nor a binary format that pqm reads")


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _decode_legacy(data: bytes, name: str) -> str:
    """Text that is not all UTF-8. Comments have no say in how the rest is read."""
    code = _COMMENT.sub(b"", data)
    if (
        _UTF8_ACCENT.search(data)
        or data.startswith(codecs.BOM_UTF8)
        or (not code.isascii() and _is_utf8(code))
    ):
        _refuse_two_spellings(code, name)
        return data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _refuse_two_spellings(code: bytes, name: str) -> None:
    """A name written in UTF-8 and again in a code page that we can only guess might become two buses."""
    lines = [(number, line) for number, line in enumerate(code.splitlines(), 1) if not line.isascii()]
    words = [(number, word) for number, line in lines for word in _WORD.findall(line) if not word.isascii()]
    outlines = {
        _NOT_ASCII.sub(b"?", word) for _, word in words if _UTF8_ACCENT.search(word) and _is_utf8(word)
    }
    for number, word in words:
        outline = _NOT_ASCII.sub(b"?", word)
        if outline in outlines and re.search(rb"[A-Za-z]", outline) and not _is_utf8(word):
            raise InputError(
                f"{name}: line {number}: UTF-8 is mixed with another encoding; save the file as UTF-8"
            )
