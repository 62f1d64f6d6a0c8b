"""Random well-formed proofs of tiny models, whose steps are legal or nearly so.

The builder shares nothing with the checker. It keeps its own sketch of the problem, and does to it what each
step says, legal or not, so that the rest of the proof would pass if the checker let that step through.

To add a kind of step, write a function of the builder and the sketch, and list it in `STEPS` or `ENDINGS`.
It returns whether it wrote anything, and bends a rule wherever `builder.slips(word)` says so. Every ceiling
comes from `Builder.ceiling`, and every saving that a step needs from `Builder.saves`. Both know the slack.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate

from certificate_support import all_covers, cheapest_covers, truth_of

from pqm.model.cover import CoverModel
from pqm.model.gaps import with_gaps

DEEPEST = 2


def tiny_model(draw, few_rows=False):
    """Under a budget each row becomes a column too, so there should be few."""
    model = odd_ring(draw) if draw.random() < 0.25 else model_in_parts(draw)
    return model.with_row_order(range(min(3, len(model.rows)))) if few_rows else model


def odd_ring(draw):
    """A triangle with tails, in which marks lead to conflicts that only a `probe` of a column finds."""
    width = draw.choice([4, 4, 4, 6])
    tails = [[draw.randrange(column), column] for column in range(3, width)]
    return CoverModel.build(map(str, range(width)), [[0, 1], [1, 2], [0, 2], *tails])


def model_in_parts(draw):
    """Up to three parts that share no row, so that a block turns up again on the other side of a branch."""
    widths = draw.choice([[4], [4], [5], [5], [3, 2], [3, 3], [4, 2], [2, 2, 2], [2, 2, 1]])
    most, rows = draw.choice([1, 1, 1, 2, 3]), []
    sizes = draw.choice([[2], [2, 2, 3], [1, 2, 2, 3, 3, 4]])
    for width, end in zip(widths, accumulate(widths), strict=True):
        for _ in range(draw.randint(width - 1, width + 1)):
            size = min(width, draw.choice(sizes))
            rows.append(draw.sample(range(end - width, end), size))
    columns = range(sum(widths))
    prices = draw.choice([[1], [1], [1, 2], [0, 1], [0, 0, 1], [1, 2, 3], [9, 10, 11, 20]])
    fixed = draw.sample(columns, draw.choice([0, 0, 0, 0, 1, 2]))
    return CoverModel.build(
        map(str, columns),
        rows,
        costs=draw.choices(prices, k=len(columns)),
        demands=[
            draw.randint(draw.random() > 0.03, min(most, len(row) + (draw.random() < 0.05))) for row in rows
        ],
        fixed_in=fixed[1:],
        fixed_out=fixed[:1],
    )


@dataclass
class Sketch:
    columns: set
    rows: dict
    demand: dict
    tight: set = field(default_factory=set)

    def copy(self):
        return Sketch(set(self.columns), dict(self.rows), dict(self.demand), set(self.tight))

    def remove_row(self, row):
        del self.rows[row], self.demand[row]
        self.tight.discard(row)

    def rows_of(self, columns):
        return [row for row, own in self.rows.items() if own & columns]

    def decide(self, taken, dropped):
        gone = {*taken, *dropped}
        for row, own in list(self.rows.items()):
            self.demand[row] -= len(own.intersection(taken))
            if self.demand[row] <= 0:
                gone |= own if row in self.tight else set()
                self.remove_row(row)
        self.columns -= gone
        self.rows = {row: own - gone for row, own in self.rows.items()}
        return self

    def part(self, columns):
        rows = {row: self.rows[row] & columns for row in self.rows_of(columns)}
        return Sketch(set(columns), rows, {row: self.demand[row] for row in rows}, self.tight & set(rows))

    def split_off(self, columns):
        part = self.part(columns)
        for row in part.rows:
            self.remove_row(row)
        self.columns -= columns
        return part

    def block_around(self, column):
        block = {column}
        for _ in self.rows:
            block = block.union(*(own for own in self.rows.values() if own & block))
        return block

    def propagated(self, taken, dropped):
        """The columns then taken and dropped, or None at a conflict."""
        for row, own in self.rows.items():
            undecided, lack = own - taken - dropped, self.demand[row] - len(own & taken)
            if lack > len(undecided) or (lack < 0 and row in self.tight):
                return None
            if undecided and lack == len(undecided):
                return self.propagated(taken | undecided, dropped)
            if undecided and lack == 0 and row in self.tight:
                return self.propagated(taken, dropped | undecided)
        return taken, dropped


class Builder:
    """`lines` is the proof. `kinds` names its words, and the rarer things that its steps did."""

    def __init__(self, model, draw, cost_alone=False):
        self.draw, self.costs, self.first_cut = draw, list(model.costs), len(model.rows)
        self.lines, self.kinds, self.blocks, self.depth = [], set(), [], 0
        # One fault is enough for a refusal, so a second kind of fault would only hide the first.
        self.careless = draw.choice([None, draw.choice(CARELESS), draw.choice(CARELESS)])
        self.careless = draw.choice([self.careless, "cover"]) if cost_alone else self.careless
        self.price_slip = self.careless == "price" and draw.choice(["close", "in", "out", "row"])
        self.cost_alone, self.slack, self.aim = cost_alone, 0, 0
        if cost_alone:
            cover(self, model)
        elif statement := model.question.statement(model):
            self.kinds.add(statement[0])
            model = ask(self, model)
        demand = {row: demand for row, demand in enumerate(model.demands) if demand}
        problem = Sketch(set(range(len(self.costs))), {row: set(model.rows[row]) for row in demand}, demand)
        while draw.random() < 0.3:
            shrink(self)
        if self.slack and draw.random() < 0.8:
            slack(self, problem)
        self.proof(problem.decide(model.fixed_in, model.fixed_out))

    def write(self, word, *groups):
        self.kinds.add(word)
        self.lines.append(f"{word} {' ; '.join(' '.join(map(str, group)) for group in groups)}")
        return True

    def slips(self, word):
        return word == self.careless and self.draw.random() < 0.5

    def some(self, pool, most=3):
        """At least one, if there is one, in any order."""
        return self.draw.sample(sorted(pool), min(len(pool), self.draw.randint(1, most)))

    def ceiling(self, problem, offsets, margin=0):
        """Near the optimal cost plus the margin, and so perhaps below 0."""
        rows = [(own, problem.demand[row]) for row, own in problem.rows.items()]
        least, _ = cheapest_covers(self.costs, problem.columns, rows)
        return (sum(self.costs) + 1 if least is None else least + margin) + self.draw.choice(offsets)

    def saves(self, column, substitutes):
        saving = self.costs[column] - sum(self.costs[other] for other in substitutes)
        return saving + self.slips("saving") > self.slack

    def proof(self, problem):
        self.depth, inherited = self.depth + 1, self.slack
        # Early marks and blocks give `probe` and `again` something to work on.
        opening = [exclude if self.depth == 1 else block] if self.draw.random() < 0.35 else []
        if self.depth == 1 and self.careless in OPENING:
            opening = [OPENING[self.careless]]
        for step in opening + self.draw.choices(STEPS, k=self.draw.randint(0, 3)):
            if problem.columns:
                again(self, problem) or step(self, problem)
        while not self.draw.choice(ENDINGS if problem.columns else [end])(self, problem):
            pass
        self.depth, self.slack = self.depth - 1, inherited


def cover(builder, model):
    """A careless one is dearer than the optimum, or no cover."""
    chosen = set(builder.draw.choice(truth_of(model)[1] or [()]))
    if builder.slips("cover"):
        chosen ^= set(builder.some(range(len(model.columns)), 2))
    builder.careless = "cover" if model.violation(sorted(chosen)) else builder.careless
    builder.write("cover", chosen)


def ask(builder, model):
    """Returns the model that the proof is of. The builder's `aim` is about the slack that will be needed."""
    _, wanted = truth_of(model)
    if model.question.partial:
        per_cost, per_weight = builder.draw.randint(1, 3), builder.draw.randint(1, 3) * max(1, *model.costs)
        builder.write("trade", [per_cost, per_weight])
        model, weights, _ = with_gaps(model)
        builder.costs = [per_cost * c + per_weight * w for c, w in zip(model.costs, weights, strict=True)]
        unmet = [row[-1] for row in model.rows if not set(row) & set(wanted[0])]
        wanted = [{*wanted[0], *unmet}]
    covers = all_covers(builder.costs, model.rows, model.demands, model.fixed_in, model.fixed_out)
    dearest = max([sum(builder.costs[column] for column in each) for each in wanted], default=0)
    builder.aim = (
        max(0, dearest - covers[0][0] + builder.draw.choice([-1, 0, 0, 0, 1, 3, 9])) if covers else 0
    )
    builder.slack = sum(builder.costs) + 1
    return model


