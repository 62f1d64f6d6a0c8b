"""The two rules by which zero-injection buses extend what monitors observe.

Kirchhoff's current law at such a bus is one equation in the voltages of the bus and its neighbours.
An equation is named by its bus. A bus is *dark* if no monitor stands on it or next to it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from .aims import Sightings, listed


class InjectionRule(StrEnum):
    SEQUENTIAL = "sequential"
    """An equation with one unknown bus gives that bus."""
    MATCHING = "matching"
    """The dark buses are known if each can have an equation of its own."""


def competing(unknowns: Iterable[int], equations: Callable[[int], Iterable[int]]) -> Iterator[frozenset[int]]:
    """For each unknown that a largest matching leaves over, those that compete with it for equations."""
    solved_for: dict[int, int] = {}
    for unknown in unknowns:
        came_from: dict[int, tuple[int, int] | None] = {unknown: None}
        queue = [unknown]
        for rival in queue:
            if free := [equation for equation in equations(rival) if equation not in solved_for]:
                step: tuple[int, int] | None = rival, free[0]
                while step:
                    solved_for[step[1]] = step[0]
                    step = came_from[step[0]]
                break
            for equation in equations(rival):
                if solved_for[equation] not in came_from:
                    came_from[solved_for[equation]] = rival, equation
                    queue.append(solved_for[equation])
        else:
            yield frozenset(queue)


@dataclass(frozen=True, repr=False)
class ZeroInjection(Sightings):
    """`seen_from` holds each bus with its neighbours."""

    buses: frozenset[int]
    rule: InjectionRule
    redundancy: int = 1
    """The network must stay observed after the loss of any monitors fewer than this."""

    @cached_property
    def near(self) -> tuple[frozenset[int], ...]:
        return tuple(map(frozenset, self.seen_from))

    @cached_property
    def equations(self) -> tuple[frozenset[int], ...]:
        """For each bus, those that hold it. A bus with no line has none."""
        return tuple(near & self.buses if len(near) > 1 else frozenset() for near in self.near)

    @cached_property
    def idle_islands(self) -> tuple[frozenset[int], ...]:
        """Those that inject nowhere. One of their equations is redundant, so each needs a monitor."""
        inner = {bus for bus in self.buses if len(self.near[bus]) > 1}
        islands = []
        while inner:
            frontier = [inner.pop()]
            reached = set(frontier)
            for bus in frontier:
                frontier += self.near[bus] & inner
                inner -= self.near[bus]
                reached |= self.near[bus]
            if reached <= self.buses:
                islands.append(frozenset(reached))
        return tuple(islands)

    def unobserved(self, dark: Set[int]) -> set[int]:
        """The dark buses that the rule does not give."""
        if self.rule is InjectionRule.SEQUENTIAL:
            return self._after_propagation(dark)
        unknown: set[int] = set()
        return unknown.union(*self.short_of_equations(dark))

    def _after_propagation(self, dark: Set[int]) -> set[int]:
        unknown = set(dark)
        self._propagate(unknown, dark)
        return unknown

    def _propagate(self, unknown: set[int], changed: Set[int]) -> set[int]:
        solved = set()
        pending = list({equation for bus in changed for equation in self.equations[bus]})
        while pending:
            if len(open_ := self.near[pending.pop()] & unknown) == 1:
                (bus,) = open_
                unknown.remove(bus)
                solved.add(bus)
                pending += self.equations[bus]
        return solved

    def take_implied(self, unknown: set[int], revealed: Set[int]) -> set[int]:
        """Take from `unknown`, and return, what the rule gives now that the buses `revealed` are known."""
        if self.rule is InjectionRule.SEQUENTIAL:
            return self._propagate(unknown, revealed)
        affected = self.linked(revealed, unknown) - revealed
        solved = affected - self.unobserved(affected)
        unknown -= solved
        return solved

    def short_of_equations(self, dark: Set[int]) -> Iterator[frozenset[int]]:
        """Sets of the `dark` buses that the matching rule cannot give."""
        yield from competing(sorted(dark), self.equations.__getitem__)
        yield from (island for island in self.idle_islands if island <= dark)

    def linked(self, start: Set[int], among: Set[int]) -> set[int]:
        """With the buses `among` these that a chain of equations leads to."""
        reached, frontier = set(start), list(start)
        for bus in frontier:
            for equation in self.equations[bus]:
                if more := (self.near[equation] & among) - reached:
                    reached |= more
                    frontier += more
        return reached

    def failures(self, placement: Iterable[int]) -> Iterator[tuple[frozenset[int], set[int]]]:
        """Monitors whose loss must be survived, and buses that it leaves unobserved. None, if all is well."""
        monitors = frozenset(placement)
        dark = self._dark(monitors)
        if unobserved := self.unobserved(dark):
            yield frozenset(), unobserved
            dark -= unobserved
        losses = {frozenset([monitor]) for monitor in monitors}
        for size in range(1, self.redundancy):
            larger = set()
            for lost in sorted(losses, key=sorted):
                affected = self._dark_around(lost, monitors, dark)
                if unobserved := self.unobserved(affected):
                    yield lost, unobserved
                elif size + 1 < self.redundancy:
                    # A further loss can add to this one only at these buses, or through their equations.
                    touched = affected.union(*(self.near[monitor] for monitor in lost))
                    touched.update(*[self.near[each] for bus in affected for each in self.equations[bus]])
                    others = {monitor for bus in touched for monitor in self.near[bus] & monitors} - lost
                    larger |= {lost | {other} for other in others}
            losses = larger

    def _dark(self, monitors: Set[int]) -> set[int]:
        return {bus for bus, near in enumerate(self.near) if near.isdisjoint(monitors)}

    def _dark_around(self, lost: Collection[int], monitors: frozenset[int], dark: set[int]) -> set[int]:
        """The buses that the loss darkens, and the dark ones that equations link to them."""
        exposed = {bus for monitor in lost for bus in self.near[monitor]}
        return self.linked({bus for bus in exposed if (self.near[bus] & monitors).issubset(lost)}, dark)

    def lost_with(self, chosen: Sequence[int]) -> Mapping[int, Sequence[int]]:
        monitors = frozenset(chosen)
        dark = self._dark(monitors)
        return {site: sorted(self.unobserved(self._dark_around([site], monitors, dark))) for site in chosen}

    @property
    def labels(self) -> list[str]:
        return [self.sites[bus] for bus in sorted(self.buses)]

    def facts(self) -> dict[str, object]:
        return {"zero_injection": {"rule": self.rule.value, "buses": self.labels}}

    def summary(self) -> str:
        return (
            f"Zero injection, by the {self.rule} rule, at buses ({len(self.buses):,}): {listed(self.labels)}"
        )
