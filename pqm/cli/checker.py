"""pqm checker"""

from pathlib import Path
from typing import Annotated

import typer

from ..certificates.printing import checker_source
from ..support.files import check_writable, write_text
from .output import say, say_each


def checker(
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it to FILE, such as check.py.")
    ] = None,
) -> None:
    """Print the source of the certificate checker, which needs only Python.

    Save it with --output, for `>` spoils the file in Windows PowerShell. Then run
    `python -I -S check.py FILE`, where FILE is a certificate.
    """
    if output is None:
        say_each(checker_source().splitlines())
    else:
        check_writable(output)
        write_text(output, checker_source())
        say(f"Wrote {output}")
