"""The sizes past which input is refused. A 100,000-bus case is about a twentieth of each."""

from ...support.errors import InputError

MAX_BYTES = 1_000_000_000
MAX_BUSES = 2_000_000
MAX_CIRCUITS = 5_000_000
MAX_CELLS = 100_000_000


def check_size(size: int, limit: int, unit: str, place: str) -> None:
    if size > limit:
        raise InputError(f"{place}: {size:,} {unit} is past the limit of {limit:,}")
