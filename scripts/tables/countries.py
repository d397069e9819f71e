"""Each country in the base year, and the record of what had to be filled in."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

BASE_YEAR = 2018
CARBON_PER_CO2 = 12 / 44


class Countries:
    """The 198 countries, with the one rule for a missing value and a log of its use."""

    def __init__(self, sources: Path) -> None:
        self.sources = sources
        self.table = self.read("countries/countries.csv").set_index("iso3")
        self.codes, self.region = self.table.index, self.table.fund_region
        self.history = self.read("countries/history.csv").set_index(["iso3", "year"])
        self.geography = self.read("countries/geography.csv").set_index("iso3").loc[self.codes]
        self.ssp_region = self.read("scenarios/iso3_to_r5.csv").set_index("iso3").region[self.codes]
        self.filled: dict[str, set[str]] = defaultdict(set)

    def read(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.sources / name, keep_default_na=False, na_values=[""])

    def panel(self, column: str) -> pd.DataFrame:
        return self.history[column].unstack().reindex(self.codes)

    def note(self, what: str, missing: pd.Series) -> None:
        for code in missing.index[missing]:
            self.filled[code].add(what)

    def fill(self, what: str, rates: pd.DataFrame | pd.Series) -> pd.DataFrame | pd.Series:
        """A missing rate or ratio takes the median of the country's FUND region."""
        rates = rates.reindex(self.codes)
        self.note(what, pd.DataFrame(rates).isna().any(axis=1))
        return rates.fillna(rates.groupby(self.region).transform("median"))

    def share_of_region(self, amounts: pd.Series) -> pd.Series:
        return (amounts / amounts.groupby(self.region).transform("sum")).fillna(0.0)

    def neighbour(self, what: str, values: pd.Series) -> pd.Series:
        """A missing figure of physical geography takes that of the nearest country."""
        lat, lon = (np.radians(self.geography[axis].to_numpy()) for axis in ("lat", "lon"))
        points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)
        known = values.notna().to_numpy()
        self.note(what, values.isna())
        nearest = values.to_numpy()[known][(points @ points[known].T).argmax(axis=1)]
        return values.fillna(pd.Series(nearest, self.codes))


def deflator(sources: Path) -> pd.DataFrame:
    index = pd.read_csv(sources / "countries/us_gdp_deflator.csv", index_col="year")["index"]
    return (index / index[1995]).rename("dollars_per_1995_dollar").reset_index()


def income_per_head(countries: Countries) -> pd.DataFrame:
    """1995 US$ at market exchange rates, by country and year."""
    prices = deflator(countries.sources).set_index("year").dollars_per_1995_dollar
    return countries.panel("gdp_const2015_usd") / countries.panel("population") / prices[2015]


def investment_rate(countries: Countries) -> pd.Series:
    recent = countries.panel("capital_formation_pct_gdp").loc[:, BASE_YEAR - 9 : BASE_YEAR]
    return countries.fill("savings_rate", recent.mean(axis=1) / 100)


def ppp_factor(countries: Countries, income: pd.Series) -> pd.Series:
    """GDP at purchasing power parity over `income`, both relative to the USA's."""
    ratio = countries.panel("gdp_ppp_current_intl")[BASE_YEAR] / income
    return countries.fill("ppp_factor", ratio / ratio["USA"])


def _emissions(countries: Countries, income: pd.Series, world: pd.Series) -> dict[str, pd.Series]:
    """National shares of the world's total, which so includes bunkers and other economies."""
    shares = {}
    for gas, column in {"co2": "co2_fossil_mt", "ch4": "ch4_mtco2e", "n2o": "n2o_mtco2e"}.items():
        emitted = income * countries.fill(gas, countries.panel(column)[BASE_YEAR] / income)
        shares[gas] = emitted / emitted.sum()
    # No source gives national SF6 or SO2. SO2 follows fossil CO2 within each SSP region.
    shares["sf6"] = income / income.sum()
    iam = countries.read("scenarios/ssp_iam_v2_baseline_r5.csv")
    sulphur = iam.query("ssp == 'SSP2' and variable == 'Emissions|Sulfur' and year == 2020")
    regional = countries.ssp_region.map(sulphur.set_index("region").value)
    so2 = regional * shares["co2"] / shares["co2"].groupby(countries.ssp_region).transform("sum")
    shares["so2"] = so2 / so2.sum()
    totals = world.rename({"fossil_co2": "co2"})
    return {gas: share * totals[gas] for gas, share in shares.items()}


def _exposure(countries: Countries, population: pd.Series, area: pd.Series) -> dict[str, pd.Series]:
    geography, region = countries.geography, countries.region
    coastal = geography.coastline_diva_km > 0
    # DIVA's low-lying land exceeds the whole area of many islands; the World Bank's does not.
    lowland = (area * geography.land_below_5m_pct).where(coastal, 0.0)
    cyclones = countries.neighbour("cyclones", geography.cyclone_exposure_index)
    malaria = geography.malaria_deaths.fillna(0.0)

    def unless_none(amounts: pd.Series, fallback: pd.Series | float) -> pd.Series:
        """FUND gives a few regions some impact where the source shows no exposure at all."""
        return amounts.where(amounts.groupby(region).transform("sum") > 0, fallback)

    cyclones = unless_none(cyclones, coastal * 1.0)
    return {
        "coast_share": countries.share_of_region(geography.coastline_diva_km),
        "lowland_share": countries.share_of_region(lowland),
        "wetland_share": countries.share_of_region(geography.coastal_wetland_km2),
        "cyclone_weight": cyclones / cyclones.groupby(region).transform("mean"),
        "malaria_share": countries.share_of_region(unless_none(malaria, population)),
    }


def base_year(countries: Countries, world_emissions: pd.Series) -> pd.DataFrame:
    population = countries.panel("population")[BASE_YEAR] / 1e6
    per_head = income_per_head(countries).loc[:, :BASE_YEAR]
    countries.note("income", per_head[BASE_YEAR].isna())
    income = per_head.ffill(axis=1)[BASE_YEAR] * population / 1000
    geography = countries.geography
    area = geography.land_area_km2.fillna(geography.land_area_factbook_km2)
    farming = countries.panel("agriculture_pct_gdp")[BASE_YEAR] / 100
    return pd.DataFrame(
        {
            "name": countries.table["name"],
            "name_in_paper": countries.table.name_in_paper,
            "region": countries.region,
            "ssp_region": countries.ssp_region.str.removeprefix("R5.2"),
            "population": population,
            "income": income,
            "area": area,
            "savings_rate": investment_rate(countries),
            "old_share": countries.panel("age65plus_pct")[BASE_YEAR] / 100,
            "urban_share": countries.panel("urban_pct")[BASE_YEAR] / 100,
            "farm_share": countries.fill("farm_share", farming),
            "temperature": countries.neighbour("temperature", geography.temp_tol_c),
            **_emissions(countries, income, world_emissions),
            **_exposure(countries, population, area),
            "ppp_factor": ppp_factor(countries, income),
            # Kosovo, which has no figure, has no coast either.
            "lowland_people_share": geography.population_below_5m_pct.fillna(0.0) / 100,
        }
    ).rename_axis("code")
