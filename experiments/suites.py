"""The built-in benchmark suites, with the reports from which the README's advice is made."""

import re
import shutil
import subprocess
import sys

from pqm.bench.suite import read_suite
from pqm.support.files import write_text

from .helpers.scale import Scale

SEEDS, LONGEST_DEFAULT = [1, 2], 10
"""These replace a suite's own defaults, for every backend alike. A report needs three runs on a network."""
_TINY = 'version = 1\nseeds = [1]\nfile_order = false\nnetworks = ["ieee14"]\nbackends = ["bnb", "rc2"]\n'


def shortened(text: str) -> str:
    defaults, mark, groups = text.partition("[[group]]")
    defaults = re.sub(r"(?m)^seeds = .*", f"seeds = {SEEDS}", defaults)
    limit = re.search(r"(?m)^time_limit = (\d+)$", defaults)
    if limit and int(limit[1]) > LONGEST_DEFAULT:
        defaults = defaults.replace(limit[0], f"time_limit = {LONGEST_DEFAULT}")
    return defaults + mark + groups


def run_suite(name: str, scale: Scale) -> None:
    """The suite as it was run is kept beside its folder, which `pqm bench` can then resume."""
    path, out = scale.folder / "suites" / f"{name}.toml", scale.folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, scale.pick(shortened(read_suite(name).path.read_text(encoding="utf-8")), _TINY))
    shutil.rmtree(out, ignore_errors=True)
    commands = ["bench", str(path), "--out", str(out)], ["report", str(out)]
    # A campaign that finds a fault still gets its report.
    statuses = [subprocess.call([sys.executable, "-m", "pqm", *command]) for command in commands]
    if any(statuses):
        raise SystemExit(f"the suite {name} did not end cleanly")
