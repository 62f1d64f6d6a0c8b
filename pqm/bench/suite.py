"""A suite file, and the runs that it asks for."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

from ..contract.own.carrying import Carrier
from ..contract.own.names import locate, names_code, without_folders
from ..contract.registry import check_backend_names, usual_name
from ..contract.settings import SETTINGS, Settings
from ..contract.terms import Cuts, Goal
from ..support.errors import InputError
from ..support.options import Takes
from ..support.spelling import respelled
from .networks import MODEL_KEYS, NetworkEntry, parse_network
from .toml_table import (
    COUNT,
    ENTRY,
    FLAG,
    TABLE,
    TEXT,
    WHOLE,
    check_table,
    kinds_of,
    list_of,
    one_of,
    read_toml,
    require_keys,
)

VERSION = 1
MOST_RUNS = 1_000_000

_BUILT_IN = Path(__file__).with_name("suites")
_PER_BACKEND = {name: SETTINGS[name] for name in ("cuts", "options")}
# `goals` stands for `goal`. A run cut off at some number of optima would measure nothing.
_SHARED_SETTINGS = {
    name: option for name, option in SETTINGS.items() if name not in ("goal", "max_solutions", *_PER_BACKEND)
}
_FIRST_SETTINGS = ("goal", "time_limit", "max_solutions", "memory_limit", "cuts", "options")
_SHARED_KEYS = {
    "networks": list_of(ENTRY),
    "backends": list_of(ENTRY),
    "goals": list_of(one_of(Goal)),
    "seeds": list_of(WHOLE),
    "file_order": FLAG,
    "repeats": COUNT,
    **kinds_of(_SHARED_SETTINGS),
    **MODEL_KEYS,
}
_DEFAULTS = {"goals": ["all"], "seeds": [1, 2, 3], "file_order": True, "repeats": 1, "time_limit": 60}
_BACKEND_KEYS = {"backend": TEXT, "name": TEXT, **kinds_of(_PER_BACKEND)}


@dataclass(frozen=True, kw_only=True)
class Job:
    """One run to be made."""

    group: str
    network: str
    name: str
    """The backend as the report calls it."""
    backend: str
    settings: Settings
    seed: int | None
    """Of its shuffle; None for the order of the network's own file."""
    repeat: int

    @property
    def label(self) -> str:
        """Tells apart the runs on one network."""
        order = "file order" if self.seed is None else f"seed {self.seed}"
        return f"{self.name} (goal {self.settings.goal}, {order}, repeat {self.repeat})"

    @property
    def heat(self) -> tuple[str, int | None, int]:
        """The runs of a heat get the same order of buses, and are compared with one another."""
        return self.network, self.seed, self.repeat

    def identity(self) -> dict[str, Any]:
        """Stored digests rest on this, so a setting added since counts only where a suite changes it."""
        settings = {
            name: value
            for name, value in asdict(self.settings).items()
            if name in _FIRST_SETTINGS or value != getattr(type(self.settings)(), name)
        }
        return {**asdict(self), "settings": settings}


@dataclass(frozen=True)
class Suite:
    path: Path
    groups: tuple[str, ...]
    networks: Mapping[str, NetworkEntry]
    jobs: tuple[Job, ...]
    """In running order."""

    @property
    def digest(self) -> str:
        """Changes with the runs asked for, and not with comments or layout."""
        jobs = sorted(json.dumps(job.identity(), sort_keys=True) for job in self.jobs)
        return hashlib.sha256("".join(jobs).encode()).hexdigest()

    def as_begun(self, campaign: Mapping[str, Any]) -> "Suite":
        """Without the runs that pqm did not make when `campaign` began.

        Those are the runs in the file's order, and those that a built-in suite has gained since.
        """
        jobs = self.jobs
        if self.path.parent == _BUILT_IN and isinstance(entered := campaign["groups"], dict):
            jobs = tuple(job for job in jobs if job.name in entered.get(job.group, ()))
        shuffles = tuple(job for job in jobs if job.seed is not None)
        earlier = map(self._with_only, (jobs, shuffles))
        return next((suite for suite in earlier if suite.digest == campaign["digest"]), self)

    def _with_only(self, jobs: tuple[Job, ...]) -> "Suite":
        used = {job.network for job in jobs}
        networks = {name: entry for name, entry in self.networks.items() if name in used}
        return Suite(self.path, tuple(dict.fromkeys(job.group for job in jobs)), networks, jobs)


