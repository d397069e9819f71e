"""The project as a whole: its wheel, data, layers and notebooks."""

import ast
import os
import subprocess
import sys

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest

import bayes_fund as bf
from bayes_fund.paper import scorecard
from tests.helpers import ROOT

LAYERS = [
    "_version",
    "errors",
    "bundled",
    "dynamics",
    "storage",
    "readers",
    "inputs",
    "engine",
    "inference",
    "analysis",
    "report",
    "paper",
    "results",
    "jobs",
    "cli",
    "__main__",
]


OFFLINE = """
import sys

def refuse_the_network(event, arguments):
    assert event not in ("socket.connect", "socket.getaddrinfo"), arguments

sys.addaudithook(refuse_the_network)
import bayes_fund as bf
from bayes_fund import bundled

print(bundled.ROOT)
bf.run(draws=8, out="run")
bf.atlas(draws=8, damage=["sectoral", "give"], gas="CO2", year=2030, out="atlas")
"""


def pip(folder, *arguments):
    line = [sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"]
    subprocess.run(line, cwd=folder, check=True, capture_output=True)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_offline_outside_the_checkout(source, few, tmp_path):
    if source == "wheel":
        pip(tmp_path, "wheel", ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This copy is no git repository.")
    pip(tmp_path, "install", "--target", "site", package)
    assert {path.name for path in (tmp_path / "site").iterdir()} == {
        "bayes_fund",
        "bin",
        f"bayes_fund-{bf.__version__}.dist-info",
    }
    assert (tmp_path / "site/bayes_fund/py.typed").exists()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "-c", OFFLINE],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout.startswith(str(tmp_path)), done.stderr
    assert (tmp_path / "atlas/report.html").stat().st_size > 100_000
    if source == "wheel":  # the last commit may differ from the files under test
        np.testing.assert_array_equal(bf.load(tmp_path / "run").nscc, few.nscc[:, :8])


@pytest.mark.slow
def test_the_tables_are_what_the_script_builds(sources, tmp_path):
    from scripts.build_data import build

    for folder in ("data", "priors"):
        (tmp_path / folder).mkdir()
    build(sources, tmp_path)
    for path in tmp_path.glob("*/*"):
        committed = ROOT / path.relative_to(tmp_path)
        if path.suffix == ".csv":
            pd.testing.assert_frame_equal(
                pd.read_csv(path), pd.read_csv(committed), rtol=1e-5, obj=path.name
            )
        elif path.suffix == ".toml":
            assert path.read_bytes() == committed.read_bytes(), path.name


def imports(path):
    """Also those inside functions, and those for type checking."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    plain = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    froms = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    assert not any(node.level for node in froms), f"{path} has a relative import"
    return plain | {f"{node.module}.{alias.name}" for node in froms for alias in node.names}


def test_imports_go_one_way():
    package, upward = ROOT / "bayes_fund", []
    for path in set(package.rglob("*.py")) - {package / "__init__.py"}:
        layer = path.relative_to(package).parts[0].removesuffix(".py")
        allowed = LAYERS[: LAYERS.index(layer) + 1]
        for top, _, rest in (name.partition(".") for name in imports(path)):
            # The package's root is the public interface, which only the command line stands above.
            later = rest.partition(".")[0] not in allowed and (rest or layer != "cli")
            impure = top in ("pymc", "jax", "pathlib", "pandas", "xarray") or rest.startswith(
                "bundled"
            )
            if (top == "bayes_fund" and later) or (layer == "dynamics" and impure):
                upward.append((path.name, top, rest))
    assert not upward


def test_every_equation_says_what_it_is():
    """A function of the model that takes and gives tensors has a docstring."""
    bare = [
        f"{path.name}: {node.name}"
        for path in (ROOT / "bayes_fund/dynamics").rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.FunctionDef)
        and ast.unparse(node.returns) == "Tensor"
        and not ast.get_docstring(node)
    ]
    assert not bare


def test_every_public_name_loads_and_those_of_0_1_0_remain():
    released = (
        "Calibration DamageFit Decomposition Reproduction Result build_model calibrate decompose "
    )
    released += (
        "fit_damages load register_damage_form reproduce run InputError RunError BayesFundWarning"
    )
    assert set(released.split()) <= {name for name in bf.__all__ if getattr(bf, name)}


def test_help_imports_nothing_heavy():
    script = (
        "import sys, bayes_fund.cli.commands; print({'numpy', 'jax', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_scorecard_on_known_cases():
    paper = scorecard.table_a()
    assert paper.best_guess["IND", "ramsey:0.03,1"] == -0.574
    same, opposite = (
        scorecard.score(sign * paper.best_guess, paper).loc["ramsey:0.03,1"] for sign in (1, -1)
    )
    columns = ["correlation", "rank_correlation", "signs_agree"]
    np.testing.assert_allclose([same[columns], opposite[columns]], [[1, 1, 1], [-1, -1, 0]])
    assert same.absolute_error == 0 and same.paper_sum == pytest.approx(1.1, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(path, tmp_path, monkeypatch):
    monkeypatch.setenv("BAYES_FUND_QUICK", "1")
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(
        notebook, timeout=600, resources={"metadata": {"path": tmp_path}}
    ).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 2
