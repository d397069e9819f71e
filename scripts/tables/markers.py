"""How each SSP region's emissions grow in the marker baseline, joined to the observed 2018."""

from pathlib import Path

import numpy as np
import pandas as pd

from scripts.tables import climate
from scripts.tables.countries import BASE_YEAR, CARBON_PER_CO2, Countries, base_year
from scripts.tables.scenarios import INTENSITIES, SSPS

DATES = [BASE_YEAR, *range(2020, 2101, 10)]
GAP_CLOSED = 2080  # as for land use and the prescribed paths
# From the database's units to ours.
OUR_UNITS = {"co2": CARBON_PER_CO2, "ch4": 1.0, "n2o": 28 / 44 / 1000, "so2": 1.0}


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    """The log of each year's emissions over those observed in 2018."""
    countries = Countries(sources)
    base = base_year(countries, climate.history(sources).loc[BASE_YEAR])
    iam = countries.read("scenarios/ssp_iam_v2_baseline_r5.csv")
    iam["region"] = iam.region.str.removeprefix("R5.2")
    levels = iam.set_index(["ssp", "variable", "region", "year"]).value.unstack()
    levels[BASE_YEAR] = 0.2 * levels[2010] + 0.8 * levels[2020]
    paths = {}
    for ssp in SSPS:
        for gas, unit in OUR_UNITS.items():
            rows = levels.loc[ssp, INTENSITIES[gas]][DATES]
            # As in 2018, the regions carry bunkers and all else that only the world's total has.
            regions = rows.drop("World") * rows.loc["World"] / rows.drop("World").sum()
            path = np.log(regions.div(regions[BASE_YEAR], axis=0))
            gap = np.log(unit * regions[BASE_YEAR] / base.groupby("ssp_region")[gas].sum())
            closed = np.interp(DATES, [BASE_YEAR, GAP_CLOSED], [0, 1])
            paths[ssp.lower(), gas] = path + np.outer(gap[path.index], closed)
    table = pd.concat(paths, names=["scenario", "variable", "ssp_region"])
    return {"marker_growth": table.round(4).reset_index()}
