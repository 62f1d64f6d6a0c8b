"""A backend is never asked what it cannot hear: it would answer another question, and call that complete."""

from typing import Protocol, runtime_checkable

from ..model.questions.budget import Budget
from ..model.questions.near import Cheapest, Within
from ..model.questions.optima import OPTIMA, Question
from ..support.errors import BackendUnavailable
from .protocols import Backend

EVERY_QUESTION = frozenset({Within.name, Cheapest.name, Budget.name})
"""Besides the optima."""


@runtime_checkable
class _OnSharedCode(Protocol):
    def questions_answered(self) -> frozenset[str]:
        """Those that pqm's own code answers for it, though it may be older than they are."""


def questions_heard(backend: Backend) -> frozenset[str]:
    shared = backend.questions_answered() if isinstance(backend, _OnSharedCode) else ()
    return frozenset(backend.describe().hears).union(shared)


def check_hears(name: str, backend: Backend, question: Question) -> None:
    if question.name != OPTIMA.name and question.name not in questions_heard(backend):
        raise BackendUnavailable(f"{name}: it does not say that it can answer --{question.name}")