def read_suite(name_or_path: str, *, allow_code: bool = False) -> Suite:
    """Suites are passed around, so one that names a program or a Python file needs `allow_code`."""
    built_in = {path.stem: path for path in sorted(_BUILT_IN.glob("*.toml"))}
    name = name_or_path if Path(name_or_path).is_file() else respelled(name_or_path, built_in)
    path = built_in.get(name, Path(name))
    if not path.exists():
        raise InputError(f"{path}: no such suite; give a TOML file, or one of {', '.join(built_in)}")
    top = read_toml(path)
    if top.get("version") != VERSION:
        found = f", not {top['version']!r:.20}" if "version" in top else ""
        raise InputError(f"{path}: a suite for this pqm must begin with version = {VERSION}{found}")
    check_table(top, {"version": WHOLE, "group": list_of(TABLE), **_SHARED_KEYS}, str(path))

    networks: dict[str, NetworkEntry] = {}
    jobs: list[Job] = []
    groups = top.get("group", [{}])
    for number, group in enumerate(groups, 1):
        place = f"{path}: group {number}" if "group" in top else str(path)
        check_table(group, {"title": TEXT, **_SHARED_KEYS}, place)
        keys = {"title": f"Group {number}" if len(groups) > 1 else "", **_DEFAULTS, **top, **group}
        require_keys(keys, ["networks", "backends"], place)
        if any(job.group == keys["title"] for job in jobs):
            raise InputError(f"{place}: another group has the title {keys['title']!r}")
        jobs += _jobs(keys, _add_networks(networks, keys, place), place, path.parent if allow_code else None)
    for (network, label), times in Counter((job.network, job.label) for job in jobs).items():
        if times > 1:
            raise InputError(f"{path}: it asks twice for {label} on {network}; drop or rename one")
    return Suite(path, tuple(dict.fromkeys(job.group for job in jobs)), networks, _interleave(jobs))


def _add_networks(networks: dict[str, NetworkEntry], keys: dict[str, Any], place: str) -> list[str]:
    entries = [
        parse_network(entry, keys, f"{place}: network {number}")
        for number, entry in enumerate(keys["networks"], 1)
    ]
    for entry in entries:
        if networks.setdefault(entry.name, entry) != entry:
            raise InputError(f"{place}: two different networks are called {entry.name!r}; give one a name")
    return [entry.name for entry in entries]


def _jobs(keys: dict[str, Any], networks: list[str], place: str, code_folder: Path | None) -> Iterator[Job]:
    seeds = [None, *keys["seeds"]] if keys["file_order"] else keys["seeds"]
    size = len(networks) * len(keys["backends"]) * len(keys["goals"]) * len(seeds) * keys["repeats"]
    if size > MOST_RUNS:
        raise InputError(f"{place}: it asks for {size:,} runs; the most is {MOST_RUNS:,}")
    shared: dict[str, Any] = {
        name: float(keys[name]) if option.takes is Takes.AMOUNT else keys[name]
        for name, option in _SHARED_SETTINGS.items()
        if name in keys
    }
    for number, entry in enumerate(keys["backends"], 1):
        name, backend, cuts, options = _parse_backend(entry, f"{place}: backend {number}", code_folder)
        for goal in keys["goals"]:
            settings = Settings(goal=goal, cuts=cuts, options=options, **shared)
            for network, seed, repeat in product(networks, seeds, range(1, keys["repeats"] + 1)):
                yield Job(
                    group=keys["title"],
                    network=network,
                    name=name,
                    backend=backend,
                    settings=settings,
                    seed=seed,
                    repeat=repeat,
                )


def _parse_backend(
    entry: str | dict[str, Any], place: str, code_folder: Path | None
) -> tuple[str, str, Cuts, dict[str, str]]:
    keys: dict[str, Any] = {"backend": entry} if isinstance(entry, str) else entry
    check_table(keys, _BACKEND_KEYS, place)
    require_keys(keys, ["backend"], place)
    try:
        backend = _backend(keys["backend"], code_folder)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    options = {
        option: str(value).lower() if isinstance(value, bool) else str(value)
        for option, value in keys.get("options", {}).items()
    }
    cuts = Cuts(keys.get("cuts", Cuts.SPLIT))
    traits = [*([cuts] if cuts is not Cuts.SPLIT else []), *map("=".join, options.items())]
    return keys.get("name", " ".join([without_folders(backend), *traits])), backend, cuts, options


def _backend(name: str, code_folder: Path | None) -> str:
    """The paths of a user's own search start from `code_folder`. With None, no such search is taken."""
    if not names_code(name):
        check_backend_names([name])
        return usual_name(name)
    if code_folder is None:
        raise InputError(f"it would run {name}; if you trust that, add --allow-code")
    return Carrier(name, locate(name, code_folder))


def _interleave(jobs: list[Job]) -> tuple[Job, ...]:
    """Round by round, in a new order each heat, so that a slow spell of the machine favours nobody."""
    draw = Random("interleave").random
    position = {network: index for index, network in enumerate(dict.fromkeys(job.network for job in jobs))}

    def turn(job: Job) -> tuple[float, ...]:
        return job.repeat, job.seed is not None, job.seed or 0, position[job.network], draw()

    return tuple(sorted(jobs, key=turn))
