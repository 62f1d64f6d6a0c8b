"""The whole certificate: a model, any rule, what is asked, any shrinking of its costs, and one proof."""

from .budgets import Budget
from .injection import derive_rows, read_rule
from .lines import Reader, Tick
from .model import Cost, Model, read_model
from .problem import first_problem
from .proof import Context, Proof
from .questions import Answer, Cheapest, CostAlone, Finding, Question, Within, plainly
from .refusals import require
from .shrinking import Shrinking, shrink
from .sieving import obeys, sieved
from .steps import follow
from .terms import Taken
from .values import Arithmetic, Count, Weight


class Checker:
    """Call `read_model`, then `answer`. Either may raise `Refused`, at the line of `number` and `word`."""

    def __init__(self, data: bytes, tick: Tick = lambda: None) -> None:
        self.reader = Reader(data, tick)

    @property
    def number(self) -> int:
        return self.reader.number

    @property
    def word(self) -> str:
        return self.reader.word

    def read_model(self) -> Model:
        """Also reads the `rule`, if there is one, and the `question`."""
        self.model = read_model(self.reader)
        self.rule = read_rule(self.reader, self.model)
        self.question = read_question(self.reader, self.model)
        if self.rule and isinstance(self.question, CostAlone):
            require(obeys(self.rule, self.question.cover, self.reader.tick), "it breaks the rule")
        require(not (self.rule and isinstance(self.question, Budget)), "a rule is not defined with a budget")
        return self.model

    def answer(self, weight: Weight = plainly) -> Answer:
        """Each count in it is the sum over the wanted covers of the product of their columns' weights."""
        question = self.question
        model = question.model_to_prove(self.model)
        if self.rule:
            model = derive_rows(self.reader, model, self.rule)
        # A bound for the rows holds for the rule. A set must be spelled out, and then sieved.
        sieve_by = None if isinstance(question, CostAlone) else self.rule
        costs, shrinkings = read_shrinkings(self.reader, model.costs)
        arithmetic = Arithmetic(costs, Taken if sieve_by else question.weight_in_proof(weight))
        slack = arithmetic.total if question.has_slack else 0
        proof = Proof(Context(self.reader, model, arithmetic, blocks={}), first_problem(model), slack)
        proof.add(arithmetic.of_columns(model.fixed_in))
        follow(proof)
        self.reader.require_end()
        least, count, horizon = proof.value()
        for shrinking in reversed(shrinkings):
            least, horizon = shrinking.undo(least), shrinking.undo(horizon)
        found = Finding(model, least, count, horizon, self.reader.tick)
        if sieve_by:
            found = sieved(found, sieve_by, question.weight_in_proof(weight), question.has_slack)
        return question.answer(found, weight)

    def prove(self, weight: Weight = plainly) -> tuple[Cost | None, Count | None]:
        """The cost and the count of the `answer`."""
        answer = self.answer(weight)
        return answer.cost, answer.count


def read_question(reader: Reader, model: Model) -> Question:
    if reader.comes_next("within"):
        [terms] = reader.read({"within"})
        return Within(*terms)
    if reader.comes_next("cheapest"):
        [[number]] = reader.read({"cheapest"})
        return Cheapest(number)
    if reader.comes_next("budget"):
        [limit, decimals], weights = reader.read({"budget"})
        budget = Budget(model, limit, decimals, weights)
        [prices] = reader.read({"trade"})
        budget.trade(*prices)
        return budget
    if reader.comes_next("cover"):
        [cover] = reader.read({"cover"})
        return CostAlone(model, set(cover))
    return Question()


def read_shrinkings(reader: Reader, costs: list[Cost]) -> tuple[list[Cost], list[Shrinking]]:
    """The costs in which the proof is written, and how they came from those given."""
    shrinkings = []
    while reader.comes_next("shrink"):
        [[old_unit, new_unit]] = reader.read({"shrink"})
        costs, shrinking = shrink(costs, old_unit, new_unit)
        shrinkings.append(shrinking)
    return costs, shrinkings
