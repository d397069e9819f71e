"""How uncertain each country's population is, and how much of that the countries share."""

import numpy as np
import pandas as pd
import pytensor.tensor as pt
from scipy.optimize import minimize_scalar

from bayes_fund.dynamics.economy.production import LEAST_POPULATION, population_deviations
from bayes_fund.dynamics.graph import Named
from scripts.tables.countries import Countries

QUANTILES = {"lower95": 0.025, "lower80": 0.1, "upper80": 0.9, "upper95": 0.975}
YEARS = (2050, 2100)
DRAWS = 20_000


def spread(countries: Countries) -> pd.DataFrame:
    """The log of each UN quantile over the median, and the common share of the shocks."""
    un = countries.read("scenarios/wpp2024_population_quantiles.csv").set_index(["year", "iso3"])
    un = un.clip(lower=LEAST_POPULATION)  # a few lower bounds are zero
    ratios = np.log(un[list(QUANTILES)].div(un["median"], axis=0).loc[list(YEARS)])
    regions = pd.factorize(countries.region)[0]
    rng = np.random.default_rng(0)
    shocks = {}
    for period in ("early", "late"):
        shocks[f"population_{period}_world"] = rng.normal(size=(DRAWS, 1))
        shocks[f"population_{period}_region"] = rng.normal(size=(DRAWS, 16))[:, regions]
        shocks[f"population_{period}_country"] = rng.normal(size=(DRAWS, len(regions)))
    common = pt.dvector()
    bounds = {f"population_{y}": ratios.loc[y].loc[countries.codes].to_numpy().T for y in YEARS}
    deviations = population_deviations(
        Named(shocks), Named({"population_common": common, **bounds})
    )
    fitted = [0.0, 0.0]

    def misfit(share: float, k: int) -> float:
        fitted[k] = share
        medians = un["median"].loc[YEARS[k]][countries.codes].to_numpy()
        world = np.log(np.exp(deviations[k].eval({common: fitted}, mode="FAST_COMPILE")) @ medians)
        ours = np.quantile(world, list(QUANTILES.values())) - np.median(world)
        return float(((ours - ratios.loc[(YEARS[k], "WLD")]) ** 2).sum())

    for k in range(2):
        best = minimize_scalar(misfit, bounds=(0, 0.5), args=(k,), options={"xatol": 1e-4})
        fitted[k] = best.x
    table = ratios[ratios.index.get_level_values("iso3").isin([*countries.codes, "WLD"])]
    table = table.reset_index().rename(columns={"iso3": "code"})
    table["common"] = table.year.map(dict(zip(YEARS, fitted, strict=True))).where(
        table.code == "WLD"
    )
    return table.round(4)
