"""Ranking backends from the measurements alone."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass

import pandas as pd

from ..support.errors import name_some
from .contests import HEAT, Contest, contests
from .measurements import Measurements, Outcome, reading_share, startup_seconds
from .statistics import ratio_interval, shifted_geometric_mean

TIE_MARGIN = 1.1
"""A backend ranks below another only if its whole interval lies above this ratio."""
WIDE_TIE = 2.0
"""A tie at a higher ratio shows only that the networks were too few to tell."""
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
    reading_share: float
    """How much of a solved run's time pqm took to read the solver's answers."""
    peak_mb: float
    licence: str
    install: str


@dataclass(frozen=True)
class Recommendation:
    contest: Contest
    ranking: list[Standing]
    excluded: Mapping[str, str]
    """Backend to reason."""
    thin: list[str]
    """Why the evidence is too thin; empty if it is not."""

    @property
    def best(self) -> list[str]:
        """Several on a tie; none if nothing was solved."""
        return [standing.backend for standing in self.ranking if standing.rank == 1 and standing.solved]

    @property
    def advice(self) -> str:
        if len(self.best) > 1:
            return f"{', '.join(self.best[:-1])} or {self.best[-1]} (a tie)"
        return self.best[0] if self.best else "no backend"

    def to_dict(self) -> dict[str, object]:
        contest = self.contest
        return {
            "group": contest.group,
            "goal": contest.goal,
            "sizes": [int(contest.runs["size"].min()), int(contest.runs["size"].max())],
            "networks": contest.networks,
            "machine": contest.machine,
            "best": self.best,
            "thin": self.thin,
            "ranking": [asdict(standing) for standing in self.ranking],
            "excluded": dict(self.excluded),
        }


def recommend(
    measurements: Measurements, *, open_source: bool = False, outside: bool = False, by_size: bool = True
) -> list[Recommendation]:
    """One for each group and goal, and `by_size` for each band of sizes."""
    barred, disputed = barred_backends(measurements, open_source, outside), measurements.disputed()
    return [_recommend(contest, barred, disputed) for contest in contests(measurements, by_size=by_size)]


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


def _recommend(contest: Contest, barred: Mapping[str, str], disputed: set[str]) -> Recommendation:
    entered, excluded, field = set(contest.entrants()["backend"]), {}, {}
    for backend in sorted(set(contest.runs["backend"])):
        runs = contest.runs[contest.runs["backend"] == backend].sort_values(HEAT)
        if backend in barred:
            excluded[backend] = barred[backend]
        elif backend in entered:
            field[backend] = runs
        elif (runs["outcome"] == Outcome.COUNTED).any():
            excluded[backend] = "it only counts"
        else:
            excluded[backend] = f"it was skipped: {runs['message'].iloc[0]}"
    ranking = _rank(field)
    winners = [field[standing.backend] for standing in ranking if standing.rank == 1]
    return Recommendation(contest, ranking, excluded, list(_doubts(contest, ranking, winners, disputed)))


def _rank(field: Mapping[str, pd.DataFrame]) -> list[Standing]:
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
        slower = ratio_interval(times[backend], times[pacemaker])[0] > TIE_MARGIN
        if solved[backend] < solved[pacemaker] or slower:
            rank = position
        about: dict[str, str] = max(runs["about"], key=len)
        timed = solved[backend] > 0
        ranking.append(
            Standing(
                backend=backend,
                rank=rank,
                solved=solved[backend],
                runs=len(runs),
                mean_seconds=means[backend] if timed else None,
                ratio=means[backend] / means[first] if timed else None,
                interval=ratio_interval(times[backend], times[first]) if timed and len(runs) > 1 else None,
                startup_seconds=startup_seconds(runs),
                reading_share=reading_share(runs),
                peak_mb=float(runs["peak_mb"].max()),
                licence=about.get("licence", ""),
                install=about.get("install", ""),
            )
        )
    return ranking


def _doubts(
    contest: Contest, ranking: list[Standing], winners: list[pd.DataFrame], disputed: set[str]
) -> Iterator[str]:
    if len(contest.networks) < ENOUGH_NETWORKS:
        yield "it rests on only one network"
    if contest.runs.groupby(["network", "backend"]).size().min() < ENOUGH_RUNS:
        yield f"a network has fewer than {ENOUGH_RUNS} runs of each backend"
    if contest.left_out:
        yield f"{contest.left_out:,} of its runs are left out, as not every backend made them on this machine"
    if len(ranking) == 1:
        yield "there is only one backend to choose from"
    if not ranking or not ranking[0].solved:
        yield "nothing was solved"
    for standing in ranking:
        if standing.rank == 1 and standing.ratio and standing.ratio > WIDE_TIE:
            yield (
                f"{standing.backend} took {standing.ratio:.1f} times as long as {ranking[0].backend} "
                "on average, but that varied too much between networks to be sure of on others"
            )
    if open_disputes := [network for network in contest.networks if network in disputed]:
        yield f"backends disagree on {name_some(open_disputes, 3)}, and nothing shows which is wrong"
    unproven = (runs[runs["solved"] & ~(runs["confirmed"] | runs["certified"])] for runs in winners)
    alone = {name for runs in unproven for name in runs["network"]}
    if alone:
        yield f"no certificate and no independent solver confirms the answer on {name_some(sorted(alone), 3)}"
