"""Steps: one function for each, which is given the groups of its line, and says why no wanted cover is lost.

A step that holds inner proofs yields each of them, and goes on when that one has ended.
"""

from collections.abc import Callable, Iterator

from .elimination import Elimination
from .lines import paired
from .model import Column, Cost, Row
from .problem import Problem
from .proof import Proof
from .propagation import Propagation
from .refusals import require
from .searching import Search
from .trees import Box

InnerProofs = Iterator[Proof]
Step = Callable[..., InnerProofs | None]


def lower_slack(proof: Proof, slack: list[Cost]) -> None:
    """Any slack will do, since the proof's horizon ends no further than that above its least cost."""
    proof.slack = min(proof.slack, *slack)


def force(proof: Proof, rows: list[Row]) -> None:
    """Every cover has all the columns of a row that has none to spare."""
    problem = proof.problem
    problem.require_rows(rows)
    forced: set[Column] = set()
    for row in rows:
        require(len(problem.rows[row]) == problem.demand[row], "a row is not forced")
        forced |= problem.rows[row]
    proof.take(forced, dropped=set())


def implied(proof: Proof, rows: list[Row], by: list[Row]) -> None:
    """A row is met whenever another is that stays, lies within it, and demands as much."""
    problem = proof.problem
    problem.require_rows(rows + by)
    require(set(rows).isdisjoint(by), "it removes a row that it relies on")
    dropped: set[Column] = set()
    for row, inner in paired(rows, by):
        own = problem.rows.pop(row)
        demand = problem.demand.pop(row)
        require(problem.rows[inner] <= own and problem.demand[inner] >= demand, "a row is not implied")
        if row in problem.tight and problem.demand[inner] == demand:
            # The row has exactly its demand, and the inner row needs all of those columns.
            problem.tight.add(inner)
            dropped |= own - problem.rows[inner]
    problem.tight.difference_update(rows)
    proof.drop(dropped)


def dominated(proof: Proof, columns: list[Column], of: list[Column], by: list[Column]) -> None:
    """No cover within the slack has a column whose substitutes would save more than the slack."""
    problem = proof.problem
    costs = proof.arithmetic.costs
    problem.require_columns(columns + by)
    require(set(of) <= set(columns), "it gives a substitute to a column that it does not drop")
    substitutes_of: dict[Column, set[Column]] = {column: set() for column in columns}
    for column, substitute in paired(of, by):
        substitutes_of[column].add(substitute)
    rows_of = problem.rows_by_column()
    for column, substitutes in substitutes_of.items():
        # With a higher demand, the cover might need the column and its substitute both.
        still_met = all(
            problem.demand[row] == 1 and problem.rows[row] & substitutes for row in rows_of[column]
        )
        saving = costs[column] - sum(costs[substitute] for substitute in substitutes)
        require(still_met and saving > proof.slack, f"{column} is not dominated")
    proof.drop(set(columns))


def probe(proof: Proof, columns: list[Column], values: list[int]) -> None:
    """Every wanted cover obeys propagation, so it has the opposite of a decision that meets a conflict."""
    proof.problem.require_columns(columns)
    require(set(values) <= {0, 1}, "a value is neither 0 nor 1")
    trials = paired(columns, values)
    known = Propagation(proof.problem, proof.reader.tick)
    consistent = known.start()
    for column, value in trials:
        if not consistent:
            break
        require(not known.is_decided(column), f"{column} is already decided")
        require(known.refutes(column, take=value == 1), f"{column} meets no conflict")
        consistent = known.assume(column, take=value == 0)
    if consistent:
        proof.take(known.taken, known.dropped)
    else:
        proof.add(proof.arithmetic.no_cover)
        proof.problem = Problem(set(), {}, {}, set())


