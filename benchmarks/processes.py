"""Measure a process. Import nothing large beside this: a child's peak memory counts its parent's."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    core_seconds: float  # of all cores together
    peak_mb: float


def of_python(folder: str | Path, *arguments: str) -> Usage:
    start = time.perf_counter()
    line = [sys.executable, *arguments]
    child = subprocess.Popen(line, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(line)}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
    return Usage(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def of_command(folder: str | Path, *arguments: str) -> Usage:
    return of_python(folder, "-m", "bayes_fund", *arguments)
