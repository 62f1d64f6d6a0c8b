"""What a program can rely on, as a set of facts. It reaches pqm only as users do.

`python surface.py > COMMIT/surface.txt` records a release. A record is never edited.
"""

import dataclasses
import enum
import inspect
import io
import json
import re
import runpy
import shutil
import sys
import tempfile
from contextlib import chdir, redirect_stdout, suppress
from pathlib import Path
from unittest.mock import patch

import pqm

RECORDS = Path(__file__).parent
COMMANDS = "solve compare verify checker plan export bench report recommend backends"
JSON_CALLS = (
    "solve ieee14",
    "compare ieee14 --backends bnb,brute",
    "verify lines.csv faulty.csv --backend highs",
    "plan ieee14",
    "export ieee14 --output model.lp",
    "bench suite.toml --out finished",
    "report finished",
    "recommend finished",
    "backends",
    "solve lines.csv --costs costs.csv --certificate made.cert",
    "verify lines.csv --costs costs.csv --certificate made.cert",
    "verify lines.csv faulty.csv --claim optimal",
    "solve ieee14 --zero-injection auto",
    "plan ieee14 --observe 1,8",
    "plan ieee14 --sag-threshold 0.5 --line-faults 1",
)
# Their keys are data, such as buses or a backend's own tallies.
MAPPINGS = {
    "dark_if_failed",
    "excluded",
    "left_out",
    "monitor_counts",
    "observers",
    "options",
    "shares",
    "work",
}
# These depend on what is installed.
UNTYPED = {"install", "missing"}


def run(arguments):
    """The exit status and the output of `pqm ARGUMENTS`, without the cost of a new process."""
    status, output = 0, io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with patch.object(sys, "argv", ["pqm", *arguments.split()]), redirect_stdout(output):
        try:
            runpy.run_module("pqm", run_name="__main__")
        except SystemExit as leaving:
            status = leaving.code or 0
    return status, output.buffer.getvalue().decode()


def report(arguments):
    """The JSON of a command that must succeed."""
    status, output = run(f"{arguments} --json")
    assert status == 0
    return json.loads(output)


def python_facts():
    for name in pqm.__all__:
        thing = getattr(pqm, name)
        yield f"python {name}"
        if not inspect.isclass(thing):
            yield from _parameters(name, thing)
        elif issubclass(thing, enum.Enum):
            yield from (f"python {name}.{member.name} = {member.value}" for member in thing)
        elif issubclass(thing, Exception):
            yield from (f"python {name} is a {base.__name__}" for base in thing.__mro__[1:-2])
        else:
            yield from _members(name, thing)


def _members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    with suppress(ValueError):
        if not getattr(kind, "_is_protocol", False):
            yield from _parameters(name, kind)
    for member in {*dir(kind), *fields} - set(dir(tuple) if issubclass(kind, tuple) else ()):
        if not member.startswith("_"):
            yield f"python {name}.{member}"
            if inspect.isroutine(method := getattr(kind, member, None)) and callable(method):
                yield from _parameters(f"{name}.{member}", method)


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(parameters):
        yield f"python {name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"python {name}({parameter.name}) is at {position}"
        if (default := parameter.default) is not parameter.empty:
            yield f"python {name}({parameter.name}) is optional"
            if isinstance(default, str | int | float):
                yield f"python {name}({parameter.name}) defaults to {default}"
    required = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
    yield f"python {name} requires ({', '.join(required)})"


def flag_facts():
    for command in ("", *COMMANDS.split()):
        options = run(f"{command} --help")[1].partition("Options:")[2].partition("Commands:")[0]
        for entry in re.split(r"^  (?:-h, )?(?=--)", options, flags=re.MULTILINE)[1:]:
            flag = f"flag {command or 'pqm'} {entry.split()[0]}"
            yield flag
            if choices := re.match(r"\S+ [\[<](\S+\|\S+)[\]>]", entry):
                yield from (f"{flag} takes {choice}" for choice in choices[1].split("|"))
            if default := re.search(r"\[default:\s+([^\];]+)", entry):
                yield f"{flag} defaults to {default[1]}"


def json_facts():
    stored = RECORDS / "304b406" / "stored"
    with tempfile.TemporaryDirectory() as scratch, chdir(shutil.copytree(stored, Path(scratch, "stored"))):
        for call in JSON_CALLS:
            status, output = run(f"{call} --json")
            yield f"exit {call}: {status}"
            yield from _fields(f"json {call.split()[0]} ", json.loads(output))


def _fields(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield path + key
            if inner is not None and key not in UNTYPED:
                yield f"{path}{key} is {type(inner).__name__}"
            if key not in MAPPINGS:
                yield from _fields(f"{path}{key}.", inner)
    elif isinstance(value, list):
        for item in value:
            yield from _fields(path, item)


def backend_facts():
    listing = json.loads(run("backends --json")[1])
    for backend in listing["backends"]:
        yield f"backend {backend['name']}"
        yield from (f"backend {backend['name']} has the option {option}" for option in backend["options"])
    yield from (f"backend {prefix}NAME" for prefix in listing["prefixes"])


def facts():
    return {*python_facts(), *flag_facts(), *json_facts(), *backend_facts()}


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
