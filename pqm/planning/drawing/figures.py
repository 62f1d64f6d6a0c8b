"""How every Matplotlib figure is made and saved."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ...support.files import StrPath, atomic_path, printable

DPI = 130

# Users' text is never typeset as mathematics, stays text in SVG, and equal plans give equal files.
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "pqm"}


@contextmanager
def drawing() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save(figure: Figure, path: StrPath) -> None:
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=DPI, metadata={"Date": None})


def short_name(network: str) -> str:
    """For a title."""
    return textwrap.shorten(printable(Path(network).name), 60, placeholder="...")
