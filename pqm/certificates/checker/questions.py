"""Questions: which covers are wanted, and what the value of the whole model proves of them."""

from collections.abc import Sequence

from .lines import Tick
from .model import Column, Cost, Model
from .refusals import require
from .spectra import Grader, Spectrum
from .terms import Taken, to_diagram
from .values import Count, Weight


def plainly(column: Column) -> int:
    """The weight under which a count is a number."""
    return 1


class Finding:
    """The value of the whole model, with any shrinking undone. It has every cover under its horizon."""

    def __init__(self, model: Model, least: Cost, count: Count | None, horizon: Cost, tick: Tick) -> None:
        self.model = model
        self.least = least
        self.count = count
        self.horizon = horizon
        self.tick = tick

    def reaches(self, ceiling: Cost) -> bool:
        """Whether it has every cover that costs no more than the ceiling."""
        return self.horizon > min(ceiling, sum(self.model.costs))

    def is_whole(self) -> bool:
        return self.reaches(sum(self.model.costs))

    def grader(self, grades: list[int]) -> Grader:
        assert self.count is not None
        return Grader(to_diagram(self.count, self.tick), grades, self.tick)


class Answer:
    def __init__(
        self,
        cost: Cost | None,
        count: Count,
        spectrum: Sequence[tuple[Cost, Count]] = (),
        observed: int | None = None,
    ) -> None:
        self.cost = cost  # None if there is no cover
        self.count = count  # None if only the cost is proven
        self.spectrum = spectrum  # of a near-optimal set
        self.observed = observed  # under a budget


NO_COVER = Answer(None, 0)


class Question:
    """Every optimum. With no slack, a value counts only its cheapest choices."""

    word = ""  # that of the line which states the question
    terms: Sequence[int] = ()  # the first group of that line
    has_slack = False

    def model_to_prove(self, model: Model) -> Model:
        return model

    def weight_in_proof(self, weight: Weight) -> Weight:
        return weight

    def answer(self, found: Finding, weight: Weight) -> Answer:
        if found.count is None:
            require(found.is_whole(), "the proof gives only a lower bound")
            return NO_COVER
        return self.answer_from_covers(found, weight)

    def answer_from_covers(self, found: Finding, weight: Weight) -> Answer:
        return Answer(found.least, found.count)


class CostAlone(Question):
    """The optimal cost is that of a given cover, if nothing costs less."""

    def __init__(self, model: Model, cover: set[Column]) -> None:
        require(max(cover, default=-1) < len(model.costs), "there is no such column")
        require(model.fixed_in <= cover, "it lacks a column that is fixed in")
        require(cover.isdisjoint(model.fixed_out), "it has a column that is fixed out")
        for row, (own, demand) in enumerate(zip(model.rows, model.demands, strict=True)):
            require(len(own & cover) >= demand, f"it leaves row {row} short")
        self.cover = cover

    def weight_in_proof(self, weight: Weight) -> Weight:
        return plainly  # no count is used

    def answer(self, found: Finding, weight: Weight) -> Answer:
        cost = sum(found.model.costs[column] for column in self.cover)
        require(found.least >= cost, "the proof leaves room for a cheaper cover")
        return Answer(cost, None)


class QuestionWithSlack(Question):
    """The proof spells out a set, which may have more than is wanted. It is sorted out afterwards."""

    has_slack = True

    def weight_in_proof(self, weight: Weight) -> Weight:
        return Taken


class Within(QuestionWithSlack):
    """Every cover that costs no more than the optimum, a fixed amount and a share of the optimum."""

    word = "within"

    def __init__(self, fixed: Cost, numerator: int, denominator: int) -> None:
        require(denominator > 0, "it divides by 0")
        self.terms = fixed, numerator, denominator
        self.fixed = fixed
        self.numerator = numerator
        self.denominator = denominator

    def answer_from_covers(self, found: Finding, weight: Weight) -> Answer:
        ceiling = found.least + self.fixed + found.least * self.numerator // self.denominator
        require(found.reaches(ceiling), "the proof does not reach the whole slack")
        return near_optimal(found.grader(found.model.costs).spectrum(ceiling, weight))


class Cheapest(QuestionWithSlack):
    """Every cover that costs no more than the last of the cheapest few. If they are too few, all covers."""

    word = "cheapest"

    def __init__(self, number: int) -> None:
        require(number > 0, "it asks for no cover")
        self.terms = (number,)
        self.number = number

    def answer_from_covers(self, found: Finding, weight: Weight) -> Answer:
        grader = found.grader(found.model.costs)
        spectrum = grader.spectrum(found.horizon - 1, plainly, self.lowest)
        enough = sum(count for _, count in spectrum) >= self.number
        require(enough or found.is_whole(), "the proof does not reach that many covers")
        dearest, _ = spectrum[-1]
        return near_optimal(spectrum if weight is plainly else grader.spectrum(dearest, weight))

    def lowest(self, spectrum: Spectrum) -> Spectrum:
        """A choice that has enough cheaper rivals is part of no wanted cover."""
        cheaper = 0
        for place, (_, count) in enumerate(spectrum):
            if cheaper >= self.number:
                return spectrum[:place]
            cheaper += count
        return spectrum


def near_optimal(spectrum: Spectrum) -> Answer:
    (optimum, count), *dearer = spectrum
    return Answer(optimum, sum((more for _, more in dearer), start=count), spectrum)
