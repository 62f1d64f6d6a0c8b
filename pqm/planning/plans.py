"""A plan as users hold it: the analysis, and the ways to write it out."""

import math
import time
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

from ..contract.registry import BackendLike, name_backend
from ..contract.result import Result
from ..contract.settings import Settings
from ..model.cover import CoverModel
from ..model.network import Network
from ..readers.common.bus_lookup import BusLookup
from ..support.errors import InputError
from ..support.files import StrPath
from ..support.limits import Limits
from . import spreadsheets
from .analysis import Analysis, analyse, analyse_best
from .drawing import PICTURE_SUFFIXES
from .installation import Installation, order_installation
from .sensitivity import Sensitivity, check_sensitivity
from .tables import plan_tables

if TYPE_CHECKING:
    import pandas as pd

    from .drawing.scene import Scene

DEFAULT_TOP = 5
PAGE_SUFFIX = ".html"
TABLE_SUFFIXES = (*spreadsheets.SUFFIXES, PAGE_SUFFIX)

_AN_INSTANT = 1e-9


@dataclass(frozen=True, kw_only=True)
class Plan(Analysis):
    @cached_property
    def installation(self) -> Installation:
        """The chosen monitors in an order of installation, with the coverage after each."""
        return order_installation(self)

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The tables by name, such as `summary`, `monitors`, `buses` and `top`."""
        return spreadsheets.as_frames(plan_tables(self, self.installation))

    def write_tables(self, path: StrPath) -> None:
        """An .xlsx workbook, an .html page with a map, or NAME.csv with a NAME-TABLE.csv for each table."""
        suffix = spreadsheets.check_suffix(path, TABLE_SUFFIXES, "tables are")
        tables = plan_tables(self, self.installation)
        if suffix == PAGE_SUFFIX:
            from .drawing.page import write_page  # Bokeh is slow to import

            write_page(self, self.installation, self._scene, tables, path)
        else:
            spreadsheets.write_spreadsheet(tables, path, main="buses")

    def plot(self, path: StrPath) -> None:
        """Draw the network and the chosen placement, as .png or .svg."""
        spreadsheets.check_suffix(path, PICTURE_SUFFIXES, "a picture is")
        from .drawing.picture import draw  # Matplotlib is slow to import

        draw(self, self.installation, self._scene, path)

    @cached_property
    def _scene(self) -> "Scene | None":
        from .drawing.scene import scene_of

        return scene_of(self, self.installation)


def plan(
    network: Network | CoverModel,
    result: Result,
    *,
    top: int = DEFAULT_TOP,
    choose: int | str = 1,
    coordinates: StrPath | None = None,
    allow_unproven: bool = False,
    curve_time: float = 0,
    sensitivity: bool = False,
    backend: BackendLike | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
) -> Plan:
    """Analyse a complete result for `network`, and detail the placement ranked `choose` by redundancy.

    `coordinates` is a table of the buses' positions, for pictures. With `allow_unproven`, a result that is
    not complete gives a plan of its best placement, whose `proven` is False.
    Up to `curve_time` further seconds go to comparing the order of installation with the exact curve.
    Past `time_limit` seconds or `memory_limit` megabytes it raises `LimitReached`.
    With `sensitivity`, the result's backend, or else `backend`, finds what requiring or forbidding each bus
    would cost. A limit in that step raises nothing, and leaves some buses `not_reached`.
    """
    asked = Settings(time_limit=time_limit, memory_limit=memory_limit)
    check_curve_time(curve_time)
    if sensitivity and result.model:
        check_sensitivity(result.model)
    network = located(network, coordinates)

    def work() -> Analysis:
        if allow_unproven and not (result.optima and result.count == result.optima.count):
            return analyse_best(network, result)
        return analyse(network, result, top, choose)

    limits = Limits(asked.time_limit, asked.memory_limit)
    analysis = limits.run(work)
    if sensitivity:
        analysis = replace(
            analysis, sensitivity=sensitivity_within(limits, analysis, backend or result.backend)
        )
    if curve_time:
        from .shortfall import exact_curve  # most plans need none of its modules

        analysis = replace(analysis, exact_curve=exact_curve(analysis, curve_time, asked.memory_limit))
    return Plan(**{field.name: getattr(analysis, field.name) for field in fields(analysis)})


def sensitivity_within(
    limits: Limits, analysis: Analysis, backend: BackendLike, settings: Settings | None = None
) -> Sensitivity:
    from .reversing import sensitivity_of  # most plans need none of its modules

    left = limits.seconds and max(_AN_INSTANT, limits.started + limits.seconds - time.perf_counter())
    settings = replace(settings or Settings(), time_limit=left, memory_limit=limits.megabytes)
    return sensitivity_of(analysis, name_backend(backend), settings)


def check_curve_time(seconds: float) -> None:
    if not 0 <= seconds < math.inf:
        raise InputError(f"--curve-time must be a number of seconds, 0 or more, not {seconds}")


def located(network: Network | CoverModel, coordinates: StrPath | None) -> Network | CoverModel:
    """`network`, with its buses where the table says."""
    if coordinates is None:
        return network
    if not isinstance(network, Network):
        raise InputError(f"{network.name}: --coordinates needs a network; this is a plain covering problem")
    from ..readers.tables.coordinates import read_coordinates

    return replace(network, coordinates=read_coordinates(coordinates, BusLookup(network)))
