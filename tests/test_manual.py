"""The README and the manual must agree with the program, and with one another."""

import re
import shlex
from pathlib import Path

import pytest
import typer

import pqm
from pqm.cli.app import make_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"\s]+)[)"]', text_of(page)):
        name, _, anchor = link.partition("#")
        yield link, (page.parent / name).resolve() if name else page, anchor


def broken_links(page, *, to_results):
    return [
        link
        for link, target, anchor in links_of(page)
        if target.is_relative_to(ROOT / "results") == to_results
        and not (target.exists() and (not anchor or anchor in anchors_of(target)))
    ]


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(make_app()).commands


def flags_of(command):
    return {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    assert broken_links(page, to_results=False) == []


def test_links_to_measurements_lead_to_a_file_and_a_heading():
    assert [link for page in PAGES for link in broken_links(page, to_results=True)] == []


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= {target for _, target, _ in links_of(PAGES[0])}


def test_each_command_shown_parses(commands):
    shown = re.findall(r"(?m)^(?:    )?(?:\$ )?(?:pqm|python run\.py) (.*)", "\n".join(map(text_of, PAGES)))
    used = set()
    for line in shown:
        name, *arguments = shlex.split(line, comments=True)
        if name != "test":  # run.py's own
            commands[name].make_context(name, arguments)
            used.add(name)
    assert used >= set(commands) - {"backends"}


@each_page
def test_python_examples_compile_and_use_public_names(page):
    for example in re.findall(r"```python\n(.*?)```", text_of(page), re.DOTALL):
        compile(example, page.name, "exec")
        assert set(re.findall(r"\bpqm\.(\w+)", example)) <= set(pqm.__all__)


def test_every_flag_is_described(commands):
    described = set(re.findall(r"--[a-z][a-z-]*", "\n".join(map(text_of, PAGES))))
    assert {flag for command in commands.values() for flag in flags_of(command)} - described == set()


def test_the_python_page_names_all_that_is_public():
    named = set(re.findall(r"`(\w+)[`(]", text_of(ROOT / "docs" / "python.md")))
    assert set(pqm.__all__) - named == set()
