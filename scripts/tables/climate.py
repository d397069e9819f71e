"""The climate's drivers in the past and under each SSP, and the observations that calibrate it."""

from pathlib import Path

import numpy as np
import pandas as pd

from scripts.tables.countries import BASE_YEAR

LAST_OBSERVED = 2024
JOINED_BY = 2080  # a scenario's offset from the observations has faded by then
CFC_LIFETIMES = {"cfc11": 52.0, "cfc12": 102.0}  # years
CFC_PPB_PER_KT = {"cfc11": 1 / (177.3 * 137.37), "cfc12": 1 / (177.3 * 120.91)}  # by molar mass
METHANE_INDIRECT = 0.4  # FUND's methane forcing already holds this much ozone and water vapour


def read(sources: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(sources / "climate" / f"{name}.csv", index_col="year")


def _emissions(source: pd.DataFrame) -> pd.DataFrame:
    """In FUND's units."""
    return pd.DataFrame(
        {
            "fossil_co2": 1000 * source.co2_fossil_gtc,
            "land_use_co2": 1000 * source.co2_landuse_gtc,
            "ch4": source.ch4_mt,
            "n2o": source.n2o_mt_n2o * 28 / 44,
            "sf6": source.sf6_kt,
            "so2": source.so2_mt_so2,
        }
    )


def _ozone(forcing: pd.DataFrame) -> pd.Series:
    return forcing.ozone + forcing.h2o_stratospheric - METHANE_INDIRECT * forcing.ch4


def history(sources: Path) -> pd.DataFrame:
    table = _emissions(read(sources, "emissions_historical"))
    measured = read(sources, "concentrations_observed").reindex(table.index).interpolate()
    forcing = read(sources, "forcing_historical").pivot(columns="agent", values="best")
    table = table.assign(
        cfc11=measured.cfc11_ppt / 1000,
        cfc12=measured.cfc12_ppt / 1000,
        ozone_forcing=_ozone(forcing),
        solar_forcing=forcing.solar,
        volcanic_forcing=forcing.volcanic,
    )
    return table.loc[:LAST_OBSERVED]


def pathways(sources: Path) -> pd.DataFrame:
    """Each SSP from the base year, where it equals the observations."""
    observed = history(sources).loc[BASE_YEAR]
    forcings = read(sources, "forcing_ssp").query("statistic == 'best'")
    paths = {}
    for name, source in (
        read(sources, "emissions_ssp").loc[lambda x: x.index >= BASE_YEAR].groupby("scenario")
    ):
        path = _emissions(source).assign(ozone_forcing=_ozone(forcings[forcings.scenario == name]))
        fading = np.interp(path.index, [BASE_YEAR, JOINED_BY], [1, 0])
        for column in path:
            first = path[column].iloc[0]
            if column in ("fossil_co2", "land_use_co2", "ozone_forcing"):  # these cross zero
                path[column] += fading * (observed[column] - first)
            else:
                path[column] *= 1 + fading * (observed[column] / first - 1)
        for gas, lifetime in CFC_LIFETIMES.items():
            levels = [observed[gas]]
            for emitted in source[f"{gas}_kt"].iloc[1:]:
                levels.append(levels[-1] * np.exp(-1 / lifetime) + CFC_PPB_PER_KT[gas] * emitted)
            path[gas] = levels
        paths[name] = path
    return pd.concat(paths, names=["pathway"]).reset_index()


def observations(sources: Path) -> pd.DataFrame:
    """One series per quantity, with the publisher's standard error where it gives one."""
    gases = read(sources, "concentrations_observed").loc[1850:]
    warming = read(sources, "temperature_observed")
    heat = read(sources, "ocean_heat_content")
    sea = read(sources, "sea_level_observed").query("series == 'igcc2024'")
    series = {
        "co2": (gases.co2_ppm, 0.0),
        "temperature": (
            warming.hadcrut5_vs_1850_1900,
            (warming.hadcrut5_hi95 - warming.hadcrut5_lo95) / 3.92,
        ),
        "ocean_heat": (heat.ohc_full_depth_zj, heat.ohc_full_depth_sd),
        "sea_level": (sea.gmsl_mm / 1000, sea.sd_mm / 1000),
        # These three only fix the scales on their sources, in one year.
        "ch4": (gases.ch4_ppb.loc[[BASE_YEAR]], 0.0),
        "n2o": (gases.n2o_ppb.loc[[BASE_YEAR]], 0.0),
        "sf6": (gases.sf6_ppt.loc[[BASE_YEAR]], 0.0),
    }
    tables = {
        name: pd.DataFrame({"value": values, "error": error}).loc[:LAST_OBSERVED].dropna()
        for name, (values, error) in series.items()
    }
    return pd.concat(tables, names=["quantity"]).reset_index()


def assessed(sources: Path) -> pd.DataFrame:
    """The few AR6 figures that a calibration is set beside. They are never an input."""
    ar6 = pd.read_csv(sources / "climate/ar6_assessed_ranges.csv")
    ar6 = ar6[(ar6.scenario != "ssp119") & ~ar6.period.fillna("").str.startswith("2090")]
    names = {"ecs": "climate_sensitivity", "tcr": "transient_response"}
    return pd.DataFrame(
        {
            "quantity": (ar6.quantity.replace(names) + "_" + ar6.scenario.fillna("")).str.rstrip(
                "_"
            ),
            "central": ar6.central,
            "low": ar6.very_likely_low.fillna(ar6.likely_low),
            "high": ar6.very_likely_high.fillna(ar6.likely_high),
            "range": np.where(ar6.very_likely_low.notna(), "very likely", "likely"),
        }
    )
