import base64
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from bench_support import invent_results
from markdown_it import MarkdownIt

from pqm.bench.measurements import load_measurements
from pqm.bench.recommendation import recommend
from pqm.bench.report import write_report
from pqm.support.errors import InputError

PLOTS = ["times.svg", "profiles.svg", "progress.svg", "growth.svg"]
NAMES = ["<script>alert(1)</script>", "=1+1", r"a|b *c* _d_ `e` $\f$ ![g](h) &lt;"]


def choose(folder, times, flags=None, **options):
    return recommend(load_measurements(invent_results(folder, times, **options)), **(flags or {}))


def ranks(choice):
    return [(standing.backend, standing.rank) for standing in choice.ranking]


def test_the_fastest_wins_until_it_is_made_slow_or_wrong(tmp_path):
    (fair,) = choose(tmp_path / "fair", {"hare": 0.1, "tortoise": 1})
    assert (fair.best, fair.thin) == (["hare"], [])
    assert fair.ranking[1].interval[0] < fair.ranking[1].ratio < fair.ranking[1].interval[1]
    assert fair.ranking[1].ratio == pytest.approx(10, rel=0.01)
    (slow,) = choose(tmp_path / "slow", {"hare": 3, "tortoise": 1})
    assert slow.best == ["tortoise"]
    fault = {"backend": "hare 2", "reason": "lacks an optimum", "witness": ["1"]}
    sizes = {"small": 20, "large": 2000}
    wrong = choose(tmp_path / "wrong", {"hare": 0.1, "tortoise": 1}, faults=[fault], sizes=sizes)
    assert [choice.best for choice in wrong] == [["tortoise"], ["tortoise"]]
    assert wrong[1].excluded == {"hare": "it gave a wrong answer on small"}


def test_solving_more_beats_being_faster_and_time_outs_are_penalised(tmp_path):
    def one_time_out(run):
        return (
            {"status": "limit"}
            if (run["run"], run["network"]) == ("hare 1", "south")
            else {"seconds": 0.99 if run["backend"] == "hare" else 5}
        )

    (choice,) = choose(tmp_path, {"hare": 1, "tortoise": 5}, edit=one_time_out)
    assert ranks(choice) == [("tortoise", 1), ("hare", 2)]
    assert choice.ranking[1].mean_seconds == pytest.approx(20.01 ** (1 / 6) - 0.01)


def test_a_tie_is_called_a_tie(tmp_path):
    (close,) = choose(tmp_path / "close", {"ab": 1, "abc": 1.04, "far": 2})
    assert ranks(close) == [("ab", 1), ("abc", 1), ("far", 3)]
    assert close.advice == "ab or abc (a tie)"

    def each_wins_one(run):
        return {"seconds": 0.1} if (run["backend"], run["network"]) == ("b", "north") else None

    (split,) = choose(tmp_path / "split", {"a": 1, "b": 2}, edit=each_wins_one)
    assert split.best == ["b", "a"]
    assert split.thin[0].startswith("a took 2.2 times as long as b on average")
    assert not any("on average" in doubt for doubt in close.thin)


@pytest.mark.parametrize(
    ("flags", "best"),
    [({}, "ours"), ({"outside": True}, "closed"), ({"outside": True, "open_source": True}, "free")],
)
def test_the_choice_can_be_limited(tmp_path, flags, best):
    assert choose(tmp_path, {"ours": 0.1, "closed": 1, "free": 5}, flags)[0].best == [best]


@pytest.mark.parametrize(
    ("times", "options", "reason"),
    [
        ({"a": 1, "b": 2}, {"seeds": (1, 2)}, "fewer than 3 runs"),
        ({"a": 1, "b": 2}, {"sizes": {"north": 20}}, "only one network"),
        ({"a": 1, "b": None}, {}, "no independent solver confirms"),
        ({"a": None, "b": None}, {}, "nothing was solved"),
        (
            {"a": 1, "b": 2},
            {"faults": [{"backend": None, "reason": "", "witness": None}]},
            "disagree on north",
        ),
    ],
)
def test_thin_evidence_is_called_thin(tmp_path, times, options, reason):
    (choice,) = choose(tmp_path, times, **options)
    assert [doubt for doubt in choice.thin if reason in doubt] == choice.thin != []


