"""A folder of RFF-SP trajectories, of which each draw takes one."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.inputs.paths import PLAUSIBLE_FACTOR, joined
from bayes_fund.inputs.scenarios import BASE_YEAR, MIDDLE_PATHWAY, YEARS, Arrays, pathway_drivers
from bayes_fund.readers.opening.files import MAX_TABLE_BYTES
from bayes_fund.readers.places import countries

FILE = re.compile(r"rffsp_pop_income_run_(\d+)\.feather")
COLUMNS = ["Country", "Year", "Pop", "GDP"]
AVERAGED = 100  # the best guess follows the geometric mean of this many of the first files
# By our name: the gas in RFF's file name, its unit there, and ours per that unit.
EMISSIONS = {
    "fossil_co2": ("co2", "Gt C", 1000.0),
    "ch4": ("ch4", "Mt CH4", 1.0),
    "n2o": ("n2o", "Mt N", 1.0),
}
PLAUSIBLE_EMISSIONS = 2  # how far, as a factor, a path may start from the observed 2018


@dataclass(frozen=True)
class Trajectories:
    files: dict[int, Path]
    covered: tuple[str, ...]
    ppp_factor: np.ndarray  # by country: the run's dollars per dollar at market rates
    emission_files: dict[str, Path] = field(default_factory=dict)  # where they are used
    land_use: np.ndarray = field(default_factory=lambda: np.zeros(len(YEARS)))  # Mt C
    start_year: int = BASE_YEAR

    @classmethod
    def open(cls, folder: Path, ppp_factor: np.ndarray) -> "Trajectories":
        inner = folder / "pop_income" if (folder / "pop_income").is_dir() else folder
        names = ((FILE.fullmatch(path.name), path) for path in inner.glob("*.feather"))
        files = dict(sorted((int(match[1]), path.resolve()) for match, path in names if match))
        if not files:
            raise InputError(
                f"{folder} holds no pop_income/rffsp_pop_income_run_<n>.feather files."
            )
        first = next(iter(files.values()))
        named = set(_read(first).Country)
        covered = tuple(code for code in countries().codes if code in named)
        if not covered:
            raise InputError(f"{first}, column 'Country': it has none of the 198 ISO3 codes.")
        return cls(files, covered, ppp_factor)

    def levels(self, run: int, population: np.ndarray) -> pd.DataFrame:
        """One file's checked population (million) and GDP per head, by year and country."""
        path = self.files[run]
        data = _read(path)
        if data.duplicated(["Country", "Year"]).any():
            raise InputError(f"{path} has two rows for one country and year.")
        data = data.assign(Pop=data.Pop / 1000, GDP=data.GDP / data.Pop)
        wanted = pd.MultiIndex.from_product([["Pop", "GDP"], self.covered])
        wide = data.pivot(index="Year", columns="Country").reindex(columns=wanted)
        usable = (np.isfinite(wide) & (wide > 0)).all()
        if not usable.all() or len(wide) < 2:
            column, code = usable.idxmin()
            raise InputError(
                f"{path}, column '{column}': {code} needs a value above 0 in every year."
            )
        usual = population[
            np.searchsorted(YEARS, wide.index[0]), np.isin(countries().codes, self.covered)
        ]
        ratio = np.abs(np.log(wide.Pop.iloc[0] / usual))
        if ratio.max() > np.log(PLAUSIBLE_FACTOR["population"]):
            raise InputError(
                f"{path}, column 'Pop': {ratio.idxmax()} is not in thousands of people."
            )
        return wide

    def paths(self, run: int, population: np.ndarray, per_head: np.ndarray) -> np.ndarray:
        """Population and income per head, stacked. Run -1 stands for the best guess."""
        runs = [run] if run >= 0 else list(self.files)[:AVERAGED]
        wide = np.exp(sum(np.log(self.levels(each, population)) for each in runs) / len(runs))
        years, paths = wide.index.to_numpy(), np.stack([population, per_head])
        people, incomes = wide.Pop.to_numpy().T, wide.GDP.to_numpy().T
        for code, size, income in zip(self.covered, people, incomes, strict=True):
            at = countries().codes.index(code)
            paths[0, :, at] = joined(population[:, at], years, size, levels=True)
            # RFF's incomes are at purchasing-power parity, so only their growth carries over.
            paths[1, :, at] = joined(per_head[:, at], years, income, levels=False)
        paths[1] *= self.ppp_factor
        return paths

    def emissions(self, run: int) -> Arrays:
        """The world's, by year from the observed 2018. Run -1 is the mean of the first files'."""
        runs, paths = [run] if run >= 0 else list(self.files)[:AVERAGED], {}
        observed = pathway_drivers(MIDDLE_PATHWAY, tuple(EMISSIONS))
        for name, path in self.emission_files.items():
            wide, first = self._samples(path, runs), observed[name][0]
            # RFF's CO2 includes land use, which the climate adds again.
            land = self.land_use if name == "fossil_co2" else np.zeros(len(YEARS))
            values, years = EMISSIONS[name][2] * wide.mean().to_numpy(), wide.columns.to_numpy()
            if not 1 / PLAUSIBLE_EMISSIONS < values[0] / first < PLAUSIBLE_EMISSIONS:
                raise InputError(
                    f"{path}, column 'value': {wide.iloc[0, 0]:g} in {years[0]} is far from the "
                    f"world's emissions in {EMISSIONS[name][1]}."
                )
            total = np.interp(YEARS, np.r_[BASE_YEAR, years], np.r_[first + land[0], values])
            paths[name] = total - land
        return paths

    def check_emissions(self) -> None:
        """That every trajectory has its emissions, so that a bad file stops a run at once."""
        for path in self.emission_files.values():
            self._samples(path, list(self.files))
        self.emissions(-1)

    @staticmethod
    def _samples(path: Path, runs: list[int]) -> pd.DataFrame:
        stat = path.stat()
        wide = _emitted(path, (stat.st_size, stat.st_mtime_ns)).reindex(runs)
        usable = np.isfinite(wide).all(axis=1) & (wide.shape[1] > 0)
        if not usable.all():
            raise InputError(f"{path}: sample {usable.idxmin()} needs a value in every year.")
        return wide


