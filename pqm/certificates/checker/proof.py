"""A proof under way: what its steps read and change."""

from collections.abc import Hashable
from typing import NamedTuple

from .lines import Reader
from .model import Column, Cost, Model
from .problem import Problem
from .trees import Box, Tree
from .values import Arithmetic, Value


class Context(NamedTuple):
    """What all the proofs of a certificate share."""

    reader: Reader
    model: Model  # the costs after any shrinking are those of the arithmetic
    arithmetic: Arithmetic
    blocks: dict[Hashable, Value]  # of each block whose proof has ended, by its identity


class Proof:
    """Steps move parts of `problem` into `running`, until the last one accounts for all that is left."""

    def __init__(self, context: Context, problem: Problem, slack: Cost) -> None:
        self.context = context
        self.reader = context.reader
        self.arithmetic = context.arithmetic
        self.problem = problem
        self.slack = slack  # covers that cost more than this above the optimum may have been lost
        self.running = self.arithmetic.nothing
        self.ceilings: list[Cost] = []  # covers that cost more than one of these may have been lost

    def inner(self, problem: Problem) -> "Proof":
        return Proof(self.context, problem, self.slack)

    def add(self, value: Value) -> None:
        self.running = self.arithmetic.both(self.running, value)

    def take(self, taken: set[Column], dropped: set[Column]) -> None:
        """Decide the columns, and pay for those taken."""
        self.problem.decide(taken, dropped)
        self.add(self.arithmetic.of_columns(taken))

    def drop(self, columns: set[Column]) -> None:
        self.problem.decide(set(), columns)

    def read_tree(self, ceiling: Cost) -> Box | None:
        """What all covers of the problem up to the ceiling share, or None if there is no such cover."""
        tree = Tree(self.problem, self.arithmetic.costs, ceiling, len(self.context.model.rows))
        return tree.follow(self.reader)

    def value(self) -> Value:
        """Of the problem that the proof began with, once it has ended."""
        near_optimum = self.arithmetic.least(self.running) + self.slack
        return self.arithmetic.capped(self.running, min([near_optimum, *self.ceilings]))
