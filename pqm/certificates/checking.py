"""Running the checker on behalf of a model, to get the optima that a certificate proves."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..model.cover import CoverModel
from ..optima.optima_set import OptimaSet
from ..support.errors import InputError, name_some
from .checker.certificate import Checker
from .checker.refusals import Refused, Unreadable
from .terms import Taken, to_diagram


class FailedStep(Exception):
    """A certificate is for the model, and does not prove what it sets out to."""


class Certified(NamedTuple):
    cost: int | None
    """In the model's scaled integers. None if it has no cover."""
    optima: OptimaSet


class Certificate:
    """Raises `InputError` if `data` is no certificate, or one for another model.

    The order of its columns and rows is free, as it does not decide the optima. In one that is not
    `stored`, and so no user's input, every fault is a `FailedStep`.
    """

    def __init__(
        self, data: bytes, name: str, model: CoverModel, tick: Callable[[], object], *, stored: bool = True
    ) -> None:
        self._checker, self._name, self._model = Checker(data, tick), name, model
        self._bad_input = InputError if stored else FailedStep
        with self._running(unreadable=Refused):
            self._stated = self._checker.read_model()
        index = {label: column for column, label in enumerate(model.columns)}
        self._moved = [index.get(label, -1) for label in self._stated.labels]
        if difference := self._difference():
            raise self._bad_input(f"{name}: made for another model: {difference}")

    def prove(self) -> Certified:
        """Call it once. Raises `FailedStep`, or `InputError` at a line that is not of the format."""
        model, checker = self._model, self._checker
        with self._running(unreadable=Unreadable):
            cost, optima = checker.prove([Taken(column) for column in self._moved].__getitem__)
            if cost is None:
                return Certified(None, OptimaSet.from_placements(model.columns, []))
            scaled = cost * 10**model.cost_decimals // 10**self._stated.decimals
            return Certified(scaled, OptimaSet(model.columns, to_diagram(optima)))

    def _difference(self) -> str | None:
        model, stated, moved = self._model, self._stated, self._moved
        if sorted(moved) != list(range(len(model.columns))):
            strangers = sorted(set(stated.labels) ^ set(model.columns))
            return f"only one of the two has {name_some(strangers)}" if strangers else "its labels repeat"
        their_unit, our_unit = 10**stated.decimals, 10**model.cost_decimals
        for column, cost in zip(moved, stated.costs, strict=True):
            if cost * our_unit != model.costs[column] * their_unit:
                return f"the cost of {model.columns[column]} differs"
        for theirs, ours in ((stated.fixed_in, model.fixed_in), (stated.fixed_out, model.fixed_out)):
            if unlike := {moved[column] for column in theirs} ^ ours:
                return f"{model.columns[min(unlike)]} is not required or forbidden alike"
        rows = [tuple(sorted([moved[column] for column in row])) for row in stated.rows]
        their_rows = set(zip(rows, stated.demands, strict=True))
        our_rows = dict(zip(zip(model.rows, model.demands, strict=True), model.row_labels, strict=True))
        if lacking := [label for row, label in our_rows.items() if row not in their_rows]:
            return f"it lacks row {lacking[0]}, or gives it other columns or another demand"
        return "it has further rows" if len(their_rows) > len(our_rows) else None

    @contextmanager
    def _running(self, unreadable: type[Refused]) -> Iterator[None]:
        collecting = gc.isenabled()
        gc.disable()  # the checker makes no cycles, and looking for them would double its time
        try:
            yield
        except (Refused, ValueError) as error:  # `int` refuses a number of thousands of digits
            reason = error if isinstance(error, Refused) else "a number is too long"
            message = f"{self._name}: line {self._checker.number} ({self._checker.word}): {reason}"
            raise (self._bad_input if isinstance(error, unreadable | ValueError) else FailedStep)(
                message
            ) from None
        finally:
            if collecting:
                gc.enable()
