"""Peak memory with few draws and with many: python -m benchmarks.memory [NAME ...]

A result under 256 MB is held in memory, and a larger one stays on disk. So a command may gain up to
that much, and must then stop growing. It fails if one gains more.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks import processes

ALLOWED_GAIN = 256  # MB
CURVE = "--damage howard_sterner --last-year 2100"  # quick to draw, and as large to summarise
DECADES = "--year 2020:2080:10"
# By name: the command, then few and many draws.
COMMANDS = {
    "run": ("run", 1000, 10_000),
    "evidence": (f"evidence {CURVE} --damage burke --year 2020:2052", 512, 2048),
    "compare": (f"compare posterior_v2 posterior {CURVE} {DECADES}", 1024, 4096),
    "appraise": (f"appraise plan.csv {CURVE}", 2048, 16_384),
    "decompose": (f"decompose {CURVE}", 1024, 8192),
    "prices": (f"prices {CURVE}", 512, 4096),
    "atlas": (f"atlas {CURVE} --gas CO2 --year 2030", 512, 4096),
}
READ_AGAIN = ("run", "evidence")  # by `summary` and `report`
PLAN = "year,gas,tonnes\n2030,CO2,-1000\n2040,CO2,-2000\n2030,CH4,-10\n"


def peak(line: str, folder: str) -> float:
    return processes.of_command(folder, *line.split()).peak_mb


def peaks(name: str, draws: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.csv").write_text(PLAN, encoding="utf-8")
        found = {name: peak(f"{COMMANDS[name][0]} --draws {draws} --workers 2 --out out", folder)}
        if name in READ_AGAIN and draws >= COMMANDS[name][1]:
            for reader in ("summary", "report"):
                found[f"{reader} of {name}"] = peak(f"{reader} out", folder)
    return found


def main(names: list[str]) -> None:
    grown = []
    for name in names:
        _, few, many = COMMANDS[name]
        peaks(name, 32)  # compiles the model
        before, after = peaks(name, few), peaks(name, many)
        for what in before:
            sizes = (
                f"{before[what]:5.0f} MB with {few:,} draws, {after[what]:5.0f} MB with {many:,}"
            )
            print(f"{what:20} {sizes}", flush=True)
            if after[what] > before[what] + ALLOWED_GAIN:
                grown.append(what)
    if grown:
        sys.exit(f"Memory grows with the draws in: {', '.join(grown)}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(COMMANDS))