def test_times_from_unlike_machines_are_not_pooled(tmp_path):
    def move(run):
        if run["seed"] == 3 or (run["seed"], run["backend"]) == (2, "a"):
            return {"machine": "another machine", "seconds": 9 if run["backend"] == "a" else 4}

    measurements = load_measurements(invent_results(tmp_path, {"a": 1, "b": 2}, edit=move))
    first, second = recommend(measurements)
    assert (first.best, second.best) == (["a"], ["b"])
    assert first.ranking[0].runs == second.ranking[0].runs == 2
    assert "2 kinds of machine" in measurements.warnings()[0]


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("runs.jsonl", '"seed": 2', '"seed" 2', "line 3: damaged"),
        ("runs.jsonl", '"version": 1', '"version": 2', "line 1: this pqm reads version 1, not 2"),
        ("runs.jsonl", '"peak_mb": 50.0', '"peak_mb": "x"', "line 1: damaged: peak_mb"),
        ("runs.jsonl", '"run": "a 2"', '"run": "a 1"', "line 3: it repeats a 1"),
        ("campaign.json", "north", "west", "do not fit together"),
        ("rulings.json", '"runs": 6', '"runs": 7', "lost runs on north"),
    ],
)
def test_damaged_results_are_refused(tmp_path, file, old, new, cause):
    path = invent_results(tmp_path, {"a": 1, "b": 2}) / file
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_measurements(tmp_path)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fault = {"backend": "liar 1", "reason": "lacks an optimum", "witness": ["<script>"]}
    sizes = dict(zip(NAMES, (20, 40, 60), strict=True))
    invent_results(
        folder, {"hare": 0.1, "snail": None, "liar": 0.01}, sizes=sizes, faults=[fault], group="<b>"
    )
    write_report(load_measurements(folder), folder)
    return folder


def test_names_stay_text_in_the_page_the_markdown_and_the_plots(report):
    permissive = MarkdownIt("commonmark", {"html": True}).enable("table")
    for html in ((report / "report.html").read_text(), permissive.render((report / "report.md").read_text())):
        page = Page(html)
        assert set(NAMES) <= set(page.texts)
        assert not page.tags & {"script", "b", "code"}
    titles = set(ElementTree.parse(report / "progress.svg").getroot().itertext())
    assert {f"{name}, goal all" for name in NAMES} <= titles


def test_the_page_holds_its_plots_and_opens_with_the_recommendation(report):
    page = Page((report / "report.html").read_text())
    images = [base64.b64decode(link.split(",")[1]) for link in page.links if not link.startswith("#")]
    assert images == [(report / name).read_bytes() for name in PLOTS]
    markdown = (report / "report.md").read_text()
    assert re.findall("^## (.*)", markdown, re.MULTILINE)[:2] == ["Recommendation", "Correctness"]
    assert ": use hare\n" in markdown
    assert "**WRONG**" in markdown


def report_text(folder):
    write_report(load_measurements(folder), folder)
    return (folder / "report.md").read_text(encoding="utf-8")


def test_stopped_runs_show_their_best_cover_bound_and_gap(tmp_path):
    def stop_early(run):
        if run["backend"] == "snail":
            known = {"best_cost": str(2 + run["seed"]), "bound": "2", "gap": run["seed"] / (2 + run["seed"])}
            nothing = {"best_cost": None, "bound": None, "gap": None}
            return {
                "cost": None,
                "found": "0",
                "curve": [],
                **(known if run["network"] == "north" else nothing),
            }

    text = report_text(invent_results(tmp_path, {"hare": 1, "snail": None}, edit=stop_early))
    assert "| north | snail | 3 | 4 | 2 | 50% | 0 |" in text
    assert "| south | snail | 3 | *unknown* | *unknown* | *unknown* | 0 |" in text


