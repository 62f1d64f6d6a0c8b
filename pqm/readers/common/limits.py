"""The sizes past which input is refused. A 100,000-bus case is about a twentieth of each."""

from ...support.errors import InputError
from ...support.limits import require_room

MAX_BYTES = 1_000_000_000
MAX_BUSES = 2_000_000
MAX_CIRCUITS = 5_000_000
MAX_CELLS = 100_000_000
MAX_LINE_BYTES = 10_000_000
"""Of a list of placements or a certificate."""

_SHORT_LINE = 100_000
_BYTES_ONCE_SPLIT = 32
"""What a byte of a line may come to, as cells or numbers."""


def check_size(size: int, limit: int, unit: str, place: str) -> None:
    if size > limit:
        raise InputError(f"{place}: {size:,} {unit} is past the limit of {limit:,}")


def check_lines(data: bytes, name: str, limit: int = MAX_LINE_BYTES) -> None:
    """A line is split by one native call, which no limit of time or memory can stop."""
    ending = b"\n" if b"\n" in data else b"\r"
    at, longest = 0, _SHORT_LINE
    while at + longest < len(data):
        if (end := data.rfind(ending, at, at + longest + 1)) < 0:
            end = data.find(ending, at) % (len(data) + 1)
            if (longest := end - at) > limit:
                check_size(
                    longest, limit, "bytes in one line", f"{name}: line {data.count(ending, 0, at) + 1}"
                )
        at = end + 1
    require_room(_BYTES_ONCE_SPLIT * longest)
