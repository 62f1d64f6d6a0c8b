"""Check a pqm certificate: work out a covering model's optimal cost and its number of optima, in integers.

`python3 -I -S check.py FILE` prints one JSON object, or exits 1 and names the line that fails. It needs only
Python 3.11. pqm's docs/certificates.md gives the format, and the reason why each step is sound.
"""

import gc
import json
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any

Value = tuple[int, Any]  # a cost and a count, which is None in a bound
Table = dict[int, Value]
Box = tuple[set[int], set[int], set[int]]  # columns fixed in, columns fixed out, rows met exactly
Cuts = dict[int, tuple[dict[int, int], int]]  # coefficients and right-hand side, by name

# The groups that follow each word: a digit is that many numbers, "s" is a set, and "l" is any list.
MODEL = {"costs": "1l", "fixed": "ss", "rows": "lll", "shrink": "2"}
STEPS = {"force": "s", "implied": "sl", "dominated": "sll", "probe": "ll", "exclude": "1"}
STEPS |= {"eliminate": "sslll", "block": "s", "again": "s"}
ENDINGS = {"end": "0", "branch": "1", "bound": "1", "search": "1"}
NODE = {"cut": "2lll", "price": "1ll", "short": "1", "fork": "1", "leaf": "0"}
SHAPES = MODEL | STEPS | ENDINGS | NODE | {"settle": "sss"}
SMALL_TABLE = 40  # up to here, looking for states to leave out takes longer than it saves


class Refused(Exception):
    """The certificate proves nothing."""


class Unreadable(Refused):
    """A line is not of the format at all."""


def require(holds: object, otherwise: str, kind: type[Refused] = Refused) -> None:
    if not holds:
        raise kind(otherwise)


def paired(first: list[int], second: list[int]) -> Iterator[tuple[int, int]]:
    require(len(first) == len(second), "its groups do not pair up")
    return zip(first, second, strict=True)


def cheaper(a: Value, b: Value) -> Value:
    if a[0] != b[0]:
        return a if a[0] < b[0] else b
    return a[0], None if a[1] is None or b[1] is None else a[1] + b[1]


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (place := bits.bit_length() - 1)
        bits ^= 1 << place


def fitting(states: Collection[int], others: list[int], tests: dict[int, Any]) -> Iterator[int]:
    """For each state, the places of the others that pass every field's test of the two counts, as bits."""
    allowed = []
    for field, fits in tests.items():
        having: dict[int, int] = defaultdict(int)
        for place, other in enumerate(others):
            having[other & field] |= 1 << place
        counts = {state & field for state in states}
        allowed.append((field, {a: sum(bits for b, bits in having.items() if fits(a, b)) for a in counts}))
    for state in states:
        found = (1 << len(others)) - 1
        for field, by_count in allowed:
            found &= by_count[state & field]
        yield found