def slack(builder, problem):
    """One that is too small is legal too, and so is a larger one, which does nothing."""
    if not builder.slack and not builder.kinds & {"within", "cheapest", "budget", "cover"}:
        return False
    proposed = max(0, builder.aim + builder.draw.choice([0] if builder.depth == 0 else [-1, 0, 0, 1, 5]))
    builder.slack = proposed if builder.slips("saving") else min(builder.slack, proposed)
    return builder.write("slack", [proposed])


def shrink(builder):
    large = builder.draw.choice([1, 2, 9, 10, 10, 11])
    units = [(2 * cost + large) // (2 * large) for cost in builder.costs]
    remainders = [cost - large * unit for cost, unit in zip(builder.costs, units, strict=True)]
    spread = sum(map(abs, remainders))
    small = builder.draw.randint(1, spread + 1) if builder.slips("shrink") else spread + 1
    costs = [small * unit + rest for unit, rest in zip(units, remainders, strict=True)]
    if (spread < large or builder.slips("shrink")) and min(costs) >= 0:
        builder.costs, builder.aim = (
            costs,
            min(builder.aim, small * ((builder.aim + spread) // large) + spread),
        )
        builder.slack = builder.slack and sum(costs) + 1
        builder.write("shrink", [large, small])


def force(builder, problem):
    spare = builder.draw.choice([-1, 1]) if builder.slips("force") else 0
    rows = builder.some([row for row, own in problem.rows.items() if len(own) - problem.demand[row] == spare])
    problem.decide({column for row in rows for column in problem.rows[row]}, ())
    return rows and builder.write("force", rows)


def implied(builder, problem):
    def implies(by, row):
        inside = len(problem.rows[by] - problem.rows[row]) <= builder.slips("implied")
        return inside and problem.demand[by] + builder.slips("implied") >= problem.demand[row]

    pairs, dropped = {}, set()
    nested = [(row, by) for row in problem.rows for by in problem.rows if row != by and implies(by, row)]
    for row, by in builder.some(nested):
        if (by not in pairs and row not in pairs.values()) or builder.slips("implied"):
            pairs[row] = by
    for row, by in pairs.items():
        if row in problem.tight and problem.demand[row] == problem.demand[by]:
            builder.kinds.add("implied, handing on a mark")
            problem.tight.add(by)
            dropped |= problem.rows[row] - problem.rows[by]
    for row in pairs:
        problem.remove_row(row)
    problem.decide((), dropped)
    return pairs and builder.write("implied", pairs, pairs.values())


def dominated(builder, problem):
    columns, pairs = [], []
    for column in builder.some(problem.columns, 6):
        rows = [row for row in problem.rows_of({column}) if not builder.slips("dominated")]
        others = [problem.rows[row] - {column} for row in rows]
        if all(others) and (all(problem.demand[row] == 1 for row in rows) or builder.slips("dominated")):
            substitutes = [builder.some(own)[0] for own in others]
            if builder.saves(column, set(substitutes)):
                columns.append(column)
                pairs += [(column, other) for other in substitutes]
    if pairs:
        builder.kinds.add("dominated, by substitutes")
    problem.decide((), columns)
    return columns and builder.write("dominated", columns, [of for of, _ in pairs], [by for _, by in pairs])


def probe(builder, problem):
    def given(column, value):
        taken, dropped = settled
        return problem.propagated(*((taken | {column}, dropped) if value else (taken, dropped | {column})))

    settled, pairs = problem.propagated(set(), set()), {}
    for column in builder.some(problem.columns, 12):
        for value in builder.some([0, 1], 4):
            undecided = settled and not any(column in side for side in settled)
            if settled and ((undecided and not given(column, value)) or builder.slips("probe")):
                builder.kinds.add("probe, of a column")
                pairs[column], settled = value, given(column, 1 - value)
    if settled:
        problem.decide(*settled)
    else:
        builder.kinds.add("probe, finding no cover")
        problem.__init__(set(), {}, {})
    return builder.write("probe", pairs, pairs.values())


def exclude(builder, problem):
    marks_alone = builder.draw.random() < 0.4  # which leaves the columns for `probe` to settle
    # A ceiling that is too low closes every leaf, and then any claim is legal, the wrong marks too.
    offsets = [-1, 0, 0, 0, 1] if builder.depth > 1 or builder.aim else [0, 0, 0, 1]
    most = max(0, builder.ceiling(problem, offsets, builder.aim))
    builder.write("exclude", [most])
    leaves = Tree(builder, problem, most, closing=marks_alone).open_leaves
    claims = []
    for side, pool in enumerate([problem.columns, problem.columns, set(problem.rows)]):
        known = pool.intersection(*(leaf[side] for leaf in leaves))
        chance = 0.9 if side == 2 else 0 if marks_alone else 0.8 if leaves else 0.1
        claims.append({each for each in sorted(known) if builder.draw.random() < chance})
        claims[side].update(builder.some(pool, 1) if builder.slips("settle") else ())
    taken, dropped, exact = claims
    dropped -= set() if builder.slips("settle") else taken
    if taken or dropped:
        builder.kinds.add("settle, of columns")
    if exact:
        builder.kinds.add("settle, of rows")
    problem.tight |= exact
    problem.decide(taken, dropped)
    builder.write("settle", *claims)
    if problem.columns and problem.tight:  # these steps do more with marks, which are otherwise rare
        builder.draw.choice([probe, probe, probe, implied, implied, block])(builder, problem)
    return True


def some_block(builder, problem):
    columns = set().union(*map(problem.block_around, builder.some(problem.columns, 1 + builder.depth % 2)))
    return columns - set(builder.some(columns, 1)) if builder.slips("block") else columns


def eliminate(builder, problem, columns=None):
    part = problem.split_off(columns or some_block(builder, problem))
    groups, joins = sorted(part.columns), []
    while len(groups) > 1 + builder.slips("eliminate"):
        joins.append(builder.draw.sample(groups, 2))
        groups.remove(joins[-1][1])
    rows = builder.draw.sample(sorted(part.rows), len(part.rows))[builder.slips("eliminate") :]
    slots = builder.draw.sample(range(len(rows) + 2), len(rows))
    if rows and builder.slips("eliminate"):
        slots[0] = slots[-1]
    if part.tight:
        builder.kinds.add("eliminate, with marks")
    lefts, rights = [left for left, _ in joins], [right for _, right in joins]
    return builder.write("eliminate", part.columns, rows, slots, lefts, rights)


def block(builder, problem):
    if builder.depth > DEEPEST:
        return False
    part = problem.split_off(some_block(builder, problem))
    builder.write("block", part.columns)
    builder.proof(part.copy())
    builder.blocks.append(part)
    return True


def again(builder, problem):
    for earlier in builder.blocks:
        if earlier.columns and earlier.columns <= problem.columns:
            is_block = all(problem.rows[row] <= earlier.columns for row in problem.rows_of(earlier.columns))
            if is_block and (problem.part(earlier.columns) == earlier or builder.careless == "again"):
                return builder.write("again", problem.split_off(earlier.columns).columns)
    return False


def end(builder, problem):
    """Mostly after what it takes to leave nothing, since a bound alone is not accepted."""
    if builder.draw.random() < (0.85 if builder.depth > 1 else 0.98):
        if problem.columns:
            eliminate(builder, problem, set(problem.columns))
        if problem.rows:
            probe(builder, problem)
    return builder.write("end", [])


def branch(builder, problem):
    if builder.depth > DEEPEST:
        return False
    column = builder.some(problem.columns, 1)
    builder.write("branch", column)
    builder.proof(problem.copy().decide(column, ()))
    builder.proof(problem.decide((), column))
    return True


def bound(builder, problem):
    most = builder.ceiling(problem, [0, 1, 99] if builder.slips("bound") else [-1])
    if most < (sum(builder.costs) if builder.depth == 1 and not builder.cost_alone else 0):
        return False
    builder.write("bound", [most])
    Tree(builder, problem, most, closing=True)
    return True


def search(builder, problem):
    if all(builder.costs[column] for column in problem.columns) or builder.slips("search"):
        return builder.write(
            "search", [max(0, builder.ceiling(problem, [-1, 0, 0, 0, 1, 2, 5], builder.aim))]
        )
    return False


class Tree:
    """Writes a tree of prices. One that is `closing` forks until each leaf is closed or holds one cover."""

    def __init__(self, builder, problem, most, closing):
        self.builder, self.draw, self.problem = builder, builder.draw, problem
        self.most, self.closing, self.open_leaves = most, closing, []
        self.inequalities = {
            row: (dict.fromkeys(own, 1), problem.demand[row]) for row, own in problem.rows.items()
        }
        self.node((set(), set(), set()), 0)

    def node(self, box, depth):
        if depth < 2 and self.draw.random() < 0.2:
            self.cut()
        for _ in range(self.draw.choice([1, 1, 2] if depth < 2 else [0, 1])):
            box = box and self.price(box)
        box = box and self.short(box)
        unfixed = self.problem.columns - box[0] - box[1] if box else ()
        if box and self.closing and not unfixed:
            # Prices on the rows that this cover meets exactly leave the bound at its cost, and mark them.
            rows, demand = self.problem.rows, self.problem.demand
            box = self.price(box, {row: 4 for row in rows if len(rows[row] & box[0]) == demand[row]})
        if depth < 2 and self.draw.random() < 0.2:
            self.fork(box, self.problem.columns, depth)
        elif self.closing and unfixed:
            self.fork(box, unfixed, depth)
        else:
            self.builder.write("leaf", [])
            self.open_leaves += [box] if box else []

    def fork(self, box, pool, depth):
        column = set(self.builder.some(pool, 1))
        self.builder.write("fork", column)
        self.node(box and not column & box[1] and (box[0] | column, box[1], box[2]), depth + 1)
        self.node(box and not column & box[0] and (box[0], box[1] | column, box[2]), depth + 1)

    def short(self, box):
        for row, own in self.problem.rows.items():
            if len(own - box[1]) < self.problem.demand[row] + self.builder.slips("short"):
                self.builder.write("short", [row])
                return None
        return box

    def combined(self, factors):
        left, right = defaultdict(int), 0
        for name, factor in factors.items():
            coefficients, demand = self.inequalities[name]
            right += factor * demand
            for column, coefficient in coefficients.items():
                left[column] += factor * coefficient
        return left, right

    def cut(self):
        name = max([self.builder.first_cut - 1, *self.inequalities]) + 1
        if self.builder.slips("cut"):
            name = self.draw.randrange(name)
        times = {row: self.draw.choice([1, 1, 2]) for row in self.builder.some(self.inequalities, 4)}
        divisor, lowered = self.draw.randint(1, 3), self.builder.some(self.problem.columns)[1:]
        left, right = self.combined(times)
        for column in lowered:
            right -= left[column] % divisor
            left[column] -= left[column] % divisor
        rounded = {column: -(-coefficient // divisor) for column, coefficient in left.items()}
        self.inequalities[name] = rounded, -(-right // divisor) + self.builder.slips("cut")
        self.builder.write("cut", [name, divisor], times, times.values(), lowered)

    def prices(self, scale, box):
        """Each row in turn asks about what its cheapest column has left, which often bounds well."""
        unspent = {column: scale * self.builder.costs[column] for column in self.problem.columns - box[1]}
        prices = {}
        for name in self.builder.some(self.inequalities, 12):
            own = {column: a for column, a in self.inequalities[name][0].items() if a and column in unspent}
            most = min([unspent[column] // a for column, a in own.items()], default=1)
            prices[name] = max(0, most + self.draw.choice([-1, 0, 0, 0, 0, 0, 1, 2]))
            for column, a in own.items():
                unspent[column] -= a * prices[name]
        return prices

    def price(self, box, prices=None):
        (ins, outs, exact), scale = box, self.draw.randint(1, 3)
        prices = self.prices(scale, box) if prices is None else prices
        self.builder.write("price", [scale], prices, prices.values())
        paid, least = self.combined(prices)
        reduced = {each: scale * self.builder.costs[each] - paid[each] for each in self.problem.columns}
        unfixed = self.problem.columns - ins - outs
        least += sum(reduced[column] for column in ins) + sum(min(0, reduced[column]) for column in unfixed)
        room, slip = scale * self.most - least, self.builder.price_slip
        return room - (slip == "close") >= 0 and (
            ins | {column for column in unfixed if -reduced[column] > room - (slip == "in")},
            outs | {column for column in unfixed if reduced[column] > room - (slip == "out")},
            exact
            | {row for row in prices if row in self.problem.rows and prices[row] > room - (slip == "row")},
        )


# A step that is listed twice is drawn twice as often.
STEPS = [slack, force, implied, implied, dominated, probe, probe, exclude, exclude, eliminate, block, block]
ENDINGS = [end, branch, branch, bound, search]
CARELESS = [
    *("shrink", "force", "implied", "dominated", "probe", "settle", "block", "eliminate", "again"),
    *("bound", "search", "cut", "short", "saving", "saving", "price", "price", "price", "price"),
]
# A fault that is off by one seldom changes the answer, so a proof that is to have one opens with its step.
OPENING = {"saving": dominated, "price": exclude, "implied": implied}
