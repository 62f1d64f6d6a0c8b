"""The `pqm` program, which gathers the commands."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from ..support.errors import InputError
from ..support.interrupts import ctrl_c_kept
from . import backends, bench, checker, compare, export, plan, solve, verify
from .output import Exit, input_warnings_printed, print_error

app = typer.Typer(
    help="Every optimal placement of power-quality monitors, proven.",
    epilog="Exit status: 0 proven; 1 a disagreement, a refuted claim or a failed backend; "
    "2 bad input; 3 stopped at a limit, or inconclusive.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solve.solve,
    compare.compare,
    verify.verify,
    checker.checker,
    plan.plan,
    export.export,
    bench.bench,
    bench.report,
    bench.recommend,
    backends.backends,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pqm {version('pqm')}")
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Carries the options that belong to no command."""


def main() -> None:
    try:
        with ctrl_c_kept(), input_warnings_printed():
            app()
    except KeyboardInterrupt:
        sys.exit(Exit.UNPROVEN)
    except InputError as error:
        print_error(str(error))
        sys.exit(Exit.BAD_INPUT)
    except SystemExit as leaving:
        # Typer turns Ctrl-C into 130; for us it is one more way to stop without a proof.
        sys.exit(Exit.UNPROVEN if leaving.code == 130 else leaving.code)
