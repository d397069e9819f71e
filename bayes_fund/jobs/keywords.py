"""The keywords that the public functions share."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict

if TYPE_CHECKING:
    import pandas as pd

type File = str | os.PathLike[str]
type Table = File | pd.DataFrame
type Settings = Mapping[str, float | Mapping[str, float]] | Sequence[str] | str
type Priors = File | Mapping[str, Mapping[str, Any]]


class ModelOptions(TypedDict, total=False):
    model: File
    year: int | str | Sequence[int | str]
    discount: str | Sequence[str]
    damage: File
    study: str | Sequence[str]
    ozone: bool
    no_ozone: bool
    income_elasticity: float
    gas: str
    scenario: str
    emissions: str
    tipping: str | Sequence[str]
    climate: File
    last_year: int
    price_year: int
    set: Settings
    priors: Priors
    population: Table
    gdp: Table
    select: str | Sequence[str]
    sectors: str | Sequence[str]
    growth: File
    income_basis: str
    tax: Table
    abatement: str


class OutputOptions(TypedDict, total=False):
    out: File
    force: bool
    no_report: bool
    quiet: bool
    title: str
    seed: int
    draws: int


class WorkerOptions(TypedDict, total=False):
    workers: int
    scheduler: str
    batch_size: int


class RunOptions(ModelOptions, OutputOptions, WorkerOptions, total=False):
    best_guess: bool
    bound: float | None
    no_bound: bool
    rffsp: File
    sampling: str
    precision: float
    no_sector_draws: bool


class SamplerOptions(OutputOptions, total=False):
    tune: int
    chains: int
