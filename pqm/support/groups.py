"""Union-find: which things have been joined."""

from typing import Generic, TypeVar

Member = TypeVar("Member", int, str)


class Groups(Generic[Member]):
    """The least member of each group is its root."""

    def __init__(self) -> None:
        self.parents: dict[Member, Member] = {}
        """Has every member that is not a root."""

    def join(self, one: Member, other: Member) -> None:
        kept, merged = sorted((self.root(one), self.root(other)))
        if kept != merged:
            self.parents[merged] = kept

    def root(self, member: Member) -> Member:
        while (parent := self.parents.get(member)) is not None:
            # Skipping a generation keeps long chains from costing quadratic time.
            self.parents[member] = self.parents.get(parent, parent)
            member = self.parents[member]
        return member
