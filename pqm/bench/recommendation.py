"""Ranking backends from the measurements alone."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import NamedTuple

import pandas as pd

from ..support.errors import name_some
from .contests import HEAT, Contest, contests, joined
from .losses import Loss, losses_of
from .measurements import Measurements, Outcome, reading_share, startup_seconds
from .statistics import ratio_interval, shifted_geometric_mean

TIE_MARGIN = 1.1
"""A backend ranks below another only if its whole interval lies above this ratio."""
WIDE_TIE = 1.5
"""A tie at a higher ratio shows only that the runs were too few to tell."""
ENOUGH_NETWORKS = 2
ENOUGH_RUNS = 3


@dataclass(frozen=True, kw_only=True)
class Standing:
    backend: str
    rank: int
    """Shared by backends that tie."""
    solved: int
    runs: int
    mean_seconds: float | None
    """The shifted geometric mean, with unsolved runs penalised. None if no run was solved."""
    ratio: float | None
    """To the first backend's mean."""
    interval: tuple[float, float] | None
    startup_seconds: float | None
    """The median time to load the solver, which is not in the mean."""
    mean_with_startup: float | None
    reading_share: float
    """How much of a solved run's time pqm took to read the solver's answers."""
    peak_mb: float
    licence: str
    install: str


class Doubt(NamedTuple):
    reason: str
    remedy: str
    """What to run next, as a sentence."""


@dataclass(frozen=True)
class Recommendation:
    contest: Contest
    ranking: list[Standing]
    excluded: Mapping[str, str]
    """Backend to reason."""
    losses: list[Loss]
    """Of the `choice`, on each network."""
    doubts: list[Doubt]
    """Why the evidence is thin; empty if it is not."""

    @property
    def choice(self) -> Standing | None:
        """None if nothing was solved."""
        return self.ranking[0] if self.ranking and self.ranking[0].solved else None

    @property
    def best(self) -> list[str]:
        """The choice, and any that tie with it."""
        return [standing.backend for standing in self.ranking if standing.rank == 1 and standing.solved]

    @property
    def advice(self) -> str:
        if len(self.best) > 1:
            return f"{', '.join(self.best[:-1])} or {self.best[-1]} (a tie)"
        return self.best[0] if self.best else "no backend"

    @property
    def thin(self) -> list[str]:
        return [doubt.reason for doubt in self.doubts]

    @property
    def race(self) -> list[str]:
        """The choice and those that do far better on some network; empty if there are none."""
        others = [loss.best.backend for loss in self.losses if loss.worth_a_race]
        return list(dict.fromkeys([self.ranking[0].backend, *others])) if others else []

    def to_dict(self) -> dict[str, object]:
        contest = self.contest
        return {
            "group": contest.group,
            "goal": contest.goal,
            "sizes": [int(contest.runs["size"].min()), int(contest.runs["size"].max())],
            "networks": contest.networks,
            "machine": contest.machine,
            "best": self.best,
            "use": self.choice and self.choice.backend,
            "losses": [loss.to_dict() for loss in self.losses],
            "race": self.race,
            "thin": self.thin,
            "next": [doubt.remedy for doubt in self.doubts],
            "ranking": [asdict(standing) for standing in self.ranking],
            "excluded": dict(self.excluded),
        }


def answers(
    measurements: Measurements, *, open_source: bool = False, outside: bool = False
) -> list[Recommendation]:
    """One for each goal, over all its networks. Groups are answered apart if they share no backend."""
    barred, disputed = barred_backends(measurements, open_source, outside), measurements.disputed()
    by_goal: dict[tuple[str, str], list[Contest]] = {}
    for contest in contests(measurements, by_size=False):
        by_goal.setdefault((contest.goal, contest.machine), []).append(contest)
    found: list[Recommendation] = []
    for _, parts in sorted(by_goal.items()):
        whole = _recommend(joined(parts), barred, disputed, these_networks=True)
        apart = (_recommend(part, barred, disputed, these_networks=True) for part in parts)
        found += [whole] if whole.ranking or len(parts) == 1 else apart
    return found


def recommend(
    measurements: Measurements, *, open_source: bool = False, outside: bool = False, by_size: bool = True
) -> list[Recommendation]:
    """One for each group and goal, or `by_size` for each band of sizes, with its networks as a sample."""
    barred, disputed = barred_backends(measurements, open_source, outside), measurements.disputed()
    return [
        _recommend(contest, barred, disputed, these_networks=not by_size)
        for contest in contests(measurements, by_size=by_size)
    ]


def barred_backends(measurements: Measurements, open_source: bool, outside: bool) -> dict[str, str]:
    """With the reason. The flags admit only open-source, or only outside, solvers."""
    barred: dict[str, str] = {}
    for run in measurements.runs.to_dict("records"):
        if run["outcome"] == Outcome.WRONG:
            barred[run["backend"]] = f"it gave a wrong answer on {run['network']}"
        elif open_source and not run["about"].get("open_source", True):
            barred.setdefault(run["backend"], "it is not open source")
        elif outside and run["about"].get("in_house"):
            barred.setdefault(run["backend"], "it is in-house")
    return barred


