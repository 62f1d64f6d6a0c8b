"""Writing an experiment's page into results/."""

import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from pqm.support.files import write_text

RESULTS = Path(__file__).resolve().parents[2] / "results"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(f"{cell:,}" if type(cell) is int else str(cell) for cell in cells) + " |"

    return "\n".join(map(line, [header, ["---"] * len(header), *rows]))


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{processor}, {platform.system()}, Python {platform.python_version()}"


def write_page(path: Path, *blocks: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, "\n\n".join(filter(None, blocks)) + "\n")
    print(f"Wrote {path}")


def put_section(path: Path, opening: list[str], order: Sequence[str], name: str, blocks: list[str]) -> None:
    """Replace one section of a page, and keep the others. A comment with its name opens each."""
    _, *parts = re.split(r"(?m)^<!-- (\S+) -->$", path.read_text(encoding="utf-8") if path.exists() else "")
    texts = dict(zip(parts[::2], map(str.strip, parts[1::2]), strict=True))
    texts[name] = "\n\n".join(filter(None, blocks))
    write_page(path, *opening, *(f"<!-- {each} -->\n\n{texts[each]}" for each in order if each in texts))
