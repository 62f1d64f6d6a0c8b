"""How many columns each model of a run has. Small ones come first, so a first failure is a small one."""

import math

from ..model.generators import Draws

SMALL = 14
"""Up to here even a search that tries every subset is quick."""
LARGEST_UNASKED = 70
"""Past the 64 bits of a mask."""

_WARMING_SHARE = 0.1
_GROWING_SHARE = 0.12
_SLOW_SECONDS = 0.5
_GROWING_SECONDS = 15.0
"""For all the large models together."""


class Sizes:
    """The last models grow to `largest`. If that is not given, only while the answers are quick."""

    def __init__(self, models: int, largest: int | None) -> None:
        self._largest, self._insists = largest or LARGEST_UNASKED, largest is not None
        self._small = min(SMALL, self._largest)
        growing = math.ceil(models / 2) if self._insists else int(_GROWING_SHARE * models)
        self._growing = growing if self._largest > SMALL else 0
        self._first_large = models - self._growing
        self._warming = _WARMING_SHARE * models
        self._fastest = math.inf
        self._spent = 0.0
        self._last_unasked = SMALL
        self.slowed_at: int | None = None
        """The size at which the models stopped growing, as answering them took too long."""
        self._declined = False

    def size(self, index: int, draws: Draws) -> int:
        if index < self._warming:
            return draws.between(1, min(self._small, 2 + int(6 * index / self._warming)))
        if index < self._first_large or self.slowed_at or self._declined:
            most = min(self._small, draws.one_of([7, 9, 9, 12, 12, SMALL]))
            return draws.between(min(most, max(4, most - 2)), most)
        share = (index + 1 - self._first_large) / self._growing
        size = round(SMALL * (self._largest / SMALL) ** share)
        # With few models the steps would be so long that an exhaustive search could not stop in time.
        self._last_unasked = min(size, self._last_unasked + 1)
        return size if self._insists else self._last_unasked

    def is_unasked(self, size: int) -> bool:
        """Whether a model is larger than any that a search must be able to answer."""
        return size > SMALL and not self._insists

    def hear(self, size: int, seconds: float, drawing_seconds: float = 0.0) -> None:
        """How long an answer took. The fastest one shows what a program needs only to start."""
        self._fastest = min(self._fastest, seconds)
        if self.is_unasked(size):
            self._spent += drawing_seconds + seconds - self._fastest
            if seconds > _SLOW_SECONDS + 3 * self._fastest or self._spent > _GROWING_SECONDS:
                self.slowed_at = size

    def hear_refusal(self, size: int) -> None:
        """A search may have a largest size."""
        self._declined |= self.is_unasked(size)