def _recommend(
    contest: Contest, barred: Mapping[str, str], disputed: set[str], these_networks: bool
) -> Recommendation:
    entrants, excluded, field = contest.entrants(), {}, {}
    entered, heats = set(entrants["backend"]), _heats(contest.runs)
    for backend in sorted(set(contest.runs["backend"])):
        runs = contest.runs[contest.runs["backend"] == backend].sort_values(HEAT)
        if backend in barred:
            excluded[backend] = barred[backend]
        elif backend not in entered:
            only_counts = (runs["outcome"] == Outcome.COUNTED).any()
            excluded[backend] = (
                "it only counts" if only_counts else f"it was skipped: {runs['message'].iloc[0]}"
            )
        elif missed := sorted({network for network, *_ in heats - _heats(runs)}):
            excluded[backend] = f"it was not entered for every run on {name_some(missed, 3)}"
        else:
            field[backend] = runs
    ranking = _rank(field, these_networks)
    losses = []
    if ranking and ranking[0].solved:
        losses = list(losses_of(ranking[0].backend, entrants[~entrants["backend"].isin(barred)]))
    winners = [field[standing.backend] for standing in ranking if standing.rank == 1]
    doubts = [
        *_too_few_runs(contest, ranking),
        *_open_questions(ranking, losses),
        *_unsure_answers(contest, winners, disputed),
    ]
    return Recommendation(contest, ranking, excluded, losses, doubts)


def _heats(runs: pd.DataFrame) -> set[tuple[str, ...]]:
    return set(runs[HEAT].itertuples(index=False, name=None))


def _rank(field: Mapping[str, pd.DataFrame], these_networks: bool) -> list[Standing]:
    interval = partial(ratio_interval, these_networks=these_networks)
    solved = {backend: int(runs["solved"].sum()) for backend, runs in field.items()}
    means = {backend: shifted_geometric_mean(runs["penalised"]) for backend, runs in field.items()}
    times = {
        backend: [network["penalised"].to_numpy() for _, network in runs.groupby("network")]
        for backend, runs in field.items()
    }
    order = sorted(field, key=lambda backend: (-solved[backend], means[backend]))
    ranking: list[Standing] = []
    rank = 1
    for position, backend in enumerate(order, 1):
        first, pacemaker, runs = order[0], order[rank - 1], field[backend]
        slower = interval(times[backend], times[pacemaker])[0] > TIE_MARGIN
        if solved[backend] < solved[pacemaker] or slower:
            rank = position
        about: dict[str, str] = max(runs["about"], key=len)
        can_vary = len(runs) > (len(times[backend]) if these_networks else 1)
        timed, startup = solved[backend] > 0, startup_seconds(runs)
        ranking.append(
            Standing(
                backend=backend,
                rank=rank,
                solved=solved[backend],
                runs=len(runs),
                mean_seconds=means[backend] if timed else None,
                ratio=means[backend] / means[first] if timed else None,
                interval=interval(times[backend], times[first]) if timed and can_vary else None,
                startup_seconds=startup,
                mean_with_startup=shifted_geometric_mean(runs["penalised"] + (startup or 0))
                if timed
                else None,
                reading_share=reading_share(runs),
                peak_mb=float(runs["peak_mb"].max()),
                licence=about.get("licence", ""),
                install=about.get("install", ""),
            )
        )
    return ranking


def _too_few_runs(contest: Contest, ranking: list[Standing]) -> Iterator[Doubt]:
    if len(contest.networks) < ENOUGH_NETWORKS:
        yield Doubt("it rests on only one network", "Add the other networks that you will solve.")
    if contest.runs.groupby(["network", "backend"]).size().min() < ENOUGH_RUNS:
        yield Doubt(
            f"a network has fewer than {ENOUGH_RUNS} runs of each backend", f"Set repeats = {ENOUGH_RUNS}."
        )
    if contest.left_out:
        yield Doubt(
            f"{contest.left_out:,} of its runs are left out, as not every backend made them on this machine",
            "Finish the campaign, on one kind of machine.",
        )
    for standing in ranking:
        if standing.rank == 1 and standing.ratio and standing.ratio > WIDE_TIE:
            yield Doubt(
                f"{standing.backend} took {standing.ratio:.1f} times as long as {ranking[0].backend} "
                "on average, but the times vary too much to be sure that it is slower",
                f"Run {ranking[0].backend} and {standing.backend} with more seeds, on an idle machine.",
            )


def _open_questions(ranking: list[Standing], losses: list[Loss]) -> Iterator[Doubt]:
    if len(ranking) == 1:
        yield Doubt("there is only one backend to choose from", "Enter a second backend on every network.")
    if not losses:
        yield Doubt("nothing was solved", "Raise the limits, or add other backends.")
    elif beyond_all := [loss.network for loss in losses if not loss.best.solved]:
        yield Doubt(f"no backend solved {name_some(beyond_all, 3)}", "Raise time_limit or memory_limit.")
    ranked = {standing.backend for standing in ranking}
    for backend in sorted({loss.best.backend for loss in losses if loss.best.solved} - ranked):
        won = [loss.network for loss in losses if loss.best.backend == backend]
        yield Doubt(
            f"{backend} is the fastest on {name_some(won, 3)}, but was not run on every network",
            f"Enter {backend} in every group with this goal.",
        )


def _unsure_answers(contest: Contest, winners: list[pd.DataFrame], disputed: set[str]) -> Iterator[Doubt]:
    if open_disputes := [network for network in contest.networks if network in disputed]:
        yield Doubt(
            f"backends disagree on {name_some(open_disputes, 3)}, and nothing shows which is wrong",
            "Run pqm verify on their answers.",
        )
    unproven = (runs[runs["solved"] & ~(runs["confirmed"] | runs["certified"])] for runs in winners)
    if alone := sorted({name for runs in unproven for name in runs["network"]}):
        yield Doubt(
            f"no certificate and no independent solver confirms the answer on {name_some(alone, 3)}",
            "Enter bnb, which writes certificates, or give the others more time.",
        )
