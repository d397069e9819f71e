"""What a calibrated climate predicts: the record, the years it never saw, and AR6's quantities."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import xarray as xr

from bayes_fund.bundled import table
from bayes_fund.dynamics.climate.fund import response
from bayes_fund.dynamics.climate.fund.forcing import CO2_COEFFICIENT
from bayes_fund.dynamics.graph import Named, Tensors, expand, over_years
from bayes_fund.inference.climate.climate_model import (
    FIRST_YEAR,
    QUANTITIES,
    residual_scale,
    simulate,
)
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.climate import climate_history
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays

PATHWAYS = ("ssp126", "ssp245", "ssp370", "ssp585")
BAND = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def replicate(values: Arrays, observations: pd.DataFrame, seed: int) -> Arrays:
    """Series like the observed ones, by (year, draw). `values` includes the residuals' parameters.

    Up to 2018 the residuals are drawn afresh, without a look at the data. Later years are a
    forecast, which sets out from the observed residual of 2018.
    """
    rng = np.random.default_rng(seed)
    paths = simulate(values, climate_history(int(observations.year.max()), natural=True))
    replicas = {}
    for name in QUANTITIES:
        series = observations[observations.quantity == name]
        mean = paths[name][series.year.to_numpy() - FIRST_YEAR] + values.get(f"{name}_offset", 0.0)
        scale = residual_scale(values[f"{name}_noise"], series.error.to_numpy()[:, None])
        memory = values[f"{name}_autocorrelation"]
        seen = (series.value.to_numpy()[:, None] - mean) / scale
        residuals = rng.normal(size=mean.shape)
        for t, year in list(enumerate(series.year))[1:]:
            before = seen[t - 1] if year == BASE_YEAR + 1 else residuals[t - 1]
            residuals[t] = memory * before + np.sqrt(1 - memory**2) * residuals[t]
        replicas[name] = mean + scale * residuals
    return replicas


def predictive_groups(
    replicas: Arrays, observations: pd.DataFrame, sample: Mapping[str, np.ndarray]
) -> dict[str, xr.Dataset]:
    """ArviZ's groups for the fitted and the held-out years, and the bands that the figures show."""
    drawn, seen, bands = {}, {}, []
    for name, x in replicas.items():
        series = observations[observations.quantity == name]
        years = {f"{name}_year": series.year.to_numpy()}
        by_chain = x.T.reshape(len(sample["chain"]), len(sample["draw"]), -1)
        drawn[name] = xr.DataArray(
            by_chain, {**sample, **years}, attrs={"units": QUANTITIES[name].unit}
        )
        seen[name] = xr.DataArray(series.value.to_numpy(), years)
        bands.append(series.assign(**{key: np.quantile(x, q, axis=1) for key, q in BAND.items()}))
    fitted = {f"{name}_year": slice(None, BASE_YEAR) for name in replicas}
    later = {f"{name}_year": slice(BASE_YEAR + 1, None) for name in replicas}
    table = pd.concat(bands).astype({"quantity": object}).set_index(["quantity", "year"])
    return {
        "posterior_predictive": xr.Dataset(drawn).sel(fitted),
        "predictions": xr.Dataset(drawn).sel(later),
        "observed_data": xr.Dataset(seen).sel(fitted),
        "bands": table.rename(columns={"value": "observed"}).to_xarray(),
    }


def transient_response(values: Arrays) -> np.ndarray:
    """Warming when CO2 has doubled at 1% a year."""
    p = Named({name: pt.constant(x, dtype="float64") for name, x in values.items()})
    shape = np.broadcast_shapes((1,), *(np.shape(x) for x in values.values()))

    def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
        return response.two_layer(p, last, now.forcing), {}

    forcing = pt.constant(CO2_COEFFICIENT * math.log(1.01) * np.arange(1, 71))
    start = {name: expand(0.0, shape) for name in ("temperature", "deep_temperature")}
    return np.asarray(
        over_years(step, start, {"forcing": forcing})[0]["temperature"].eval(mode="JAX")
    )


def assessment(values: Arrays) -> xr.Dataset:
    """Our quantiles beside AR6's ranges. Projections hold human forcing only, as a run's do."""
    past = climate_history(BASE_YEAR - 1)
    ours = {
        "climate_sensitivity": values["climate_sensitivity"],
        "transient_response": transient_response(values),
    }
    for pathway in PATHWAYS:
        future = scenarios.pathway_drivers(pathway, tuple(past))
        drivers = {name: np.r_[past[name], future[name]][: 2101 - FIRST_YEAR] for name in past}
        paths = simulate(values, drivers)
        ours[f"warming_{pathway}"] = paths["temperature"][-20:].mean(axis=0)
        ours[f"sea_level_{pathway}"] = paths["sea_level"][-1]
    quantiles = pd.DataFrame(
        {key: {name: np.quantile(x, q) for name, x in ours.items()} for key, q in BAND.items()}
    )
    ar6 = table("climate_assessed").set_index("quantity").add_prefix("ar6_")
    return ar6.join(quantiles).astype({"ar6_range": object}).rename(index=str).to_xarray()
