import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import bayes_fund as bf
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs.experiment import prepare

ROOT = Path(__file__).parents[1]
FEW = 24
MARKUP = '<img src=x onerror="document.title=1"></script><b>$x$ & y</b>'
COMMAND = [sys.executable, "-m", "bayes_fund"]
REFERENCE = {"year": 2025, "discount": "ramsey:0.03,1"}


def needs(available, reason):
    """Skip for want of something outside the project, but never in CI."""
    if not available:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=bf.BayesFundWarning):
        return function(*arguments, quiet=True, **options)


def quiet_run(**options):
    return quietly(bf.run, **options)


def guess(**options):
    """The best guess by (country, year, rule), without the cost of storing a result."""
    return Simulator(prepare(options)).best_guess()["nscc"]


def world(**options):
    """The world's best guess under the second default rule, (3%, 1)."""
    return guess(**options)[:, 0, 1].sum()


def at(code):
    return prepare({}).places.codes.index(code)


def cli(*arguments, cwd=None):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, timeout=600
    )


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def assert_same_draws(result, other):
    np.testing.assert_array_equal(result.nscc, other.nscc)
