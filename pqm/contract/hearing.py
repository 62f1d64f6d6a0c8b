"""A backend is never asked what it cannot hear: it would answer another question, and call that complete."""

from ..model.questions.optima import OPTIMA, Question
from ..support.errors import BackendUnavailable
from .protocols import Backend


def check_hears(name: str, backend: Backend, question: Question) -> None:
    if question.name not in (OPTIMA.name, *backend.describe().hears):
        raise BackendUnavailable(f"{name}: it does not say that it can answer --{question.name}")
