"""pqm backends"""

from dataclasses import replace

from ..contract.hearing import EVERY_QUESTION, questions_heard
from ..contract.protocols import BackendInfo
from ..contract.registry import backend_names, backend_prefixes, find_backend
from ..support.errors import BackendUnavailable
from .options import JsonOption
from .output import print_json, print_table, say


def backends(as_json: JsonOption = False) -> None:
    """List the backends, their versions and options, and how to install what is missing."""
    infos = {name: _describe(name) for name in backend_names()}
    if as_json:
        listed = [_facts(name, info) for name, info in infos.items()]
        print_json({"backends": listed, "prefixes": backend_prefixes()})
        return
    rows = [
        (name, "missing" if info.missing else info.version, info.licence, _heard(info), info.summary)
        for name, info in infos.items()
    ]
    print_table(("Backend", "Version", "Licence", "Answers", "What it is"), rows)
    say()
    say("Answers all: the optima, --within, --cheapest and --budget.")
    if prefixes := backend_prefixes():
        say(f"Any other solver that a layer can reach: {', '.join(f'{prefix}NAME' for prefix in prefixes)}")
    say("A search of your own: FILE.py:NAME or program:COMMAND")
    options = [
        f"{name} {option}: {text}" for name, info in infos.items() for option, text in info.options.items()
    ]
    _print_section("Options, given as --option NAME=VALUE:", options)
    missing = [f"{name}: {_remedy(info)}" for name, info in infos.items() if info.missing]
    _print_section("Missing:", missing)


def _describe(name: str) -> BackendInfo:
    try:
        backend = find_backend(name)
        return replace(backend.describe(), hears=questions_heard(backend))
    except Exception as error:  # one broken plug-in must not hide the others
        reason = (
            str(error) if isinstance(error, BackendUnavailable) else f"it cannot describe itself: {error!r}"
        )
        return BackendInfo(solvers=frozenset(), summary="", missing=reason)


def _facts(name: str, info: BackendInfo) -> dict[str, object]:
    return {
        "name": name,
        "summary": info.summary,
        "solvers": sorted(info.solvers),
        "version": info.version,
        "licence": info.licence,
        "hears": sorted(info.hears),
        "options": dict(info.options),
        "missing": info.missing or None,
        "install": info.install or None,
    }


def _heard(info: BackendInfo) -> str:
    return "all" if info.hears >= EVERY_QUESTION else ", ".join(["optima", *sorted(info.hears)])


def _remedy(info: BackendInfo) -> str:
    return f"{info.missing}; {info.install}" if info.install else info.missing


def _print_section(title: str, lines: list[str]) -> None:
    if lines:
        for line in ("", title, *(f"  {line}" for line in lines)):
            say(line)
