"""What the national studies say of each country, and what had to be filled in."""

from pathlib import Path

import numpy as np
import pandas as pd

from scripts.tables.countries import (
    BASE_YEAR,
    Countries,
    deflator,
    income_per_head,
    ppp_factor,
)

CARLETON_TERMS = ["carleton_linear", "carleton_square", "carleton_income"]
CROP_CASES = ["low", "mid", "high"]
ALL_FARM_OUTPUT = 100.0  # %
ENSEMBLE = "model_ensemble"


def _by_code(countries: Countries, name: str) -> pd.DataFrame:
    return countries.read(name).set_index("iso3")


def _or_neighbour(countries: Countries, what: str, rows: pd.DataFrame) -> pd.DataFrame:
    """A country that a study lacks takes the whole row of the nearest one that it has."""
    own = countries.codes.to_series().where(countries.codes.isin(rows.index))
    return rows.loc[countries.neighbour(what, own)].set_axis(countries.codes)


def fit_carleton(projections: pd.DataFrame) -> pd.Series:
    """Least squares through one country's projections. Without incomes, their term is 0."""
    if projections.log_income.notna().any():
        projections = projections.dropna(subset="log_income")
    richer = projections.log_income.fillna(0.0)
    terms = [projections.warming_c, projections.warming_squared, projections.warming_c * richer]
    fitted = np.linalg.lstsq(np.column_stack(terms), projections.deaths_per_100k)[0]
    held = {"carleton_least_growth": richer.min(), "carleton_most_growth": richer.max()}
    return pd.Series(dict(zip(CARLETON_TERMS, fitted.round(4), strict=True)) | held).round(4)


def _deaths(countries: Countries) -> pd.DataFrame:
    projections = countries.read("sectors/carleton2022_projections.csv")
    carleton = _or_neighbour(countries, "carleton", projections.groupby("iso3").apply(fit_carleton))
    months = _by_code(countries, "sectors/temperatures_era5.csv")
    countries.note("bressler", ~countries.codes.to_series().isin(months.index))
    # The weather record lacks both cities. Of its places, Taiwan has the climate most like theirs.
    months.loc["HKG"] = months.loc["MAC"] = months.loc["TWN"]
    return carleton.assign(
        hottest_month=months.hottest_month_c, coldest_month=months.coldest_month_c
    )


def _incomes(countries: Countries) -> pd.DataFrame:
    """Each study counts growth from a year of its own, and Bressler's needs dollars of 2005."""
    per_head = income_per_head(countries).loc[:, :BASE_YEAR].ffill(axis=1).bfill(axis=1)
    income = per_head[BASE_YEAR] * countries.panel("population")[BASE_YEAR] / 1e9
    prices = deflator(countries.sources).set_index("year").dollars_per_1995_dollar
    columns = {
        f"growth_since_{year}": np.log(per_head[BASE_YEAR] / per_head[year])
        for year in (2010, 2015, 2017)
    }
    # A log of its own: `countries.csv` already says whose purchasing power was filled in.
    columns["ppp_2005_per_dollar"] = ppp_factor(Countries(countries.sources), income) * prices[2005]
    return pd.DataFrame(columns).round(4)


def _rode(countries: Countries) -> pd.DataFrame:
    rows = _or_neighbour(countries, "rode", _by_code(countries, "sectors/rode2024_labour.csv"))
    return rows.rename(columns={"a": "linear", "b": "square", "sd": "spread"}).add_prefix("rode_")


def _coasts(countries: Countries) -> pd.DataFrame:
    coastal = countries.geography.coastline_diva_km > 0
    rows = _by_code(countries, "sectors/coasts.csv").reindex(countries.codes).where(coastal)
    countries.note("coasts", coastal & rows.isna().any(axis=1))
    rows = rows.fillna(rows.groupby(countries.region).transform("median"))
    rows.columns = ["ciam_linear", "pyciam_linear", "pyciam_square"]
    return rows.where(coastal, 0.0).round(7)


def _ozone(countries: Countries) -> pd.DataFrame:
    response = _by_code(countries, "sectors/mcduffie2023_ozone.csv")[["ozone_per_methane"]]
    rates = countries.read("sectors/respiratory_deaths.csv").pivot(
        index="iso3", columns="year", values="deaths_per_100k"
    )
    rates = countries.fill("ozone", rates).add_prefix("respiratory_rate_").round(2)
    return _or_neighbour(countries, "ozone", response).join(rates)


