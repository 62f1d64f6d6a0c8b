"""What a run may be asked, and how it may end."""

from enum import StrEnum


class Goal(StrEnum):
    ALL = "all"
    COUNT = "count"
    ONE = "one"


class Status(StrEnum):
    COMPLETE = "complete"
    LIMIT = "limit"
    INFEASIBLE = "infeasible"
    ERROR = "error"


class Cuts(StrEnum):
    SPLIT = "split"
    PLAIN = "plain"
