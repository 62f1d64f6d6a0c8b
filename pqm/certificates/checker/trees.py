"""Trees of prices: what all the covers up to a ceiling have in common.

Forks part the covers among the leaves. At each node, a box says what is known of those covers below it that
cost no more than the ceiling. The node is closed if there is none.
"""

from collections import defaultdict
from typing import NamedTuple

from .lines import Reader, paired
from .model import Column, Cost, Row
from .problem import Problem
from .refusals import require

TREE_WORDS = {"cut", "price", "short", "fork", "leaf"}


class Box(NamedTuple):
    """Boxes share their sets, so none is changed in place."""

    fixed_in: set[Column]
    fixed_out: set[Column]
    met_exactly: set[Row]

    def shared_with(self, other: "Box") -> "Box":
        return Box(
            self.fixed_in & other.fixed_in,
            self.fixed_out & other.fixed_out,
            self.met_exactly & other.met_exactly,
        )

    def shows(self, claim: "Box") -> bool:
        return self.shared_with(claim) == claim


class Inequality(NamedTuple):
    """In every cover, the coefficients of the columns taken add up to `at_least` or more."""

    coefficients: dict[Column, int]
    at_least: int


class Tree:
    """One tree, which is read depth first. A closed node has None for its box."""

    def __init__(self, problem: Problem, costs: list[Cost], ceiling: Cost, first_cut_name: int) -> None:
        self.problem = problem
        self.costs = costs
        self.ceiling = ceiling
        self.first_cut_name = first_cut_name  # lower numbers name the model's rows
        self.cuts: dict[int, Inequality] = {}

    def follow(self, reader: Reader) -> Box | None:
        """What the boxes of all open leaves share, or None if no leaf is open."""
        shared: Box | None = None
        waiting: list[Box | None] = [Box(set(), set(), set())]
        while waiting:
            groups = reader.read(TREE_WORDS)
            box = waiting.pop()
            match reader.word, groups:
                case "cut", [[name, divisor], rows, times, lowered]:
                    self.cut(name, divisor, rows, times, lowered)
                    waiting.append(box)
                case "price", [[scale], rows, prices]:
                    waiting.append(None if box is None else self.price(box, scale, rows, prices))
                case "short", [[row]]:
                    if box is not None:
                        self.require_short(box, row)
                    waiting.append(None)
                case "fork", [[column]]:
                    with_it, without_it = self.fork(box, column)
                    waiting += [without_it, with_it]  # the last is read first
                case _:  # a leaf
                    if box is not None:
                        shared = box if shared is None else shared.shared_with(box)
        return shared

    def fork(self, box: Box | None, column: Column) -> tuple[Box | None, Box | None]:
        """Each cover has the column, or has it not."""
        self.problem.require_columns([column])
        if box is None:
            return None, None
        if column in box.fixed_in:
            return box, None
        if column in box.fixed_out:
            return None, box
        with_it = box._replace(fixed_in=box.fixed_in | {column})
        without_it = box._replace(fixed_out=box.fixed_out | {column})
        return with_it, without_it

    def require_short(self, box: Box, row: Row) -> None:
        """A box that leaves a row too few columns holds no cover."""
        self.problem.require_rows([row])
        available = self.problem.rows[row] - box.fixed_out
        require(len(available) < self.problem.demand[row], "it can be met")

    def add_up(self, rows: list[int], factors: list[int]) -> Inequality:
        """A sum of rows and cuts, which holds as no factor is negative. Other columns get coefficient 0."""
        self.problem.require_rows(set(rows).difference(self.cuts))
        coefficients: dict[Column, int] = defaultdict(int)
        at_least = 0
        for row, factor in paired(rows, factors):
            if row in self.cuts:
                at_least += factor * self.cuts[row].at_least
                for column, coefficient in self.cuts[row].coefficients.items():
                    coefficients[column] += factor * coefficient
            else:
                at_least += factor * self.problem.demand[row]
                for column in self.problem.rows[row]:
                    coefficients[column] += factor
        return Inequality(coefficients, at_least)

    def cut(self, name: int, divisor: int, rows: list[int], times: list[int], lowered: list[Column]) -> None:
        """Derive an inequality that every cover obeys, whatever the box."""
        require(name >= self.first_cut_name and name not in self.cuts, "its name is taken")
        require(divisor > 0, "it divides by 0")
        self.problem.require_columns(lowered)
        coefficients, at_least = self.add_up(rows, times)
        for column in lowered:
            # A column is taken at most once, so the sum loses no more than its coefficient does.
            excess = coefficients[column] % divisor
            coefficients[column] -= excess
            at_least -= excess
        # Rounding the coefficients up only raises the sum. It is then whole, so its bound rounds up too.
        rounded = {column: divide_up(coefficient, divisor) for column, coefficient in coefficients.items()}
        self.cuts[name] = Inequality(rounded, divide_up(at_least, divisor))

    def price(self, box: Box, scale: int, rows: list[int], prices: list[int]) -> Box | None:
        """Close the node or narrow its box, by a bound on the cost.

        A column's reduced cost is its scaled cost, less what the priced rows pay for it. For any cover,

            scaled cost = the prices of the demands + its reduced costs + the prices of its rows' surpluses.

        That is least if it has no surplus, and takes just the unfixed columns of negative reduced cost.
        Each departure from this adds its own amount, which must fit in the room under the ceiling.
        """
        require(scale > 0, "its scale is 0")
        paid, price_of_demands = self.add_up(rows, prices)
        costs = self.costs
        unfixed = self.problem.columns - box.fixed_in - box.fixed_out
        reduced = {column: scale * costs[column] - paid[column] for column in unfixed}
        least = price_of_demands
        least += sum(scale * costs[column] - paid[column] for column in box.fixed_in)
        least += sum(cost for cost in reduced.values() if cost < 0)
        room = scale * self.ceiling - least
        if room < 0:
            return None
        too_dear_to_drop = {column for column, cost in reduced.items() if -cost > room}
        too_dear_to_take = {column for column, cost in reduced.items() if cost > room}
        too_dear_to_exceed = {row for row, price in paired(rows, prices) if price > room}
        return Box(
            box.fixed_in | too_dear_to_drop,
            box.fixed_out | too_dear_to_take,
            box.met_exactly | too_dear_to_exceed.difference(self.cuts),
        )


def divide_up(number: int, divisor: int) -> int:
    return -(-number // divisor)
