"""Suites of planted backends, and results written without running anything."""

import json
from itertools import product

from planting import RING_LINES

from pqm.bench.records import VERSION
from pqm.bench.storage import Store


def write_suite(folder, backends, more="", networks='["ring.csv"]', seeds=(1,)):
    (folder / "ring.csv").write_text(RING_LINES)
    path = folder / "suite.toml"
    path.write_text(
        f"version = 1\nnetworks = {networks}\nbackends = {backends}\nseeds = {list(seeds)}\n"
        f"file_order = false\n{more}"
    )
    return path


def stored_runs(folder):
    path = folder / "runs.jsonl"
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []


def invent_results(folder, times, *, sizes=None, seeds=(1, 2, 3), edit=None, faults=(), group=""):
    """`times` maps a backend to its usual seconds, or to None if it always meets the limit of 10."""
    sizes = sizes or {"north": 20, "south": 40}
    records = []
    for (network, size), seed, (backend, seconds) in product(sizes.items(), seeds, times.items()):
        jitter = 1 + 0.02 * (((seed or 0) + len(backend)) % 3)
        record = {
            "version": VERSION,
            "group": group,
            "network": network,
            "run": f"{backend} {seed}",
            "backend": backend,
            "goal": "all",
            "seed": seed,
            "repeat": 1,
            "time_limit": 10,
            "status": "complete" if seconds else "limit",
            "message": "" if seconds else "time limit",
            "cost": "3",
            "bound": "3",
            "count": "14" if seconds else None,
            "found": "14" if seconds else "9",
            "seconds": seconds * jitter if seconds else 10.4321,
            "phases": {"import": 0.5, "build": 0.001},
            "work": {"solver calls": size},
            "peak_mb": 50.0,
            "curve": [[0.001, 1], [0.002, 9]],
            "about": {
                "version": "1",
                "solvers": [backend],
                "licence": "MIT",
                "install": f"pip install {backend}",
                "open_source": backend != "closed",
                "in_house": backend == "ours",
            },
            "machine": "a machine",
        }
        records.append(record | (edit(record) or {} if edit else {}))
    networks = {name: {"size": size, "kind": "networks", "digest": ""} for name, size in sizes.items()}
    campaign = {"suite": "invented", "digest": "", "pqm": "0", "runs": len(records)}
    store = Store(folder)
    with store.writing({**campaign, "groups": {group: sorted(times)}, "networks": networks}):
        (folder / "runs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    for number, network in enumerate(sizes):
        runs = [record for record in records if record["network"] == network]
        ruling = {
            "runs": len(runs),
            "verdict": "disagree" if faults and not number else "agree",
            "faults": [] if number else list(faults),
            "confirmed": [run["run"] for run in runs if sum(map(bool, times.values())) > 1],
            "notes": [],
        }
        store.save_ruling(network, ruling)
    return folder
