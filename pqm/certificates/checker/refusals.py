"""Refusals: how a check fails."""


class Refused(Exception):
    """The certificate proves nothing."""


class Unreadable(Refused):
    """A line is not of the format at all."""


def require(holds: object, otherwise: str, kind: type[Refused] = Refused) -> None:
    if not holds:
        raise kind(otherwise)
