"""What a calibrated climate predicts: the record, the years it never saw, and AR6's quantities."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import xarray as xr

from bayes_fund.bundled import table
from bayes_fund.dynamics.climate.coupled import forcing
from bayes_fund.dynamics.climate.fund.forcing import co2_forcing
from bayes_fund.dynamics.climate.layers import two_layers
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, number, over_years
from bayes_fund.inference.climate.climate_model import FIRST_YEAR, RECORDS, simulate
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.climate import COUPLED, climate_history, given_series
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays

PATHWAYS = ("ssp126", "ssp245", "ssp370", "ssp585")
BAND = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
YEARS = np.arange(FIRST_YEAR, scenarios.LAST_YEAR + 1)


def replicate(model: str, values: Arrays, observations: pd.DataFrame, seed: int) -> Arrays:
    """Series like the observed ones, by (year, draw). `values` includes the residuals' parameters."""
    rng = np.random.default_rng(seed)
    history = climate_history(model, int(observations.year.max()), natural=True)
    paths, replicas = simulate(model, values, history), {}
    for name, quantity in RECORDS[model].quantities.items():
        series = observations[observations.quantity == name]
        mean = paths[name][series.year.to_numpy() - FIRST_YEAR]
        replicas[name] = quantity.replicate(name, mean, series, values, rng)
    return replicas


def predictive_groups(
    model: str, replicas: Arrays, observations: pd.DataFrame, sample: Mapping[str, np.ndarray]
) -> dict[str, xr.Dataset]:
    """ArviZ's groups for the fitted and the held-out years, and the bands that the figures show."""
    drawn, seen, bands = {}, {}, []
    for name, x in replicas.items():
        series = observations[observations.quantity == name]
        years = {f"{name}_year": series.year.to_numpy()}
        by_chain = x.T.reshape(len(sample["chain"]), len(sample["draw"]), -1)
        unit = RECORDS[model].quantities[name].unit
        drawn[name] = xr.DataArray(by_chain, {**sample, **years}, attrs={"units": unit})
        seen[name] = xr.DataArray(series.value.to_numpy(), years)
        bands.append(series.assign(**{key: np.quantile(x, q, axis=1) for key, q in BAND.items()}))
    fitted = [name for name, x in replicas.items() if np.isfinite(x[0]).all()]
    later = [name for name, x in seen.items() if x[f"{name}_year"].max() > BASE_YEAR]

    def within(series: Mapping[str, xr.DataArray], names: list[str], years: slice) -> xr.Dataset:
        return xr.Dataset({name: series[name].sel({f"{name}_year": years}) for name in names})

    table = pd.concat(bands).astype({"quantity": object}).set_index(["quantity", "year"])
    return {
        "posterior_predictive": within(drawn, fitted, slice(None, BASE_YEAR)),
        "predictions": within(drawn, later, slice(BASE_YEAR + 1, None)),
        "observed_data": within(seen, fitted, slice(None, BASE_YEAR)),
        "bands": table.rename(columns={"value": "observed"}).to_xarray(),
    }


def as_constants(values: Arrays) -> tuple[Named, tuple[int, ...]]:
    """For the equations, with the shape of one year's draws."""
    p = Named({name: pt.constant(x, dtype="float64") for name, x in values.items()})
    return p, np.broadcast_shapes((1,), *(np.shape(x) for x in values.values()))


def forcing_alone(model: str, p: Named, co2: Tensor) -> Tensor:
    """W/m², of CO2 (ppm) in the air of 1750."""
    if model == COUPLED:
        return forcing.co2_forcing(p, co2, number(forcing.N2O_1750))
    return co2_forcing(p, co2)


def warmed_by(model: str, p: Named, last: Named, co2: Tensor) -> Tensors:
    """Both layers after a year of CO2 (ppm) alone, without the pattern effect."""
    feedback = forcing_alone(model, p, 2 * p.co2_preindustrial) / p.climate_sensitivity
    return two_layers(p, last, forcing_alone(model, p, co2), feedback)


def transient_response(model: str, values: Arrays) -> np.ndarray:
    """Warming when CO2 has doubled at 1% a year."""
    p, shape = as_constants(values)

    def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
        return warmed_by(model, p, last, now.growth * p.co2_preindustrial), {}

    start = {name: expand(0.0, shape) for name in ("temperature", "deep_temperature")}
    end, _ = over_years(step, start, {"growth": pt.constant(1.01 ** np.arange(1, 71))})
    return np.asarray(end["temperature"].eval(mode="JAX"))


def pathway(model: str, name: str) -> Arrays:
    """The drivers of 1751 to 2300, with room for a pulse. Like a run's, they are human only."""
    future = scenarios.pathway_drivers(name, ("year", *scenarios.EMITTED))
    future |= given_series(model, name)
    past = climate_history(model, BASE_YEAR - 1)
    return {key: np.r_[past[key], future[key]] for key in past} | {
        "pulse": np.zeros((len(YEARS), 4))
    }


def quantiles(draws: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A row for each name."""
    return pd.DataFrame(
        {key: {name: np.quantile(x, q) for name, x in draws.items()} for key, q in BAND.items()}
    )


def assessment(model: str, values: Arrays) -> xr.Dataset:
    """Our quantiles beside AR6's ranges."""
    ours = {
        "climate_sensitivity": values["climate_sensitivity"],
        "transient_response": transient_response(model, values),
    }
    for name in PATHWAYS:
        paths = simulate(model, values, pathway(model, name))
        ours[f"warming_{name}"] = paths["temperature"][: 2101 - FIRST_YEAR][-20:].mean(axis=0)
        ours[f"sea_level_{name}"] = paths["sea_level"][2100 - FIRST_YEAR]
    ar6 = table("climate_assessed").set_index("quantity").add_prefix("ar6_")
    return ar6.join(quantiles(ours)).astype({"ar6_range": object}).rename(index=str).to_xarray()
