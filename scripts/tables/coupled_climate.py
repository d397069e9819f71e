"""What the coupled climate needs beyond `climate.py`: given series, ice, and figures to check."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import savgol_filter

from bayes_fund.dynamics.climate.coupled.forcing import SF6_PER_PPT, ozone_from_gases
from scripts.tables.climate import JOINED_BY, LAST_OBSERVED, read
from scripts.tables.countries import BASE_YEAR

GASES = {"ch4": "ch4_ppb", "n2o": "n2o_ppb", "sf6": "sf6_ppt"}
SEA_SMOOTHING_YEARS = 15
ICE_FROM, ICE_PERIOD = 1970, 6  # earlier decades are largely reconstructed with models
CARBON_CYCLE = {
    "r0_yr": "airborne_years",
    "r_uptake_yr_per_gtc": "airborne_years_per_uptake",
    "r_warming_yr_per_k": "airborne_years_per_degree",
    "r_airborne_yr_per_gtc": "airborne_years_per_burden",
}
UNITS = {  # by the first word of a reference's name
    "tcre": "°C/1000 Gt C",
    "co2": "ppm",
    "airborne": "1",
    "integrated": "1e-12 W year/m²/kg",
    "gwp100": "1",
    "pulse": "mK/Gt",
}


def _given(forcing: pd.DataFrame, air: pd.DataFrame) -> pd.DataFrame:
    """Forcing that the equations do not compute. Stratospheric water is part of methane's."""
    return pd.DataFrame(
        {
            "other_halogen_forcing": forcing.halogen - SF6_PER_PPT * air.sf6_ppt,
            "other_ozone_forcing": forcing.ozone - ozone_from_gases(air.ch4_ppb, air.n2o_ppb),
            "minor_forcing": forcing.contrails + forcing.land_use + forcing.bc_on_snow,
            "albedo_shape": forcing.land_use / forcing.land_use[BASE_YEAR],
        }
    )


def _concentrations(sources: Path) -> pd.DataFrame:
    """The record lacks 1751 to 1849, which take the shape of Meinshausen's."""
    shape = read(sources, "concentrations_ssp").query("scenario == 'ssp245'")[list(GASES.values())]
    gap = read(sources, "concentrations_observed")[shape.columns] - shape
    return (shape + gap.interpolate()).clip(lower=0)


def history(sources: Path) -> pd.DataFrame:
    """What is measured ends in 2018: later years are the model's to forecast."""
    forcing = read(sources, "forcing_historical").pivot(columns="agent", values="best")
    air = _concentrations(sources)
    sea = read(sources, "sea_level_observed").query("series == 'igcc2024'").gmsl_mm.loc[:BASE_YEAR]
    smooth = pd.Series(savgol_filter(sea / 1000, SEA_SMOOTHING_YEARS, 1), sea.index)
    measured = pd.DataFrame({f"{gas}_measured": air[column] for gas, column in GASES.items()})
    measured["sea_level_measured"] = smooth.reindex(measured.index).bfill()
    for agent in ("aerosol_radiation", "aerosol_cloud"):
        measured[f"{agent}_shape"] = forcing[agent] / forcing[agent].loc[2005:2014].mean()
    return _given(forcing, air).join(measured.loc[:BASE_YEAR]).loc[1751:LAST_OBSERVED]


def pathways(sources: Path) -> pd.DataFrame:
    """Each SSP from the base year, where it equals the observations."""
    observed, air = history(sources).loc[BASE_YEAR], read(sources, "concentrations_ssp")
    paths = {}
    for name, forcing in (
        read(sources, "forcing_ssp").query("statistic == 'best'").groupby("scenario")
    ):
        path = _given(forcing, air[air.scenario == name]).loc[BASE_YEAR:]
        fading = np.interp(path.index, [BASE_YEAR, JOINED_BY], [1, 0])
        paths[name] = path + np.outer(fading, observed[path.columns] - path.iloc[0])
    return pd.concat(paths, names=["pathway"]).round(5).reset_index()


def ice(sources: Path) -> pd.DataFrame:
    """Mean rates (mm a year) over the six years up to `year`."""
    levels = read(sources, "sea_level_components_observed").query("series == 'frederikse_2020'")
    levels = levels.pivot(columns="component", values="mm").loc[ICE_FROM::ICE_PERIOD]
    rates = levels[["glaciers", "greenland", "antarctica"]].diff().dropna() / ICE_PERIOD
    table = rates.melt(var_name="quantity", ignore_index=False).reset_index()
    return table[["quantity", "year", "value"]].assign(error=0.0)


def carbon_correlations(sources: Path) -> pd.DataFrame:
    fits = pd.read_csv(sources / "climate/carbon_cycle_cmip6_fits.csv")[list(CARBON_CYCLE)]
    return fits.rename(columns=CARBON_CYCLE).corr().rename_axis("parameter").reset_index()


def references(sources: Path) -> pd.DataFrame:
    """Others' central figures, which a calibration is set beside. They are never an input."""
    fair = pd.read_csv(sources / "climate/fair_reference.csv")
    ar6 = pd.read_csv(sources / "climate/published_figures.csv", index_col="name").value
    rows = [("tcre", ar6["tcre"] * 44 / 12, "AR6")]
    in_2100 = read(sources, "concentrations_ssp").loc[2100].set_index("scenario").co2_ppm
    rows += [
        (f"co2_2100_{x}", round(in_2100[x]), "Meinshausen et al. (2020)")
        for x in ("ssp126", "ssp245", "ssp370", "ssp585")
    ]
    rows += [(f"airborne_share_{n}", x, "Joos et al. (2013)") for n, x in ((20, 0.6), (100, 0.41))]
    for gas in ("co2", "ch4", "n2o"):
        rows.append((f"integrated_forcing_{gas}", ar6[f"{gas}_agwp100"] * 1e12, "AR6"))
    rows += [(f"gwp100_{gas}", ar6[f"{gas}_gwp100"], "AR6") for gas in ("ch4", "n2o")]
    rows.append(("gwp100_sf6", 25200, "AR6"))
    for x in fair.query("quantity == 'pulse_warming'").itertuples():
        per_gt = x.p50 * (1000 if x.unit == "mK per Mt" else 1)
        rows.append((f"pulse_{x.gas.lower()}_{x.years_after:.0f}", float(f"{per_gt:.3g}"), "FaIR"))
    rows += [(f"pulse_n2o_{n}", ar6[f"n2o_agtp{n}"] * 1e15, "AR6") for n in (50, 100)]
    table = pd.DataFrame(rows, columns=["quantity", "reference", "source"])
    return table.assign(unit=table.quantity.str.split("_").str[0].map(UNITS))


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    return {
        "forcing_history": history(sources).round(6).reset_index(),
        "forcing_pathways": pathways(sources),
        "ice_observations": ice(sources),
        "carbon_correlations": carbon_correlations(sources),
        "climate_references": references(sources),
    }
