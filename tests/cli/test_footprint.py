"""What a command loads, and how it ends when it cannot write."""

import subprocess
import sys

import pytest

from tests.helpers import COMMAND, quiet_run

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("footprint")
    quiet_run(best_guess=True, out=folder, no_report=True)
    return folder


def test_a_warm_run_imports_nothing_that_it_does_not_use(stored, tmp_path):
    script = (
        "import sys, bayes_fund as bf, bayes_fund.engine.compiler as compiler\n"
        "compiler.build_graph = None\n"
        "bf.run(draws=100, out='out', no_report=True, quiet=True)\n"
        "print({'pymc', 'jax', 'arviz', 'arviz_stats', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"set()\n"


@pytest.mark.parametrize(
    "line", ["report {}", "summary {}", "run --best-guess --no-report --quiet"]
)
def test_a_full_disk_ends_in_one_clear_line(stored, tmp_path, line):
    import resource

    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(
            [*COMMAND, *line.format(stored).split()],
            cwd=tmp_path,
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)),
        )
    (said,) = (x for x in done.stderr.splitlines() if not x.startswith("Warning: "))
    assert done.returncode == 1 and said.startswith("Error: Cannot ")
    assert not (stored / "report.html").exists() and not list(tmp_path.rglob("result.nc"))
