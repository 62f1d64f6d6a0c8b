"""What a run may be asked, and how it may end."""

from enum import StrEnum

READING = "microseconds reading answers"
"""A tally of `Search.work`: the part of a run's time that its adapter took to read the solver's answers."""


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
