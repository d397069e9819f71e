"""Join the user's population and GDP to the scenario's paths."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.scenarios import BASE_YEAR, LAST_YEAR, YEARS
from bayes_fund.readers.places import countries, words
from bayes_fund.readers.series import Series, read_series

SCALES = {
    r"thousands?|000s?|1000s?": 1e3,
    r"millions?|mn|mln|mio": 1e6,
    r"billions?|bn|bln": 1e9,
    r"trillions?|tn": 1e12,
}
# How far from the scenario a value may lie before it is taken for a mistake of units.
PLAUSIBLE_FACTOR = {"population": 30, "gdp": 100}


def _scale(unit: str) -> float:
    return next((x for name, x in SCALES.items() if re.search(rf"\b({name})\b", words(unit))), 1.0)


def _dollars_1995(series: Series) -> float | None:
    """1995 US$ at market rates per unit of `series`, or None if its unit does not say."""
    unit = words(series.unit)
    if re.search(r"\b(current|nominal)\b", unit):
        raise InputError(
            f"{next(iter(series.cells.values()))}: '{series.unit}' includes inflation. Give GDP at "
            "constant prices, such as the World Bank's NY.GDP.MKTP.KD."
        )
    year = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", unit)
    if not year or not re.search(r"\busd?(\b|\d)", unit) or re.search(r"ppp|international", unit):
        return None
    return _scale(unit) / price_level(int(year[0]))


def joined(default: np.ndarray, years: np.ndarray, values: np.ndarray, levels: bool) -> np.ndarray:
    """A yearly path through `values`, at constant growth between them and the default's after.

    With `levels` it sets out from the observed 2018; otherwise only the values' growth counts,
    and the path is the default until they begin.
    """
    logs, usual = np.log(values), np.log(default)
    if not levels:
        start = max(years[0], BASE_YEAR)
        logs = logs + np.interp(start, YEARS, usual) - np.interp(start, years, logs)
    elif years[0] > BASE_YEAR:
        years, logs = np.r_[BASE_YEAR, years], np.r_[usual[0], logs]
    path = (
        np.interp(YEARS, years, logs) + usual - np.interp(YEARS.clip(max=years[-1]), YEARS, usual)
    )
    return np.exp(np.where(years[0] > YEARS, usual, path))


def _path(series: Series, default: np.ndarray, kind: str, factor: float | None) -> np.ndarray:
    """`factor` turns the series into the default's unit; without it only growth is used."""
    years = np.array(sorted(series.values))
    first = series.cells[years[0]]
    if years[-1] < BASE_YEAR or years[0] > LAST_YEAR:
        raise InputError(
            f"{first}: this country has no {kind} between {BASE_YEAR} and {LAST_YEAR}."
        )
    if factor is None and (len(years) < 2 or years[-1] == BASE_YEAR):
        raise InputError(
            f"{first}: without a unit such as 'billion US$2015', only the growth of GDP can be "
            f"used, which needs two years or more, one of them after {BASE_YEAR}."
        )
    values = np.array([series.values[year] for year in years]) * (factor or 1.0)
    path = joined(default, years, values, levels=factor is not None)
    for year in years[(years >= BASE_YEAR) & (years <= LAST_YEAR)]:
        ratio = path[year - BASE_YEAR] / default[year - BASE_YEAR]
        if max(ratio, 1 / ratio) > PLAUSIBLE_FACTOR[kind]:
            size = f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"
            raise InputError(
                f"{series.cells[year]}: {series.values[year]:,.10g} is {size} the scenario's {kind} "
                f"for {year}. Check the unit: plain numbers are taken as they are, unless a 'unit' "
                f"column or the column's name says thousand, million or billion."
            )
    return path


def _listed(labels: list[str]) -> str:
    return ", ".join(labels[:8]) + (f" and {len(labels) - 8} more" if len(labels) > 8 else "")


def _account(path: Path, kind: str, found: dict[str, Series], skipped: list[str]) -> str:
    kept = len(countries().codes) - len(found)
    note = f"{path.name} replaced the {kind} of {len(found)} countries ({_listed(list(found))})"
    note += f"; {kept} kept the scenario's. " if kept else ". "
    note += "After a country's last year, the scenario's growth goes on."
    return note + (f" Left out, as not modelled countries: {_listed(skipped)}." if skipped else "")


def with_population(path: Path, population: np.ndarray) -> tuple[np.ndarray, list[str]]:
    found, skipped = read_series(path, "population")
    population = population.copy()
    for code, series in found.items():
        at = countries().codes.index(code)
        population[:, at] = _path(
            series, population[:, at], "population", _scale(series.unit) / 1e6
        )
    return population, [_account(path, "population", found, skipped)]


def with_gdp(
    path: Path, population: np.ndarray, per_head: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """Income per head after the user's GDP."""
    found, skipped = read_series(path, "gdp")
    per_head, growth_only = per_head.copy(), []
    for code, series in found.items():
        at = countries().codes.index(code)
        is_per_head = re.search(r"\bper (capita|head|person)\b|\bpc\b", words(series.unit))
        people = 1.0 if is_per_head else 1e6 * population[:, at]
        factor = _dollars_1995(series)
        per_head[:, at] = _path(series, per_head[:, at] * people, "gdp", factor) / people
        growth_only += [code] if factor is None else []
    notes = [_account(path, "GDP", found, skipped)]
    if growth_only:
        notes.append(
            f"Only the growth of GDP was taken for {_listed(growth_only)}. For the level to count "
            "too, state a unit in US$ of one year at market rates, such as 'billion US$2015'."
        )
    return per_head, notes


def users_paths(
    sources: Mapping[str, Path | pd.DataFrame], select: Sequence[str], planned: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """`planned` (population and income per head) after the user's "population" and "gdp"."""
    (population, per_head), notes = planned, list[str]()
    if "population" in sources:
        population, notes = with_population(Path(sources["population"]), population)
        if "gdp" not in sources:
            notes.append("Income per head is the scenario's, so GDP moves with population.")
    if "gdp" in sources:
        per_head, more = with_gdp(Path(sources["gdp"]), population, per_head)
        notes += more
    return np.stack([population, per_head]), notes
