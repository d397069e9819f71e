"""The climate of a run: its equations, its given series, and its calibration."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund import bundled
from bayes_fund.dynamics.climate import CLIMATES
from bayes_fund.dynamics.climate.base import Climate
from bayes_fund.dynamics.climate.coupled.system import MEASURED, PROJECTED
from bayes_fund.dynamics.climate.tipping import ELEMENTS, WithTipping
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import priors, scenarios
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part, Sources
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.scenarios import BASE_YEAR, EXPECTED, MIDDLE_PATHWAY, Arrays
from bayes_fund.storage.stored import described, open_result

COUPLED, OLD = "coupled", "two_layer"
CLIMATE_POSTERIOR = bundled.MODELS / "climate_posterior.nc"  # of version 0.1.0, never made again
POSTERIORS = {COUPLED: bundled.MODELS / "climate_coupled_posterior.nc", OLD: CLIMATE_POSTERIOR}
NATURAL_FORCERS = ("solar_forcing", "volcanic_forcing")
# Whose halogens, ozone and minor agents go with a scenario's computed emissions. Otherwise ssp245's.
PATHWAY_OF = {"ssp1": "ssp126", "ssp3": "ssp370", "ssp4": "ssp460", "ssp5": "ssp585"}
PRIOR_ROWS = 4096
NO_TIPPING = "none"


def climate_history(model: str, last_year: int, natural: bool = False) -> Arrays:
    """The climate's observed drivers from 1751. `natural` adds the sun and volcanoes."""
    history = bundled.table("climate_history").merge(bundled.table("forcing_history").ffill())
    history = history[history.year <= last_year]
    given = (*CLIMATES[model].reads, *(NATURAL_FORCERS if natural else ()))
    return {name: history[name].to_numpy(float) for name in ("year", *scenarios.EMITTED, *given)}


def given_series(model: str, pathway: str) -> Arrays:
    """What the climate reads beside emissions, from 2018 to 2300."""
    if model != COUPLED:
        return scenarios.pathway_drivers(pathway, CLIMATES[model].reads)
    path = bundled.table("forcing_pathways").query("pathway == @pathway")
    in_2018 = bundled.table("forcing_history").set_index("year").loc[BASE_YEAR]
    held = {name: np.full(len(path), in_2018[name]) for name in MEASURED}
    return held | {name: path[name].to_numpy() for name in PROJECTED}


def climate_parameters(model: str) -> Parameters:
    """All that this climate reads, in a national model or a calibration."""
    others = ["countries", "observations"]
    shared = priors.needed(others)
    own = priors.needed([*others, *CLIMATES[model].needs])
    return {name: p for name, p in own.items() if name not in shared}


def carbon_correlations(parameters: Parameters) -> pd.DataFrame:
    """Among those of the carbon cycle's jointly normal parameters that keep their declared prior."""
    correlations = bundled.table("carbon_correlations").set_index("parameter")
    declared = priors.declared()
    kept = [n for n in correlations if n in parameters and parameters[n] is declared[n]]
    return correlations.loc[kept, kept]


def correlated_draws(parameters: Parameters, count: int, rng: np.random.Generator) -> Arrays:
    """Of those parameters, from their joint prior."""
    correlations = carbon_correlations(parameters)
    normal = np.linalg.cholesky(correlations) @ rng.normal(size=(len(correlations), count))
    marginals = (parameters[name].prior for name in correlations)
    return {
        name: x["mu"] + x["sigma"] * z
        for name, x, z in zip(correlations, marginals, normal, strict=True)
    }


def _accepts(parameters: Parameters, name: str, entry: Mapping[str, Any] | None) -> bool:
    try:
        return name in priors.with_priors(parameters, {name: entry} if entry else {})
    except InputError:
        return False


def _named(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in sorted(names))


def fitting(
    settings: Iterable[str], own_priors: Mapping[str, Mapping[str, Any]], instead: str = ""
) -> tuple[str, list[str]]:
    """The coupled climate, or the old one with a warning if the user's parameters need that.

    A prior needs it too if it only amends the old distribution, as a gamma's `shape` does.
    `instead` is advice, where the old climate cannot be had.
    """
    given = {target.partition("[")[0]: None for target in settings} | dict(own_priors)
    new, old = (
        {name for name, entry in given.items() if _accepts(parameters, name, entry)}
        for parameters in map(climate_parameters, (COUPLED, OLD))
    )
    if not old - new:
        return COUPLED, []
    reason = f"What you gave for {_named(old - new)} applies only to the climate of version 0.1.0"
    if instead:
        raise InputError(f"{reason}. {instead}")
    if new - old:
        raise InputError(f"{reason}, and for {_named(new - old)} only to today's. Keep to one.")
    return OLD, [
        f"{reason}, so that climate is used: it warms less than today's, and its carbon sinks "
        "never weaken. `bayes-fund list parameters` shows today's parameters."
    ]


def calibrated_model(tree: xr.DataTree) -> str:
    return str(tree.attrs.get("climate_model", OLD))


