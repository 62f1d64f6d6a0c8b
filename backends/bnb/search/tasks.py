"""Recursion that is not bound by Python's stack."""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")
Task = Generator[Any, Any, T]
"""A computation that yields its subtasks to `run`, and is sent their answers."""


def run(task: Task[T]) -> T:
    stack, answer = [task], None
    while True:
        try:
            stack.append(stack[-1].send(answer))
            answer = None
        except StopIteration as done:
            stack.pop()
            if not stack:
                return done.value  # type: ignore[no-any-return]
            answer = done.value
