"""What requiring or forbidding each bus would cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from ..contract.terms import Status
from ..model.aims import Labels
from ..model.cover import CoverModel
from ..support.errors import InputError


class Rises(NamedTuple):
    """How much the optimal cost rises if a bus must have a monitor, and if it may not.

    None where no placement is then left.
    """

    required: Decimal | None
    forbidden: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    rises: Mapping[str, Rises] = field(repr=False)
    """For each bus whose figures are proven."""
    not_reached: Labels = field(repr=False)
    status: Status
    message: str = ""

    def dearest_to_lose(self) -> list[tuple[str, Decimal]]:
        """The buses that have a monitor in every optimum, but that some placement can do without."""
        losses = [(bus, forbidden) for bus, (_, forbidden) in self.rises.items() if forbidden]
        return sorted(losses, key=lambda loss: loss[1], reverse=True)

    def cheapest_to_add(self) -> list[tuple[str, Decimal]]:
        """The buses that have a monitor in no optimum, but may have one."""
        gains = [(bus, required) for bus, (required, _) in self.rises.items() if required]
        return sorted(gains, key=lambda gain: gain[1])

    def indispensable(self) -> list[str]:
        return [bus for bus, (_, forbidden) in self.rises.items() if forbidden is None]

    def proof(self) -> str:
        if self.status is Status.COMPLETE:
            return "Proven for every bus."
        if self.status is Status.ERROR:
            return f"None, for the backend failed: {self.message}."
        proven, lacking = len(self.rises), len(self.not_reached)
        return f"UNFINISHED ({self.message}). Buses proven: {proven:,}. Not reached: {lacking:,}."


def check_sensitivity(model: CoverModel) -> None:
    if model.question.partial:
        raise InputError("--sensitivity with --budget is not defined; `pqm tradeoff` shows what money buys")
