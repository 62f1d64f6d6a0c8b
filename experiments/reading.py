"""The time and memory of each reader, at two sizes."""

import json
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from pqm.model.network import Network
from pqm.readers.loading import load

from .helpers.result_pages import table
from .helpers.scale import Scale

WARM_UP_BUSES = 100

Pairs = Sequence[tuple[int, int]]
Answer = TypeVar("Answer")


def ring(size: int) -> Pairs:
    """With few enough chords that a million buses fit in one worksheet."""
    return [(bus, bus % size + 1) for bus in range(1, size + 1)] + [
        (bus, bus + 9) for bus in range(1, size - 9, 25)
    ]


def matpower(size: int, pairs: Pairs) -> Iterator[str]:
    yield "mpc.bus = ["
    yield from (f"{bus} 1 21.7 12.7 0 0 1 1.045 -4.98 138 1 1.06 0.94;" for bus in range(1, size + 1))
    yield "];\nmpc.branch = ["
    yield from (f"{one} {other} 0.0194 0.0592 0.0528 0 0 0 0 0 1 -360 360;" for one, other in pairs)
    yield "];"


def raw(size: int, pairs: Pairs) -> Iterator[str]:
    yield "0, 100.0, 33, 0, 0, 60.0\n\n"
    yield from (f"{bus},'BUS {bus}',138.0,1,1,1,1,1.045,-4.98" for bus in range(1, size + 1))
    yield "0\n0\n0\n0"
    yield from (f"{one},{other},'1',0.0194,0.0592,0.0528,0,0,0,0,0,0,0,1,1" for one, other in pairs)
    yield "0\n0\nQ"


def old_raw(size: int, pairs: Pairs) -> Iterator[str]:
    """With no revision stated, so that each layout is tried."""
    yield "0 100.0\n\n"
    yield from (f"{bus},'BUS {bus}',138.0,1,0.0,0.0,1,1,1.045,-4.98,1" for bus in range(1, size + 1))
    yield "0\n0\n0"
    yield from (f"{one},{other},'1',0.0194,0.0592,0.0528,0,0,0,0,0,0,0,1,1" for one, other in pairs)
    yield "0\n0\nQ"


def rawx(size: int, pairs: Pairs) -> Iterator[str]:
    buses = {"fields": ["ibus", "name"], "data": [[bus, f"BUS {bus}"] for bus in range(1, size + 1)]}
    lines = {"fields": ["ibus", "jbus", "xpu", "stat"], "data": [[*pair, 0.0592, 1] for pair in pairs]}
    yield json.dumps({"network": {"bus": buses, "acline": lines}})


def anarede(size: int, pairs: Pairs) -> Iterator[str]:
    yield "DBAR"
    yield from (f"{bus:5} L  ABUS {bus:<8} A1045-4.9" for bus in range(1, size + 1))
    yield "99999\nDLIN"
    yield from (f"{one:5}     {other:5} 1     1.94  5.92" for one, other in pairs)
    yield "99999\nFIM"


def opendss(_size: int, pairs: Pairs) -> Iterator[str]:
    yield "New Circuit.ring bus1=1"
    yield from (f"New Line.{one}_{other} bus1={one} bus2={other} length=1.5" for one, other in pairs)


def dgs(size: int, pairs: Pairs) -> Iterator[str]:
    yield "$$ElmTerm;ID(a:40);loc_name(a:40)"
    yield from (f"{bus};BUS {bus}" for bus in range(1, size + 1))
    yield "$$ElmLne;ID(a:40);dline(r)"
    yield from (f"L{line};12.5" for line in range(len(pairs)))
    yield "$$StaCubic;ID(a:40);fold_id(p);obj_id(p)"
    yield from (f"C{line}_{bus};{bus};L{line}" for line, pair in enumerate(pairs) for bus in pair)


def ucte(size: int, pairs: Pairs) -> Iterator[str]:
    yield "##C 2007.05.01\n##N\n##ZFR"
    yield from (
        f"F{bus:05}11              0 0 400.00  10.000  0.0000    0.00  0.0000" for bus in range(1, size + 1)
    )
    yield "##L"
    yield from (f"F{one:05}11 F{other:05}11 1 0 1.2000 12.000 80.00000   2000" for one, other in pairs)


def graphml(size: int, pairs: Pairs) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">'
    yield from (f'<node id="{bus}"/>' for bus in range(1, size + 1))
    yield from (f'<edge source="{one}" target="{other}"/>' for one, other in pairs)
    yield "</graph></graphml>"


def cdf(size: int, pairs: Pairs) -> Iterator[str]:
    yield "Ring\nBUS DATA FOLLOWS"
    yield from (f"{bus:4} Bus           1  1  0 1.045  -4.98" for bus in range(1, size + 1))
    yield "-999\nBRANCH DATA FOLLOWS"
    yield from (f"{one:4} {other:4}  1  1 1 0  0.01938   0.05917" for one, other in pairs)
    yield "-999"


