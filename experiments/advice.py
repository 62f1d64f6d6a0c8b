"""Rewrite the README's advice and headline figures from the stored results. It runs no solver.

python -m experiments.advice
"""

import re
from collections.abc import Iterator

from pqm.bench.measurements import load_measurements
from pqm.bench.recommendation import answers
from pqm.bench.tables import ADVICE_COLUMNS, advice_cells
from pqm.support.files import write_text

from .helpers.result_pages import RESULTS, table

README = RESULTS.parent / "README.md"
WORK = {
    "paper": {
        "all": "List the optima of IEEE 14 to 57",
        "count": "Count on a square lattice",
        "one": "One optimum of a dense problem",
    },
    "grids": {
        "all": "List the optima of IEEE 118",
        "count": "Count on grids of up to 70,000 buses",
        "one": "One optimum of a large grid",
    },
    "models": {
        "all": "List, for sags or with zero injection",
        "count": "Count, for sags or with zero injection",
        "one": "One optimum, for sags or with zero injection",
    },
    "planning": {
        "all": "List near-optimal placements, or the best for a budget",
        "count": "Count with channel limits",
        "one": "One best placement for a budget in money",
    },
}
"""By suite and goal."""
_TABLE = re.compile(r"^\| Work \| Use \|.*\n(?:\|.*\n)+", re.MULTILINE)
_HEADLINES = re.compile(r"^\| Grid \| Optima \|.*\n(?:\|.*\n)+", re.MULTILINE)
SPEED = RESULTS / "speed.md"


def _rows() -> Iterator[list[str]]:
    for suite, titles in WORK.items():
        if (RESULTS / suite).is_dir():
            for answer in answers(load_measurements(RESULTS / suite)):
                use, *facts = (cell.text for cell in advice_cells(answer))
                yield [f"[{titles[answer.contest.goal]}](results/{suite}/report.md)", f"`{use}`", *facts]


def with_advice(readme: str) -> str:
    text, tables = _TABLE.subn(lambda _: table(("Work", *ADVICE_COLUMNS), _rows()) + "\n", readme)
    if tables != 1:
        raise SystemExit(f"{README}: it must hold one table whose first columns are Work and Use")
    return text


def with_headlines(readme: str, speed: str) -> str:
    """The README chooses the grids, and the page of speeds gives their rows."""
    shown, measured = _HEADLINES.search(readme), _HEADLINES.search(speed)
    if not (shown and measured):
        raise SystemExit(f"{README} and {SPEED} must each hold a table that starts with Grid and Optima")
    rows = {row.split("|")[1]: row for row in measured[0].splitlines(keepends=True)}
    grids = [row.split("|")[1] for row in shown[0].splitlines()]
    if missing := [grid.strip() for grid in grids if grid not in rows]:
        raise SystemExit(f"{SPEED}: there is no row for {missing[0]}")
    return readme.replace(shown[0], "".join(rows[grid] for grid in grids))


if __name__ == "__main__":
    advised = with_advice(README.read_text(encoding="utf-8"))
    write_text(README, with_headlines(advised, SPEED.read_text(encoding="utf-8")))
    print(f"Wrote {README}")
