"""Finding the monitor that a user means, where a monitor is a bus with its wiring."""

from ...model.cover import CoverModel
from ...model.network import Network
from ...model.wiring import Wirings
from ...support.errors import InputError
from ..common.bus_lookup import BusLookup


def site_lookup(source: Network | CoverModel, model: CoverModel) -> BusLookup:
    """For the items of a placement."""
    if not isinstance(model.aim, Wirings):
        return BusLookup(source)
    buses = source if isinstance(source, Network) else CoverModel.build(model.aim.buses, [])
    return _MonitorLookup(model, model.aim, BusLookup(buses))


class _MonitorLookup(BusLookup):
    """In A>B+C the lines may come in any order, and each bus in any spelling that finds it."""

    def __init__(self, model: CoverModel, wirings: Wirings, buses: BusLookup) -> None:
        super().__init__(model)
        self._buses, self._channels = buses, wirings.channels
        self._sites = {monitor: site for site, monitor in enumerate(wirings.monitors)}

    def find(self, text: str, place: str) -> int:
        if self.matches(text):
            return super().find(text, place)
        for bus in map(str.strip, text.replace(">", "+").split("+")):
            if not self._buses.matches(bus) and (hint := self._buses.hint(bus)):
                raise InputError(f"{place}: unknown bus {bus[:40]!r}{hint}")
        raise InputError(
            f"{place}: unknown monitor {text[:40]!r}; write one as A>B+C, with its bus and "
            f"{self._channels} of that bus's neighbours, or all of them if it has fewer"
        )

    def matches(self, text: str) -> list[int]:
        if found := super().matches(text):
            return found
        at, _, lines = text.partition(">")
        found_buses = [self._buses.matches(part.strip()) for part in (at, *lines.split("+"))]
        if any(len(buses) != 1 for buses in found_buses):
            return []
        bus, *wired = (buses[0] for buses in found_buses)
        site = self._sites.get((bus, tuple(sorted(wired))))
        return [] if site is None else [site]
