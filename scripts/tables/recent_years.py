"""Each country's population, income and fossil CO2 from the base year to the last that is observed."""

from pathlib import Path

import numpy as np
import pandas as pd

from scripts.tables.climate import LAST_OBSERVED
from scripts.tables.countries import BASE_YEAR, CARBON_PER_CO2, Countries, income_per_head

YEARS = list(range(BASE_YEAR, LAST_OBSERVED + 1))


def _co2(countries: Countries) -> pd.DataFrame:
    """Territorial, in Mt C. A country without figures emits as its region does, per dollar."""
    budget = countries.read("observations/co2_fossil_gcb2025.csv").set_index(["iso3", "year"])
    emitted = CARBON_PER_CO2 * budget.co2_fossil_mt.unstack().reindex(countries.codes)[YEARS]
    income = (income_per_head(countries).ffill(axis=1) * countries.panel("population"))[YEARS]
    return income * countries.fill("co2", emitted / income)


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    """Growth is the change in logs since the year before. Where it is unknown, it is empty."""
    countries = Countries(sources)
    people = np.log(countries.panel("population")).diff(axis=1)
    output = np.log(countries.panel("gdp_const2015_usd")).diff(axis=1)
    output = output.fillna(np.log1p(countries.panel("gdp_growth_pct") / 100))
    columns = {
        "population_growth": people[YEARS].stack(),
        "income_per_head_growth": (output - people)[YEARS].stack(),
        "co2": _co2(countries).stack(),
    }
    return {"recent_years": pd.DataFrame(columns).rename_axis(["code", "year"]).reset_index()}
