"""The zero-injection rules as they are defined, by brute force, with no code of pqm's."""

from itertools import combinations, product

from hypothesis import strategies as st

from pqm import Network


@st.composite
def small_networks(draw, most=8):
    size = draw(st.integers(1, most))
    pairs = list(combinations(range(size), 2))
    circuits = draw(st.lists(st.sampled_from(pairs), max_size=size + 3)) if pairs else []
    return Network("drawn", tuple(f"b{bus}" for bus in range(size)), tuple(circuits))


def observes(network, passive, rule, monitors):
    near = [{bus, *others} for bus, others in enumerate(network.neighbours)]
    dark = {bus for bus in range(len(near)) if not near[bus] & set(monitors)}
    fed = set(monitors)
    for _ in near:
        fed = fed.union(*(near[bus] for bus in fed))
    if len(fed) < len(near):
        return False
    if rule == "matching":
        choices = product(*(near[bus] & passive for bus in dark))
        return any(len(set(equations)) == len(dark) for equations in choices)
    for _ in near:
        for bus in passive:
            if len(near[bus] & dark) == 1:
                dark -= near[bus]
    return not dark


def survives(network, passive, rule, redundancy, monitors):
    kept = combinations(monitors, max(0, len(monitors) - redundancy + 1))
    return all(observes(network, passive, rule, rest) for rest in kept)


def subsets(size):
    return [chosen for count in range(size + 1) for chosen in combinations(range(size), count)]
