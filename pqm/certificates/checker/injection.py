"""Zero injection: a network whose buses are the columns, the rule that a cover must obey, and its rows.

A monitor observes its bus and the neighbours. A zero-injection bus has an equation that holds the same buses.
"""

from collections.abc import Collection
from itertools import accumulate, pairwise

from .lines import Reader, paired
from .model import Column, Model
from .refusals import require
from .unknowns import Links, Tangle


class Rule:
    """It must give all the unobserved buses, after the loss of any monitors fewer than the redundancy."""

    def __init__(self, name: str, near: list[set[Column]], buses: set[Column], redundancy: int) -> None:
        self.name = name
        self.by_matching = name == "matching"
        self.near = near  # each bus with its neighbours
        self.buses = buses
        self.redundancy = redundancy
        self.equations = set(buses)
        for island in islands(near):
            # Every island needs a monitor. Where all its buses have an equation, leaving out any one of
            # those makes a matching fail just if the island has none. The sequential rule fails then
            # anyway, unless the island is a single bus.
            if island <= buses and (self.by_matching or len(island) == 1):
                self.equations.remove(min(island))

    def tangle(self, unobserved: set[Column]) -> Tangle:
        """With each bus an unknown of its own, and open."""
        equations = {equation for bus in unobserved for equation in self.near[bus] & self.equations}
        held = [tuple([1 << bus for bus in self.near[equation] & unobserved]) for equation in equations]
        unknowns = tuple([1 << bus for bus in unobserved])
        return Tangle(sum(unknowns), unknowns, tuple(held))

    def gives(self, unobserved: set[Column]) -> bool:
        links = Links(self.tangle(unobserved), observed=0, open_buses=0, by_matching=self.by_matching)
        return links.tangles() is not None


def islands(near: list[set[Column]]) -> list[set[Column]]:
    unreached = set(range(len(near)))
    found = []
    while unreached:
        island = [unreached.pop()]
        for bus in island:
            fresh = near[bus] & unreached
            unreached -= fresh
            island += fresh
        found.append(set(island))
    return found


def require_buses(buses: Collection[Column], model: Model) -> None:
    require(max(buses, default=-1) < len(model.labels), "there is no such bus")


def read_rule(reader: Reader, model: Model) -> Rule | None:
    if not reader.comes_next("network"):
        return None
    ones, others = reader.read({"network"})
    require_buses(ones + others, model)
    near = [{bus} for bus in range(len(model.labels))]
    for one, other in paired(ones, others):
        near[one].add(other)
        near[other].add(one)
    [redundancy], buses = reader.read({"sequential", "matching"})
    require_buses(buses, model)
    require(1 <= redundancy <= len(near), "the redundancy is 0, or more than the number of buses")
    return Rule(reader.word, near, set(buses), redundancy)


def derive_rows(reader: Reader, model: Model, rule: Rule) -> Model:
    """The model with further rows, each of which every cover that obeys the rule must meet.

    With fewer monitors in such a row than the redundancy, all of them could be lost. The buses that only the
    row's columns observe would then be unobserved, and the rule cannot give them.
    """
    sizes, entries = reader.read({"derive"})
    require(sum(sizes) == len(entries), "the sizes do not fit")
    require_buses(entries, model)
    rows = [set(entries[start:end]) for start, end in pairwise(accumulate(sizes, initial=0))]
    for number, row in enumerate(rows, len(model.rows)):
        reader.tick()
        unobserved = {bus for bus in row if rule.near[bus] <= row}
        require(not rule.gives(unobserved), f"the rule does not need row {number}")
    return model._replace(rows=model.rows + rows, demands=model.demands + [rule.redundancy] * len(rows))
