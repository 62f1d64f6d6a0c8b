"""The `pqm` program, which gathers the commands."""

import atexit
import gc
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from ..support.errors import InputError
from ..support.interrupts import ctrl_c_kept
from .commands import COMMANDS
from .output import Exit, input_warnings_printed, print_error, say
from .parsing import Command, Program

# Large models are millions of objects and no cycles, which the collector would search again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def make_app(wanted: str | None = None) -> typer.Typer:
    """With every command, or only the `wanted` one: loading the others takes as long as a small solve."""
    app = typer.Typer(
        help="Every optimal placement of power-quality monitors, proven.",
        epilog="Exit status: 0 proven; 1 a disagreement, a refuted claim or a failed backend; "
        "2 bad input; 3 stopped at a limit, or inconclusive.",
        cls=Program,
        context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": str.lower},
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_root)
    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        app.command(cls=Command)(getattr(import_module(f".{COMMANDS[name].module}", __package__), name))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"pqm {version('pqm')}")
        raise typer.Exit


def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Carries the options that belong to no command."""


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Python would search them all once more as it exits, for a quarter of a small command's time.
    atexit.register(gc.freeze)
    try:
        with ctrl_c_kept(), input_warnings_printed():
            make_app(next(iter(sys.argv[1:]), None))()
    except KeyboardInterrupt:
        sys.exit(Exit.UNPROVEN)
    except InputError as error:
        print_error(str(error))
        sys.exit(Exit.BAD_INPUT)
    except SystemExit as leaving:
        # Typer turns Ctrl-C into 130; for us it is one more way to stop without a proof.
        sys.exit(Exit.UNPROVEN if leaving.code == 130 else leaving.code)
