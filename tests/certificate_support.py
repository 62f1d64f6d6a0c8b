"""Certificates written by hand or at random, and what the checker makes of them."""

from itertools import combinations

from pqm.certificates.checker.certificate import Checker
from pqm.certificates.terms import Taken, to_diagram
from pqm.certificates.writing import certificate_lines
from pqm.contract.settings import Settings
from pqm.model.cover import CoverModel
from pqm.optima.optima_set import OptimaSet
from pqm.running.certifying import count_or_stop


def model_of(rows, costs=None, demands=None, **fixed):
    """`rows` is text such as "01 12", with a digit for each column."""
    rows = [[int(digit) for digit in row.strip("-")] for row in rows.split()]
    width = len(costs) if costs else 1 + max(map(max, filter(None, rows)))
    return CoverModel.build(map(str, range(width)), rows, costs=costs, demands=demands, **fixed)


def text_of(model, proof):
    """`proof` has a bar between its lines."""
    return "".join(certificate_lines(model, [line.strip() + "\n" for line in proof.split("|")])).encode()


def answer(data):
    reader = Checker(data)
    reader.read_model()
    return reader.prove()


def members(data):
    """The cost and the optima, by the checker's arithmetic."""
    reader = Checker(data)
    labels = reader.read_model().labels
    cost, optima = reader.prove(Taken)
    return cost, [] if cost is None else sorted(OptimaSet(labels, to_diagram(optima)).placements())


def cheapest_covers(costs, columns, rows):
    """By the definition. `rows` holds pairs of a set of columns and a demand."""
    subsets = (set(each) for size in range(len(columns) + 1) for each in combinations(columns, size))
    covers = [chosen for chosen in subsets if all(len(chosen & own) >= demand for own, demand in rows)]
    priced = [(sum(costs[column] for column in cover), tuple(sorted(cover))) for cover in covers]
    least = min(priced)[0] if priced else None
    return least, sorted(cover for cost, cover in priced if cost == least)


def truth(costs, rows, demands, fixed_in, fixed_out):
    pairs = [*zip(map(set, rows), demands, strict=True), *(({column}, 1) for column in fixed_in)]
    return cheapest_covers(costs, set(range(len(costs))) - fixed_out, pairs)


def truth_of(model):
    return truth(model.costs, model.rows, model.demands, model.fixed_in, model.fixed_out)


def random_model(draw, widths=(3, 7)):
    width = draw.randint(*widths)
    rows = [
        draw.sample(range(width), draw.choice([1, 2, 2, 2, 3, 3])) for _ in range(draw.randint(1, width + 2))
    ]
    prices, most = draw.choice([[1], [1], [1, 2], [0, 1], [1, 2, 3], [9, 10, 20]]), draw.choice([1, 1, 2, 3])
    fixed = draw.sample(range(width), draw.choice([0, 0, 0, 1, 2]))
    return CoverModel.build(
        map(str, range(width)),
        rows,
        costs=draw.choices(prices, k=width),
        demands=[
            draw.randint(draw.random() > 0.05, min(most, len(row) + (draw.random() < 0.1))) for row in rows
        ],
        fixed_in=fixed[1:],
        fixed_out=fixed[:1],
    )


def certificate_of(model, **options):
    """As `bnb` writes it."""
    proofs = []
    count_or_stop(model, Settings(options=options), proofs.append)
    return "".join(certificate_lines(model, proofs[0])).encode()
