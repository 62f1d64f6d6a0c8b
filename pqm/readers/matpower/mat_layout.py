"""Checking a MAT-file's tags before SciPy follows them: a wrong one crashes the interpreter."""

import math
import struct
import zlib
from collections.abc import Iterator

from ...support.errors import InputError
from ...support.limits import require_room
from ..common import limits

_HEADER_BYTES, _TAG_BYTES = 128, 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 4, 5, 15
_IS_COMPLEX = 0x800
_DEEPEST = 100

Element = tuple[int, memoryview]


def check_mat_layout(data: bytes, name: str) -> None:
    if not data.startswith(b"MATLAB 5.0"):
        return
    order = "<" if data[126:128] == b"IM" else ">"
    unpacked = 0
    try:
        for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order, name):
            variables = [(kind, content)]
            if kind == _COMPRESSED:
                plain = zlib.decompressobj().decompress(content, _TAG_BYTES)
                claimed = struct.unpack_from(f"{order}I", plain, 4)[0]
                unpacked += claimed
                limits.check_size(unpacked, limits.MAX_BYTES, "bytes unpacked", name)
                require_room(2 * unpacked)
                plain = zlib.decompressobj().decompress(content, _TAG_BYTES + claimed)
                variables = list(_elements(memoryview(plain), order, name))
            for variable in variables:
                _check_array(variable, order, name, 0)
    except InputError:
        raise
    except (ValueError, struct.error, zlib.error):
        raise InputError(f"{name}: a damaged or cut-off .mat file") from None


def _elements(data: memoryview, order: str, name: str) -> Iterator[Element]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes share the tag
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(4, kind >> 16)]
            at += _TAG_BYTES
            continue
        at += _TAG_BYTES
        if at + size > len(data):
            limits.check_size(size, limits.MAX_BYTES, "bytes unpacked", name)
            raise ValueError
        yield kind, data[at : at + size]
        at += size if kind == _COMPRESSED else size + -size % 8


def _check_array(array: Element, order: str, name: str, depth: int) -> None:
    if array[0] != _MATRIX or depth > _DEEPEST:
        raise ValueError
    if not array[1]:
        return
    (_, flag_bytes), *parts = _elements(array[1], order, name)
    flags, _ = struct.unpack(f"{order}II", flag_bytes)
    kind = flags & 0xFF
    inner = [part for part in parts if part[0] not in _DATA_TYPES]
    if kind <= _LAST_NUMERIC:
        (_, dimensions), _name, *rest = parts
        size = math.prod(struct.unpack(f"{order}{min(32, len(dimensions) // 4)}i", dimensions))
        if kind == _CELL:
            fits = len(inner) == len(rest) == size
        elif kind in (_STRUCT, _OBJECT):
            fits = 0 <= size <= max(1, len(inner)) and len(rest) - len(inner) == kind
        else:
            arrays = 1 if kind == _TEXT else (3 if kind == _SPARSE else 1) + bool(flags & _IS_COMPLEX)
            fits = not inner and len(rest) == arrays and (kind != _TEXT or size <= limits.MAX_CELLS)
        if not fits:
            raise ValueError
    for part in inner:
        _check_array(part, order, name, depth + 1)
