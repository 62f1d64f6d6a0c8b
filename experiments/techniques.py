"""What each of the engine's techniques saves: python -m experiments.techniques"""

from statistics import median

from pqm_backends.bnb.techniques import Technique

import pqm

from .grids import model_of
from .result_pages import RESULTS, machine, table, write_page

LIMIT = 10.0
REPEATS = 3
CASES = (
    ("ieee118", "unit"),
    ("case2869pegase", "unit"),
    ("case2383wp", "degree"),
    ("case_ACTIVSg10k", "unit"),
)


def cell(model: pqm.CoverModel, off: str, count: int | None) -> str:
    seconds = []
    for _ in range(REPEATS):
        result = pqm.solve(model, goal="count", time_limit=LIMIT, options={"off": off})
        if result.status == "limit":
            return f"over {LIMIT:g} s"
        if result.count != count:
            raise SystemExit(f"{model.name}: switching off {off} changes the count: {result.message}")
        seconds.append(result.seconds)
    return f"{median(seconds):.2f} s"


def main() -> None:
    models = [model_of(name, costs=costs) for name, costs in CASES]
    counts = [pqm.solve(model, goal="count").count for model in models]
    rows = [
        [
            f"`{off}`" if off else "Nothing",
            *(cell(m, off, count) for m, count in zip(models, counts, strict=True)),
        ]
        for off in ("", *Technique)
    ]
    write_page(
        RESULTS / "techniques.md",
        "# What each technique saves",
        f"Time for `bnb` to count the optima with one technique off: the median of {REPEATS} runs "
        f"({machine()}). Every finished run gave the same count. Made by `python -m experiments.techniques`.",
        table(["Switched off", *(f"`{name}`, {costs}" for name, costs in CASES)], rows),
    )


if __name__ == "__main__":
    main()