def emission_files(folder: Path) -> dict[str, Path]:
    """RFF's three files of world emissions, or none."""
    inner = next(
        (x for x in (folder / "emissions", folder) if any(x.glob("rffsp_*_emissions.csv"))), None
    )
    if inner is None:
        return {}
    files = {name: inner / f"rffsp_{gas}_emissions.csv" for name, (gas, *_) in EMISSIONS.items()}
    missing = [path for path in files.values() if not path.is_file()]
    if missing:
        raise InputError(
            f"{missing[0]} is missing. Give RFF's emissions of all three gases, or of none to have them "
            "computed from its incomes."
        )
    return files


@lru_cache(len(EMISSIONS))
def _emitted(path: Path, _version: tuple[int, int]) -> pd.DataFrame:
    """By sample and year."""
    try:
        kinds = {"sample": int, "year": int, "value": float}
        data = pd.read_csv(path, usecols=list(kinds), dtype=kinds)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path} as RFF's emissions, with the columns sample, year and value: {error}."
        ) from None
    if data.duplicated(["sample", "year"]).any():
        raise InputError(f"{path} has two rows for one sample and year.")
    return data[data.year > BASE_YEAR].pivot(index="sample", columns="year", values="value")


def _read(path: Path) -> pd.DataFrame:
    import pyarrow

    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_TABLE_BYTES >> 20} MB")
        data = pd.read_feather(path)
        if missing := [column for column in COLUMNS if column not in data]:
            raise InputError(f"it has no column {', '.join(missing)}")
        return data[COLUMNS].astype({"Country": str, "Year": int, "Pop": float, "GDP": float})
    except (OSError, ValueError, pyarrow.ArrowException) as error:
        raise InputError(f"Cannot read {path} as an RFF-SP file: {error}.") from None
