"""The whole certificate: a model, any shrinking of its costs, and one proof."""

from .lines import Reader, Tick
from .model import Cost, Model, read_model
from .problem import first_problem
from .proof import Context, Proof
from .shrinking import Shrinking, shrink
from .steps import follow
from .values import Arithmetic, Count, Weight


class Checker:
    """Call `read_model`, then `prove`. Either may raise `Refused`, at the line of `number` and `word`."""

    def __init__(self, data: bytes, tick: Tick = lambda: None) -> None:
        self.reader = Reader(data, tick)

    @property
    def number(self) -> int:
        return self.reader.number

    @property
    def word(self) -> str:
        return self.reader.word

    def read_model(self) -> Model:
        self.model = read_model(self.reader)
        return self.model

    def prove(self, weight: Weight = lambda column: 1) -> tuple[Cost | None, Count]:
        """The optimal cost, if any, and the sum over the optima of the product of their columns' weights."""
        costs, shrinkings = self.read_shrinkings()
        arithmetic = Arithmetic(costs, weight)
        proof = Proof(Context(self.reader, self.model, arithmetic, blocks={}), first_problem(self.model))
        proof.add(arithmetic.of_columns(self.model.fixed_in))
        follow(proof)
        self.reader.require_end()
        cost, count = arithmetic.conclusion(proof.value())
        if cost is not None:
            for shrinking in reversed(shrinkings):
                cost = shrinking.undo(cost)
        return cost, count

    def read_shrinkings(self) -> tuple[list[Cost], list[Shrinking]]:
        """The costs in which the proof is written, and how they came from the model's."""
        costs = self.model.costs
        shrinkings = []
        while self.reader.comes_next("shrink"):
            [[old_unit, new_unit]] = self.reader.read({"shrink"})
            costs, shrinking = shrink(costs, old_unit, new_unit)
            shrinkings.append(shrinking)
        return costs, shrinkings
