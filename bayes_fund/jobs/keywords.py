"""The public functions. Each resolves and checks its inputs, does the work, and stores it."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from bayes_fund.analysis.decomposition import Decomposition
from bayes_fund.analysis.fits import Calibration, DamageFit
from bayes_fund.analysis.run import Result
from bayes_fund.inputs.experiment import prepare
from bayes_fund.jobs import common as jobs
from bayes_fund.paper.reproduction import Reproduction
from bayes_fund.storage.stored import open_result

if TYPE_CHECKING:
    import pymc as pm

type File = str | os.PathLike[str]
type Settings = Mapping[str, float | Mapping[str, float]] | Sequence[str] | str
type Priors = File | Mapping[str, Mapping[str, Any]]


class ModelOptions(TypedDict, total=False):
    model: File
    year: int | Sequence[int]
    discount: str | Sequence[str]
    damage: File
    income_elasticity: float
    gas: str
    scenario: str
    emissions: str
    climate: File
    last_year: int
    price_year: int
    set: Settings
    priors: Priors
    population: File
    gdp: File


class OutputOptions(TypedDict, total=False):
    out: File
    force: bool
    no_report: bool
    quiet: bool
    title: str
    seed: int
    draws: int


class RunOptions(ModelOptions, OutputOptions, total=False):
    best_guess: bool
    bound: float | None
    no_bound: bool
    rffsp: File
    workers: int
    scheduler: str
    batch_size: int


class SamplerOptions(OutputOptions, total=False):
    tune: int
    chains: int


def run(**options: Unpack[RunOptions]) -> Result:
    """Draw each country's social cost of one more tonne.

    The keywords are the options of `bayes-fund run`, with `_` for `-`. Those that can be repeated
    take a list, and `set` and `priors` also take a dict:

    >>> run(draws=1000, year=[2025, 2100], discount="ramsey:0.03,1", set={"climate_sensitivity": 3})

    With `out`, the result is written there, and an interrupted run resumes. A mistake raises
    `InputError` before any slow work.
    """
    return jobs.run(options)


def decompose(**options: Unpack[RunOptions]) -> Decomposition:
    """Find which groups of parameters make the cost uncertain. It takes the keywords of `run`.

    It runs the model `draws` × (groups + 2) times.
    """
    return jobs.decompose(options)


def build_model(**options: Unpack[ModelOptions]) -> "pm.Model":
    """The joint `pymc.Model`, in which "nscc" (country, year, discount) is a Deterministic.

    Compile it with `mode="JAX"`; PyTensor's default backend takes many minutes.
    """
    from bayes_fund.inference.joint import joint_model

    experiment = prepare(options)
    jobs.repeat(experiment.warnings)
    return joint_model(experiment)


def fit_damages(
    data: File = "tol2019",
    *,
    likelihood: Literal["normal", "student_t"] = "normal",
    forms: Iterable[str] = (),
    **options: Unpack[SamplerOptions],
) -> DamageFit:
    """Fit the damage forms (by default all, the user's included) and weigh them by evidence.

    `data` is "tol2019", "tol2024", "howard_sterner" or a file. `draws` counts per chain.
    """
    chosen = [forms] if isinstance(forms, str) else list(forms)
    return jobs.fit_damages(
        {"data": os.fspath(data), "likelihood": likelihood, "forms": chosen, **options}
    )


def register_damage_form(
    name: str, function: Callable[..., Any], priors: Mapping[str, Any] | None = None
) -> None:
    """Add a form to those that `fit_damages` averages.

    `function(warming, ...)` gives the loss in % of GDP, in PyTensor arithmetic. `priors` holds a
    `pm.X.dist(...)` for any of its parameters. It must be linear in the others, which get the same
    prior as the built-in forms' coefficients:

    >>> register_damage_form("power", lambda t, a, b: a * abs(t) ** b, {"b": pm.Uniform.dist(1, 4)})
    """
    from bayes_fund.inference.damages.damage_models import register

    register(name, function, priors or {})


def calibrate(
    *, set: Settings | None = None, priors: Priors | None = None, **options: Unpack[SamplerOptions]
) -> Calibration:
    """Sample the climate's posterior, for `run(climate=out)`. `draws` counts per chain."""
    return jobs.calibrate({"set": set, "priors": priors, **options})


def reproduce(*, workers: int | None = None, **options: Unpack[OutputOptions]) -> Reproduction:
    """Compute Hwang and Tol's tables, figures and claims with `fund39n`, beside their own."""
    return jobs.reproduce({"workers": workers, **options})


def load(path: File) -> Result | DamageFit | Calibration | Decomposition | Reproduction:
    """Open a stored result of any kind, from its folder or its `result.nc`."""
    tree = open_result(Path(path))
    kinds = (Result, DamageFit, Calibration, Decomposition, Reproduction)
    return next(kind for kind in kinds if kind._kind == tree.attrs["kind"])(tree)
