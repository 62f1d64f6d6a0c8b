"""Remake results/, or some sections of it, on an idle machine: python -m experiments.remake [SECTION...]

Each section is measured in a fresh process, and replaces only its own part of its page.
"""

import argparse
import os
import sys
import time
from importlib import import_module
from pathlib import Path
from subprocess import TimeoutExpired, call

from .helpers.contents import PAGES, SECTIONS, SUITES, index
from .helpers.result_pages import RESULTS, machine, put_section, write_page
from .helpers.scale import Scale

THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
LONGEST_SECONDS = 900
"""For one section, in case a solver ignores its limit. A suite stops such solvers itself."""


def store(name: str, scale: Scale, blocks: list[str]) -> None:
    page = SECTIONS[name].page
    put_section(scale.folder / page, PAGES[page].opening, list(PAGES[page].sections), name, blocks)


def measure(name: str, scale: Scale) -> None:
    if name in SUITES:
        import_module(f"{__package__}.suites").run_suite(name, scale)
        return
    module, function = SECTIONS[name].function.split(".")
    if blocks := getattr(import_module(f"{__package__}.{module}"), function)(scale):
        tiny = " on tiny inputs" * scale.quick
        store(name, scale, [*blocks, f"*Made by `python -m experiments.remake {name}`{tiny} ({machine()}).*"])


def in_fresh_process(name: str, scale: Scale) -> bool:
    flags = [
        f"--{flag}={value}" for flag in ("folder", "prices", "release") if (value := getattr(scale, flag))
    ]
    command = [sys.executable, "-m", __spec__.name, name, "--here", *flags, *["--quick"] * scale.quick]
    started = time.perf_counter()
    environment = os.environ | dict.fromkeys(THREADS, "1")  # NumPy reads these once, as it is imported
    try:
        status = call(command, env=environment, timeout=None if name in SUITES else LONGEST_SECONDS)
    except TimeoutExpired:
        status = 1
    if status and name not in SUITES:
        store(name, scale, [f"**Unfinished.** `python -m experiments.remake {name}` failed."])
    print(f"{name}: {'FAILED' if status else 'done'} in {time.perf_counter() - started:.0f} s", flush=True)
    return not status


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Measure the figures in results/ afresh.")
    parser.add_argument("sections", nargs="*", help=f"Any of {', '.join(SECTIONS)}. Default: all, in order.")
    parser.add_argument("--folder", type=Path, help="Where the pages go. Default: results/.")
    parser.add_argument("--quick", action="store_true", help="Tiny inputs, to try the programs.")
    parser.add_argument(
        "--prices", type=Path, help="A folder with a cost table GRID.csv for each priced grid."
    )
    parser.add_argument("--release", type=Path, help="A Python that has an earlier pqm, to compare with.")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args(arguments)
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}")
    if options.quick and not options.folder:
        parser.error("--quick needs a --folder, so that it does not replace the real figures")
    scale = Scale(options.folder or RESULTS, options.quick, options.prices, options.release)
    if options.here:
        measure(*options.sections, scale)
        return 0
    write_page(scale.folder / "README.md", *index())
    failed = [name for name in options.sections or SECTIONS if not in_fresh_process(name, scale)]
    if failed:
        print(f"Failed: {' '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
