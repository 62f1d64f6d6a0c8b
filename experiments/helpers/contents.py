"""The pages of results/, and the function that measures each of their sections."""

from typing import NamedTuple

from .result_pages import table


class Page(NamedTuple):
    title: str
    subject: str
    method: str
    sections: dict[str, str]
    """By name, the module and function that give its text."""

    @property
    def opening(self) -> list[str]:
        return [f"# {self.title}", f"{self.subject} {self.method}".strip()]


class Section(NamedTuple):
    page: str
    function: str


_TIMING = (
    "Times are by the clock, on one thread, from a model in memory to a proven answer. Rivals take turns "
    "and have the same limit. A quick run is repeated, mostly five times, and the median is given; a "
    "run of several seconds is made once. A ratio below 1 means that the work named first is faster. Where "
    "a run was stopped unfinished, the ratio is only a bound. A solver that is *called directly* is "
    "called through its own Python package, with no gap allowed ([the calls]"
    "(../experiments/helpers/direct_calls.py)). Rivals that finished gave the same answer."
)
PAGES = {
    "speed.md": Page(
        "Speed",
        "How long `bnb`, pqm's own solver, takes beside other solvers, and what certificates cost.",
        f"Every monitor costs 1, unless a row says otherwise.\n\n{_TIMING}",
        {
            "ten-grids": "grid_speed.ten_grids",
            "wide-blocks": "grid_speed.wide_blocks",
            "lattices": "hard_shapes.lattices",
            "dense-covers": "hard_shapes.dense_covers",
            "bus-orders": "hard_shapes.bus_orders",
            "other-work": "other_speed.other_work",
            "model-building": "model_speed.model_building",
            "release": "other_speed.against_release",
        },
    ),
    "planning-speed.md": Page(
        "The speed of planning",
        "How long near-optimal placements, the price of each bus, budgets and the trade-off curve take.",
        "The method is [that of the other timings](speed.md), but the times of `bnb` also include pqm's own "
        "check of the answer. HiGHS is called directly.",
        {
            name: f"planning_speed.{name}"
            for name in ("cheapest", "sensitivity", "budgets", "curve", "shortfalls", "within")
        },
    ),
    "reach.md": Page(
        "How far pqm reaches",
        "Which grids and models are counted and verified within a limit, and which are not.",
        "",
        {
            "counting": "reach.counting",
            "zero-injection": "reach.zero_injection",
            "verifying": "reach.verifying",
        },
    ),
    "correctness.md": Page(
        "Trials of correctness",
        "Random models on which the answers are checked against other solvers and against certificates.",
        "",
        {
            "campaign": "campaign.section",
            "certified-campaign": "certified_campaign.section",
            "cost-ranges": "cost_ranges.section",
        },
    ),
    "parts.md": Page(
        "The parts of pqm",
        "What each technique of `bnb` saves, how no-good cuts are best kept, and how fast files are read.",
        "",
        {"techniques": "techniques.section", "cuts": "cut_strategies.section", "reading": "reading.section"},
    ),
    "paper-tables.md": Page(
        "The paper's tables, recomputed",
        "The tables of the paper on which pqm builds, beside the complete sets of optima.",
        "",
        {"paper-tables": "paper_tables.section"},
    ),
}
SUITES = {
    "paper": "The IEEE networks of the paper on every backend, with dense problems and lattices",
    "grids": "IEEE 118 and 300, and ten grids of up to 70,000 buses",
    "models": "Zero injection and sags",
    "planning": "Near-optimal placements, budgets and channel limits",
}
_KNOWN = {
    **{name: Section(f"{name}/report.md", "") for name in SUITES},
    **{name: Section(file, each) for file, page in PAGES.items() for name, each in page.sections.items()},
}
_FIRST = (
    "ten-grids wide-blocks lattices dense-covers bus-orders other-work release cheapest sensitivity budgets "
    "curve within zero-injection counting planning models paper grids paper-tables shortfalls model-building"
)
SECTIONS = {name: _KNOWN[name] for name in (*_FIRST.split(), *_KNOWN)}
"""The most important first."""


def index() -> list[str]:
    return [
        "# Results",
        "Every measured figure of pqm stands here, with its method and its machine.",
        table(["Page", "What it shows"], [[f"[{p.title}]({file})", p.subject] for file, p in PAGES.items()]),
        "## Benchmark reports",
        "These reports of `pqm bench` rank the backends, and the README's advice is made from them. Each run "
        "has a fresh process, and most have the buses in a random order, so their times differ from those of "
        "the pages above. Use a report to choose a backend, and the pages to quote a time.",
        table(
            ["Report", "Networks", "As it was run"],
            [
                [f"[{name}]({name}/report.md)", subject, f"[{name}.toml](suites/{name}.toml)"]
                for name, subject in SUITES.items()
            ],
        ),
        "They are the built-in suites, shortened alike for every backend: each network is solved in its "
        "file's order and in two random orders, and a suite's default time limit is at most 10 s.",
        "## Measuring again",
        "`make results` remakes everything in about an hour. Leave the machine idle meanwhile. Each section "
        "ends with the command that remakes it alone. This tries every program on tiny inputs:",
        "    python -m experiments.remake --quick --folder trial",
    ]
