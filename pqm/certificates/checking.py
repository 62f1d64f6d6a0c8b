"""Running the checker on behalf of a model, to get the placements that a certificate proves."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..model.cover import CoverModel, Placement
from ..model.injection import ZeroInjection
from ..model.questions import budget
from ..optima.optima_set import OptimaSet
from ..support.collector import collector_paused
from ..support.errors import InputError, name_some
from .checker.budgets import Budget
from .checker.certificate import Checker
from .checker.injection import Rule
from .checker.questions import CostAlone
from .checker.refusals import Refused, Unreadable
from .checker.terms import Taken, to_diagram

_Row = tuple[tuple[int, ...], int]
"""Its columns, and its demand."""


class FailedStep(Exception):
    """A certificate is for the model, and does not prove what it sets out to."""


class Certified(NamedTuple):
    cost: int | None
    """The best score: with no budget, the optimal cost in scaled integers. None if there is no cover."""
    optima: OptimaSet
    """The placements that the model asks for."""


class Certificate:
    """Raises `InputError` if `data` is no certificate, or one for another model or question.

    The order of its columns and rows is free, as it does not decide the optima. In one that is not
    `stored`, and so no user's input, every fault is a `FailedStep`.
    """

    def __init__(
        self, data: bytes, name: str, model: CoverModel, tick: Callable[[], object], *, stored: bool = True
    ) -> None:
        self._checker, self._name, self._model, self._tick = Checker(data, tick), name, model, tick
        self._bad_input = InputError if stored else FailedStep
        with self._running(unreadable=Refused):
            self._stated = self._checker.read_model()
        index = {label: column for column, label in enumerate(model.columns)}
        self._moved = [index.get(label, -1) for label in self._stated.labels]
        if difference := self._difference():
            raise self._bad_input(f"{name}: made for another model: {difference}")
        if difference := self._other_question():
            raise self._bad_input(f"{name}: made for another question: {difference}")

    @property
    def is_of_cost_alone(self) -> bool:
        return isinstance(self._checker.question, CostAlone)

    @property
    def states_a_rule(self) -> bool:
        """One that does not, for a model with zero injection, rests on the rows that pqm lists."""
        return self._checker.rule is not None

    def prove(self) -> Certified:
        """Call it once. Raises `FailedStep`, or `InputError` at a line that is not of the format."""
        model, question = self._model, self._model.question
        if self.is_of_cost_alone:
            raise self._bad_input(f"{self._name}: it proves the optimal cost alone, and no set of placements")
        with self._running(unreadable=Unreadable):
            answer = self._checker.answer([Taken(column) for column in self._moved].__getitem__)
            if answer.cost is None:
                return Certified(None, OptimaSet.from_placements(model.columns, []))
            score = answer.cost * 10**model.cost_decimals // 10**self._stated.decimals
            if isinstance(question, budget.Budget) and answer.observed is not None:
                score = question.score_of(model, question.observable(model) - answer.observed, score)
            return Certified(score, OptimaSet(model.columns, to_diagram(answer.count, self._tick)))

    def prove_optimum(self) -> Placement:
        """In place of `prove`, where it `is_of_cost_alone`: the one cover that it shows to be optimal."""
        question = self._checker.question
        assert isinstance(question, CostAlone)
        with self._running(unreadable=Unreadable):
            self._checker.answer()
        return tuple(sorted([self._moved[column] for column in question.cover]))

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
        if self._checker.rule:
            return "it has further rows" if stated.rows else self._other_rule(self._checker.rule)
        their_rows = set(self._stated_rows())
        our_rows = dict(zip(zip(model.rows, model.demands, strict=True), model.row_labels, strict=True))
        if lacking := [label for row, label in our_rows.items() if row not in their_rows]:
            return f"it lacks row {lacking[0]}, or gives it other columns or another demand"
        return "it has further rows" if len(their_rows) > len(our_rows) else None

    def _other_rule(self, theirs: Rule) -> str | None:
        ours, moved, labels = self._model.aim, self._moved, self._model.columns
        if not isinstance(ours, ZeroInjection):
            return "it is for --zero-injection"
        for bus, near in zip(moved, theirs.near, strict=True):
            if unlike := {moved[other] for other in near} ^ ours.near[bus]:
                return f"only one of the two has a line from {labels[bus]} to {labels[min(unlike)]}"
        if unlike := {moved[bus] for bus in theirs.buses} ^ ours.buses:
            return f"only one of the two has zero injection at {labels[min(unlike)]}"
        if theirs.name != ours.rule:
            return f"it is for the {theirs.name} rule"
        return None if theirs.redundancy == ours.redundancy else f"it is for --redundancy {theirs.redundancy}"

    def _stated_rows(self) -> Iterator[_Row]:
        rows = [tuple(sorted([self._moved[column] for column in row])) for row in self._stated.rows]
        return zip(rows, self._stated.demands, strict=True)

    def _other_question(self) -> str | None:
        """A cost alone suits any question about covers, since it claims nothing of the set."""
        model, theirs = self._model, self._checker.question
        word, groups = model.question.statement(model) or ("", [()])
        if theirs.word != word and (model.question.partial or not self.is_of_cost_alone):
            return f"it is for {_flag(theirs.word)}, and this is for {_flag(word)}"
        if not theirs.word:
            return None
        if list(theirs.terms) != list(groups[0]) or self._stated.decimals != model.cost_decimals:
            return f"it is for another {_flag(word)}"
        if isinstance(theirs, Budget):
            ours = _weight_by_row(zip(model.rows, model.demands, strict=True), groups[1])
            if _weight_by_row(self._stated_rows(), theirs.weights) != ours:
                return "it has other weights"
        return None

    @contextmanager
    def _running(self, unreadable: type[Refused]) -> Iterator[None]:
        try:
            with collector_paused():
                yield
        except (Refused, ValueError) as error:  # `int` refuses a number of thousands of digits
            reason = error if isinstance(error, Refused) else "a number is too long"
            message = f"{self._name}: line {self._checker.number} ({self._checker.word}): {reason}"
            raise (self._bad_input if isinstance(error, unreadable | ValueError) else FailedStep)(
                message
            ) from None


def _flag(word: str) -> str:
    return f"--{word}" if word else "the optima"


def _weight_by_row(rows: Iterable[_Row], weights: Iterable[int]) -> Counter[_Row]:
    """Equal rows are met together, so only the sum of their weights matters."""
    total = Counter[_Row]()
    for row, weight in zip(rows, weights, strict=True):
        total[row] += weight
    return total
