"""Write a run's `result.nc` from its batches, one at a time."""

import contextlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import draws
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.priors import declared
from bayes_fund.inputs.recipes import interventions
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import REGIONS
from bayes_fund.storage.netcdf import DrawWriter, rounded_to_bits
from bayes_fund.storage.stored import attributes

CASE = ("country", "year", "discount")
# Dimensions after chain and draw, what it is, and its unit where that is not the NSCC's.
OUTPUTS = {
    "nscc": (CASE, "national social cost", None),
    "nscc_world": (CASE[1:], "sum of the national social costs", None),
    "nscc_sector": ((*CASE, "sector"), "national social cost by sector", None),
    "nscc_extrapolated": (CASE, "its part in years warmer than the evidence on damages", None),
    "anchor_income": (CASE, "income per head in whose dollars the cost is stated", "US$"),
    "emissions": (CASE[:2], "each country's emissions of the gas, without land use", "t"),
    "temperature": (("time",), "warming that humans have caused", "°C"),
    "co2": (("time",), "CO2 concentration", "ppm"),
    "sea_level": (("time",), "sea-level rise since 1950", "m"),
    "co2_emissions": (("time",), "the world's CO2 emissions, with land use", "Gt CO2"),
    "income_per_head": (("country", "decade"), "income per head", "US$"),
    "loss_share": (("country", "decade"), "all losses over income", "1"),
    "world_income_per_head": (("decade",), "the world's income per head", "US$"),
    "world_loss_share": (("decade",), "the world's losses over its income", "1"),
}
# Most of a file is these draws, so they keep only so many binary digits, in single precision.
# 20 is within 5e-7. 12 is within about 1e-4, for those that are only drawn or given as shares.
SINGLE_PRECISION = {
    "nscc_sector": 20,
    "nscc_extrapolated": 12,
    "income_per_head": 12,
    "loss_share": 12,
}
# These keep 24, which is within 3e-8. Costs and parameters are kept exactly.
SHORTENED = ("anchor_income", "emissions", "temperature", "co2", "sea_level", "co2_emissions")
BITS = SINGLE_PRECISION | dict.fromkeys(SHORTENED, 24)


def unit(experiment: Experiment) -> str:
    options = experiment.options
    basis = " at purchasing power parity" if options.income_basis == "ppp" else ""
    return f"{options.price_year} US$/t{options.gas}{basis}"


def run_attributes(kind: str, experiment: Experiment, command: str, **more: Any) -> dict[str, Any]:
    options = experiment.options
    of_parts: dict[str, Any] = {"damage_forms": [], "damage_data_limit": float("nan")}
    for part in experiment.parts:
        of_parts |= part.attributes
    return attributes(
        kind,
        unit=unit(experiment),
        seed=options.seed,
        config=options.model_dump_json(),
        command=command,
        interventions=interventions(options),
        input_hashes=experiment.hashes(),
        rules={rule.spec: rule.description for rule in experiment.rules},
        notes=experiment.notes,
        warnings=experiment.warnings,
        **of_parts | more,
    )


def coordinates(experiment: Experiment) -> dict[str, Any]:
    return {
        "country": list(experiment.places.codes),
        "year": list(experiment.options.year),
        "discount": list(experiment.options.discount),
        "sector": list(experiment.damages.equations.sectors),
        "time": experiment.years,
        "decade": experiment.years[experiment.structure(1).decades(len(experiment.years))],
        **{dim: list(REGIONS) for dim in ("region", "destination", "origin")},
    }


def _describe(experiment: Experiment, name: str) -> tuple[tuple[str, ...], dict[str, str]]:
    if name in OUTPUTS:
        dims, meaning, own_unit = OUTPUTS[name]
        return dims, {"long_name": meaning, "units": own_unit or unit(experiment)}
    if name.startswith(LIMIT):
        return (), {"long_name": experiment.structure(1).limits[name.removeprefix(LIMIT)]}
    parameter = experiment.parameters.get(name) or declared().get(name)
    if parameter:
        return parameter.dims, {"long_name": parameter.meaning, "units": parameter.unit}
    if name == "damage_form":
        forms = " ".join(experiment.damages.attributes["damage_forms"])
        return (), {"long_name": "index into `forms`", "forms": forms}
    return (), {}


def _dataset(experiment: Experiment, arrays: Arrays, coords: Mapping[str, Any]) -> xr.Dataset:
    variables = {}
    for name, x in arrays.items():
        dims, attrs = _describe(experiment, name)
        variables[name] = (dims, x, attrs)
    used = {dim for dims, _, _ in variables.values() for dim in dims}
    return xr.Dataset(variables, {dim: labels for dim, labels in coords.items() if dim in used})


def write_run(
    path: Path,
    experiment: Experiment,
    guess: Arrays,
    batches: Iterable[Arrays],
    command: str,
    sectors: Path,
) -> None:
    """With no batches, the best `guess` stands as the one draw.

    The draws by sector go to the file `sectors`, which may be `path` itself.
    """
    coords = coordinates(experiment)
    count = 1 if experiment.options.best_guess else experiment.options.draws
    values = {name: x[0] for name, x in draws.best_guess(experiment).items()}
    fixed = {name: x for name, x in values.items() if name in experiment.options.set}
    best, constants = (_dataset(experiment, x, coords) for x in (guess, fixed))
    # As 170 variables, these would take seconds to write and to open.
    constants.attrs["best_guess"] = json.dumps({name: x.tolist() for name, x in values.items()})
    drawn = {name: values[name] for name in draws.uncertain(experiment)}
    for part in experiment.parts:
        constants.update(part.kept)
    sampled = "posterior" if experiment.conditioned else "prior"
    predictive, sample = f"{sampled}_predictive", {"chain": [0], "draw": np.arange(count)}
    groups = {
        "/": xr.Dataset(attrs=run_attributes("run", experiment, command)),
        "best_guess": best,
        "constant_data": constants,
        predictive: xr.Dataset(coords={**sample, **best.coords}),
        sampled: xr.Dataset(coords={**sample, **_dataset(experiment, drawn, coords).coords}),
    }
    xr.DataTree.from_dict(groups).to_netcdf(path, engine="h5netcdf")
    if experiment.options.best_guess:
        only = guess | {Layout.PARAMETER + name: x for name, x in drawn.items()}
        batches = [{name: np.asarray(x)[None] for name, x in only.items()}]
    if sectors != path:
        xr.DataTree.from_dict({predictive: groups[predictive]}).to_netcdf(
            sectors, engine="h5netcdf"
        )
    with contextlib.ExitStack() as stack:
        files = {x: stack.enter_context(h5py.File(x, "a")) for x in {path, sectors}}
        writers: dict[str, DrawWriter] = {}
        first = 0
        for batch in batches:
            for key, x in batch.items():
                shorten = key in BITS and not experiment.options.best_guess
                if key not in writers:
                    name = key.removeprefix(Layout.PARAMETER)
                    file = files[sectors if name == "nscc_sector" else path]
                    group = file[predictive if name == key else sampled]
                    dims, attrs = _describe(experiment, name)
                    dtype = np.float32 if shorten and key in SINGLE_PRECISION else float
                    writers[key] = DrawWriter(group, name, ("chain", "draw", *dims), dtype, attrs)
                writers[key].write(first, (rounded_to_bits(x, BITS[key]) if shorten else x)[None])
            first += len(batch["nscc"])
