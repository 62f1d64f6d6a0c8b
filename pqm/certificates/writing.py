"""A model and a backend's proof, as the text of a certificate."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain

from ..model.cover import CoverModel, Placement
from ..model.injection import ZeroInjection
from ..support.files import StrPath, atomic_path


def certificate_lines(model: CoverModel, proof: Iterable[str]) -> Iterator[str]:
    """In the lowest version of the format that can hold them."""
    cost_alone, steps = is_of_cost_alone(proof)
    # The optimal cost is the same under any slack.
    statement = None if cost_alone else model.question.statement(model)
    rule = model.aim if isinstance(model.aim, ZeroInjection) else None
    yield f"pqm-certificate {2 if statement or cost_alone or rule else 1}\n"
    yield json.dumps(model.columns) + "\n"
    yield _line("costs", [model.cost_decimals], model.costs)
    yield _line("fixed", sorted(model.fixed_in), sorted(model.fixed_out))
    if rule:
        yield _line("rows", (), (), ())
        lines = [(bus, other) for bus, near in enumerate(rule.near) for other in sorted(near) if bus < other]
        yield _line("network", [bus for bus, _ in lines], [other for _, other in lines])
        yield _line(rule.rule.value, [rule.redundancy], sorted(rule.buses))
    else:
        yield _line("rows", model.demands, map(len, model.rows), chain.from_iterable(model.rows))
    if statement:
        yield _line(statement[0], *statement[1])
    yield from steps


def is_of_cost_alone(proof: Iterable[str]) -> tuple[bool, Iterator[str]]:
    """It takes a look at the first line, so it also hands back all the lines."""
    steps = iter(proof)
    first = next(steps, "")
    return first.startswith("cover"), chain([first], steps)


def proof_by_rule(rows: CoverModel, proof: Iterable[str], optimum: Placement | None = None) -> Iterator[str]:
    """From a `proof` for some `rows` of a rule. For a cost alone, a valid `optimum` replaces its cover."""
    cost_alone, steps = is_of_cost_alone(proof)
    if cost_alone:
        own = next(steps)
        yield own if optimum is None else _line("cover", optimum)
    yield _line("derive", map(len, rows.rows), chain.from_iterable(rows.rows))
    yield from steps


def write_certificate(path: StrPath, model: CoverModel, proof: Iterable[str]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.writelines(certificate_lines(model, proof))


def _line(word: str, *groups: Iterable[int]) -> str:
    # One format for a whole group is twice as fast as `str` for each number.
    return f"{word} {'; '.join('%d ' * len(group) % group for group in map(tuple, groups))}".rstrip() + "\n"
