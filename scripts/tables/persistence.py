"""The posterior of how long temperature's effect on income lasts, from a panel of countries.

The model is that of `dynamics/damages/burke.py`. Given the persistence it is linear, so the two
coefficients are integrated out exactly, and the persistence is weighed on a grid. All priors are flat.
"""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import linalg, signal

from scripts.tables.countries import Countries

GRID = np.linspace(0, 1, 51)
WEATHER = ("era5", "cru")
TRENDS = {"none": 0, "linear": 1, "quadratic": 2}  # the degree of each country's own trend
FIRST_YEAR, LAST_YEAR = 1961, 2019
NORMAL_YEARS = slice(1940, 1959)
FEWEST_YEARS = 20
# Countries share shocks: clustering by country and year gives about twice the plain variance.
VARIANCE_FACTOR = 2.0


def growth_panel(countries: Countries) -> pd.DataFrame:
    """Growth of GDP per head, with that year's weather, by country and year."""
    people = np.log(countries.panel("population")).diff(axis=1)
    growth = np.log1p(countries.panel("gdp_growth_pct") / 100) - people
    growth = growth.loc[:, FIRST_YEAR:LAST_YEAR].stack().dropna().rename("growth").reset_index()
    rows = growth.merge(countries.read("panel/weather.csv"), on=["iso3", "year"])
    rows = rows[rows.groupby("iso3").growth.transform("size") >= FEWEST_YEARS]
    return rows.sort_values(["iso3", "year"], ignore_index=True)


def controls(rows: pd.DataFrame, degree: int) -> np.ndarray:
    """An effect for each year, and for each country a polynomial in time."""
    time = ((rows.year - rows.year.mean()) / rows.year.std()).to_numpy()[:, None]
    country, year = (pd.get_dummies(rows[key]).to_numpy(float) for key in ("iso3", "year"))
    # The countries' polynomials together already hold that of the years.
    return np.hstack([year[:, degree + 1 :], *(country * time**k for k in range(degree + 1))])


def residuals(values: np.ndarray, explaining: np.ndarray) -> np.ndarray:
    """What least squares leaves of `values`."""
    basis = linalg.qr(explaining, mode="economic")[0]
    return values - basis @ (basis.T @ values)


def heat_terms(temperature: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """By (row, persistence, term): the change in the income gap per unit of each coefficient.

    `temperature` is by (year, country), and starts well before the rows.
    """
    at = temperature.index.get_indexer(rows.year), temperature.columns.get_indexer(rows.iso3)
    terms = np.empty((len(rows), len(GRID), 2))
    for term, heat in enumerate((temperature, temperature**2)):
        unusual = (heat - heat.loc[NORMAL_YEARS].mean()).to_numpy()
        for k, persistence in enumerate(GRID):
            gap = signal.lfilter([1.0], [1.0, -persistence], unusual, axis=0)
            terms[:, k, term] = np.diff(gap, axis=0, prepend=0.0)[at]
    return terms


def whitened(values: np.ndarray, rows: pd.DataFrame, errors: np.ndarray) -> np.ndarray:
    """Freed of the errors' correlation from year to year, and of their size in each country."""
    size = np.sqrt(pd.Series(errors**2).groupby(rows.iso3).transform("mean")).to_numpy()
    follows = ((rows.iso3 == rows.iso3.shift()) & (rows.year.diff() == 1)).to_numpy()
    scaled = errors / size
    correlation = (scaled * np.roll(scaled, 1))[follows].mean()
    differenced = values - correlation * np.roll(values, 1, axis=0)
    first = values * np.sqrt(1 - correlation**2)
    return np.where(follows[:, None], differenced, first) / size[:, None]


def posterior(
    rows: pd.DataFrame, temperature: pd.DataFrame, rain: np.ndarray, degree: int
) -> pd.DataFrame:
    """A row per persistence: its probability, and the coefficients given it. `rain` is in metres."""
    growth = rows.growth.to_numpy()
    others = np.column_stack([controls(rows, degree), rain, rain**2])
    errors = residuals(growth, others)
    values = np.column_stack([growth, heat_terms(temperature, rows).reshape(len(rows), -1)])
    values = residuals(whitened(values, rows, errors), whitened(others, rows, errors))
    y, x = values[:, 0], values[:, 1:].reshape(len(rows), len(GRID), 2)

    inverse = np.linalg.inv(np.einsum("nki,nkj->kij", x, x))
    moments = np.einsum("nki,n->ki", x, y)
    estimates = np.einsum("kij,kj->ki", inverse, moments)
    squares = y @ y - (estimates * moments).sum(axis=1)
    variance = VARIANCE_FACTOR * squares.min() / (len(rows) - others.shape[1] - 2)
    weights = np.exp(-(squares - squares.min()) / (2 * variance)) * np.sqrt(np.linalg.det(inverse))
    weights[[0, -1]] /= 2  # the trapezium rule
    spreads = np.sqrt(variance * np.diagonal(inverse, axis1=1, axis2=2))
    return pd.DataFrame(
        {
            "growth_persistence": GRID,
            "probability": weights / weights.sum(),
            "burke_linear": estimates[:, 0],
            "burke_square": estimates[:, 1],
            "burke_linear_spread": spreads[:, 0],
            "burke_square_spread": spreads[:, 1],
            "burke_correlation": variance * inverse[:, 0, 1] / spreads.prod(axis=1),
        }
    )


def variant(countries: Countries, weather: str, trend: str) -> pd.DataFrame:
    rows = growth_panel(countries)
    temperature = countries.read("panel/weather.csv").pivot(
        index="year", columns="iso3", values=f"{weather}_c"
    )
    return posterior(rows, temperature, rows[f"{weather}_mm"].to_numpy() / 1000, TRENDS[trend])


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    countries = Countries(sources)
    fits = {key: variant(countries, *key) for key in itertools.product(WEATHER, TRENDS)}
    table = pd.concat(fits, names=["weather", "trend", None]).reset_index(["weather", "trend"])
    return {"persistence": table.reset_index(drop=True)}