def pandapower(size: int, pairs: Pairs) -> Iterator[str]:
    def frame(columns: list[str], data: list[list[int]]) -> dict[str, str]:
        return {
            "_object": json.dumps({"columns": columns, "index": list(range(1, len(data) + 1)), "data": data})
        }

    lines = frame(["from_bus", "to_bus", "in_service"], [[*pair, True] for pair in pairs])
    yield json.dumps({"_object": {"bus": frame(["in_service"], [[True]] * size), "line": lines}})


def line_table(_size: int, pairs: Pairs) -> Iterator[str]:
    yield "from,to,km,in service"
    yield from (f"{one},{other},12.5,yes" for one, other in pairs)


def pace(problem: str) -> Callable[[int, Pairs], Iterator[str]]:
    def lines(size: int, pairs: Pairs) -> Iterator[str]:
        yield f"p {problem} {size} {len(pairs)}"
        yield from (f"{one} {other}" for one, other in pairs)

    return lines


def orlib(size: int, pairs: Pairs) -> Iterator[str]:
    yield f"{len(pairs)} {size}\n" + "1 " * size
    yield from (f"2 {one} {other}" for one, other in pairs)


TEXT_FORMATS = {
    ".m": matpower,
    ".raw": raw,
    ".pti": old_raw,
    ".rawx": rawx,
    ".pwf": anarede,
    ".dss": opendss,
    ".dgs": dgs,
    ".uct": ucte,
    ".graphml": graphml,
    ".cdf": cdf,
    ".json": pandapower,
    ".csv": line_table,
    ".gr": pace("ds"),
    ".hgr": pace("hs"),
    ".scp": orlib,
}


# Their columns hold five digits, so they are read at a quarter of the size.
NARROW_FORMATS = (".pwf", ".uct")


def write_ring(path: Path, size: int) -> None:
    pairs = ring(size)
    if path.suffix == ".xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in (("from", "to"), *pairs):
            sheet.append(row)
        book.save(path)
    elif path.suffix == ".mat":
        from scipy.io import savemat

        buses = [[bus, 1.0] for bus in range(1, size + 1)]
        savemat(path, {"mpc": {"bus": buses, "branch": [[*pair, *[1.0] * 11] for pair in pairs]}})
    else:
        path.write_text("\n".join(TEXT_FORMATS[path.suffix](size, pairs)) + "\n")


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def cost_of_reading(warm_up: Path, path: Path, size: int) -> tuple[float, float]:
    """Processor seconds and added megabytes, once a small file has brought in the reader's imports."""
    load(warm_up)
    memory, started = peak_megabytes(), time.process_time()
    read = load(path)
    cost = time.process_time() - started, peak_megabytes() - memory
    if len(read.circuits if isinstance(read, Network) else read.rows) != len(ring(size)):
        raise ValueError(f"{path.name} was misread")
    return cost


def in_fresh_process(function: Callable[..., Answer], *arguments: object) -> Answer:
    """A process remembers its peak memory, and passes it on to those that it starts."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def growth(suffix: str, size: int) -> list[str]:
    size //= 4 if suffix in NARROW_FORMATS else 1
    with tempfile.TemporaryDirectory() as folder:
        paths = {buses: Path(folder, f"{buses}{suffix}") for buses in (WARM_UP_BUSES, size, 10 * size)}
        for buses, path in paths.items():
            in_fresh_process(write_ring, path, buses)
        small, large = (
            in_fresh_process(cost_of_reading, paths[WARM_UP_BUSES], paths[buses], buses)
            for buses in (size, 10 * size)
        )
    cells = [f"`{suffix}`"]
    for before, after, unit in zip(small, large, ("{:.2f} s", "{:.0f} MB"), strict=True):
        cells += [unit.format(before), unit.format(after), f"{after / before:.1f}" if before else "–"]
    print(*cells, sep="  ", flush=True)
    return cells


def section(scale: Scale) -> list[str]:
    size = scale.pick(10_000, 200)
    sizes = [f"{buses:,} buses" for buses in (size, 10 * size)]
    rows = [growth(suffix, size) for suffix in (*TEXT_FORMATS, ".mat", ".xlsx")]
    return [
        "## Reading each format",
        "A ring with chords, written in each format (`.scp` is OR-Library's, and `.pti` is RAW with no "
        "revision stated) and read once in a fresh process. `.pwf` and `.uct` have five digits for a bus, "
        "so their rings are a quarter of these sizes. "
        "Time is processor time, and memory is the rise in the process's peak. "
        "Linear growth is a ratio of 10.",
        table(
            ["Format", *(f"{what}, {size}" for what in ("Time", "Memory") for size in (*sizes, "ratio"))],
            rows,
        ),
    ]
