"""Small dense or symmetric covers, and plain shapes of any size."""

from itertools import combinations, product

from pqm import CoverModel, Network, build_model
from pqm.model.generators import generate


def _dominating(points, adjacent, **options) -> CoverModel:
    pairs = [(a, b) for a, b in combinations(range(len(points)), 2) if adjacent(points[a], points[b])]
    return _network(len(points), pairs, **options)


def _network(size, circuits, **options) -> CoverModel:
    return build_model(Network("shape", tuple(map(str, range(size))), tuple(circuits)), **options)


def _differ_once(one, other) -> bool:
    return sum(a != b for a, b in zip(one, other, strict=True)) == 1


def _queens_meet(one, other) -> bool:
    across, down = abs(one[0] - other[0]), abs(one[1] - other[1])
    return not across or not down or across == down


def triples27() -> CoverModel:
    """The 117 lines of the affine space of three dimensions over three elements."""
    points = list(product(range(3), repeat=3))
    lines = [
        line
        for line in combinations(range(27), 3)
        if all(sum(points[point][axis] for point in line) % 3 == 0 for axis in range(3))
    ]
    return CoverModel.build(map(str, range(27)), lines)


def small_covers() -> dict[str, CoverModel]:
    return {
        "Steiner triples on 27 points": triples27(),
        "The 5-cube": _dominating(list(product(range(2), repeat=5)), _differ_once),
        "Football pool, 4 matches": _dominating(list(product(range(3), repeat=4)), _differ_once),
        "Queens on 7 × 7": _dominating(list(product(range(7), repeat=2)), _queens_meet),
        "All triples of 16": CoverModel.build(map(str, range(16)), combinations(range(16), 3)),
        "`dense-cover`, 40": generate("dense-cover", 40, 1),
        "`dense-cover`, 60, tied costs": generate("dense-cover", 60, 1, costs="tied"),
        "`dense-mesh`, 60": generate("dense-mesh", 60, 1),
        "`dense-mesh`, 90": generate("dense-mesh", 90, 1),
        "`lattice`, 81": generate("lattice", 81, 1),
        "`lattice`, 121": generate("lattice", 121, 1),
    }


def square_lattice(side: int) -> CoverModel:
    points = list(product(range(side), repeat=2))
    return _dominating(points, lambda one, other: abs(one[0] - other[0]) + abs(one[1] - other[1]) == 1)


def star(size: int) -> CoverModel:
    return _network(size, [(0, leaf) for leaf in range(1, size)], costs="degree")


def path(size: int) -> CoverModel:
    return _network(size, [(bus - 1, bus) for bus in range(1, size)])
