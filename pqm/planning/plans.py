"""A plan as users hold it: the analysis, and the ways to write it out."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..contract.result import Result
from ..contract.settings import Settings
from ..model.cover import CoverModel
from ..model.network import Network
from ..support.files import StrPath
from ..support.limits import Limits
from .analysis import Analysis, analyse
from .tables import as_frames, write_tables

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TOP = 5


@dataclass(frozen=True, kw_only=True)
class Plan(Analysis):
    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The tables `buses`, `top`, `monitor_counts`, `observers` and `failures`."""
        return as_frames(self)

    def write_tables(self, path: StrPath) -> None:
        """One .xlsx workbook, or for NAME.csv the buses there and each other table in NAME-TABLE.csv."""
        write_tables(self, path)

    def plot(self, path: StrPath) -> None:
        """Draw the network and the chosen placement, as .png or .svg."""
        from .drawing.picture import draw  # Matplotlib is slow to import

        draw(self, path)


def plan(
    network: Network | CoverModel,
    result: Result,
    *,
    top: int = DEFAULT_TOP,
    choose: int = 1,
    time_limit: float | None = None,
    memory_limit: float | None = None,
) -> Plan:
    """Analyse a complete result for `network`, and detail the optimum ranked `choose` by redundancy.

    Past `time_limit` seconds or `memory_limit` megabytes it raises `LimitReached`.
    """
    asked = Settings(time_limit=time_limit, memory_limit=memory_limit)
    analysis = Limits(asked.time_limit, asked.memory_limit).run(lambda: analyse(network, result, top, choose))
    return Plan(**vars(analysis))
