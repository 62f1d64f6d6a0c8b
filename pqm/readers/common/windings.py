"""The impedances of a three-winding transformer whose rated voltages are not those of its buses."""

from collections.abc import Sequence


def on_bus_bases(between: Sequence[complex], ratios: Sequence[float]) -> tuple[complex, complex, complex]:
    """From each winding to the next, as `between` is, but per unit on the buses' base voltages.

    `ratios` are the windings' rated voltages over their buses'. Each scales its own arm of the star.
    """
    if all(ratio == 1 for ratio in ratios):
        # Going through the star would round an arm of exactly zero.
        return between[0], between[1], between[2]
    first, second, third = ((sum(between) / 2 - between[(at + 1) % 3]) * ratios[at] ** 2 for at in range(3))
    return first + second, second + third, third + first
