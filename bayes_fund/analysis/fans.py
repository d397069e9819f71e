"""How a run's climate, incomes and losses spread out over time."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from bayes_fund.analysis import statistics

LEVELS = (0.05, 0.17, 0.5, 0.83, 0.95)
COUNTRIES_AT_ONCE = 18  # a large run stays on disk, and is read in parts


@dataclass(frozen=True)
class Fan:
    caption: str
    years: np.ndarray
    quantiles: np.ndarray  # by place (the world first, or alone), level and year
    logarithmic: bool = False


def fans(draws: xr.Dataset, price_year: int) -> dict[str, Fan]:
    """Those that the run holds: one stored by version 0.1.0 has only warming."""
    captions = {
        "temperature": "Warming (°C above pre-industrial)",
        "co2_emissions": "World CO2 emissions (Gt a year)",
        "income_per_head": f"Income per head ({price_year} US$)",
        "loss_share": "Loss from climate change (% of GDP)",
    }
    found = {}
    for name in (name for name in captions if name in draws):
        series = draws[name].isel(chain=0)
        if "country" in series.dims:
            starts = range(0, series.sizes["country"], COUNTRIES_AT_ONCE)
            parts = [draws[f"world_{name}"].values[0, :, None]]
            parts += [series[:, k : k + COUNTRIES_AT_ONCE] for k in starts]
        else:
            series = series.isel(time=slice(None, None, -2)).sortby("time")
            parts = [series.values[:, None]]
        scale = 100 if name == "loss_share" else 1
        levels = [statistics.quantiles(np.asarray(x, float), LEVELS) for x in parts]
        quantiles = scale * np.concatenate(levels).transpose(0, 2, 1)
        years = series[series.dims[-1]].to_numpy()
        found[name] = Fan(captions[name], years, quantiles, name == "income_per_head")
    return found
