"""What each of the engine's techniques saves."""

from functools import partial

from pqm_backends.bnb.core.techniques import Technique

import pqm
from pqm.model.generators import generate

from .helpers.grids import model_of
from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.small_covers import triples27
from .helpers.timing import agree, ratio, stated, timed

LIMIT = 3.0
CASES = {
    "`case2869pegase`": lambda: model_of("case2869pegase"),
    "`case2383wp`, degree costs": lambda: model_of("case2383wp", costs="degree"),
    "`case_ACTIVSg10k`": lambda: model_of("case_ACTIVSg10k"),
    "`case2383wp`, line outage": lambda: model_of("case2383wp", line_outage=True),
    "Steiner triples on 27 points": triples27,
    "`dense-mesh`, 90": lambda: generate("dense-mesh", 90, 1),
}


def column(model: pqm.CoverModel, switches: list[str]) -> list[str]:
    count = partial(pqm.solve, model, goal="count", time_limit=LIMIT)
    count()  # pays for the imports
    times = timed(*(partial(count, options={"off": off}) for off in switches), repeats=3, enough=0.3)
    agree(model.name, stated("count", *times))
    return ["unfinished" if each.ending else ratio((each, times[0])).replace("*", "") for each in times[1:]]


def section(scale: Scale) -> list[str]:
    cases = scale.pick(CASES, {"`ieee14`": lambda: model_of("ieee14")})
    columns = [column(make(), ["", *Technique]) for make in cases.values()]
    return [
        "## Techniques of the engine",
        "The time that `bnb` takes to count the optima with one technique off, over its time with all "
        f"on. A run is stopped unfinished after {LIMIT:g} s, and a quick one is the median of up to three. "
        "Every finished run gave the same count.",
        table(["Switched off", *cases], zip((f"`{off}`" for off in Technique), *columns, strict=True)),
    ]
