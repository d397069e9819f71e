"""The likelihood of the observed climate, through the equations that the projection uses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bayes_fund.dynamics.climate.fund import response, system
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, number
from bayes_fund.inference.variables import random_variable
from bayes_fund.inputs import priors
from bayes_fund.inputs.climate import climate_history
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays

FIRST_YEAR = 1751
OCEAN_SHARE = 0.91  # of the heat that the Earth has gained, by IGCC's energy inventory


@dataclass(frozen=True)
class Quantity:
    unit: str
    baseline: tuple[int, int] | None  # the years whose mean the series counts from
    noise_scale: float  # of the half-normal prior on variability that the model lacks
    offset_scale: float = 0.0  # of the normal prior on the error in that baseline


QUANTITIES = {
    "co2": Quantity("ppm", None, 5.0),
    "temperature": Quantity("°C", (1850, 1900), 0.2, 0.1),
    "ocean_heat": Quantity("ZJ", (1971, 1971), 30.0, 70.0),
    "sea_level": Quantity("m", (1995, 2014), 0.03, 0.04),
}


def climate_parameters() -> Parameters:
    """All that the two-layer climate reads. The lifetime of SF6 moves no observed series."""
    every = priors.needed(["countries", "fund_gases", "two_layer", "observations"])
    return {
        n: p for n, p in every.items() if p.topic in priors.CLIMATE_FILES and n != "sf6_lifetime"
    }


def observables(
    p: Tensors, drivers: Arrays, shape: tuple[int, ...], model: str = "two_layer"
) -> Tensors:
    """Each quantity by year from 1751, counted as its series is."""
    named = Named(
        {"sf6_lifetime": number(float(priors.declared()["sf6_lifetime"].prior.mode())), **p}
    )
    paths = system.from_1750(model, named, {k: pt.constant(x) for k, x in drivers.items()}, shape)
    if model == "two_layer":
        heat = response.stored_heat(named, paths["temperature"], paths["deep_temperature"])
        paths["ocean_heat"] = OCEAN_SHARE * heat
    for name, quantity in QUANTITIES.items():
        if quantity.baseline and name in paths:
            first, last = (year - FIRST_YEAR for year in quantity.baseline)
            paths[name] = paths[name] - paths[name][first : last + 1].mean(axis=0)
    return paths


def simulate(values: Mapping[str, np.ndarray], drivers: Arrays, model: str = "two_layer") -> Arrays:
    """The observables by (year, draw), for parameters that are numbers or vectors of draws."""
    shape = np.broadcast_shapes((1,), *(np.shape(x) for x in values.values()))
    inputs = {name: pt.tensor(shape=np.shape(x), dtype="float64") for name, x in values.items()}
    paths = observables(inputs, drivers, shape, model)
    run = pytensor.function(
        list(inputs.values()), list(paths.values()), mode="JAX", on_unused_input="ignore"
    )
    return {name: np.asarray(x) for name, x in zip(paths, run(*values.values()), strict=True)}


def residual_scale(noise: Tensor, stated_error: np.ndarray) -> Tensor:
    return (noise**2 + stated_error**2) ** 0.5


def calibration_model(parameters: Parameters, observations: pd.DataFrame) -> pm.Model:
    """Residuals are stationary AR(1), scaled by the stated error and the unmodelled variability."""
    with pm.Model() as model:
        p = {
            name: random_variable(name, x.prior) if x.uncertain else number(float(x.prior["value"]))
            for name, x in parameters.items()
        }
        paths = observables(p, climate_history(BASE_YEAR, natural=True), ())
        for name, quantity in QUANTITIES.items():
            series = observations[
                (observations.quantity == name) & (observations.year <= BASE_YEAR)
            ]
            values, first = series.value.to_numpy(), int(series.year.iloc[0]) - FIRST_YEAR
            mean = paths[name][first : first + len(series)]
            if quantity.offset_scale:
                mean += pm.Normal(f"{name}_offset", 0, quantity.offset_scale)
            noise = pm.HalfNormal(f"{name}_noise", quantity.noise_scale)
            memory = pm.Uniform(f"{name}_autocorrelation", 0, 1)
            scale = residual_scale(noise, series.error.to_numpy())
            carried = pt.concatenate([np.zeros(1), memory * ((values - mean) / scale)[:-1]])
            fresh = pt.switch(np.arange(len(series)) > 0, pt.sqrt(1 - memory**2), 1.0)
            pm.Normal(name, mean + scale * carried, scale * fresh, observed=values)
    return model
