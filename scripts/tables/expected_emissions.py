"""The distribution of the world's emissions that RFF's experts expect, as a skewed normal by year.

The curve is `quantile` in `dynamics/economy/expected.py`. It meets RFF's three published quantiles.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from scripts.tables import climate
from scripts.tables.countries import BASE_YEAR, CARBON_PER_CO2

Z975 = 1.959963984540054  # the standard normal's 97.5th percentile
VARIABLES = {"co2": "co2_gt", "ch4": "ch4_mt", "n2o": "n2o_mt_n"}
# RFF's yearly quantiles end in 2100. From there CO2's curve approaches this one, which was fitted to
# the distribution of RFF's sums over 2101-2300.
LONG_RUN_CO2 = pd.Series({"median": 7.9, "scale": 16.0, "skew": 0.27})
APPROACH_YEARS = 50
LATE_YEARS = (2125, 2150, 2200, 2250, 2300)


def _curve(quantiles: pd.DataFrame) -> pd.DataFrame:
    above, below = quantiles.q975 - quantiles.q50, quantiles.q50 - quantiles.q025
    skew = np.log(above / below) / Z975
    scale = above * skew / np.expm1(Z975 * skew)
    return pd.DataFrame({"median": quantiles.q50, "scale": scale, "skew": skew})


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    """Net CO2 in Gt, CH4 in Mt and N2O in Mt N. The observed years have no spread."""
    history = climate.history(sources).loc[BASE_YEAR:]
    history["co2"] = (history.fossil_co2 + history.land_use_co2) / CARBON_PER_CO2 / 1000
    published = pd.read_csv(sources / "baseline/rffsp_quantiles.csv", index_col="year")
    curves = {}
    for gas, variable in VARIABLES.items():
        quantiles = published[published.variable == variable].drop(columns="variable")
        if gas != "co2":
            # RFF counts these on another inventory than the one that closes our budgets.
            theirs = np.interp(climate.LAST_OBSERVED, quantiles.index, quantiles.q50)
            quantiles = quantiles * history[gas][climate.LAST_OBSERVED] / theirs
        future = _curve(quantiles[quantiles.index > climate.LAST_OBSERVED])
        in_2100 = future.loc[2100]
        long_run = LONG_RUN_CO2 if gas == "co2" else in_2100
        for year in LATE_YEARS:
            left = np.exp((2100 - year) / APPROACH_YEARS)
            future.loc[year] = long_run + left * (in_2100 - long_run)
        past = pd.DataFrame({"median": history[gas], "scale": 0.0, "skew": future["skew"].iloc[0]})
        curves[gas] = pd.concat([past, future]).add_prefix(f"{gas}_")
    return {"expected_emissions": pd.concat(curves.values(), axis=1).reset_index(names="year")}
