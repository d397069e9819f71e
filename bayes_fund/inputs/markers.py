"""Emission intensities at which an SSP's own output gives its marker's emissions."""

from functools import cache

import numpy as np

from bayes_fund.bundled import table
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.climate import PATHWAY_OF
from bayes_fund.inputs.scenarios import BASE_YEAR, GASES, YEARS, Arrays

TREND_YEARS = (2050, 2100)  # afterwards, intensity keeps its mean trend of these years


@cache
def _emissions(ssp: str) -> Arrays:
    """By gas, (year, country), at the SSP's own population and income."""
    base, growth = table("countries"), np.prod(scenarios.planned_paths(ssp), axis=0)
    same_region = base.ssp_region.to_numpy()[:, None] == base.ssp_region.to_numpy()
    first, last = (year - BASE_YEAR for year in TREND_YEARS)
    emissions = {}
    for gas in GASES:
        unscaled = base[gas].to_numpy() * scenarios.intensity_index(ssp, gas) * growth / growth[0]
        if gas == "sf6":  # the markers give only all F-gases together
            world = scenarios.pathway_drivers(PATHWAY_OF.get(ssp, "ssp245"), (gas,))[gas]
            emissions[gas] = unscaled * (world / unscaled.sum(axis=1))[:, None]
            continue
        regional = unscaled @ same_region
        scale = scenarios.rows("marker_growth", ssp, gas, YEARS) - np.log(regional / regional[0])
        trend = (scale[last] - scale[first]) / (last - first)
        scale[last:] = scale[last] + np.outer(YEARS[last:] - YEARS[last], trend)
        emissions[gas] = unscaled * np.exp(scale)
    return emissions


def drivers(
    scenario: str, start_year: int, first_population: np.ndarray, first_per_head: np.ndarray
) -> Arrays:
    """Intensities per billion US$, and the incomes at which they hold.

    Both are stated on the run's own levels of 2018, in which emissions are as observed.
    """
    ssp = scenarios.ssp_of(scenario)
    population, per_head = (x / x[0] for x in scenarios.planned_paths(ssp, start_year))
    income = first_population * population * first_per_head * per_head / 1000
    intensities = scenarios.intensity_drivers({g: x / income for g, x in _emissions(ssp).items()})
    return intensities | {"log_marker_income": np.log(first_per_head * per_head)}


def constants(scenario: str) -> Arrays:
    in_2100 = _emissions(scenarios.ssp_of(scenario))["co2"][2100 - BASE_YEAR]
    past = table("climate_history").query("year < @BASE_YEAR")
    return {"co2_share_2100": in_2100 / in_2100.sum(), "burnt_by_2017": past.fossil_co2.sum()}
