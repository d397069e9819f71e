"""Speed: python -m benchmarks.speed [commands] [engine]

What is compared is measured in turn, in one run, and each ratio is printed beside its aim.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import processes

ROUNDS = 2
SEVEN_YEARS = "2020:2080:10"
TWENTY_RULES = (
    *(f"ramsey:{rate},{eta}" for rate in (0.001, 0.01, 0.02, 0.03) for eta in (0.5, 1, 1.5, 2)),
    *("epa:1.5", "epa:2.0", "epa:2.5", "constant:0.03"),
)
SCHEDULES = {
    "one.csv": "year,gas,tonnes\n2030,CO2,1000\n",
    "three.csv": "year,gas,tonnes\n2030,CO2,1000\n2030,CH4,10\n2030,N2O,1\n",
}
IMPORT = "import pymc, jax"
COMMANDS = {
    "best guess": "run --best-guess --no-report",
    "default run": "run",
    "seven years": f"run --year {SEVEN_YEARS}",
    "one gas": "appraise one.csv",
    "three gases": "appraise three.csv",
    "three rules": "run --no-sector-draws",
    "twenty rules": "run --no-sector-draws" + "".join(f" --discount {x}" for x in TWENTY_RULES),
}
# What is compared, with what, and the ratio that it should stay under.
AIMS_OF_COMMANDS = (
    ("best guess", IMPORT, 1.5),
    ("default run", IMPORT, 4.5),
    ("seven years", "default run", 1.6),
    ("three gases", "one gas", 1.5),
    ("twenty rules", "three rules", 1.5),
)
AIMS_OF_DRAWS = (
    ("posterior", "posterior_v1", 1.05),
    ("seven years", "posterior", 1.6),
    ("twenty rules", "posterior", 1.5),
    ("sectors2026", "posterior", 1.0),
)
AIM_OF_FILE = 80  # MB


def measured(line: str) -> processes.Usage:
    """Of a command of ours, or of `IMPORT`, in a folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        if line == IMPORT:
            return processes.of_python(folder, "-c", line)
        for name, text in SCHEDULES.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return processes.of_command(folder, *line.split())


def size_of_default_result() -> float:
    """In MB. The run also compiles the default model."""
    with tempfile.TemporaryDirectory() as folder:
        processes.of_command(folder, "run", "--no-report", "--out", "out")
        return Path(folder, "out/result.nc").stat().st_size / 1e6


def commands() -> None:
    print(f"The default's result.nc: {size_of_default_result():.0f} MB (aim {AIM_OF_FILE})")
    for name in ("one gas", "twenty rules"):  # these compile the rest
        measured(f"{COMMANDS[name]} --draws 2 --no-report")
    lines = {IMPORT: IMPORT} | COMMANDS
    rounds = [[measured(line) for line in lines.values()] for _ in range(ROUNDS)]
    found = {
        name: processes.Usage(*x) for name, x in zip(lines, np.min(rounds, axis=0), strict=True)
    }
    for name, x in found.items():
        print(
            f"{name:18} {x.seconds:5.1f} s, {x.core_seconds:5.1f} s of core time, {x.peak_mb:4.0f} MB"
        )
    for name, against, aim in AIMS_OF_COMMANDS:
        clock, core = np.divide(found[name][:2], found[against][:2])
        print(f"Command: {name} over {against}: {clock:.2f}, in core time {core:.2f} (aim {aim})")


def engine() -> None:
    # Imported here to keep this process small while it measures the commands' memory.
    from bayes_fund.dynamics.damages import BODIES
    from benchmarks import timing

    times = timing.race(
        {
            "posterior_v1": timing.engine(model="posterior_v1"),
            "posterior": timing.engine(),
            "seven years": timing.engine(year=SEVEN_YEARS),
            "twenty rules": timing.engine(discount=TWENTY_RULES),
            "two workers": timing.engine(workers=2),
            **{name: timing.engine(damage=name) for name in (*BODIES, "bma") if name != "sectoral"},
        }
    )
    for name, (_, core) in times.items():
        print(f"{name:18} {1e3 * core:5.1f} ms of core time a draw")
    for name, against, aim in AIMS_OF_DRAWS:
        print(
            f"A draw: {name} over {against}: {times[name][1] / times[against][1]:.2f} (aim {aim})"
        )
    gain = times["posterior"][0] / times["two workers"][0]
    print(f"Two workers are {gain:.2f} times as fast as one (aim 1.7)")


if __name__ == "__main__":
    # The commands go first: a child's peak memory counts its parent's.
    for part in (commands, engine):
        if part.__name__ in (sys.argv[1:] or ("commands", "engine")):
            part()
