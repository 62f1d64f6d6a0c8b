"""Making a suite's runs, storing each as it ends, and having the referee judge them."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, suppress
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from ..contract.registry import find_backend
from ..contract.result import Result
from ..model.cover import CoverModel
from ..referee.ruling import judge
from ..running.isolation import Run, run_isolated
from ..support.errors import BackendUnavailable, InputError
from ..support.interrupts import ctrl_c_kept
from .certification import certified_ruling, run_to_repeat
from .fault_models import FaultFiles, save_fault_models
from .machine import describe_machine
from .networks import shuffled
from .records import Record, to_evidence, to_record, to_result
from .storage import Store
from .suite import Job, Suite

ModelOf = Callable[[Job], CoverModel]
Finished = Generator[tuple[Job, Run, str], None, None]
"""Each job as it ends, with its run and the machine that made it."""


@ctrl_c_kept()
def run_campaign(
    suite: Suite, store: Store, scheduler: str | None, show: Callable[[str], None]
) -> FaultFiles:
    """Make the runs that `store` lacks. After Ctrl-C, those that finished are judged."""
    _check_options(suite)
    models, sizes = {}, {}
    for name, entry in suite.networks.items():
        show(f"reading {name}")
        try:
            models[name], sizes[name] = entry.build(suite.path.parent)
        except InputError as error:
            raise InputError(f"{suite.path}: network {name}: {error}") from None

    @lru_cache(maxsize=4)
    def shuffle(network: str, seed: int | None) -> CoverModel:
        return shuffled(models[network], seed)

    with store.writing(_describe(suite, models, sizes)):
        done = {(record["network"], record["run"]) for record in store.records()}
        jobs = [job for job in suite.jobs if (job.network, job.label) not in done]

        def tell(activity: str) -> None:
            show(f"{len(done):,} of {len(suite.jobs):,} runs done; {activity}")

        def model_of(job: Job) -> CoverModel:
            return shuffle(job.network, job.seed)

        if scheduler and jobs:
            from .cluster import run_on_cluster

            finished = run_on_cluster(scheduler, jobs, model_of, tell)
        else:
            finished = _run_here(jobs, model_of, tell)
        with suppress(KeyboardInterrupt), closing(finished):
            for job, run, machine in finished:
                if run.interrupted:
                    break
                store.append(to_record(job, run, machine), to_evidence(models[job.network], run))
                done.add((job.network, job.label))
        _referee(store, models, show)
        _conclude(suite, store, models, show, certify=len(done) == len(suite.jobs))
        return save_fault_models(suite, store, models, show)


def _check_options(suite: Suite) -> None:
    """A slip in an option must not wait for its run to come round."""
    for name, option in sorted({(job.backend, key) for job in suite.jobs for key in job.settings.options}):
        with suppress(BackendUnavailable):
            if option not in (known := find_backend(name).describe().options):
                raise InputError(
                    f"{suite.path}: {name} has no option {option!r}; it has {', '.join(known) or 'none'}"
                )


def _describe(suite: Suite, models: Mapping[str, CoverModel], sizes: Mapping[str, int]) -> dict[str, Any]:
    return {
        "suite": suite.path.stem,
        "digest": suite.digest,
        "pqm": version("pqm"),
        "runs": len(suite.jobs),
        "groups": {
            group: sorted({job.name for job in suite.jobs if job.group == group}) for group in suite.groups
        },
        "networks": {
            name: {"size": sizes[name], "kind": suite.networks[name].kind, "digest": model.fingerprint}
            for name, model in models.items()
        },
    }


def _run_here(jobs: Sequence[Job], model_of: ModelOf, tell: Callable[[str], None]) -> Finished:
    machine = describe_machine()
    for job in jobs:
        tell(f"{job.network}, {job.label}")
        yield job, run_isolated(model_of(job), job.backend, job.settings), machine


def _referee(store: Store, models: Mapping[str, CoverModel], show: Callable[[str], None]) -> None:
    records, rulings = store.records(), store.rulings()
    for network, model in models.items():
        runs = [record for record in records if record["network"] == network]
        if len(runs) != rulings.get(network, {}).get("runs", 0):
            show(f"refereeing {network}")
            store.save_ruling(network, _ruling(model, runs, store))


def _conclude(
    suite: Suite, store: Store, models: Mapping[str, CoverModel], show: Callable[[str], None], certify: bool
) -> None:
    """Certify each finished network and drop its evidence. A stopped campaign does so when it resumes."""
    records, rulings = store.records(), store.rulings()
    for network, model in models.items():
        runs = [record for record in records if record["network"] == network]
        jobs = [job for job in suite.jobs if job.network == network]
        if len(runs) < len(jobs) or not store.has_evidence(network):
            continue
        if "certified" not in rulings[network] and (job := run_to_repeat(jobs, runs)):
            if not certify:
                continue
            show(f"certifying {network}")
            results = _results(model, runs, store)
            store.save_ruling(network, certified_ruling(model, job, results, rulings[network]))
        store.drop_evidence(network)


def _results(model: CoverModel, runs: Sequence[Record], store: Store) -> list[Result]:
    return [to_result(model, run, store.evidence(run)) for run in runs if run["status"] != "skipped"]


def _ruling(model: CoverModel, runs: Sequence[Record], store: Store) -> dict[str, Any]:
    solvers = {record["run"]: frozenset(record["about"].get("solvers", ())) for record in runs}
    ruling = judge(model, _results(model, runs, store), solvers)
    return {
        "runs": len(runs),
        "verdict": ruling.verdict,
        "faults": [fault.to_dict() for fault in ruling.faults],
        "confirmed": ruling.confirmed,
        "notes": ruling.notes,
    }
