"""What commands print, and how they end."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from itertools import islice
from typing import Any, TextIO

from ..model.cover import CoverModel
from ..model.network import Network
from ..model.sag_table import SagTable
from ..support.errors import InputWarning
from ..support.files import printable
from ..support.pipes import reader_left


class Exit(IntEnum):
    PROVEN = 0
    FAILED = 1
    BAD_INPUT = 2
    UNPROVEN = 3


_ITEMS_AT_ONCE = 1000
_unread: set[TextIO] = set()


def _send(stream: TextIO, text: str) -> None:
    """A reader that has left, as `head` does, costs the command neither its files nor its exit status."""
    try:
        print(text, end="", file=stream, flush=True)
    except OSError as error:
        if not reader_left(error):
            raise
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        _unread.add(stream)


def say(line: str = "") -> None:
    say_each([line])


def say_each(lines: Iterable[str]) -> None:
    """Ends early if the reader has left."""
    for line in lines:
        if sys.stdout in _unread:
            return
        _send(sys.stdout, _encodable(printable(line)) + "\n")


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def print_error(message: str) -> None:
    _send(sys.stderr, f"pqm: {printable(message)}\n")


@contextmanager
def input_warnings_printed() -> Iterator[None]:
    """Print each warning about a file once, as one line, whatever Python's filters say."""
    printed: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *rest, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            print_error(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


def print_json(content: Mapping[str, object] | str) -> None:
    """Text is taken to be JSON already. A value that is an iterator is a list too long to hold as text."""
    for piece in [content + "\n"] if isinstance(content, str) else _json_pieces(content):
        _send(sys.stdout, piece)


def _json_pieces(content: Mapping[str, object]) -> Iterator[str]:
    text = "{"
    for at, (key, value) in enumerate(content.items()):
        text += f"{', ' if at else ''}{json.dumps(key)}: "
        if not isinstance(value, Iterator):
            text += json.dumps(value)
            continue
        yield text + json.dumps(list(islice(value, _ITEMS_AT_ONCE)))[:-1]
        while items := list(islice(value, _ITEMS_AT_ONCE)):
            yield ", " + json.dumps(items)[1:-1]
        text = "]"
    yield text + "}\n"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[str] = ()) -> None:
    """The columns named in `numeric` are set flush right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for title in header:
        table.add_column(title, justify="right" if title in numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    width = None if sys.stdout.isatty() else 160
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as drawn:
        console.print(table)
    _send(sys.stdout, _encodable(drawn.get()))


@contextmanager
def progress(text: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that updates a live line on standard error, drawn only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        task = live.add_task(printable(text))
        yield lambda update: live.update(task, description=printable(update))


def counted(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def source_facts(source: Network | CoverModel) -> dict[str, object]:
    """What was read, for JSON."""
    if isinstance(source, CoverModel):
        return {"name": source.name, "rows": len(source.rows), "columns": len(source.columns), "warnings": []}
    return {
        "name": source.name,
        "buses": len(source.buses),
        "circuits": len(source.circuits),
        "islands": source.island_count(),
        "three_winding_terminals": len(source.terminals),
        "merged_buses": len(source.aliases),
        "left_out": dict(source.left_out),
        "warnings": list(source.warnings),
    }


def source_summary(source: Network | CoverModel) -> str:
    """What was read, for people."""
    if isinstance(source, CoverModel):
        return f"{source.name}: {counted(len(source.rows), 'row')}, {counted(len(source.columns), 'column')}"
    facts = [
        counted(len(source.buses), "bus", "buses"),
        counted(len(source.circuits), "circuit"),
        counted(source.island_count(), "island"),
    ]
    if isinstance(source, SagTable):
        facts = [counted(len(source.faults), "fault"), f"voltages at {facts[0]}"]
    if source.terminals:
        facts.append(counted(len(source.terminals), "three-winding terminal"))
    if source.aliases:
        facts.append(f"{counted(len(source.aliases), 'bus', 'buses')} merged by closed switches")
    left_out = ", ".join(f"{what} ({number:,})" for what, number in source.left_out.items())
    return f"{source.name}: {', '.join(facts)}; left out: {left_out or 'nothing'}"


def bus_list(source: Network | CoverModel, labels: Sequence[str], most: int = 100) -> str:
    """Labels, each with its bus's name beside it where there is one."""
    names = source.bus_names if isinstance(source, Network) else {}
    shown = [f"{label} ({names[label]})" if names.get(label) else label for label in labels[:most]]
    rest = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(shown) + rest if labels else "none"
