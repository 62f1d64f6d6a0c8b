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


def random_grid(draw, sizes=(4, 9)):
    """A network, its zero-injection buses, a rule and a redundancy. Meshes make the two rules differ."""
    size = draw.randint(*sizes)
    circuits = [(draw.randrange(bus), bus) for bus in range(1, size) if draw.random() < 0.93]
    circuits += [tuple(sorted(draw.sample(range(size), 2))) for _ in range(draw.choice([0, 1, 2, 4, size]))]
    share = draw.choice([0.4, 0.7, 0.9, 1])
    passive = {bus for bus in range(size) if draw.random() < share}
    network = Network("drawn", tuple(f"b{bus}" for bus in range(size)), tuple(circuits))
    return network, passive, draw.choice(["sequential", "matching"]), draw.choice([1, 1, 1, 2, 2, 3])


def random_diagram(draw, columns, share):
    """A set whose members take about that `share` of the `columns`, with nodes that several others use."""
    diagram = []

    def node(*branches):
        diagram.append(branches)
        return len(diagram) - 1

    def classes(own):
        """Nodes that share no member."""
        if len(own) == 1:
            return [node((each, ())) for each in ([(), tuple(own)] if draw.random() < 1.6 * share else [()])]
        cut = draw.randint(1, len(own) - 1)
        pairs = list(product(classes(own[:cut]), classes(own[cut:])))
        pairs = draw.sample(pairs, draw.randint((len(pairs) + 1) // 2, len(pairs)))
        number = draw.randint(1, min(3, len(pairs)))
        return [node(*[((), pair) for pair in pairs[start::number]]) for start in range(number)]

    node(*[((), (each,)) for each in classes(draw.sample(columns, len(columns)))])
    return diagram
