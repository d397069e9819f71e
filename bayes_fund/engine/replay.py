"""Run one stored draw again, and keep every variable."""

import numpy as np
import xarray as xr

from bayes_fund.dynamics.trajectories import trajectories as every_variable
from bayes_fund.engine import draws
from bayes_fund.engine.record import unit
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs.experiment import Experiment, restore
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.stored import described

MONEY = "billion 1995 US$"
UNITS = {
    MONEY: "income capital market_loss loss abatement_cost",
    "1995 US$": "income_per_head",
    "million": "population",
    "people": "deaths emigrants immigrants",
    "km²": "area land_lost",
    "km², as if the country had its region's whole coast": "dryland_lost wetland_lost dryland_limit",
    "people/km²": "density",
    "°C": "temperature deep_temperature",
    "ppm": "co2",
    "ppb": "ch4 n2o",
    "ppt": "sf6",
    "W/m²": "forcing",
    "m": "sea_level",
    "Mt C": "co2_emissions fossil_co2 biosphere",
    "Mt": "ch4_emissions",
    "Mt N": "n2o_emissions",
    "kt": "sf6_emissions",
    f"Mt C/{MONEY}": "carbon_intensity",
}


def _unit(name: str) -> str:
    name = "deaths" if name.endswith("_deaths") else "co2" if name.startswith("co2_box") else name
    return next((text for text, names in UNITS.items() if name in names.split()), "1")


def trajectories(experiment: Experiment, values: Arrays) -> xr.Dataset:
    """`values` holds one draw of any parameters; the others take their best guess."""
    reference = draws.best_guess(experiment) | values
    simulator = Simulator(experiment, every_variable, reference=reference, width=1)
    raw, options = simulator.call({}), experiment.options

    def of(kind: str) -> Arrays:
        return {key.removeprefix(kind): x for key, x in raw.items() if key.startswith(kind)}

    losses, marginal = (
        np.stack(list(of(kind).values()), axis=-1) for kind in ("loss/", "marginal/")
    )
    data = {name: (("year", "country"), x) for name, x in of("place/").items()}
    data |= {name: (("year",), x) for name, x in of("world/").items()}  # type: ignore[misc]
    dataset = xr.Dataset(
        {
            **data,
            "loss": (("year", "country", "sector"), losses),
            "marginal_damage": (
                ("year", "emission_year", "country", "sector"),
                experiment.prices * marginal,
            ),
            "marginal_warming": (("year", "emission_year"), raw["marginal_warming"]),
            "discount_factor": (
                ("year", "discount", "emission_year", "country"),
                raw["discount_factor"],
            ),
        },
        {
            "year": experiment.years,
            "country": list(experiment.places.codes),
            "sector": list(of("loss/")),
            "emission_year": list(options.year),
            "discount": list(options.discount),
        },
    )
    own = {name: x for part in experiment.parts for name, x in part.equations.units.items()}
    for name, variable in dataset.items():
        variable.attrs["units"] = own.get(name) or _unit(name)
    dataset["marginal_damage"].attrs["units"] = unit(experiment)
    dataset["marginal_warming"].attrs["units"] = f"°C/t{options.gas}"
    return dataset


def replay(tree: xr.DataTree, drawn: xr.Dataset | None) -> xr.Dataset:
    """`drawn` holds one draw's parameters; without it, the best guess is run."""
    constants = tree["constant_data"]
    stored = {name: np.array(x) for name, x in described(constants, "best_guess").items()}
    stored |= {name: x.to_numpy() for name, x in (drawn or {}).items()}
    return trajectories(restore(tree), {name: x[None] for name, x in stored.items()})
