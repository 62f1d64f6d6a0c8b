"""Certificates written by hand or at random, and what the checker makes of them."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from pqm.certificates.checker.certificate import Checker
from pqm.certificates.checker.terms import Taken, to_diagram
from pqm.certificates.writing import certificate_lines
from pqm.contract.settings import Settings
from pqm.model.cover import CoverModel
from pqm.model.questions.budget import Budget
from pqm.model.questions.near import Cheapest, Within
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
    return cost, [] if cost is None else spelled_out(labels, optima)


def spelled_out(labels, term):
    return sorted(OptimaSet(labels, to_diagram(term)).placements())


def cheapest_covers(costs, columns, rows):
    """By the definition. `rows` holds pairs of a set of columns and a demand."""
    subsets = (set(each) for size in range(len(columns) + 1) for each in combinations(columns, size))
    covers = [chosen for chosen in subsets if all(len(chosen & own) >= demand for own, demand in rows)]
    priced = [(sum(costs[column] for column in cover), tuple(sorted(cover))) for cover in covers]
    least = min(priced)[0] if priced else None
    return least, sorted(cover for cost, cover in priced if cost == least)


def all_covers(costs, rows, demands, fixed_in, fixed_out):
    """Each with its cost first, cheapest first."""
    free = sorted(set(range(len(costs))) - fixed_in - fixed_out)
    subsets = (fixed_in.union(each) for size in range(len(free) + 1) for each in combinations(free, size))
    return sorted(
        (sum(costs[column] for column in chosen), tuple(sorted(chosen)))
        for chosen in subsets
        if all(len(chosen.intersection(row)) >= demand for row, demand in zip(rows, demands, strict=True))
    )


def truth(costs, rows, demands, fixed_in, fixed_out):
    return up_to(all_covers(costs, rows, demands, fixed_in, fixed_out), lambda covers: covers[0][0])


def up_to(covers, ceiling_of):
    if not covers:
        return None, []
    ceiling = ceiling_of(covers)
    return covers[0][0], sorted(cover for cost, cover in covers if cost <= ceiling)


def truth_of(model):
    """The cost of the best placement, and all that the model asks for, by the definitions."""
    word, groups = model.question.statement(model) or ("within", [(0, 0, 1)])
    demands = [0] * len(model.rows) if word == "budget" else model.demands
    covers = all_covers(model.costs, model.rows, demands, model.fixed_in, model.fixed_out)
    if word == "within":
        [(fixed, over, under)] = groups
        return up_to(covers, lambda covers: covers[0][0] + fixed + Fraction(covers[0][0] * over, under))
    if word == "cheapest":
        return up_to(covers, lambda covers: covers[: groups[0][0]][-1][0])
    ranked = [((-observed(model, each), cost), each) for cost, each in covers if cost <= groups[0][0]]
    best, placements = up_to(sorted(ranked), lambda ranked: ranked[0][0])
    return best and best[1], placements


def observed(model, placement):
    rows = zip(model.rows, model.demands, model.question.weights, strict=True)
    return sum(weight for row, demand, weight in rows if len(set(row) & set(placement)) >= demand)


def asking_at_random(model, draw, word):
    """`word` names the question. A budget lowers every demand to 1."""
    if word == "within":
        percent = draw.random() < 0.3
        amount = draw.choice([10, 34, 50, 100] if percent else [0, 1, 1, 1, 2, 3, 10])
        return model.asking(Within(Decimal(amount), percent))
    if word == "cheapest":
        return model.asking(Cheapest(draw.choice([1, 2, 3, 4, 6, 9, 99])))
    if word == "budget":
        weights = draw.choices(draw.choice([[1], [1, 2], [0, 1, 3], [2, 4, 6]]), k=len(model.rows))
        amount = model.scaled_cost(model.fixed_in) + draw.randint(0, sum(model.costs) // 2)
        demands = tuple([min(demand, 1) for demand in model.demands])
        return replace(model, demands=demands, question=Budget(Decimal(amount), tuple(weights)))
    return model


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
