"""The report's tables, as plain text in cells. Markdown and the terminal each draw them their own way."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

from ..support.numerals import count_for_people, parse_count
from .contests import Contest
from .measurements import Measurements, Outcome
from .recommendation import Recommendation, Standing
from .records import PHASES
from .statistics import shifted_geometric_mean


class Cell(NamedTuple):
    text: str
    tone: Literal["plain", "aside", "strong"] = "plain"
    """An aside is anything that is not a measured time."""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: Sequence[str] = ()


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}" if value >= 0.001 else f"{value:.5f}"


def advice_table(recommendations: Sequence[Recommendation]) -> Table:
    rows = []
    for each in recommendations:
        row = [Cell(each.contest.title), Cell(each.advice, "strong"), Cell(""), Cell(""), Cell("")]
        if each.best:
            row[2:4] = _solved(each.ranking[0]), _mean(each.ranking[0])
            if rest := each.ranking[len(each.best) :]:
                row[4] = _runner_up(rest[0])
        rows.append([*row, Cell("thin", "aside") if each.thin else Cell("enough")])
    header = ("Work", "Use", "Solved", "Mean seconds", "Next best", "Evidence")
    return Table(header, rows, header[2:4])


def _runner_up(standing: Standing) -> Cell:
    if not standing.solved:
        return Cell("no other solved any", "aside")
    if standing.ratio is None or standing.solved < standing.runs:
        return Cell(f"{standing.backend}, solved {_solved(standing).text}")
    return Cell(f"{standing.backend}, {figure(standing.ratio)} times as long")


def ranking_table(recommendation: Recommendation) -> Table:
    sharing = Counter(standing.rank for standing in recommendation.ranking)
    rows = [
        [
            Cell(f"{each.rank} (tie)" if sharing[each.rank] > 1 else str(each.rank)),
            Cell(each.backend),
            _solved(each),
            _mean(each),
            _ratio(each) if position else Cell(""),
            Cell(f"{each.peak_mb:,.0f}"),
            Cell(each.licence),
            Cell(each.install or "nothing more"),
        ]
        for position, each in enumerate(recommendation.ranking)
    ]
    header = ("Rank", "Backend", "Solved", "Mean seconds", "Ratio (95%)", "Peak MB", "Licence", "Install")
    return Table(header, rows, header[2:6])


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
        costs = sorted(set(proven["cost"].dropna()))
        counts = [count_for_people(parse_count(count)) for count in sorted(set(proven["count"].dropna()))]
        facts = (network, " or ".join(costs), " or ".join(counts), measurements.rulings[network]["verdict"])
        rows.append([*map(Cell, facts), *(_standing(here[here["backend"] == name]) for name in backends)])
    return Table(("Network", "Cost", "Optima", "Verdict", *backends), rows, ("Cost", "Optima"))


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
    return Cell(figure(seconds.median()) + spread)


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
            facts = (best, run["bound"], None if pd.isna(gap) else f"{100 * gap:.3g}%")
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
    header = ("Backend", *map(str.title, PHASES), "Peak MB", "Work")
    return network, Table(header, rows, header[1:-1])


def backends_table(measurements: Measurements) -> Table:
    rows = {
        (run["backend"], about["version"], ", ".join(about["solvers"]), about["licence"])
        for run in measurements.runs.to_dict("records")
        if (about := run["about"])
    }
    return Table(("Backend", "Version", "Rests on", "Licence"), [[*map(Cell, row)] for row in sorted(rows)])
