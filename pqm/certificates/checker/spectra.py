"""Spectra: the choices of a diagram, counted by grade. A choice's grade is the sum of its columns' grades."""

import math
from collections.abc import Callable

from .lines import Tick
from .terms import Diagram
from .values import Count, Weight

Grade = int
Spectrum = list[tuple[Grade, Count]]  # in rising order of grade
Thinning = Callable[[Spectrum], Spectrum]  # leaves out grades that are of no use, whatever is added to them


def keep_all(spectrum: Spectrum) -> Spectrum:
    return spectrum


class Grader:
    def __init__(self, diagram: Diagram, grades: list[Grade], tick: Tick) -> None:
        self.diagram = diagram
        self.grades = grades
        self.tick = tick
        self.least_of_node: list[Grade] = []
        self.least_of_branches: list[list[Grade]] = []
        for node in diagram:
            least = [
                sum(map(grades.__getitem__, columns)) + sum(map(self.least_of_node.__getitem__, children))
                for columns, children in node
            ]
            self.least_of_branches.append(least)
            self.least_of_node.append(min(least))

    def spectrum(self, ceiling: Grade, weight: Weight, thin: Thinning = keep_all) -> Spectrum:
        """Of the whole set, up to the ceiling."""
        spectra: list[Spectrum] = []
        nodes = zip(self.diagram, self.least_of_branches, self.ceilings(ceiling), strict=True)
        for node, least_of_branches, most in nodes:
            self.tick()
            counts: dict[Grade, Count] = {}
            for (columns, children), least in zip(node, least_of_branches, strict=True):
                if least <= most:
                    own = sum(map(self.grades.__getitem__, columns)), math.prod(map(weight, columns))
                    factors = [[own], *map(spectra.__getitem__, children)]
                    for grade, count in self.product(factors, most, thin):
                        counts[grade] = counts[grade] + count if grade in counts else count
            spectra.append(thin(sorted(counts.items())))
        return spectra[-1]

    def ceilings(self, ceiling: Grade) -> list[Grade]:
        """For each node, the highest grade that it can add to a choice of the whole set under the ceiling."""
        ceilings = [-1] * (len(self.diagram) - 1) + [ceiling]
        for place in reversed(range(len(self.diagram))):
            for (_, children), least in zip(self.diagram[place], self.least_of_branches[place], strict=True):
                room = ceilings[place] - least
                if room >= 0:
                    for child in children:
                        ceilings[child] = max(ceilings[child], self.least_of_node[child] + room)
        return ceilings

    def product(self, factors: list[Spectrum], ceiling: Grade, thin: Thinning) -> Spectrum:
        """Factors of one grade go first, as they are quick. Then the longest takes in the others."""
        if not all(factors):
            return []
        room = ceiling - sum([factor[0][0] for factor in factors])
        product, *others = sorted(factors, key=lambda factor: (len(factor) > 1, -len(factor)))
        most = product[0][0] + room
        for factor in others:
            most += factor[0][0]
            product = thin(self.product_of_two(factor, product, most))
        return product

    def product_of_two(self, first: Spectrum, second: Spectrum, ceiling: Grade) -> Spectrum:
        counts: dict[Grade, Count] = {}
        for first_grade, first_count in first:
            self.tick()
            for second_grade, second_count in second:
                grade = first_grade + second_grade
                if grade > ceiling:
                    break
                count = first_count * second_count
                counts[grade] = counts[grade] + count if grade in counts else count
        return sorted(counts.items())
