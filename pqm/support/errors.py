"""The exceptions that pqm raises on purpose."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message is one line: the file, the place and the cause."""


class InputWarning(UserWarning):
    """A file was read, but something in it that could change the network was passed over."""


class BackendUnavailable(InputError):
    """A backend is not installed, or does not apply to this model. The message says why."""


class LimitReached(Exception):
    """A search must stop without a proof. The message names the limit."""


class SolverFailure(Exception):
    """A solver crashed, gave an unknown status or returned something false."""


def name_some(names: Iterable[str], most: int = 10) -> str:
    """Join names for a one-line message, counting those that do not fit."""
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
