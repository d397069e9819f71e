"""Condition the two-layer climate on the record up to 2018."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.bundled import digest, table
from bayes_fund.dynamics.climate.fund.system import CLIMATE_EQUATIONS_VERSION
from bayes_fund.errors import InputError
from bayes_fund.inference import sampling
from bayes_fund.inference.climate import climate_checks, climate_model
from bayes_fund.inputs import priors
from bayes_fund.inputs.climate import climate_history
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.readers.places import countries
from bayes_fund.storage.stored import attributes


class CalibrationOptions(sampling.Sampling):
    set: dict[str, float] = {}  # noqa: RUF012 (pydantic copies defaults)
    priors: dict[str, dict[str, Any]] = {}  # noqa: RUF012


def parameters_for(options: CalibrationOptions) -> Parameters:
    parameters = climate_model.climate_parameters()
    for name in {*options.priors, *(target.partition("[")[0] for target in options.set)} - set(
        parameters
    ):
        raise InputError(
            f"'{name}' is not part of the calibrated climate. Give it to `run` instead."
        )
    return priors.with_settings(
        priors.with_priors(parameters, options.priors), options.set, countries()
    )


def input_hashes(parameters: Parameters, observations: pd.DataFrame) -> dict[str, str]:
    """A stored calibration is stale when these, or the equations' version, no longer match."""
    fitted = observations[observations.year <= BASE_YEAR]
    return {
        "priors": digest(
            {n: (p.prior.kind, dict(p.prior.arguments)) for n, p in parameters.items()},
            climate_model.QUANTITIES,
        ),
        "data": digest(
            climate_history(BASE_YEAR, natural=True),
            fitted[["year", "value", "error"]].to_numpy(float),
        ),
    }


def calibrate(
    options: CalibrationOptions,
    progress: bool,
    observations: pd.DataFrame | None = None,
    **described: Any,
) -> xr.DataTree:
    observations = table("climate_observations") if observations is None else observations
    parameters = parameters_for(options)
    compiled = sampling.compile_nuts(climate_model.calibration_model(parameters, observations))
    # The carbon cycle's parameters are strongly correlated, which a low-rank mass matrix learns.
    groups = sampling.sample(compiled, options, progress, adaptation="low_rank", target_accept=0.95)
    posterior, figures = groups["posterior"], sampling.convergence(groups)
    sampled = [name for name, p in parameters.items() if p.uncertain]
    fixed = {name: float(p.prior["value"]) for name, p in parameters.items() if not p.uncertain}
    values = {name: np.array(x) for name, x in fixed.items()}
    values |= {name: x.to_numpy().ravel() for name, x in posterior.items()}
    rng, prior = np.random.default_rng(options.seed), posterior[sampled].copy()
    for name in sampled:
        posterior[name].attrs = {
            "long_name": parameters[name].meaning,
            "units": parameters[name].unit,
        }
        prior[name] = posterior[name].copy(
            data=parameters[name].prior.quantile(rng.random(posterior[name].shape))
        )
    sample = {dim: posterior[dim].to_numpy() for dim in ("chain", "draw")}
    replicas = climate_checks.replicate(values, observations, options.seed)
    attrs = attributes(
        "calibration",
        seed=options.seed,
        config=options.model_dump_json(),
        equations_version=CLIMATE_EQUATIONS_VERSION,
        input_hashes=input_hashes(parameters, observations),
        sampled=sampled,
        fixed=fixed,
        convergence=figures,
        warnings=sampling.shortfalls(figures, "the climate"),
        **described,
    )
    groups |= climate_checks.predictive_groups(replicas, observations, sample)
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=attrs),
            "prior": prior,
            "assessment": climate_checks.assessment(values),
            **groups,
        }
    )
