"""Prices in money for networks that come without any."""

from random import Random

from ..model.network import Network

MONITOR = 15_000
CIRCUIT = 2_400
MOST_FOR_THE_SITE = 6_000


def seeded_prices(network: Network, seed: int) -> dict[str, int]:
    """For each bus: a monitor, a channel for each circuit, and a random amount for work at the site."""
    draw = Random(f"prices {seed}").random  # the one method that Python keeps from release to release
    return {
        bus: MONITOR + CIRCUIT * circuits + int(draw() * (MOST_FOR_THE_SITE + 1))
        for bus, circuits in zip(network.buses, network.degrees(), strict=True)
    }
