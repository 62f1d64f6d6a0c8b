"""Certificates written by hand or at random, and what the checker makes of them."""

from itertools import combinations

from pqm.certificates import checker
from pqm.certificates.checker import Checker, Refused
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
    reader.read_model()
    cost, optima = reader.prove(Taken)
    return cost, [] if cost is None else sorted(OptimaSet(reader.labels, to_diagram(optima)).placements())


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


class _Wanted(Exception):
    pass


class _Onlooker(Checker):
    """Stops where the text does, and shows what the next line would apply to."""

    common, cuts, problem = (), (), None

    def read(self, *expected):
        if self.number + 1 == len(self.lines):
            raise _Wanted(expected)
        groups = super().read(*expected)
        if self.word == "cut":
            self.cuts += (groups[0][0],)
        return groups

    def proof(self, problem, taken):
        outer, self.problem = self.problem, problem
        self.value = yield from super().proof(problem, taken)
        self.problem = outer
        return self.value

    def tree(self, problem, most):
        self.cuts = ()
        self.common = super().tree(problem, most)
        return self.common


def reckless_certificate(model, draw):
    """A proof that grows by any guess which the checker lets pass, and the checker that has read it.

    None if the guesses lead nowhere.
    """
    text, guess, refusals = "".join(certificate_lines(model, [])), "", 0
    while refusals < 6:
        onlooker = _Onlooker((text + guess).encode())
        try:
            onlooker.read_model()
            onlooker.prove()
            return (text + guess).encode(), onlooker
        except _Wanted as wanted:
            text, state, expected, refusals = text + guess, onlooker, wanted.args[0], 0
        except Refused as refusal:
            if "only a lower bound" in str(refusal):
                return None, onlooker
            refusals += 1
        word, groups = _guess(draw, state, expected, long=text.count("\n") > 16)
        guess = f"{word} {' ; '.join(' '.join(map(str, group)) for group in groups)}\n"
    return None, None


def _guess(draw, state, expected, long):
    problem = state.problem
    columns, rows = sorted(problem.columns), sorted(problem.rows)

    def some(pool, most=2):
        return draw.sample(sorted(pool), min(len(pool), draw.randint(1, most)))

    def ceiling():
        pairs = [(problem.rows[row], problem.demand[row]) for row in rows]
        return [
            max(0, (cheapest_covers(state.costs, columns, pairs)[0] or 0) + draw.choice([-1, 0, 0, 0, 1]))
        ]

    def beside(group, pool):
        return [draw.choice(pool) for _ in group]

    if "settle" in expected:
        pools = columns, columns, rows
        known = state.common or [(), (), ()]
        return "settle", [
            {*own, *(some(pool, 1) if draw.random() < 0.2 else ())}
            for own, pool in zip(known, pools, strict=True)
        ]
    if "leaf" in expected:
        word = (
            "leaf"
            if long
            else draw.choice(["cut", "price", "price", "price", "short", "fork", "leaf", "leaf"])
        )
        used = some([*rows, *state.cuts], 4)
        return word, {
            "cut": [
                [99 + len(state.cuts), draw.randint(2, 3)],
                used,
                beside(used, [1, 1, 2]),
                some(columns)[1:],
            ],
            "price": [[draw.randint(1, 2)], used, beside(used, [1, 1, 1, 2])],
            "short": [some(rows, 1)],
            "fork": [some(columns, 1)],
            "leaf": [],
        }[word]
    if len(state.lines) == 6 and draw.random() < 0.2:
        return "shrink", [[draw.choice([9, 10, 11]), draw.randint(1, 6)]]
    if not columns:
        return draw.choice([("probe", [[], []]), ("end", [])] if rows else [("end", [])])
    steps = [*checker.STEPS, "exclude", "exclude", "again", "branch", "bound", "search"]
    word = draw.choice(["eliminate", "search"] if long else steps)
    block = set(some(columns, 1))
    for _ in range(draw.choice([1, 9, 9, 9])):
        block = block.union(*(own for own in problem.rows.values() if own & block))
    if word == "eliminate":
        groups, joins = sorted(block), []
        while len(groups) > 1 and draw.random() > 0.02:
            joins.append(draw.sample(groups, 2))
            groups.remove(joins[-1][1])
        own = [row for row in rows if problem.rows[row] & block]
        slots = draw.choice([range(len(own)), beside(own, range(4))])
        return word, [block, own, slots, [left for left, _ in joins], [right for _, right in joins]]
    if word in ("exclude", "bound", "search"):
        return word, [ceiling()]
    few_rows, few_columns = some(rows), some(columns)
    nested = [(a, b) for a in rows for b in rows if a != b and problem.rows[a] >= problem.rows[b]]
    implied = (
        some(nested) if draw.random() < 0.8 else list(zip(few_rows, beside(few_rows, rows), strict=True))
    )
    dearest = max(few_columns, key=state.costs.__getitem__)
    substitutes = [min(own, key=state.costs.__getitem__) for own in problem.rows.values() if dearest in own]
    return word, {
        "force": [few_rows],
        "implied": [[row for row, _ in implied], [by for _, by in implied]],
        "dominated": [[dearest], [dearest] * len(substitutes), substitutes],
        "probe": [few_columns[1:], beside(few_columns[1:], [0, 1])],
        "branch": [few_columns[:1]],
    }.get(word, [block])


def certificate_of(model, **options):
    """As `bnb` writes it."""
    proofs = []
    count_or_stop(model, Settings(options=options), proofs.append)
    return "".join(certificate_lines(model, proofs[0])).encode()
