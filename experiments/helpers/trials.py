"""One model put to several backends in this process, and the file from which that can be replayed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from pqm.contract.protocols import Backend
from pqm.contract.registry import find_backend, load_backend
from pqm.contract.result import Result
from pqm.contract.search import Search
from pqm.contract.settings import Settings
from pqm.contract.terms import Status
from pqm.model.cover import CoverModel
from pqm.referee.ruling import judge
from pqm.running.solving import summarise
from pqm.support.errors import BackendUnavailable, InputError, LimitReached
from pqm.support.files import write_text

FORMAT_VERSION = 1
SECONDS_PER_RUN = 30

Entrants = Mapping[str, Mapping[str, str]]
"""Backends by name, each with its options."""


@dataclass(frozen=True)
class Outcome:
    results: Sequence[Result]
    """One for each backend that took the model."""
    faults: Sequence[str]
    suspects: frozenset[str | None]
    agreed: bool


class Panel:
    """Backends loaded once: finding one takes longer than solving a small model."""

    def __init__(self, names: Sequence[str]) -> None:
        self.backends: dict[str, Backend] = {}
        self.skipped: dict[str, str] = {}
        for name in names:
            try:
                backend = find_backend(name)
                load_backend(name, backend)
                self.backends[name] = backend
            except BackendUnavailable as reason:
                self.skipped[name] = str(reason)
        self.infos = {name: backend.describe() for name, backend in self.backends.items()}

    def try_model(self, model: CoverModel, entrants: Entrants) -> Outcome:
        results = [result for name in entrants if (result := self.run(model, name, entrants[name]))]
        ruling = judge(model, results, {name: self.infos[name].solvers for name in entrants})
        failed = [result for result in results if result.status is Status.ERROR]
        faults = [*map(str, ruling.faults), *(f"{each.backend} failed: {each.message}" for each in failed)]
        suspects = frozenset(
            [*(fault.backend for fault in ruling.faults), *(each.backend for each in failed)]
        )
        return Outcome(results, faults, suspects, ruling.verdict == "agree" and not faults)

    def run(self, model: CoverModel, name: str, options: Mapping[str, str]) -> Result | None:
        """None if the backend does not apply."""
        search = Search(model, Settings(time_limit=SECONDS_PER_RUN, options=options))
        try:
            status, message = self.backends[name].solve(model, search), ""
        except BackendUnavailable:
            return None
        except LimitReached as limit:
            status, message = Status.LIMIT, str(limit)
        except Exception as error:  # a crash is a finding
            status, message = Status.ERROR, f"{type(error).__name__}: {error}"
        return summarise(model, name, search, status, message, search.elapsed())


def save_trial(path: Path, model: CoverModel, entrants: Entrants) -> None:
    content = {"version": FORMAT_VERSION, "backends": entrants, "model": asdict(model)}
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, json.dumps(content, default=sorted) + "\n")


def load_trial(path: Path) -> tuple[CoverModel, Entrants]:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        if content["version"] != FORMAT_VERSION:
            raise ValueError(f"its version is not {FORMAT_VERSION}")
        fields = content["model"]
        fields |= {name: tuple(fields[name]) for name in ("columns", "costs", "demands", "row_labels")}
        fields |= {name: frozenset(fields[name]) for name in ("fixed_in", "fixed_out")}
        fields["rows"] = tuple(map(tuple, fields["rows"]))
        return CoverModel(**fields), dict(content["backends"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: not a saved trial: {error}") from None