class Problem:
    """Free columns and unmet rows. Problems share each row's set of columns, so none is changed in place."""

    def __init__(self, columns: set[int], rows: dict[int, set[int]], demand: dict[int, int], tight: set[int]):
        self.columns, self.rows, self.demand, self.tight = columns, rows, demand, tight

    def has(self, columns: Iterable[int] = (), rows: Iterable[int] = ()) -> None:
        require(self.columns.issuperset(columns), "it names a column that is not in the problem")
        require(all(map(self.rows.__contains__, rows)), "it names a row that is not in the problem")

    def touching(self, columns: set[int]) -> dict[int, set[int]]:
        return {row: own for row, own in self.rows.items() if not columns.isdisjoint(own)} if columns else {}

    def rows_by_column(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for row, own in self.rows.items():
            for column in own:
                found[column].append(row)
        return found

    def decide(self, taken: set[int], dropped: set[int]) -> set[int]:
        gone = taken | dropped
        for row, own in self.touching(taken).items():
            self.demand[row] -= len(own & taken)
            if self.demand[row] <= 0:
                del self.rows[row], self.demand[row]
                if row in self.tight:
                    self.tight.remove(row)
                    gone |= own
        self.columns -= gone
        self.rows |= {row: own - gone for row, own in self.touching(gone).items()}
        return taken

    def remove_block(self, columns: set[int]) -> "Problem":
        self.has(columns)
        rows = {row: self.rows.pop(row) for row in self.touching(columns)}
        require(all(map(columns.issuperset, rows.values())), "a row has columns in and out of the block")
        block = Problem(columns, rows, {row: self.demand.pop(row) for row in rows}, self.tight & rows.keys())
        self.columns, self.tight = self.columns - columns, self.tight - block.tight
        return block

    def remove_implied(self, rows: list[int], by: list[int]) -> None:
        self.has(rows=rows + by)
        require(set(rows).isdisjoint(by), "it removes a row that it relies on")
        dropped = set()
        for row, other in paired(rows, by):
            own, demand = self.rows.pop(row), self.demand.pop(row)
            require(self.rows[other] <= own and self.demand[other] >= demand, "a row is not implied")
            if row in self.tight and self.demand[other] == demand:
                self.tight.add(other)
                dropped |= own - self.rows[other]
        self.tight.difference_update(rows)
        self.decide(set(), dropped)

    def drop_dominated(self, costs: list[int], columns: list[int], of: list[int], by: list[int]) -> None:
        self.has(columns + by)
        require(set(of) <= set(columns), "it gives a substitute to a column that it does not drop")
        substitutes, rows_of = {column: set[int]() for column in columns}, self.rows_by_column()
        for column, other in paired(of, by):
            substitutes[column].add(other)
        for column, others in substitutes.items():
            covered = all(self.demand[row] == 1 and self.rows[row] & others for row in rows_of[column])
            require(covered and sum(costs[c] for c in others) < costs[column], f"{column} is not dominated")
        self.decide(set(), set(columns))

    def probe(self, columns: list[int], values: list[int], tick: Callable[[], object]) -> set[int] | None:
        """Decide what propagation settles. Returns the columns taken, or None if there is no cover."""
        self.has(columns)
        require(set(values) <= {0, 1}, "a value is neither 0 nor 1")
        pairs, rows_of = paired(columns, values), self.rows_by_column()
        taken, dropped = set[int](), set[int]()

        def conflicts(waiting: set[int], trail: list[int]) -> bool:
            while waiting:
                tick()
                own = self.rows[row := waiting.pop()]
                undecided, lack = own - taken - dropped, self.demand[row] - len(own & taken)
                if lack > len(undecided) or (lack < 0 and row in self.tight):
                    return True
                if lack == len(undecided) or (lack == 0 and row in self.tight):
                    (taken if lack else dropped).update(undecided)
                    trail += undecided
                    waiting.update(*(rows_of[column] for column in undecided))
            return False

        if conflicts(set(self.rows), []):
            return None
        for column, value in pairs:
            require(column not in taken and column not in dropped, f"{column} is already decided")
            (taken if value else dropped).add(column)
            require(conflicts(set(rows_of[column]), trail := [column]), f"{column} meets no conflict")
            taken.difference_update(trail)
            dropped.difference_update(trail)
            (dropped if value else taken).add(column)
            if conflicts(set(rows_of[column]), []):
                return None
        return self.decide(taken, dropped)

    def combine(self, cuts: Cuts, rows: list[int], times: list[int]) -> tuple[dict[int, int], int]:
        """The coefficients and the right-hand side of a sum of rows and cuts."""
        self.has(rows=set(rows).difference(cuts))
        left, right = defaultdict[int, int](int), 0
        for row, factor in paired(rows, times):
            right += factor * (cuts[row][1] if row in cuts else self.demand[row])
            if row in cuts:
                for column, coefficient in cuts[row][0].items():
                    left[column] += factor * coefficient
            else:
                for column in self.rows[row]:
                    left[column] += factor
        return left, right


class Checker:
    """Call `read_model`, then `prove`. `number` and `word` name the line in hand. `tick` is called often."""

    def __init__(self, data: bytes, tick: Callable[[], object] = lambda: None) -> None:
        self.lines, self.tick = data.split(b"\n"), tick
        self.number, self.word, self.blocks = 1, "format", dict[object, Value]()

    def read(self, *expected: str) -> list[list[int]]:
        self.tick()
        self.number, self.word = self.number + 1, "unreadable"
        require(self.number < len(self.lines), "the file ends too soon", Unreadable)
        head, _, rest = self.lines[self.number - 1].removesuffix(b"\r").partition(b" ")
        require(head.decode("latin-1") in SHAPES, "it starts with no known word", Unreadable)
        self.word = head.decode()
        require(not rest.translate(None, b"0123456789 ;"), "it holds more than whole numbers", Unreadable)
        groups = [list(map(int, group.split())) for group in rest.split(b";")]
        require(len(groups) == len(SHAPES[self.word]), "it has too many or too few groups", Unreadable)
        for group, shape in zip(groups, SHAPES[self.word], strict=True):
            require(shape in "sl" or len(group) == int(shape), "a group has the wrong size", Unreadable)
            require(shape != "s" or len(set(group)) == len(group), "a set has a member twice")
        require(self.word in expected, "it is out of place")
        return groups

    def read_model(self) -> None:
        require(self.lines[0].removesuffix(b"\r") == b"pqm-certificate 1", "it is not 'pqm-certificate 1'")
        self.number, self.word = 2, "labels"
        try:
            self.labels = json.loads(self.lines[1].decode("ascii"))
        except (IndexError, ValueError, RecursionError):
            raise Refused("it is not JSON") from None
        require(type(self.labels) is list and set(map(type, self.labels)) <= {str}, "they are not strings")
        (self.decimals,), self.costs = self.read("costs")
        require(self.decimals <= 100, "there are more than 100 decimal places")
        require(len(self.costs) == len(self.labels), "there is not one cost for each label")
        self.fixed_in, self.fixed_out = map(set[int], self.read("fixed"))
        require(self.fixed_in.isdisjoint(self.fixed_out), "a column is fixed both in and out")
        require(max(self.fixed_in | self.fixed_out, default=-1) < len(self.costs), "there is no such column")
        self.demands, sizes, entries = self.read("rows")
        require(len(self.demands) == len(sizes) and sum(sizes) == len(entries), "the sizes do not fit")
        require(max(entries, default=-1) < len(self.costs), "there is no such column")
        self.rows = [set(entries[start:end]) for start, end in pairwise(accumulate(sizes, initial=0))]
        require(sum(map(len, self.rows)) == len(entries), "a row has a column twice")

    def prove(self, weight: Callable[[int], Any] = lambda column: 1) -> tuple[int | None, Any]:
        """The optimal cost, if any, and the sum over the optima of the product of their columns' weights."""
        self.weight, shrinks = weight, []
        while self.lines[self.number].startswith(b"shrink"):
            [[large, small]] = self.read("shrink")
            require(large > 0, "the unit is 0")
            parts = [(m := (2 * cost + large) // (2 * large), cost - large * m) for cost in self.costs]
            require(sum(abs(r) for _, r in parts) < min(large, small), "the remainders reach a unit")
            self.costs = [small * m + r for m, r in parts]
            shrinks.append((large, small, sum(r for _, r in parts if r < 0)))
        self.no_cover = sum(self.costs) + 1, None
        demand = {row: demand for row, demand in enumerate(self.demands) if demand}
        first = Problem(set(range(len(self.costs))), {row: self.rows[row] for row in demand}, demand, set())
        # Proofs may nest to any depth, so they wait on this list and not on Python's stack.
        waiting = [self.proof(first, first.decide(self.fixed_in, self.fixed_out))]
        value: Any = None
        while waiting:
            try:
                waiting.append(self.proof(*waiting[-1].send(value)))
                value = None
            except StopIteration as ended:
                waiting.pop()
                value = ended.value
        cost, count = value
        require(self.lines[self.number :] == [b""], "the file goes on after the proof ends", Unreadable)
        require(count is not None or cost >= self.no_cover[0], "the proof gives only a lower bound")
        for large, small, least in reversed(shrinks):
            cost = large * ((cost - least) // small) + (cost - least) % small + least
        return (None, 0) if count is None else (cost, count)

    def worth(self, taken: Collection[int]) -> Value:
        return sum(map(self.costs.__getitem__, taken)), math.prod(map(self.weight, taken))

    def proof(self, problem: Problem, taken: set[int]) -> Generator[tuple[Problem, set[int]], Value, Value]:
        """Follow one proof, whose value includes columns just taken. It yields for that of an inner proof."""
        (cost, count), ceilings, word = self.worth(taken), [], ""
        while word not in ENDINGS:
            first, *rest = self.read(*STEPS, *ENDINGS)
            word, gain = self.word, self.worth(())
            if word == "force":
                problem.has(rows=first)
                require(all(len(problem.rows[r]) == problem.demand[r] for r in first), "a row is not forced")
                gain = self.worth(problem.decide({c for row in first for c in problem.rows[row]}, set()))
            elif word == "implied":
                problem.remove_implied(first, *rest)
            elif word == "dominated":
                problem.drop_dominated(self.costs, first, *rest)
            elif word == "probe":
                settled = problem.probe(first, rest[0], self.tick)
                gain = self.no_cover if settled is None else self.worth(settled)
                problem = Problem(set(), {}, {}, set()) if settled is None else problem
            elif word == "exclude":
                common = self.tree(problem, first[0])
                ins, outs, exact = claims = [set(group) for group in self.read("settle")]
                problem.has(ins | outs, exact)
                require(ins.isdisjoint(outs), "a column is both taken and dropped")
                require(all(map(set.issubset, claims, common)), "an open leaf does not settle all that")
                ceilings.append(cost + first[0])
                problem.tight |= exact
                gain = self.worth(problem.decide(ins, outs))
            elif word == "eliminate":
                gain = self.eliminate(problem.remove_block(set(first)), *rest)
            elif word in ("block", "again"):
                block = problem.remove_block(set(first))
                key = frozenset(first), frozenset(block.demand.items()), frozenset(block.tight)
                if word == "block":
                    self.blocks[key] = yield block, set()
                require(key in self.blocks, "no earlier block was the same")
                gain = self.blocks[key]
            elif word == "branch":
                problem.has(first)
                copy = Problem(set(problem.columns), {**problem.rows}, {**problem.demand}, set(problem.tight))
                with_it = yield copy, copy.decide(set(first), set())
                gain = cheaper(with_it, (yield problem, problem.decide(set(), set(first))))
            elif word == "bound":
                require(not self.tree(problem, first[0]), "the tree has an open leaf")
                gain = first[0] + 1, None
            elif word == "search":
                gain = self.search(problem, first[0])
            elif problem.columns or problem.rows:
                gain = 0, None
            cost, count = cost + gain[0], None if count is None or gain[1] is None else count * gain[1]
        return (min(ceilings) + 1, None) if ceilings and cost > min(ceilings) else (cost, count)

    def tree(self, problem: Problem, most: int) -> list[set[int]]:
        """What the boxes of all open leaves share, or an empty list if none is open. A closed box is None."""
        cuts, common = Cuts(), list[set[int]]()
        boxes: list[Box | None] = [(set(), set(), set())]
        while boxes:
            box, (first, *rest) = boxes.pop(), self.read(*NODE)
            if self.word == "cut":
                (name, divisor), (rows, times, lowered) = first, rest
                require(name >= len(self.rows) and name not in cuts, "its name is taken")
                require(divisor > 0, "it divides by 0")
                problem.has(lowered)
                left, right = problem.combine(cuts, rows, times)
                for column in lowered:
                    right -= left[column] % divisor
                    left[column] -= left[column] % divisor
                cuts[name] = {c: -(-a // divisor) for c, a in left.items()}, -(-right // divisor)
                boxes.append(box)
            elif self.word == "price":
                boxes.append(box and self.price(problem, cuts, box, most, first, *rest))
            elif self.word == "short":
                if box:
                    problem.has(rows=first)
                    require(len(problem.rows[first[0]] - box[1]) < problem.demand[first[0]], "it can be met")
                boxes.append(None)
            elif self.word == "fork":
                problem.has(first)
                boxes.append((box[0], box[1] | {*first}, box[2]) if box and first[0] not in box[0] else None)
                boxes.append((box[0] | {*first}, box[1], box[2]) if box and first[0] not in box[1] else None)
            elif box:
                common = list(map(set.intersection, common, box) if common else box)
        return common

    def price(self, problem: Problem, cuts: Cuts, box: Box, most: int, *groups: list[int]) -> Box | None:
        ((scale,), rows, prices), (ins, outs, exact), costs = groups, box, self.costs
        require(scale > 0, "its scale is 0")
        paid, least = problem.combine(cuts, rows, prices)
        reduced = {column: scale * costs[column] - paid[column] for column in problem.columns - ins - outs}
        least += sum(scale * costs[c] - paid[c] for c in ins) + sum(d for d in reduced.values() if d < 0)
        if (room := scale * most - least) < 0:
            return None
        ins = ins | {column for column, d in reduced.items() if -d > room}
        outs = outs | {column for column, d in reduced.items() if d > room}
        return ins, outs, exact | {row for row, y in paired(rows, prices) if y > room and row not in cuts}

    def eliminate(self, block: Problem, *groups: list[int]) -> Value:
        """A state has a field of `width` bits for each slot, and above each field a bit for overflow."""
        rows, slots, lefts, rights = groups
        require(block.rows.keys() == set(rows), "the rows are not those of the block")
        require(max(slots, default=0) < 10_000, "a slot is 10,000 or more")
        width = max(block.demand.values(), default=1).bit_length()
        # For each group: the number of columns that it holds of each open row; the lowest bit of each such
        # row's field; and the rows' rules, with the demands in the fields and the marks in the bits above.
        held = {column: dict[int, int]() for column in block.columns}
        ones, rules, owed, one_of = dict.fromkeys(held, 0), dict.fromkeys(held, 0), dict[int, int](), {}
        for row, slot in paired(rows, slots):
            one = one_of[row] = 1 << slot * (width + 1)
            rule, own = one * (block.demand[row] | (row in block.tight) << width), block.rows[row]
            for column in own:
                if len(own) == 1:  # never open: the column alone owes the row its demand
                    owed[column] = max(block.demand[row], owed.get(column, 0))
                else:
                    held[column][row] = 1
                    ones[column] |= one
                    rules[column] |= rule
        tables = {c: {ones[c]: (self.costs[c], self.weight(c))} if owed.get(c, 0) < 2 else {} for c in held}
        for column in held.keys() - owed.keys():
            tables[column][0] = (0, 1) if ones[column] else cheaper((0, 1), tables[column][0])
        for left, right in paired(lefts, rights):
            require(left != right and left in held and right in held, "a pair is not of two groups")
            both, closing, closed = held[left], 0, 0
            for row, count in held.pop(right).items():
                if (count := count + both.pop(row, 0)) < len(block.rows[row]):
                    both[row] = count
                else:
                    closing, closed = closing | one_of[row], closed + 1
            used, rule = ones[left] | ones.pop(right), rules[left] | rules.pop(right)
            require(used.bit_count() == len(both) + closed, "two open rows of a join share a slot")
            tables[left] = self.join(tables[left], tables.pop(right), width, used, closing, rule)
            ones[left], rules[left] = used ^ closing, rule & ~((closing << width + 1) - closing)
        require(not any(held.values()), "a row is still open after the last join")
        values = [table.get(0, self.no_cover) for table in tables.values()]
        return sum(v[0] for v in values), math.prod(v[1] for v in values) if all(tables.values()) else None

    def join(self, left: Table, right: Table, width: int, used: int, closing: int, rule: int) -> Table:
        tops, full, fits, table = used << width, (1 << width) - 1, None, Table()
        demands, shut = rule & ~tops, closing * full
        spare, met = tops - used - demands, demands & shut  # adding `spare` overflows what exceeds its demand
        partners: Iterable[tuple[int, Value]] = right.items()
        if len(left) * len(right) > SMALL_TABLE**2:
            tests = {}
            for place in members(closing | (rule & tops) >> width):
                need, is_tight = demands & full << place, rule >> place + width & 1
                low, high = met & need, need if is_tight else 2 * need
                tests[full << place] = lambda a, b, low=low, high=high: low <= a + b <= high
            fits, listed = fitting(left, list(right), tests), list(partners)
        for a, (cost_a, count_a) in left.items():
            if fits:
                self.tick()
                partners = map(listed.__getitem__, members(next(fits)))
            for b, (cost_b, count_b) in partners:
                if over := ((state := a + b) + spare) & tops:
                    if over & rule:
                        continue
                    state ^= (state ^ demands) & ((over << 1) - (over >> width))  # cut back to the demands
                if state & shut == met:
                    cost, known = cost_a + cost_b, table.get(state := state - met)
                    if known is None or cost < known[0]:
                        table[state] = cost, count_a * count_b
                    elif cost == known[0]:
                        table[state] = cost, known[1] + count_a * count_b
        if len(table) <= SMALL_TABLE:
            return table
        self.tick()
        states = sorted(table, key=lambda state: -table[state][0])  # so the highest bit is the cheapest rival
        rivals = fitting(states, states, {full << p: lambda a, b: b >= a for p in members(used ^ closing)})
        return {s: table[s] for s in states if table[states[next(rivals).bit_length() - 1]][0] == table[s][0]}

    def search(self, problem: Problem, most: int) -> Value:
        """Depth first, with sets of columns and sets of rows as the bits of integers."""
        columns, rows_of = list(problem.columns), problem.rows_by_column()
        costs, bit = [self.costs[c] for c in columns], {c: 1 << place for place, c in enumerate(columns)}
        require(all(costs), "a column costs nothing")
        mark, common = {row: 1 << place for place, row in enumerate(problem.rows)}, math.lcm(*costs)
        reach = [sum(mark[row] for row in rows_of[column]) for column in columns]
        rows = [(sum(bit[c] for c in own), problem.demand[r], mark[r]) for r, own in problem.rows.items()]
        best, waiting = (most + 1, None), [(0, sum(bit.values()), rows)]
        while waiting:
            self.tick()
            taken, free, rows = waiting.pop()
            funds = min(most, best[0]) - sum(costs[p] for p in members(taken))
            if funds < 0:
                continue
            if not (rows := [row for row in rows if (row[0] & taken).bit_count() < row[1]]):
                best = cheaper(best, self.worth([columns[p] for p in members(taken)]))
                continue
            unmet = sum(row[2] for row in rows)
            lack = sum(demand - (own & taken).bit_count() for own, demand, _ in rows)
            gains = [(p, (reach[p] & unmet).bit_count()) for p in members(free) if costs[p] <= funds]
            ranked = sorted([(gain * common // costs[p], gain, p) for p, gain in gains if gain], reverse=True)
            for _, gain, p in ranked:
                lack -= gain * min(funds, costs[p]) // costs[p]
                if (funds := funds - costs[p]) <= 0:
                    break
            if lack <= 0:
                free = sum(1 << p for _, _, p in ranked)
                spare, own = min([((own & (free | taken)).bit_count() - n, own) for own, n, _ in rows])
                chosen = next(1 << p for _, _, p in ranked if own >> p & 1) if spare > 0 else own & free
                if spare > 0:
                    waiting.append((taken, free ^ chosen, rows))
                if spare >= 0:
                    waiting.append((taken | chosen, free ^ chosen, rows))
        return best


def main() -> None:
    sys.set_int_max_str_digits(0)
    gc.disable()  # nothing here makes cycles, and looking for them would double the time
    if len(sys.argv) != 2:
        sys.exit("usage: python3 -I -S check.py CERTIFICATE")
    try:
        with open(sys.argv[1], "rb") as file:
            checker = Checker(file.read())
        checker.read_model()
        cost, count = checker.prove()
    except Refused as error:
        sys.exit(f"{sys.argv[1]}: line {checker.number} ({checker.word}): {error}")
    except (OSError, MemoryError, KeyboardInterrupt) as error:
        sys.exit(f"{sys.argv[1]}: {getattr(error, 'strerror', type(error).__name__)}")
    whole, part = divmod(cost or 0, 10**checker.decimals)
    text = f"{whole}.{part:0{checker.decimals}}".rstrip("0").rstrip(".")
    print(json.dumps({"cost": None if cost is None else text, "count": str(count)}))


if __name__ == "__main__":
    main()
