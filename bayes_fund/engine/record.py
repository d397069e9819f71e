"""What a run stores: the tree of `result.nc`, made from its batches."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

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
from bayes_fund.storage.gathering import gathered
from bayes_fund.storage.stored import attributes
from bayes_fund.storage.workspace import Workspace

CASE = ("country", "year", "discount")
# Dimensions after chain and draw, what it is, and its unit where that is not the NSCC's.
OUTPUTS = {
    "nscc": (CASE, "national social cost", None),
    "nscc_world": (CASE[1:], "sum of the national social costs", None),
    "nscc_sector": ((*CASE, "sector"), "national social cost by sector", None),
    "nscc_study": ((*CASE, "study"), "a sector's national social cost by each rival study", None),
    "extra_deaths": (CASE[:2], "extra deaths up to 2100", "people per million tonnes"),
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
        "study": list(experiment.damages.equations.studies),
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


def run_tree(
    space: Workspace, experiment: Experiment, guess: Arrays, batches: Iterable[Arrays], command: str
) -> xr.DataTree:
    """With no batches, the best `guess` stands as the one draw."""
    coords = coordinates(experiment)
    values = {name: x[0] for name, x in draws.best_guess(experiment).items()}
    fixed = {name: x for name, x in values.items() if name in experiment.options.set}
    best, constants = (_dataset(experiment, x, coords) for x in (guess, fixed))
    # As 170 variables, these would take seconds to write and to open.
    constants.attrs["best_guess"] = json.dumps({name: x.tolist() for name, x in values.items()})
    for part in experiment.parts:
        constants.update(part.kept)

    if experiment.options.best_guess:
        only = guess | {Layout.PARAMETER + x: values[x] for x in draws.uncertain(experiment)}
        count, batches = 1, [{name: np.array([x], float) for name, x in only.items()}]
    else:
        count = experiment.options.draws
    whole = gathered(
        space,
        ({key: x[None] for key, x in batch.items()} for batch in batches),
        count,
        lambda key: (
            "chain",
            "draw",
            *_describe(experiment, key.removeprefix(Layout.PARAMETER))[0],
        ),
    )
    outputs: dict[str, xr.Variable] = {}
    parameters: dict[str, xr.Variable] = {}
    for key, variable in whole.items():
        name = key.removeprefix(Layout.PARAMETER)
        variable.attrs = _describe(experiment, name)[1]
        (outputs if name == key else parameters)[name] = variable

    sample = {"chain": [0], "draw": np.arange(count)}
    used = {dim: coords[dim] for x in parameters.values() for dim in x.dims if dim in coords}
    sampled = "posterior" if experiment.conditioned else "prior"
    groups = {
        "/": xr.Dataset(attrs=run_attributes("run", experiment, command)),
        "best_guess": best,
        "constant_data": constants,
        f"{sampled}_predictive": xr.Dataset(outputs, {**sample, **best.coords}),
        sampled: xr.Dataset(parameters, sample | used),
    }
    return xr.DataTree.from_dict(groups)
