"""The climate of a run: its equations, its given series, and its calibration."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from bayes_fund import bundled
from bayes_fund.dynamics.climate import CLIMATES
from bayes_fund.dynamics.climate.base import Climate
from bayes_fund.dynamics.climate.fund.system import CLIMATE_EQUATIONS_VERSION
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part, Sources
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.storage.stored import described, open_result

CLIMATE_POSTERIOR = bundled.MODELS / "climate_posterior.nc"
NATURAL_FORCERS = ("solar_forcing", "volcanic_forcing")


def climate_history(last_year: int, natural: bool = False) -> Arrays:
    """The climate's observed drivers from 1751. `natural` adds the sun and volcanoes."""
    history = bundled.table("climate_history").query("1750 < year <= @last_year")
    given = CLIMATES["two_layer"].reads
    columns = ("year", *scenarios.EMITTED, *given, *(NATURAL_FORCERS if natural else ()))
    return {name: history[name].to_numpy(float) for name in columns}


def settled(options: Options) -> tuple[Options, list[str]]:
    model = choose("climate_model", options.climate_model, CLIMATES)
    if options.places == "regions" and model != "one_box":
        raise InputError('A model of regions needs climate_model "one_box".')
    if options.climate != "prior" and model != "two_layer":
        raise InputError(
            "--climate takes a calibration of the two-layer climate: add --model posterior."
        )
    return options.model_copy(update={"climate_model": model}), []


def _unconditioned(options: Options) -> Part[Climate]:
    climate = CLIMATES[options.climate_model]
    if options.places == "regions":
        return Part(climate)
    return Part(
        climate,
        yearly=scenarios.pathway_drivers(options.emissions or "ssp245", climate.reads),
        history=climate_history(BASE_YEAR - 1),
    )


def load(options: Options, sources: Sources) -> Part[Climate]:
    part = _unconditioned(options)
    if options.climate == "prior":
        return part
    path = CLIMATE_POSTERIOR if options.climate == "posterior" else Path(options.climate)
    tree = open_result(path, "calibration")
    columns = {n: tree["posterior"][n].to_numpy().ravel() for n in described(tree, "sampled")}
    medians = {name: float(np.median(draws)) for name, draws in columns.items()}
    fixed = described(tree, "fixed")
    calibrated = {*columns, *fixed}
    for name in calibrated & set(options.priors):
        raise InputError(
            f"'{name}' was calibrated on observations, so a new prior for it needs a new "
            "calibration: run `bayes-fund calibrate --priors FILE --out DIR`, then give `run` "
            "--climate DIR. Or give --climate prior, which ignores the observations."
        )
    warnings = [f"In the climate calibration: {text}" for text in described(tree, "warnings")]
    if int(tree.attrs["equations_version"]) != CLIMATE_EQUATIONS_VERSION:
        warnings.append(
            f"{options.climate} was made with other climate equations. Calibrate again."
        )
    for name in sorted(calibrated & set(options.set)):
        if options.set[name] != fixed.get(name):
            warnings.append(
                f"{name}={options.set[name]:g} is an intervention: the other climate parameters "
                "keep their posterior, so the draws need not match the observations. To condition "
                "on this value, use `bayes-fund calibrate --set`."
            )
    joint = Joint.even("climate_draw", "climate_response", columns, medians)
    joint = replace(joint, order=columns.get("climate_sensitivity"))
    return replace(part, joints=(joint,), fixed=fixed, warnings=tuple(warnings))


def restore(options: Options, tree: xr.DataTree) -> Part[Climate]:
    return _unconditioned(options)
