"""Condition a climate on the record up to 2018."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.bundled import digest
from bayes_fund.dynamics.climate import CLIMATES
from bayes_fund.errors import InputError, choose
from bayes_fund.inference import sampling
from bayes_fund.inference.climate import climate_checks, climate_model, pulses
from bayes_fund.inference.climate.climate_model import RECORDS
from bayes_fund.inference.climate.whitening import compile_whitened
from bayes_fund.inputs import climate, priors
from bayes_fund.inputs.climate import COUPLED, OLD
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.readers.places import countries
from bayes_fund.storage.stored import attributes

CLIMATE_OF = {"posterior": COUPLED, "posterior_v1": OLD}


class CalibrationOptions(sampling.Sampling):
    model: str = "posterior"
    set: dict[str, float] = {}  # noqa: RUF012 (pydantic copies defaults)
    priors: dict[str, dict[str, Any]] = {}  # noqa: RUF012


def climate_for(options: CalibrationOptions) -> tuple[str, list[str]]:
    """A key of `CLIMATES`, and a warning if the user's parameters made it the old one."""
    model = CLIMATE_OF[choose("model to calibrate", options.model, CLIMATE_OF)]
    return climate.fitting(options.set, options.priors) if model == COUPLED else (model, [])


def parameters_for(options: CalibrationOptions) -> Parameters:
    parameters = climate_model.calibrated_parameters(climate_for(options)[0])
    given = {*options.priors, *(target.partition("[")[0] for target in options.set)}
    foreign = sorted(given - set(parameters))
    if foreign:
        raise InputError(
            f"'{foreign[0]}' is not part of the calibrated climate. Give it to `run` instead."
        )
    return priors.with_settings(
        priors.with_priors(parameters, options.priors), options.set, countries()
    )


def input_hashes(model: str, parameters: Parameters, observations: pd.DataFrame) -> dict[str, str]:
    """A stored calibration is stale when these, or the equations' version, no longer match."""
    fitted = observations[observations.year <= BASE_YEAR]
    correlations = climate.carbon_correlations(parameters)
    return {
        "priors": digest(
            {n: (p.prior.kind, dict(p.prior.arguments)) for n, p in parameters.items()},
            RECORDS[model].quantities,
            *correlations.to_numpy(),
        ),
        "data": digest(
            climate.climate_history(model, BASE_YEAR, natural=True),
            fitted[["year", "value", "error"]].to_numpy(float),
        ),
    }


def _sampled(
    model: str, options: CalibrationOptions, observations: pd.DataFrame, progress: bool
) -> dict[str, xr.Dataset]:
    fit = climate_model.calibration_model(model, parameters_for(options), observations)
    if model == COUPLED:
        return sampling.sample(compile_whitened(fit), options, progress, target_accept=0.95)
    # The carbon cycle's parameters are strongly correlated, which a low-rank mass matrix learns.
    compiled = sampling.compile_nuts(fit)
    return sampling.sample(compiled, options, progress, adaptation="low_rank", target_accept=0.95)


def _from_priors(parameters: Parameters, count: int, rng: np.random.Generator) -> Arrays:
    drawn = {n: p.prior.quantile(rng.random(count)) for n, p in parameters.items() if p.uncertain}
    return drawn | climate.correlated_draws(parameters, count, rng)


def calibrate(
    options: CalibrationOptions,
    progress: bool,
    observations: pd.DataFrame | None = None,
    **described: Any,
) -> xr.DataTree:
    (model, warnings), parameters = climate_for(options), parameters_for(options)
    observations = climate_model.observed(model) if observations is None else observations
    groups = _sampled(model, options, observations, progress)
    posterior, figures = groups["posterior"], sampling.convergence(groups)
    sample = {dim: posterior[dim].to_numpy() for dim in ("chain", "draw")}
    prior, rng = xr.Dataset(coords=sample), np.random.default_rng(options.seed)
    for name, x in _from_priors(parameters, options.chains * options.draws, rng).items():
        prior[name] = (tuple(sample), x.reshape(options.chains, -1))
        if name not in posterior:  # the record cannot inform it
            posterior[name] = prior[name]
        about = {"long_name": parameters[name].meaning, "units": parameters[name].unit}
        prior[name].attrs, posterior[name].attrs = about, about
    groups["posterior"] = posterior[[*prior.data_vars, *(n for n in posterior if n not in prior)]]
    fixed = {name: float(p.prior["value"]) for name, p in parameters.items() if not p.uncertain}
    values = {name: np.array(x) for name, x in fixed.items()}
    values |= {str(name): x.to_numpy().ravel() for name, x in posterior.items()}
    replicas = climate_checks.replicate(model, values, observations, options.seed)
    attrs = attributes(
        "calibration",
        seed=options.seed,
        config=options.model_dump_json(),
        climate_model=model,
        equations_version=CLIMATES[model].version,
        input_hashes=input_hashes(model, parameters, observations),
        sampled=list(prior.data_vars),
        fixed=fixed,
        uninformed=RECORDS[model].uninformed,
        convergence=figures,
        warnings=warnings + sampling.shortfalls(figures, "the climate"),
        **described,
    )
    groups |= climate_checks.predictive_groups(model, replicas, observations, sample)
    groups |= pulses.experiments(values, sample) if model == COUPLED else {}
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=attrs),
            "prior": prior,
            "assessment": climate_checks.assessment(model, values),
            **groups,
        }
    )