def exclude(proof: Proof, ceiling: list[Cost]) -> None:
    """The covers that cost no more than the ceiling all lie in open leaves, and have what those share.

    Any dearer one may be lost. So the proof's horizon is cut back to just above the ceiling.
    """
    [most] = ceiling
    shared = proof.read_tree(most)
    taken, dropped, tight = map(set, proof.reader.read({"settle"}))
    proof.problem.require_columns(taken | dropped)
    proof.problem.require_rows(tight)
    require(taken.isdisjoint(dropped), "a column is both taken and dropped")
    claim = Box(taken, dropped, tight)
    require(shared is None or shared.shows(claim), "an open leaf does not settle all that")
    proof.ceilings.append(proof.arithmetic.least(proof.running) + most)
    proof.problem.tight |= tight
    proof.take(taken, dropped)


def eliminate(
    proof: Proof,
    columns: list[Column],
    rows: list[Row],
    slots: list[int],
    lefts: list[Column],
    rights: list[Column],
) -> None:
    """The tables account for every choice of a block's columns, in whatever order they are joined."""
    part = proof.problem.split_off(set(columns))
    elimination = Elimination(part, rows, slots, proof.arithmetic, proof.slack, proof.reader.tick)
    for left, right in paired(lefts, rights):
        elimination.join(left, right)
    proof.add(elimination.value())


def block(proof: Proof, columns: list[Column]) -> InnerProofs:
    """A problem's covers are the combinations of a block's covers with those of the rest."""
    part = proof.problem.split_off(set(columns))
    identity = part.identity()  # before its proof changes it
    inner = proof.inner(part)
    yield inner
    proof.context.blocks[identity] = value = inner.value()
    proof.add(value)


def again(proof: Proof, columns: list[Column]) -> None:
    """A value holds for any equal problem. Its marks must be equal too: wrong ones may have lost covers."""
    identity = proof.problem.split_off(set(columns)).identity()
    require(identity in proof.context.blocks, "no earlier block was the same")
    proof.add(proof.context.blocks[identity])


def end(proof: Proof, _: list[int]) -> None:
    """An empty problem has one cover. Of any other, this says only that no cost is negative."""
    if proof.problem.columns or proof.problem.rows:
        proof.add(proof.arithmetic.at_least(0))


def branch(proof: Proof, column: list[Column]) -> InnerProofs:
    """Each cover has the column, or has it not.

    A side that holds no wanted cover may not be honest. But what it counts are true covers, and its horizon
    can only lower that of the two.
    """
    proof.problem.require_columns(column)
    with_it = proof.inner(proof.problem.copy())
    with_it.take(set(column), dropped=set())
    yield with_it
    without_it = proof.inner(proof.problem)
    without_it.drop(set(column))
    yield without_it
    proof.add(proof.arithmetic.either(with_it.value(), without_it.value()))


def bound(proof: Proof, ceiling: list[Cost]) -> None:
    """A cover that cost no more than the ceiling would lie in an open leaf."""
    [most] = ceiling
    require(proof.read_tree(most) is None, "the tree has an open leaf")
    proof.add(proof.arithmetic.above(most))


def search(proof: Proof, ceiling: list[Cost]) -> None:
    """The checker finds the cheapest covers itself, and takes nothing on trust."""
    [most] = ceiling
    proof.add(Search(proof.problem, proof.arithmetic, proof.slack, proof.reader.tick).value(most))


CHANGES: dict[str, Step] = {
    "slack": lower_slack,
    "force": force,
    "implied": implied,
    "dominated": dominated,
    "probe": probe,
    "exclude": exclude,
    "eliminate": eliminate,
    "block": block,
    "again": again,
}
ENDINGS: dict[str, Step] = {"end": end, "branch": branch, "bound": bound, "search": search}
STEPS = CHANGES | ENDINGS


def take_steps(proof: Proof) -> InnerProofs:
    """A proof is any number of steps that change its problem, and then one that ends it."""
    while True:
        groups = proof.reader.read(STEPS)
        word = proof.reader.word
        inner_proofs = STEPS[word](proof, *groups)
        if inner_proofs is not None:
            yield from inner_proofs
        if word in ENDINGS:
            return


def follow(proof: Proof) -> None:
    """Proofs may nest to any depth, so they wait on a list and not on Python's stack."""
    waiting = [take_steps(proof)]
    while waiting:
        inner = next(waiting[-1], None)
        if inner is None:
            waiting.pop()
        else:
            waiting.append(take_steps(inner))
