"""What a time was measured on. It names no host, so like machines read alike."""

import platform
import re
from contextlib import suppress
from pathlib import Path

import psutil


def describe_machine() -> str:
    processor = platform.processor() or "unknown processor"
    with suppress(OSError):
        if model := re.search(r"^model name\s*:(.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            processor = " ".join(model[1].split())
    memory = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    return f"{processor}, {psutil.cpu_count()} cores, {memory:.0f} GB, {system}"
