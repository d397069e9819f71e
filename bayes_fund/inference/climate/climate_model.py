"""The likelihood of the observed climate, through the equations that the projection uses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bayes_fund.bundled import table
from bayes_fund.dynamics.climate import CLIMATES
from bayes_fund.dynamics.climate.layers import ocean_heat
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, number
from bayes_fund.inference.climate.residuals import (
    Anchored,
    Forecast,
    Quantity,
    WithSlowVariability,
)
from bayes_fund.inference.variables import random_variable
from bayes_fund.inputs import priors
from bayes_fund.inputs.climate import (
    COUPLED,
    OLD,
    carbon_correlations,
    climate_history,
    climate_parameters,
)
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays

FIRST_YEAR = 1751
ICE, ICE_PERIOD = ("glaciers", "greenland", "antarctica"), 6

type NamedShapes = tuple[tuple[str, tuple[int, ...]], ...]


@dataclass(frozen=True)
class Record:
    """What a climate is fitted to."""

    quantities: Mapping[str, Quantity]
    uninformed: tuple[str, ...] = ()  # parameters that act only after 2018, and keep their priors


RECORDS = {
    COUPLED: Record(
        {
            "co2": Anchored("ppm", None, 5.0),
            "temperature": WithSlowVariability("°C", (1850, 1900), 0.2, 0.1),
            "ocean_heat": Quantity("ZJ", (1971, 1971), 30.0, 70.0),
            # It holds the ocean's heat and the ice, so to fit it would count them twice.
            "sea_level": Forecast("m", (1995, 2014), 0.0),
            # The offsets are Frederikse et al.'s (2020) errors for 1970, over the 40 years to their baseline.
            "glaciers": Quantity("mm/year", None, 0.3, 0.107),
            "greenland": Quantity("mm/year", None, 0.3, 0.039),
            "antarctica": Quantity("mm/year", None, 0.3, 0.035),
        },
        (
            "ch4_burden_lifetime",
            "ch4_lifetime_feedback",
            "n2o_lifetime",
            "sf6_lifetime",
            "pattern_fading_years",
            "thermal_expansion",
            "antarctic_dynamics",
            "antarctic_dynamics_scale",
            "land_water_rate",
        ),
    ),
    OLD: Record(
        {
            "co2": Quantity("ppm", None, 5.0),
            "temperature": Quantity("°C", (1850, 1900), 0.2, 0.1),
            "ocean_heat": Quantity("ZJ", (1971, 1971), 30.0, 70.0),
            "sea_level": Quantity("m", (1995, 2014), 0.03, 0.04),
        }
    ),
}


def calibrated_parameters(model: str) -> Parameters:
    """All that the climate reads. The old one's calibration leaves SF6's lifetime to the run."""
    return {
        n: p for n, p in climate_parameters(model).items() if (model, n) != (OLD, "sf6_lifetime")
    }


def observed(model: str) -> pd.DataFrame:
    """Every series, with the years after 2018."""
    names = ("climate_observations", "ice_observations") if model == COUPLED else None
    return pd.concat(map(table, names or ["climate_observations"]), ignore_index=True)


def observables(model: str, p: Tensors, drivers: Tensors, shape: tuple[int, ...]) -> Tensors:
    """The state and each quantity by year from 1751, counted as its series is."""
    usual = number(float(priors.declared()["sf6_lifetime"].prior.mode()))
    named = Named({"sf6_lifetime": usual, **p})
    paths = CLIMATES[model].from_1750(named, drivers, shape)
    if "deep_temperature" in paths:
        paths["ocean_heat"] = ocean_heat(named, Named(paths))
    for name in ICE if model == COUPLED else ():
        level = 1000 * paths[f"sea_level_{name}"]
        rates = (level[ICE_PERIOD:] - level[:-ICE_PERIOD]) / ICE_PERIOD
        paths[name] = pt.concatenate([np.zeros((ICE_PERIOD, *shape)), rates])
    for name, quantity in RECORDS.get(model, RECORDS[OLD]).quantities.items():
        if quantity.baseline and name in paths:
            first, last = (year - FIRST_YEAR for year in quantity.baseline)
            paths[name] = paths[name] - paths[name][first : last + 1].mean(axis=0)
    return paths


@lru_cache(maxsize=4)
def _compiled(model: str, of_values: NamedShapes, of_drivers: NamedShapes) -> Callable[..., Any]:
    p, drivers = (
        {name: pt.tensor(shape=shape, dtype="float64") for name, shape in shapes}
        for shapes in (of_values, of_drivers)
    )
    paths = observables(model, p, drivers, np.broadcast_shapes((1,), *dict(of_values).values()))
    wanted = {"co2", "ch4", "n2o", "sf6", "forcing", *RECORDS[COUPLED].quantities}
    paths = {name: x for name, x in paths.items() if name in wanted}
    inputs = [*p.values(), *drivers.values()]
    run = pytensor.function(inputs, list(paths.values()), mode="JAX", on_unused_input="ignore")
    return lambda *given: {name: np.asarray(x) for name, x in zip(paths, run(*given), strict=True)}


def simulate(model: str, values: Mapping[str, np.ndarray], drivers: Arrays) -> Arrays:
    """The observables by (year, draw), for parameters that are numbers or vectors of draws."""
    shapes = (tuple((n, np.shape(x)) for n, x in given.items()) for given in (values, drivers))
    return dict(_compiled(model, *shapes)(*values.values(), *drivers.values()))


def _correlate(p: Tensors, parameters: Parameters, correlations: pd.DataFrame) -> None:
    """Turn these independent normal priors into a joint one, by the ratio of the two densities."""
    marginals = {name: parameters[name].prior for name in correlations}
    z: Tensor = pt.stack([(p[name] - x["mu"]) / x["sigma"] for name, x in marginals.items()])
    excess = np.linalg.inv(correlations) - np.eye(len(correlations))
    pm.Potential("carbon_correlations", -0.5 * z @ excess @ z)


def calibration_model(model: str, parameters: Parameters, observations: pd.DataFrame) -> pm.Model:
    """Of the years up to 2018."""
    record = RECORDS[model]
    with pm.Model() as fit:
        p = {
            name: random_variable(name, x.prior)
            if x.uncertain and name not in record.uninformed
            else number(float(x.prior.mode()))
            for name, x in parameters.items()
        }
        if len(correlations := carbon_correlations(parameters)):
            _correlate(p, parameters, correlations)
        history = climate_history(model, BASE_YEAR, natural=True)
        paths = observables(model, p, {k: pt.constant(x) for k, x in history.items()}, ())
        for name, quantity in record.quantities.items():
            series = observations.query("quantity == @name and year <= @BASE_YEAR")
            quantity.observe(name, paths[name][series.year.to_numpy() - FIRST_YEAR], series)
    return fit
