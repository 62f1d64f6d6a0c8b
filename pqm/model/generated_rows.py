"""What a model offers if a rule defines it, and its rows may be too many to list."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

from ..support.errors import InputError

LISTING_STEPS = 1_000_000
"""Steps, and not seconds, so that a network can be listed on every machine or on none."""
QUICK_STEPS = 5_000
"""Past this it is quicker to solve with generated rows."""

Members = Any
"""An `OptimaSet`. That type rests on the model, and so cannot be named here."""
Check = Callable[[], object]
"""Is called often, and raises at a limit."""
Model_co = TypeVar("Model_co", covariant=True)


class RowsUnlisted(InputError):
    """Something asked for all the rows of a model that has too many."""


class GeneratedRows(Protocol[Model_co]):
    """The rows found so far. Every valid placement meets each of them."""

    def __len__(self) -> int: ...

    def relaxation(self) -> Model_co:
        """A plain model of these rows."""

    def add_obvious(self, check: Check) -> None:
        """Add those that are quick to find, to start from."""

    def add_against(self, placement: Iterable[int]) -> bool:
        """Add rows that cut off `placement`. False if it is valid."""

    def valid_among(self, members: Members, check: Check) -> Members:
        """Exactly those that are valid, in the same order if they are a list."""

    def mended(self, placement: tuple[int, ...], check: Check) -> tuple[int, ...] | None:
        """A valid placement of the same cost, if one is found. Otherwise `placement` is cut off."""

    def completed(self, placement: Iterable[int]) -> tuple[int, ...]:
        """`placement` with as many more columns as make it valid."""