def _tipping_names(options: Options) -> tuple[str, ...]:
    names = {choose("tipping point", name, (*ELEMENTS, NO_TIPPING)) for name in options.tipping}
    if NO_TIPPING in names and len(names) > 1:
        raise InputError(f"--tipping {NO_TIPPING} cannot be given beside another tipping point.")
    if names - {NO_TIPPING} and options.places == "regions":
        raise InputError("--tipping needs a national model: add --model posterior or fund39n.")
    return tuple(name for name in ELEMENTS if name in names)


def settled(options: Options) -> tuple[Options, list[str]]:
    model, warnings = choose("climate_model", options.climate_model, CLIMATES), list[str]()
    if options.places == "regions" and model != "one_box":
        raise InputError('A model of regions needs climate_model "one_box".')
    if options.climate != "prior" and model not in POSTERIORS:
        raise InputError(
            "--climate takes a calibration of the two-layer climate: add --model posterior."
        )
    instead = ""
    if options.climate not in ("prior", "posterior"):  # a calibration brings its own equations
        stored = calibrated_model(open_result(Path(options.climate), "calibration"))
        model = choose("climate_model", stored, POSTERIORS)
        instead = f"{options.climate} is a calibration of today's climate: leave out one of them."
    if model == COUPLED:
        model, warnings = fitting(options.set, options.priors, instead)
    return options.model_copy(
        update={"climate_model": model, "tipping": _tipping_names(options)}
    ), warnings


def _unconditioned(options: Options) -> Part[Climate]:
    model = options.climate_model
    if options.places == "regions":
        return Part(CLIMATES[model])
    pathway = MIDDLE_PATHWAY
    if options.emissions and options.emissions != EXPECTED:
        pathway = options.emissions
    elif model == COUPLED and not options.emissions:
        pathway = PATHWAY_OF.get(str(options.scenario), MIDDLE_PATHWAY)
    elements = tuple(ELEMENTS[name] for name in options.tipping)
    return Part(
        WithTipping(CLIMATES[model], elements) if elements else CLIMATES[model],
        yearly=given_series(model, pathway),
        history=climate_history(model, BASE_YEAR - 1),
    )


def _joint_priors(options: Options) -> tuple[Joint, ...]:
    """The rows are the same whatever the user replaces, so that the others keep their draws."""
    parameters = climate_parameters(options.climate_model)
    drawn = correlated_draws(parameters, PRIOR_ROWS, np.random.default_rng(0))
    columns = {name: x for name, x in drawn.items() if name not in options.priors}
    if not columns:
        return ()
    modes = {name: float(parameters[name].prior.mode()) for name in columns}
    joint = Joint.even("carbon_cycle_draw", "gas_cycles", columns, modes)
    return (replace(joint, conditioned=False),)


def _warnings(options: Options, tree: xr.DataTree, calibrated: Iterable[str]) -> tuple[str, ...]:
    warnings = [f"In the climate calibration: {text}" for text in described(tree, "warnings")]
    if int(tree.attrs["equations_version"]) != CLIMATES[options.climate_model].version:
        warnings.append(
            f"{options.climate} was made with other climate equations. Calibrate again."
        )
    for name in sorted(options.set.keys() & calibrated):
        if options.set[name] != described(tree, "fixed").get(name):
            warnings.append(
                f"{name}={options.set[name]:g} is an intervention: the other climate parameters "
                "keep their posterior, so the draws need not match the observations. To condition "
                "on this value, use `bayes-fund calibrate --set`."
            )
    return tuple(warnings)


def load(options: Options, sources: Sources) -> Part[Climate]:
    part = _unconditioned(options)
    if options.climate == "prior":
        return replace(part, joints=_joint_priors(options))
    shipped = options.climate == "posterior"
    path = POSTERIORS[options.climate_model] if shipped else Path(options.climate)
    tree = open_result(path, "calibration")
    sampled, fixed = described(tree, "sampled"), described(tree, "fixed")
    uninformed = set(described(tree, "uninformed") if "uninformed" in tree.attrs else ())
    calibrated = {*sampled, *fixed} - uninformed
    replaced = sorted(calibrated & set(options.priors))
    if replaced:
        raise InputError(
            f"'{replaced[0]}' was calibrated on observations, so a new prior for it needs a new "
            "calibration: run `bayes-fund calibrate --priors FILE --out DIR`, then give `run` "
            "--climate DIR. Or give --climate prior, which ignores the observations."
        )
    # What the record cannot inform keeps a prior: the run's, else the calibration's, else ours.
    config = described(tree, "config")
    taken = calibrated | ({*config["priors"], *config["set"]} - options.priors.keys())
    columns = {n: tree["posterior"][n].to_numpy().ravel() for n in sampled if n in taken}
    medians = {name: float(np.median(draws)) for name, draws in columns.items()}
    order = columns.get("climate_sensitivity")
    if "derived" in tree.children:
        order = tree["derived"]["pulse_weight"].to_numpy().ravel()
    joints = [Joint.even("climate_draw", "climate_response", columns, medians)] if columns else []
    return replace(
        part,
        joints=tuple(replace(joint, order=order) for joint in joints),
        fixed={name: x for name, x in fixed.items() if name in taken},
        warnings=_warnings(options, tree, calibrated),
    )


def restore(options: Options, tree: xr.DataTree) -> Part[Climate]:
    return _unconditioned(options)
