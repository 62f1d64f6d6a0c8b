"""Problems: what is left of the model at some point of a proof."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from .model import Column, Model, Row
from .refusals import require


class Problem:
    """Free columns and unmet rows. Problems share each row's set of columns, so none is changed in place."""

    def __init__(
        self, columns: set[Column], rows: dict[Row, set[Column]], demand: dict[Row, int], tight: set[Row]
    ) -> None:
        self.columns = columns
        self.rows = rows  # the free columns of each
        self.demand = demand  # what each row still lacks, which is 1 or more
        self.tight = tight  # the rows that every wanted cover is said to give exactly their demand

    def copy(self) -> "Problem":
        return Problem(set(self.columns), dict(self.rows), dict(self.demand), set(self.tight))

    def identity(self) -> Hashable:
        """Equal only for equal problems of one model. A row has those of its columns that are still free."""
        return frozenset(self.columns), frozenset(self.demand.items()), frozenset(self.tight)

    def require_columns(self, columns: Iterable[Column]) -> None:
        require(self.columns.issuperset(columns), "it names a column that is not in the problem")

    def require_rows(self, rows: Iterable[Row]) -> None:
        require(all(map(self.rows.__contains__, rows)), "it names a row that is not in the problem")

    def rows_touching(self, columns: set[Column]) -> dict[Row, set[Column]]:
        if not columns:
            return {}
        return {row: own for row, own in self.rows.items() if not columns.isdisjoint(own)}

    def rows_by_column(self) -> dict[Column, list[Row]]:
        rows_of = defaultdict(list)
        for row, own in self.rows.items():
            for column in own:
                rows_of[column].append(row)
        return rows_of

    def decide(self, taken: set[Column], dropped: set[Column]) -> None:
        """Remove the columns, and the rows that they meet. The caller pays for those taken."""
        gone = taken | dropped
        for row, own in self.rows_touching(taken).items():
            self.demand[row] -= len(own & taken)
            if self.demand[row] <= 0:
                del self.rows[row], self.demand[row]
                if row in self.tight:
                    self.tight.remove(row)
                    gone |= own  # a tight row that is met has no further column in any wanted cover
        self.columns -= gone
        for row, own in self.rows_touching(gone).items():
            self.rows[row] = own - gone

    def split_off(self, columns: set[Column]) -> "Problem":
        """Remove a block: columns that share no row with the rest, and so are chosen independently of it."""
        self.require_columns(columns)
        rows = self.rows_touching(columns)
        require(all(map(columns.issuperset, rows.values())), "a row has columns in and out of the block")
        demand = {row: self.demand.pop(row) for row in rows}
        tight = self.tight & rows.keys()
        for row in rows:
            del self.rows[row]
        self.columns -= columns
        self.tight -= tight
        return Problem(columns, rows, demand, tight)


def first_problem(model: Model) -> Problem:
    """The model with its fixed columns decided. The caller pays for those fixed in."""
    demand = {row: demand for row, demand in enumerate(model.demands) if demand > 0}
    rows = {row: model.rows[row] for row in demand}
    problem = Problem(set(range(len(model.costs))), rows, demand, set())
    problem.decide(model.fixed_in, model.fixed_out)
    return problem
