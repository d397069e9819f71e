"""Speed and memory: python -m benchmarks.speed [engine] [commands]"""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

ROUNDS = 3
COUNTRY_YEARS = 2 * 198 * (2200 - 2018)  # of a draw, with and without the pulse
SEVEN_YEARS = "2020:2080:10"
SLOW = ("run --draws 10000", f"run --year {SEVEN_YEARS}", "evidence", "decompose")  # timed once


def engine() -> None:
    # Imported here to keep this process small while it measures the commands' memory.
    from bayes_fund.dynamics.damages import BODIES
    from benchmarks import timing

    x = np.random.default_rng(0).uniform(-5, 5, 4096)  # it stays in the processor's cache
    out = np.empty_like(x)
    times = timing.race(
        {
            "exp": (lambda: [np.exp(x, out=out) for _ in range(50_000)], 50_000 * len(x)),
            "posterior_v1": timing.engine(model="posterior_v1"),
            "posterior": timing.engine(),
            "seven emission years": timing.engine(year=SEVEN_YEARS),
            "two workers": timing.engine(workers=2),
            **{name: timing.engine(damage=name) for name in (*BODIES, "bma") if name != "sectoral"},
        }
    )
    exp = times.pop("exp")[1]
    print(f"NumPy's float64 exp: {1e9 * exp:.2f} ns an element")
    for name, (_, core) in times.items():
        print(
            f"{name:22} {1e3 * core:5.1f} ms of core time a draw, {core / times['posterior'][1]:.2f} "
            f"times posterior's, {core / COUNTRY_YEARS / exp:4.0f} exps a country-year"
        )
    print(f"Two workers over one: {times['posterior'][0] / times['two workers'][0]:.2f} times")


def command(*arguments: str) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"Failed: {' '.join(arguments)}")
        return time.perf_counter() - start, usage.ru_maxrss / (
            2**20 if sys.platform == "darwin" else 1024
        )


def commands() -> None:
    lines = {"import pymc, jax": ["-c", "import pymc, jax"]}
    for line in ("--help", "run --best-guess --no-report", "run", *SLOW):
        lines[line] = ["-m", "bayes_fund", *line.split()]
    for line in ("run --best-guess", "evidence --draws 16"):  # these warm the cache
        command("-m", "bayes_fund", *line.split())
    quick = list(lines)[:4]
    measured = {name: [command(*arguments)] for name, arguments in lines.items()}
    for _ in range(ROUNDS - 1):
        for name in quick:
            measured[name].append(command(*lines[name]))
    medians = {name: np.median(x, axis=0) for name, x in measured.items()}
    for name, (seconds, memory) in medians.items():
        against = "import pymc, jax" if name in quick else "run"
        time_ratio, memory_ratio = medians[name] / medians[against]
        line = f"{name:30} {seconds:6.1f} s, {time_ratio:5.2f} times `{against}`"
        if name not in quick[:2]:  # their peak would be this process's own
            line += f"; {memory:.0f} MB" + f", {memory_ratio:.2f} times" * (against == "run")
        print(line)


if __name__ == "__main__":
    # The commands go first: a child's peak memory counts its parent's.
    for part in (commands, engine):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