def crop_points(crops: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Moore's gains in % of farm output by region, and the factor by which each was scaled down.

    The source divides a change in welfare by the output of a few crops, and its model multiplies
    that by the output of all farms. Where those crops are hardly grown, the result is absurd:
    Mauritius would lose 290% of its GDP. So a curve whose middle case passes the whole of farm output
    is scaled until it just reaches it. A cap would instead make further warming free.
    """
    points = crops.pivot(index="gtap_region", columns="warming_c", values=CROP_CASES)
    scale = (ALL_FARM_OUTPUT / points["mid"].abs().max(axis=1)).clip(upper=1.0)
    points.columns = [f"crops_{case}_{degrees:g}" for case, degrees in points.columns]
    return points.mul(scale, axis=0), scale


def _labour_points(countries: Countries) -> pd.DataFrame:
    """By kind of work and degree, then by climate model, with their ensemble last."""
    rows = countries.read("evidence/moore2026_labour.csv.gz").query("response == 'lancet'")
    models = [*sorted(set(rows.climate_model) - {ENSEMBLE}), ENSEMBLE]
    rows = rows.assign(model=rows.climate_model.map(models.index))
    points = rows.pivot(
        index="gtap_region", columns=["warming_c", "model"], values=["farm_pct", "other_pct"]
    ).sort_index(axis=1)
    points.columns = [f"{work[:-4]}_{degrees:g}_{model}" for work, degrees, model in points.columns]
    return points


def _moore(countries: Countries) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """Columns by country, and the two tables of points."""
    groups = _by_code(countries, "evidence/country_groups.csv").gtap_region
    known = groups[countries.codes]
    region = countries.neighbour("moore", known)
    shares = countries.read("evidence/moore2026_regions.csv").set_index("gtap_region")
    observed = countries.panel("agriculture_pct_gdp")[2017] / 100
    share = region.map(shares.farm_share_2017)
    # A neighbour's curves are borrowed for farms no larger than its own, nor than the country's.
    share = share.where(known.notna(), np.fmin(share, observed))
    crops, scale = crop_points(countries.read("evidence/moore2026_crops.csv"))
    columns = {
        "farm_share_2017": share.round(6),
        "moore_in_group": region.str.startswith("x").astype(int),  # GTAP's "rest of" regions
        "crops_scaled_by": region.map(scale).round(3),
    }
    tables = {"moore_crops": crops.round(3), "moore_labour": _labour_points(countries).round(4)}
    by_code = {name: rows.loc[region].set_axis(countries.codes) for name, rows in tables.items()}
    return pd.DataFrame(columns), by_code


def _exposure(countries: Countries) -> pd.DataFrame:
    """By which a region's total is shared among its countries."""
    farming = countries.panel("agriculture_pct_gdp")[BASE_YEAR] / 100
    farming["MAC"] = farming["HKG"]  # a city, which its region's median would give large farms
    geography = countries.geography
    lowland = geography.population_below_5m_pct.where(geography.coastline_diva_km > 0, 0.0) / 100
    coacch = _by_code(countries, "evidence/country_groups.csv").coacch_region[countries.codes]
    # A log of its own: `evidence_countries.csv` already says whose region was filled in.
    coacch = Countries(countries.sources).neighbour("coacch_region", coacch)
    columns = {
        "coacch_group": coacch.astype("category").cat.codes,
        "farm_share_2018": farming.fillna(farming.groupby(countries.region).transform("median")),
        "lowland_people": lowland,
    }
    return pd.DataFrame(columns).round(6)


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    countries = Countries(sources)
    moore, points = _moore(countries)
    parts = (_incomes, _deaths, _rode, _coasts, _ozone, _exposure)
    studies = pd.concat([*(part(countries) for part in parts), moore], axis=1)
    studies["filled"] = [" ".join(sorted(countries.filled[code])) for code in countries.codes]
    made = {"study_countries": studies, **points}
    return {name: table.rename_axis("code").reset_index() for name, table in made.items()}
