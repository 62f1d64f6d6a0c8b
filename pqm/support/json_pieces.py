"""Reading JSON a piece at a time. `json.loads` is one native call, which no limit can stop."""

import json
from contextlib import suppress
from typing import Any

_PIECE = 1 << 17


def loads_in_pieces(data: bytes) -> Any:
    """The value, or the error, of `json.loads`."""
    decoder: Any = json.JSONDecoder()
    scan_whole, piece, start = decoder.scan_once, "", 0

    def scan(text: str, at: int) -> tuple[object, int]:
        nonlocal piece, start
        if not text.startswith(("[", "{"), at):
            value, end = scan_whole(text, at)
            return value, end
        if at >= start + len(piece) // 2:
            piece, start = text[at : at + _PIECE], at
        with suppress(ValueError, StopIteration):
            value, end = scan_whole(piece, at - start)
            return value, start + end
        # It runs past the piece, or is at fault. Its items show which.
        if text[at] == "[":
            value, end = decoder.parse_array((text, at + 1), scan)
        else:
            value, end = decoder.parse_object((text, at + 1), True, scan, None, None)
        return value, end

    decoder.scan_once = scan
    return decoder.decode(data.decode(json.detect_encoding(data), "surrogatepass"))
