"""Propagation: the decisions that follow from others, by two rules that every wanted cover obeys."""

from .lines import Tick
from .model import Column, Row
from .problem import Problem


class Propagation:
    """Decisions about a problem's columns, which leave the problem itself as it is."""

    def __init__(self, problem: Problem, tick: Tick) -> None:
        self.problem = problem
        self.tick = tick
        self.rows_of = problem.rows_by_column()
        self.taken: set[Column] = set()
        self.dropped: set[Column] = set()
        self.history: list[Column] = []  # the decided columns, in order

    def is_decided(self, column: Column) -> bool:
        return column in self.taken or column in self.dropped

    def start(self) -> bool:
        """Draw what follows from the rows alone. False at a conflict."""
        return self.propagate(set(self.problem.rows))

    def assume(self, column: Column, take: bool) -> bool:
        """Decide the column, and draw what follows. False at a conflict."""
        return self.propagate(self.record({column}, take))

    def refutes(self, column: Column, take: bool) -> bool:
        """Whether that decision would lead to a conflict. Nothing of the trial is kept."""
        before = len(self.history)
        consistent = self.assume(column, take)
        tried = self.history[before:]
        del self.history[before:]
        self.taken.difference_update(tried)
        self.dropped.difference_update(tried)
        return not consistent

    def record(self, columns: set[Column], take: bool) -> set[Row]:
        """Decide the columns. Returns their rows, which must be looked at again."""
        side = self.taken if take else self.dropped
        side.update(columns)
        self.history.extend(columns)
        return {row for column in columns for row in self.rows_of[column]}

    def propagate(self, waiting: set[Row]) -> bool:
        while waiting:
            self.tick()
            row = waiting.pop()
            own = self.problem.rows[row]
            undecided = own - self.taken - self.dropped
            lack = self.problem.demand[row] - len(own & self.taken)
            is_tight = row in self.problem.tight
            if lack > len(undecided):
                return False  # it can no longer be met
            if is_tight and lack < 0:
                return False  # it has more than its demand
            if not undecided:
                continue
            if lack == len(undecided):
                waiting |= self.record(undecided, take=True)  # it can lose no more columns
            elif is_tight and lack == 0:
                waiting |= self.record(undecided, take=False)  # it can take no more
        return True