def test_an_absent_value_stays_none_beside_texts(tmp_path):
    runs = load_measurements(invent_results(tmp_path, {"hare": 1, "snail": None})).runs
    assert set(runs["count"]) == {"14", None}


def test_records_without_a_best_cover_still_open(report):
    assert "| snail | 3 | 3 | 3 | 0% | 9 |" in (report / "report.md").read_text()


@pytest.mark.parametrize("name", ["paper", "grids"])
def test_the_stored_benchmarks_can_be_reported(name, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "results" / name, tmp_path / name)
    assert not re.search(r"\b(nan|None)\b", report_text(folder))


def plot_texts(folder, name):
    write_report(load_measurements(folder), folder)
    return set(ElementTree.parse(folder / f"{name}.svg").getroot().itertext())


def test_the_progress_plot_shows_a_compact_set_of_any_size(tmp_path):
    def compact(run):
        whole = {"count": "3" + "0" * 400, "found": "3" + "0" * 400, "curve": []}
        return whole if run["backend"] == "hare" else None

    invent_results(tmp_path, {"hare": 0.1, "snail": None}, edit=compact)
    assert {"hare", "snail", "all 3.0e400"} <= plot_texts(tmp_path, "progress")


def test_the_growth_plot_keeps_a_network_that_is_alone_in_its_kind(tmp_path):
    path = invent_results(tmp_path, {"hare": 0.1}, sizes={"a": 20, "b": 40, "priced": 60}) / "campaign.json"
    campaign = json.loads(path.read_text())
    campaign["networks"]["priced"]["kind"] = "networks (own costs)"
    path.write_text(json.dumps(campaign))
    assert {"Networks, goal all", "60 buses: priced"} <= plot_texts(tmp_path, "growth")


def test_a_time_out_never_looks_like_a_time(report):
    rows = [line for line in (report / "report.md").read_text().splitlines() if "| snail | " in line]
    assert any("*timed out, 3 of 3*" in row for row in rows)
    assert any("*none solved*" in row for row in rows)
    assert not re.search(r"\d\.\d", "".join(rows).replace("| 0.500 |", ""))  # its start-up
    assert "9 of 9 timed out" in (report / "times.svg").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium on PATH")
def test_chromium_reads_the_names_as_text(report, tmp_path):
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    command = ["chromium", "--headless", "--no-first-run", *(f"--disable-{each}" for each in quiet)]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command += [f"--user-data-dir={tmp_path}", "--dump-dom", (report / "report.html").as_uri()]
    page = Page(subprocess.run(command, capture_output=True, text=True, timeout=200, check=True).stdout)
    assert set(NAMES) <= set(page.texts)
    assert "script" not in page.tags


def test_the_commands_print_text_or_one_json_object(run_pqm, report, tmp_path):
    printed = json.loads(run_pqm("recommend", report, "--json").stdout)
    (choice,), (answer,) = printed["recommendations"], printed["answers"]
    assert (answer["use"], [loss["ratio"] for loss in answer["losses"]]) == ("hare", [1, 1, 1])
    assert (choice["best"], choice["networks"]) == (["hare"], NAMES)
    assert choice["ranking"][0]["install"] == "pip install hare"
    assert choice["ranking"][1]["mean_seconds"] is None
    assert run_pqm("recommend", report, "--open-source").stdout.startswith("To list every optimum: use hare")
    invent_results(tmp_path / "unsolved", {"snail": None})
    files = json.loads(run_pqm("report", "unsolved", "--json").stdout)["files"]
    assert files == [os.path.join("unsolved", name) for name in ("report.md", "report.html", "times.svg")]
