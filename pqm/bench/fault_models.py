"""Saving the model on which a backend was wrong, shrunk as `pqm fuzz` shrinks it."""

import hashlib
import re
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from ..fuzzing.apart import Apart
from ..fuzzing.failures import pin_down
from ..fuzzing.trials import Outcome, try_model
from ..model.cover import CoverModel
from ..model.generated_rows import QUICK_STEPS
from ..model.saved import save_model
from ..referee.faults import Fault
from ..support.errors import InputError
from .networks import shuffled
from .storage import Store
from .suite import Job, Suite

SHRINKING_SECONDS = 60.0
"""For all of a campaign's faults together. The smallest models go first."""

FaultFiles = dict[tuple[str, str | None], Path]
"""By the network and the run at fault, which is None for a dispute."""


def save_fault_models(
    suite: Suite, store: Store, models: Mapping[str, CoverModel], show: Callable[[str], None]
) -> FaultFiles:
    """One file for each network and backend. Those of an earlier sitting stay as they are."""
    jobs = {(job.network, job.label): job for job in suite.jobs}
    files: FaultFiles = {}
    fresh: list[tuple[CoverModel, Job, Path]] = []
    for network, ruling in store.rulings().items():
        for fault in (Fault(**fields) for fields in ruling["faults"]):
            job = jobs.get((network, fault.backend or ""))
            path = store.folder / "faults" / _file_name(job.name if job else "dispute", network)
            if not path.exists():
                # The order of the buses may be what brings the fault out.
                model = shuffled(models[network], job.seed if job else None).listing(QUICK_STEPS)
                if model is None:
                    continue
                store.make_folder(path.parent)
                save_model(model, path, note=f"On {network}: {fault}")
                fresh += [(model, job, path)] if job else []
            files[network, fault.backend] = path
    deadline = time.perf_counter() + SHRINKING_SECONDS
    with suppress(KeyboardInterrupt):
        for model, job, path in sorted(fresh, key=lambda each: len(each[0].columns)):
            if time.perf_counter() < deadline:
                show(f"shrinking the fault of {job.name} on {job.network}")
                _shrink(model, job, path, deadline)
    return files


def _file_name(backend: str, network: str) -> str:
    """Users' names make no safe file names, and may differ only in what is left out of them."""
    digest = hashlib.sha256(repr((backend, network)).encode()).hexdigest()[:8]
    return f"{re.sub('[^A-Za-z0-9]+', '-', f'{backend:.30} on {network:.30}').strip('-')}-{digest}.json"


def _shrink(model: CoverModel, job: Job, path: Path, deadline: float) -> None:
    """The whole model stays if the fault does not show again, or if only a cluster has the backend."""
    with suppress(InputError), closing(Apart(job.backend)) as search:
        if (trial := try_model(search, model, job.settings)).outcome is Outcome.WRONG:
            failure = pin_down(search, trial, job.settings, most_seconds=deadline - time.perf_counter())
            if failure and failure.recurs:
                replace(failure, backend=job.name).save(path)
