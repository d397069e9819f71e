"""Fit growth and carbon intensity to the record up to 2018, and check the fit out of sample."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field
from threadpoolctl import threadpool_limits

from bayes_fund.bundled import digest, table
from bayes_fund.dynamics.economy import deviations
from bayes_fund.errors import InputError
from bayes_fund.inference import sampling
from bayes_fund.inference.growth import forecast, model, paths
from bayes_fund.inference.growth.record import GrowthRecord
from bayes_fund.inputs import priors, scenarios
from bayes_fund.inputs.growth import GROUPS
from bayes_fund.inputs.options import Whole
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.readers.places import WORLD, countries
from bayes_fund.storage.stored import attributes

EARLY_END = 1990  # a second fit stops here, and forecasts the rest


class GrowthOptions(sampling.Sampling):
    draws: Annotated[Whole, Field(ge=20, le=20_000)] = 1500
    tune: Annotated[Whole, Field(ge=20, le=20_000)] = 500
    set: dict[str, float] = {}  # noqa: RUF012 (pydantic copies defaults)
    priors: dict[str, dict[str, Any]] = {}  # noqa: RUF012


def parameters_for(options: GrowthOptions) -> Parameters:
    parameters = {name: p for name, p in priors.declared().items() if p.topic == "growth_fit"}
    changed = {*options.priors, *(target.partition("[")[0] for target in options.set)}
    foreign = sorted(changed - set(parameters))
    if foreign:
        raise InputError(
            f"'{foreign[0]}' is not part of the fit of growth. Give it to `run` instead."
        )
    parameters = priors.with_priors(parameters, options.priors)
    parameters = priors.with_settings(parameters, options.set, countries())
    for name in (name for name in parameters if name.endswith(("_memory", "_tail", "_ratio"))):
        if not parameters[name].uncertain and parameters[name].prior["value"] <= 0:
            raise InputError(f"'{name}' must be above 0.")
    return parameters


def input_hashes(parameters: Parameters, rows: pd.DataFrame) -> dict[str, str]:
    """A stored fit is stale when these, or the equations' version, no longer match."""
    return {
        "priors": digest(
            {n: (p.prior.kind, dict(p.prior.arguments)) for n, p in parameters.items()}
        ),
        "data": digest(rows.to_csv(lineterminator="\n"), countries().region_index),
    }


def sampled(
    parameters: Parameters,
    record: GrowthRecord,
    subjects: Sequence[str],
    how: sampling.Sampling,
    progress: bool = False,
) -> tuple[dict[str, xr.Dataset], Arrays]:
    """The sampler's groups, and every value by draw, the fixed ones too."""
    used = {n: p for n, p in parameters.items() if p.group in map(GROUPS.get, subjects)}
    compiled = sampling.compile_nuts(model.growth_model(used, record, subjects))
    # On matrices this small, BLAS's threads make each gradient twenty times slower.
    with threadpool_limits(1, "blas"):
        groups = sampling.sample(compiled, how, progress, target_accept=0.9)
    count = how.chains * how.draws
    values = {n: x.to_numpy().reshape(count, *x.shape[2:]) for n, x in groups["posterior"].items()}
    fixed = {n: np.full(count, p.prior["value"]) for n, p in used.items() if not p.uncertain}
    return groups, values | fixed


def _shapes(values: Arrays, scalars: Arrays, record: GrowthRecord) -> dict[str, xr.DataArray]:
    medians = {name: float(np.median(x)) for name, x in scalars.items()}
    return {
        **{f"{x}_{at}_loadings": paths.loadings(medians, x, at) for x, at in deviations.COMPONENTS},
        **forecast.volatilities(values, record),
    }


def _implied(scalars: Arrays, shapes: dict[str, xr.DataArray], like: xr.Dataset, seed: int) -> Any:
    """The groups that say what the posterior means for the century."""
    ahead = paths.outlook(scalars, shapes, seed)
    levels = forecast.QUANTILES
    bands = ahead.quantile(list(levels.values()), "sample").assign_coords(quantile=list(levels))
    population, per_head = scenarios.planned_paths("ssp2")
    incomes = np.column_stack([np.average(per_head, axis=1, weights=population), per_head])
    years = ahead.year.to_numpy() - BASE_YEAR
    planned = 100 * np.log(incomes[years] / incomes[0]) / years[:, None]
    p = paths.named(scalars)
    by_draw = {x: paths.computed(deviations.spread_in_2100(p, x, "world"))() for x in GROUPS}
    by_draw["world_growth"] = ahead.sel(year=2100, code=WORLD).to_numpy()
    shape = like.sizes["chain"], like.sizes["draw"]
    return {
        "outlook": bands.to_dataset("quantile").assign(
            sd=ahead.std("sample"), scenario=(("year", "code"), planned)
        ),
        "world_spread": xr.Dataset(
            {name: (("chain", "draw"), x.reshape(shape)) for name, x in by_draw.items()}
        ),
    }


def fit(options: GrowthOptions, progress: bool, **described: Any) -> xr.DataTree:
    rows, parameters = table("growth_record"), parameters_for(options)
    record, early = (GrowthRecord.until(year, rows) for year in (BASE_YEAR, EARLY_END))
    groups, values = sampled(parameters, record, list(GROUPS), options, progress)
    early_groups, early_values = sampled(parameters, early, ["growth"], options, progress)
    figures, early_figures = sampling.convergence(groups), sampling.convergence(early_groups)
    held_out = rows[(rows.start >= EARLY_END) & (rows.end <= BASE_YEAR)]
    forecasts = [
        forecast.forecast(early_values, early, held_out, options.seed),
        forecast.forecast(values, record, rows[rows.start >= BASE_YEAR], options.seed),
    ]
    names = [name for name, p in parameters.items() if p.uncertain]
    posterior = groups["posterior"][names]
    rng, prior = np.random.default_rng(options.seed), posterior.copy()
    for name in names:
        p = parameters[name]
        posterior[name].attrs = {"long_name": p.meaning, "units": p.unit}
        prior[name] = posterior[name].copy(data=p.prior.quantile(rng.random(posterior[name].shape)))
    scalars = {name: values[name] for name in parameters}
    shapes = _shapes(values, scalars, record)
    attrs = attributes(
        "growth_fit",
        seed=options.seed,
        config=options.model_dump_json(),
        equations_version=deviations.GROWTH_EQUATIONS_VERSION,
        input_hashes=input_hashes(parameters, rows),
        sampled=names,
        fixed={name: float(values[name][0]) for name in parameters if name not in names},
        convergence=figures,
        early_convergence=early_figures,
        warnings=sampling.shortfalls(figures, "growth")
        + sampling.shortfalls(early_figures, f"the check fitted to {EARLY_END}"),
        **described,
    )
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=attrs),
            "posterior": posterior,
            "sample_stats": groups["sample_stats"],
            "prior": prior,
            "paths": xr.Dataset(shapes),
            "forecasts": pd.concat(forecasts, ignore_index=True).rename_axis("row").to_xarray(),
            **_implied(scalars, shapes, groups["posterior"], options.seed),
        }
    )
