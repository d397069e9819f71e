"""What the newer bodies of evidence need to know of each country."""

from pathlib import Path

import pandas as pd

from bayes_fund.dynamics.damages import give
from scripts.tables.countries import BASE_YEAR, Countries, deflator

# GIVE has death rates for three scenarios, and lets them stand for the others.
SCENARIOS = {"SSP1": "ssp1 ssp5", "SSP2": "ssp2 ssp4 convergence", "SSP3": "ssp3"}


def _temperature(countries: Countries) -> pd.Series:
    """Where Burke et al. have none, the area mean: those countries are small."""
    weighted = countries.read("evidence/temperatures.csv").set_index("iso3").burke_sample_c
    weighted, geography = weighted.reindex(countries.codes), countries.geography
    countries.note("mean_temperature", weighted.isna())
    return weighted.fillna(geography.temp_tol_c).fillna(geography.temp_era5_1991_2020_c).round(2)


def _groups(countries: Countries) -> pd.DataFrame:
    source = countries.read("evidence/country_groups.csv").set_index("iso3").loc[countries.codes]
    mortality, energy, coacch = (
        countries.neighbour(name, source[name])
        for name in ("mortality_region", "energy_region", "coacch_region")
    )
    per_degree = countries.read("evidence/clarke2018_energy.csv").set_index("energy_region")
    return pd.DataFrame(
        {
            "region": countries.region,
            "coacch_region": coacch.str.removeprefix("I_"),
            "mortality_group": mortality.str.lower().map(give.MORTALITY_GROUPS.index),
            "energy_pct_per_degree": energy.map(per_degree.pct_gdp_per_c),
            "mean_temperature": _temperature(countries),
        }
    )


def _farming(countries: Countries) -> pd.DataFrame:
    regions = countries.read("evidence/moore2017_regions.csv").set_index("fund_region")
    prices = deflator(countries.sources).set_index("year").dollars_per_1995_dollar
    points = countries.read("evidence/moore2017_agriculture.csv").pivot(
        index="fund_region", columns="warming_c", values=list(give.FARM_CASES)
    )
    points.columns = [f"farm_{case}_{degrees}" for case, degrees in points.columns]
    per_head = 1000 * regions.gdp_1990_bn_ppp_usd2005 / regions.population_1990_million
    return points.assign(
        farm_share_in_1990=regions.farm_share_1990, ppp_income_per_head_1990=per_head / prices[2005]
    ).rename_axis("region")


def _death_rates(countries: Countries) -> pd.DataFrame:
    """After 2100 the source is a straight line, so its end is enough."""
    source = countries.read("evidence/death_rates.csv.gz").query("year <= 2100 or year == 2300")
    rates = source.set_index(["ssp", "iso3", "year"]).deaths_per_1000.unstack()
    filled = {
        names: countries.fill("death_rate", rates.loc[ssp]) for ssp, names in SCENARIOS.items()
    }
    return pd.concat(filled, names=["scenarios", "code"]).rename(columns=str).round(2)


def _patterns(countries: Countries) -> pd.DataFrame:
    """From the model in which people feel the least warming to that with the most."""
    source = countries.read("evidence/warming_patterns.csv")
    ratios = source.pivot(index="iso3", columns="climate_model", values="warming_ratio")
    ratios = ratios.loc[countries.codes].rename_axis("code")
    countries.note("warming_pattern", ratios.isna().any(axis=1))
    ratios = ratios.apply(lambda model: model.fillna(ratios.mean(axis=1)))
    felt = countries.panel("population")[BASE_YEAR] @ ratios
    return ratios[felt.sort_values().index].assign(mean=ratios.mean(axis=1)).round(3)


def _coacch(countries: Countries) -> dict[str, pd.DataFrame]:
    source = countries.read("evidence/coacch.csv").query("coacch_region != 'World'")
    source = source.set_index(["part", source.coacch_region.str.removeprefix("I_")])
    warming, sea = source.loc["temperature"], source.loc["sea_level_adapted"]
    logistic = sea[["b1", "b2", "b3"]].where(sea.form == "logistic", 0.0)
    curves = {
        "warming_linear": warming.b1,
        "warming_square": warming.b2,
        "sea_linear": sea.b1.where(sea.form == "linear", 0.0),
        **dict(zip(("sea_height", "sea_offset", "sea_rate"), logistic.T.to_numpy(), strict=True)),
    }
    scales = {
        f"coacch_{name}_scale": part.filter(like="a_q").rename(columns=lambda x: x[3:])
        for name, part in {"warming": warming, "sea": sea}.items()
    }
    return {"coacch_curves": pd.DataFrame(curves, sea.index), **scales}


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    countries = Countries(sources)
    made = {
        "evidence_countries": _groups(countries).rename_axis("code"),
        "give_farming": _farming(countries),
        "death_rate": _death_rates(countries),
        "warming_patterns": _patterns(countries),
        **_coacch(countries),
    }
    filled = [" ".join(sorted(countries.filled[code])) for code in countries.codes]
    made["evidence_countries"]["filled"] = filled
    return {name: table.reset_index() for name, table in made.items()}
