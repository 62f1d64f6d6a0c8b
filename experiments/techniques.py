"""What each of the engine's techniques saves: python -m experiments.techniques"""

from statistics import median

from pqm_backends.bnb.core.techniques import Technique

import pqm
from pqm.model.generators import generate

from .helpers.grids import model_of
from .helpers.result_pages import RESULTS, machine, table, write_page
from .helpers.small_covers import triples27

LIMIT = 5.0
REPEATS = 3
CASES = {
    "`case2869pegase`": lambda: model_of("case2869pegase"),
    "`case2383wp`, degree costs": lambda: model_of("case2383wp", costs="degree"),
    "`case_ACTIVSg10k`": lambda: model_of("case_ACTIVSg10k"),
    "`case2383wp`, line outage": lambda: model_of("case2383wp", line_outage=True),
    "Steiner triples on 27 points": triples27,
    "`dense-mesh`, 90": lambda: generate("dense-mesh", 90, 1),
}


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
    models = [make() for make in CASES.values()]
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
        table(["Switched off", *CASES], rows),
    )


if __name__ == "__main__":
    main()
