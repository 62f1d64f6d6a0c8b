"""The report's tables, as plain text in cells. Markdown and the terminal each draw them their own way."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

import pandas as pd

from ..model.questions.optima import Merit
from ..support.numerals import count_for_people, parse_count
from .advice import NOTABLE_READING, figure, purpose, reading_note, times_as_long, worst_loss
from .contests import Contest
from .losses import Showing
from .measurements import Measurements, Outcome, reading_share
from .recommendation import Recommendation, Standing
from .records import PHASES
from .statistics import shifted_geometric_mean

ADVICE_COLUMNS = ("Use", "At worst", "Next best", "Evidence")


class Cell(NamedTuple):
    text: str
    tone: Literal["plain", "aside", "strong"] = "plain"
    """An aside is anything that is not a measured time."""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: Sequence[str] = ()


def advice_table(answers: Sequence[Recommendation]) -> Table:
    rows = [
        [Cell(purpose(each.contest)), Cell(each.contest.named_networks), *advice_cells(each)]
        for each in answers
    ]
    return Table(("Goal", "Networks", *ADVICE_COLUMNS), rows)


def advice_cells(answer: Recommendation) -> list[Cell]:
    evidence = Cell("thin", "aside") if answer.doubts else Cell("enough")
    if not answer.choice:
        return [Cell("no backend", "strong"), Cell(""), Cell(""), evidence]
    runner_up = _runner_up(answer.ranking[1]) if answer.ranking[1:] else Cell("")
    return [Cell(answer.choice.backend, "strong"), _at_worst(answer), runner_up, evidence]


def _at_worst(answer: Recommendation) -> Cell:
    if (worst := worst_loss(answer.losses)) is None:
        return Cell("no other does better")
    if worst.ratio is None:
        return Cell(f"solves fewer runs than {worst.best.backend} on {worst.network}")
    return Cell(f"{times_as_long(worst.ratio)} as {worst.best.backend} on {worst.network}")


def _runner_up(standing: Standing) -> Cell:
    if standing.ratio is None:
        return Cell("no other solved any", "aside")
    if standing.solved < standing.runs:
        return Cell(f"{standing.backend}, solved {_solved(standing).text} runs")
    notes = (reading_note(standing.reading_share), "too close to call" if standing.rank == 1 else "")
    return Cell(", ".join(filter(None, (standing.backend, times_as_long(standing.ratio), *notes))))


def losses_table(answer: Recommendation) -> Table:
    """The choice against the best on each network."""

    def seconds(showing: Showing) -> Cell:
        if showing.seconds is None:
            return Cell(f"solved {showing.solved} of {showing.runs}", "aside")
        return Cell(figure(showing.seconds))

    rows = []
    for loss in answer.losses:
        own, rival, against = loss.own, loss.rival, [Cell(""), Cell(""), Cell("")]
        if rival and rival.solved:
            against[:2] = Cell(rival.backend, "strong" if rival is loss.best else "plain"), seconds(rival)
            if own.seconds and rival.seconds:
                against[2] = Cell(figure(own.seconds / rival.seconds))
        elif rival:
            against[0] = Cell("none solved it", "aside")
        rows.append([Cell(loss.network), Cell(f"{loss.size:,}"), seconds(own), *against])
    choice = f"Seconds of {answer.ranking[0].backend}"
    header = ("Network", "Buses", choice, "Best of the others", "Its seconds", "Ratio")
    return Table(header, rows, ("Buses", choice, "Its seconds", "Ratio"))


def ranking_table(recommendation: Recommendation) -> Table:
    sharing = Counter(standing.rank for standing in recommendation.ranking)
    rows = [
        [
            Cell(f"{each.rank} (tie)" if sharing[each.rank] > 1 else str(each.rank)),
            Cell(each.backend),
            _solved(each),
            _mean(each),
            _ratio(each) if position else Cell(""),
            Cell(f"{each.reading_share:.0%}" if each.reading_share >= 0.005 else ""),
            Cell("" if each.startup_seconds is None else figure(each.startup_seconds)),
            Cell(f"{each.peak_mb:,.0f}"),
            Cell(each.licence),
            Cell(each.install or "nothing more"),
        ]
        for position, each in enumerate(recommendation.ranking)
    ]
    figures = ("Solved", "Mean seconds", "Ratio (95%)", "Reading", "Start-up", "Peak MB")
    return Table(("Rank", "Backend", *figures, "Licence", "Install"), rows, figures)


def _solved(standing: Standing) -> Cell:
    return Cell(f"{standing.solved:,} of {standing.runs:,}")


def _mean(standing: Standing) -> Cell:
    if standing.mean_seconds is None:
        return Cell("none solved", "aside")
    if standing.solved < standing.runs:
        return Cell(f"penalised {figure(standing.mean_seconds)}", "aside")
    return Cell(figure(standing.mean_seconds))


def _ratio(standing: Standing) -> Cell:
    if standing.ratio is None:
        return Cell("")
    interval = f" ({'–'.join(map(figure, standing.interval))})" if standing.interval else ""
    return Cell(figure(standing.ratio) + interval, "aside" if standing.solved < standing.runs else "plain")


def correctness_table(measurements: Measurements) -> Table:
    runs, rows = measurements.runs, []
    backends = sorted(set(runs["backend"]))
    for network in (name for name in measurements.campaign["networks"] if name in measurements.rulings):
        here = runs[runs["network"] == network]
        proven = here[(here["status"] == "complete") & (here["outcome"] != Outcome.WRONG)]
        merits = proven[proven["cost"].notna()]
        costs = sorted(set(map(_merit_text, merits["cost"], merits["observed"])))
        counts = [count_for_people(parse_count(count)) for count in sorted(set(proven["count"].dropna()))]
        facts = (network, " or ".join(costs), " or ".join(counts), measurements.rulings[network]["verdict"])
        rows.append([*map(Cell, facts), *(_standing(here[here["backend"] == name]) for name in backends)])
    return Table(("Network", "Cost", "Optima", "Verdict", *backends), rows, ("Cost", "Optima"))


def _merit_text(cost: str, observed: str | None) -> str:
    return str(Merit(Decimal(cost), None if observed is None else Decimal(observed)))


def _standing(runs: pd.DataFrame) -> Cell:
    """The worst that one backend did on one network."""
    outcomes, proven = set(runs["outcome"]), runs[runs["status"] == "complete"]
    for outcome in (Outcome.WRONG, Outcome.FAILED):
        if outcome in outcomes:
            return Cell(outcome.upper(), "strong")
    if len(proven):
        scope = "cost " if (proven["goal"] == "one").all() else ""
        scope = scope or ("" if (proven["found"] == proven["count"]).any() else "count ")
        if proven["certified"].all():
            return Cell(f"{scope}certified{', agrees' if proven['confirmed'].all() else ''}")
        return Cell(f"{scope}{'agrees' if proven['confirmed'].all() else 'unconfirmed'}")
    return Cell("" if runs.empty else "skipped" if outcomes == {Outcome.SKIPPED} else "no proof", "aside")


def times_table(contest: Contest) -> Table:
    """The longer side goes down the page."""
    runs = contest.entrants()
    sides = {"backend": list(fastest_first(runs)), "network": contest.networks}
    down, across = sorted(sides, key=lambda side: -len(sides[side]))
    rows = [
        [Cell(row), *(_spread(runs[(runs[down] == row) & (runs[across] == name)]) for name in sides[across])]
        for row in sides[down]
    ]
    return Table((down.title(), *sides[across]), rows, sides[across])


def fastest_first(runs: pd.DataFrame) -> list[str]:
    def score(backend: str) -> tuple[int, float]:
        own = runs[runs["backend"] == backend]
        return -own["solved"].sum(), shifted_geometric_mean(own["penalised"])

    return sorted(sorted(set(runs["backend"])), key=score)


def _spread(runs: pd.DataFrame) -> Cell:
    if not runs["solved"].all():
        misses = Counter(runs[~runs["solved"]]["outcome"])
        return Cell(
            ", ".join(f"{outcome}, {times} of {len(runs)}" for outcome, times in misses.items()), "aside"
        )
    seconds = runs["seconds"]
    spread = f" ({figure(seconds.min())}–{figure(seconds.max())})" if len(runs) > 1 else ""
    reading = f", {share:.0%} reading" if (share := reading_share(runs)) >= NOTABLE_READING else ""
    return Cell(figure(seconds.median()) + spread + reading)


def unfinished_table(contest: Contest) -> Table:
    """For each backend and network, the middle one by gap of the runs that a limit stopped."""
    believed = contest.runs[contest.runs["outcome"] != Outcome.WRONG]
    stopped, rows = believed[believed["status"] == "limit"], []
    for network in contest.networks:
        for backend, runs in stopped[stopped["network"] == network].groupby("backend"):
            run = runs.sort_values("gap", kind="stable").to_dict("records")[len(runs) // 2]
            # Records without `best_cost` still show a cover if they hold an optimum.
            best = run["best_cost"] or (run["cost"] if parse_count(run["found"]) else None)
            gap = 0.0 if best and best == run["bound"] else run["gap"]
            amount = run["observed_bound"] or run["bound"]
            bound = amount and "observing " * bool(run["observed_bound"]) + _merit_text(amount, None)
            best = best and _merit_text(best, run["best_observed"])
            facts = (best, bound, None if pd.isna(gap) else f"{100 * gap:.3g}%")
            rows.append(
                [
                    *map(Cell, (network, str(backend), f"{len(runs):,}")),
                    *(Cell(fact) if fact else Cell("unknown", "aside") for fact in facts),
                    Cell(count_for_people(parse_count(run["found"]))),
                ]
            )
    header = ("Network", "Backend", "Stopped runs", "Best cover", "Bound", "Gap", "Optima found")
    return Table(header, rows, header[2:])


def phases_table(contest: Contest) -> tuple[str, Table]:
    """For the network that most runs solved, and the slowest of those."""
    solved = contest.runs[contest.runs["solved"]]
    load = solved.groupby("network")["seconds"].agg(["size", "sum"]).sort_values(["size", "sum"])
    network = load.index[-1] if len(load) else ""
    solved, rows = solved[solved["network"] == network], []
    for backend in fastest_first(solved):
        runs = solved[solved["backend"] == backend]
        phases = pd.DataFrame(list(runs["phases"]), columns=list(PHASES), dtype=float).fillna(0).median()
        tallies = pd.DataFrame(list(runs["work"])).fillna(0).median().items()
        work = ", ".join(
            f"{name} {tally:,.0f}" for name, tally in tallies if name in ("solver calls", "nodes")
        )
        seconds = (f"{seconds:.4f}" for seconds in phases)
        rows.append([*map(Cell, (backend, *seconds, f"{runs['peak_mb'].max():,.0f}", work))])
    header = ("Backend", "Start-up", *map(str.title, PHASES[1:]), "Peak MB", "Work")
    return network, Table(header, rows, header[1:-1])


def backends_table(measurements: Measurements) -> Table:
    rows = {
        (run["backend"], about["version"], ", ".join(about["solvers"]), about["licence"])
        for run in measurements.runs.to_dict("records")
        if (about := run["about"])
    }
    return Table(("Backend", "Version", "Rests on", "Licence"), [[*map(Cell, row)] for row in sorted(rows)])
