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

LAYERS = ["inputs", "dynamics", "inference", "engine", "analysis", "report", "cli"]


def test_the_wheel_runs_outside_the_checkout(few, tmp_path):
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--target",
        "site",
        ROOT,
    ]
    subprocess.run(install, cwd=tmp_path, check=True, capture_output=True)
    assert {path.name for path in (tmp_path / "site").iterdir()} == {
        "bayes_fund",
        "bin",
        f"bayes_fund-{bf.__version__}.dist-info",
    }
    script = (
        "import bayes_fund as bf; from bayes_fund import bundled;"
        "print(bundled.ROOT); bf.run(draws=8, out='out')"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout.startswith(str(tmp_path)), done.stderr
    np.testing.assert_array_equal(bf.load(tmp_path / "out").nscc, few.nscc[:, :8])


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
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    plain = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    return plain | {node.module for node in nodes if isinstance(node, ast.ImportFrom)}


def test_data_flows_one_way():
    upward = set()
    for k, layer in enumerate(LAYERS):
        for path in (ROOT / "bayes_fund" / layer).rglob("*.py"):
            banned = [f"bayes_fund.{later}" for later in LAYERS[k + 1 :]]
            banned += ["pymc", "jax", "pathlib", "bayes_fund.inputs"] * (layer == "dynamics")
            upward |= {path.name for name in imports(path) if name.startswith(tuple(banned))}
    assert upward == {"base.py"}  # `result.report()` and `result.figure()`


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


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(path, tmp_path, monkeypatch):
    monkeypatch.setenv("BAYES_FUND_QUICK", "1")
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(
        notebook, timeout=600, resources={"metadata": {"path": tmp_path}}
    ).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 2
