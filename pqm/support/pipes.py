"""Writing to a pipe whose reader may have left."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def reader_left(error: OSError) -> bool:
    """Windows reports it as an invalid argument."""
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


@contextmanager
def reader_may_leave() -> Iterator[None]:
    """If it does, the block ends there, with no error."""
    try:
        yield
    except OSError as error:
        if not reader_left(error):
            raise
