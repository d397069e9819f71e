"""The atlas's time and memory beside a default run's: python -m benchmarks.atlas [OUT]

With OUT, the atlas is kept in that folder.
"""

import shutil
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from benchmarks import processes


def measure(out: Path, *arguments: str) -> processes.Usage:
    return processes.of_command(".", *arguments, "--out", str(out))


def slowest_control(page_file: Path) -> float:
    """Seconds of the browser's work for one change, with the table of all countries open."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(page_file.resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        page.click("summary")
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        worked: list[float] = []
        for control in ("gas", "gas", "year", "evidence", "method"):
            page.select_option(f"#{control}", index=1 + len(worked) % 2)
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            metrics = tools.send("Performance.getMetrics")["metrics"]
            worked.append(next(x["value"] for x in metrics if x["name"] == "TaskDuration"))
    return max(later - earlier for earlier, later in pairwise(worked))


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        out = Path(sys.argv[1]) if sys.argv[1:] else folder / "atlas"
        small = ("--draws", "8", "--year", "2030", "--no-report")
        for command in ("run", "atlas"):  # these warm the cache
            measure(folder / f"warm-{command}", command, *small)
        measured = {"run": measure(folder / "run", "run"), "atlas": measure(out, "atlas")}
        sizes = {name: (out / name).stat().st_size / 1e6 for name in ("report.html", "atlas.csv")}
        control = slowest_control(out / "report.html")
    for name, (clock, core, memory) in measured.items():
        print(f"{name:6} {clock:6.1f} s, {core:6.1f} s of core time, {memory:5.0f} MB")
    clock, core, _ = (a / b for a, b in zip(measured["atlas"], measured["run"], strict=True))
    print(f"atlas over run: {clock:.1f} times on the clock, {core:.1f} times in core time")
    print(", ".join(f"{name}: {size:.1f} MB" for name, size in sizes.items()))
    print(f"The page's slowest control: {control:.3f} s")


if __name__ == "__main__":
    main()
