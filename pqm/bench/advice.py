"""A recommendation in plain sentences, for the terminal and for the report."""

import shlex
from collections.abc import Iterator

from ..support.errors import name_some
from .contests import Contest
from .losses import Loss, SlowOrder, slow_in_file_order
from .recommendation import TIE_MARGIN, Recommendation, Standing

PURPOSES = {"all": "list every optimum", "count": "count the optima", "one": "find one optimum"}
NOTABLE_READING = 0.1
"""A smaller share of a backend's time, spent on reading its answers, is not worth a mention."""


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}" if value >= 0.001 else f"{value:.5f}"


def times_as_long(ratio: float) -> str:
    return f"{ratio:,.{0 if ratio >= 9.95 else 1 if ratio >= 1.05 else 2}f} times as long"


def purpose(contest: Contest) -> str:
    group = f" ({contest.group})" if contest.group else ""
    return f"To {PURPOSES[contest.goal]}{group}{contest.machine_note}"


def headline(answer: Recommendation) -> str:
    verdict = f"use {answer.choice.backend}" if answer.choice else "no backend can be recommended"
    return f"{purpose(answer.contest)}: {verdict}"


def sentences(answer: Recommendation) -> Iterator[str]:
    """None starts with a user's text, which could open a list in Markdown."""
    if choice := answer.choice:
        yield from _losses(answer.losses, has_rivals=len(answer.ranking) > 1)
        yield from _next_best(answer)
        yield from _startup(choice, answer.ranking)
        runs = answer.contest.runs
        yield from map(order_sentence, slow_in_file_order(runs[runs["backend"] == choice.backend]))
    if answer.race:
        command = (
            f"pqm solve NETWORK --goal {answer.contest.goal} --race {shlex.quote(','.join(answer.race))}"
        )
        yield f"No backend wins throughout. With a core for each, race them: {command}"
    for doubt in answer.doubts:
        yield f"The evidence is thin: {doubt.reason}. {doubt.remedy}"


def worst_loss(losses: list[Loss]) -> Loss | None:
    """None if no other backend does better anywhere."""
    lost = [loss for loss in losses if loss.solves_less or (loss.ratio or 1) > 1]
    return max(lost, key=lambda loss: (loss.solves_less, loss.ratio or 0), default=None)


def _losses(losses: list[Loss], has_rivals: bool) -> Iterator[str]:
    worst = worst_loss(losses)
    if worst is None:
        if has_rivals:
            yield "No other backend does better on any of these networks."
    elif worst.solves_less:
        others = [loss.network for loss in losses if loss.solves_less and loss is not worst]
        yield (
            f"At worst, on {worst.network}, it solves {worst.own.solved} of {worst.own.runs} runs, "
            f"where {worst.best.backend} solves {worst.best.solved} of {worst.best.runs}."
            + (f" It also solves fewer than another backend on {name_some(others, 3)}." if others else "")
        )
    else:
        yield f"At worst, {_slower(worst)}"
        if (longest := max(losses, key=lambda loss: loss.seconds)) is not worst:
            yield f"In seconds it loses most {_slower(longest, ', where')}"


def _slower(loss: Loss, joint: str = ",") -> str:
    assert loss.ratio and loss.own.seconds and loss.best.seconds
    return (
        f"on {loss.network}{joint} it takes {times_as_long(loss.ratio)} as {loss.best.backend}: "
        f"{figure(loss.own.seconds)} s against {figure(loss.best.seconds)} s."
    )


def reading_note(share: float) -> str:
    return f"{share:.0%} of it reading answers" if share >= NOTABLE_READING else ""


def _next_best(answer: Recommendation) -> Iterator[str]:
    if len(answer.ranking) < 2:
        return
    first, second = answer.ranking[:2]
    ran_on_all = answer.contest.runs.groupby("backend").size().nunique() == 1
    opening = "The next best" if ran_on_all else "Of those that ran on every network, the next best"
    if second.ratio is None:
        yield f"No other backend {'' if ran_on_all else 'that ran on every network '}solved any run."
    elif second.solved < second.runs:
        yield (
            f"{opening} is {second.backend}. It solved {second.solved:,} of {second.runs:,} runs, "
            f"and {first.backend} solved {first.solved:,}."
        )
    else:
        sentence = f"{opening} is {second.backend}, which takes {times_as_long(second.ratio)} on average."
        if second.reading_share >= NOTABLE_READING:
            sentence += f" Of its time, {second.reading_share:.0%} is pqm reading its answers."
        yield sentence + (" These runs cannot tell the two apart." if second.rank == 1 else "")


def _startup(choice: Standing, ranking: list[Standing]) -> Iterator[str]:
    if choice.startup_seconds is None or choice.mean_with_startup is None:
        return
    sentence = (
        f"Loading {choice.backend} takes {figure(choice.startup_seconds)} s more, once in each process."
    )
    seconds, quickest = min(
        (each.mean_with_startup, each.backend)
        for each in ranking
        if each.solved == choice.solved and each.mean_with_startup
    )
    if choice.solved == choice.runs and choice.mean_with_startup > TIE_MARGIN * seconds:
        sentence += (
            f" If each solve is a new command, {quickest} is quicker: "
            f"{figure(seconds)} s against {figure(choice.mean_with_startup)} s, with the loading."
        )
    yield sentence


def order_sentence(slow: SlowOrder) -> str:
    outcome = f"takes {figure(slow.seconds)} s on" if slow.seconds else "does not solve"
    return (
        f"In the file's own order of buses, {slow.backend} {outcome} {slow.network}. "
        f"Shuffled, it takes {figure(slow.shuffled_seconds)} s."
    )
