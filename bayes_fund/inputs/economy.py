"""The economy of a run: its scenario, the user's paths, and how output becomes emissions."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from bayes_fund.dynamics.economy.emissions import FundEmissions, Prescribed
from bayes_fund.dynamics.economy.system import Economy
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import paths, scenarios
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part, Sources
from bayes_fund.inputs.rffsp import Trajectories
from bayes_fund.inputs.scenarios import YEARS, Arrays
from bayes_fund.readers.places import countries

NATIONAL_ONLY = ("scenario", "emissions", "population", "gdp", "rffsp")
PLANNED = ("scenario_population", "scenario_income_per_head")
RFFSP_RUN = "rffsp_run"


def settled(options: Options) -> tuple[Options, list[str]]:
    names: dict[str, str | None] = {}
    if options.places == "regions":
        for name in (name for name in NATIONAL_ONLY if getattr(options, name)):
            raise InputError(f"--{name} needs a national model: add --model posterior or fund39n.")
        if options.income_basis == "ppp":
            raise InputError("--income-basis ppp needs a national model: add --model posterior.")
        return options, []
    if re.fullmatch(r"ssp\d\d\d", _compact(options.scenario or "")):
        raise InputError(
            f"'{options.scenario}' names a path of emissions as well as a scenario. Write "
            f"--scenario {_compact(str(options.scenario))[:4]} --emissions {options.scenario}."
        )
    names["scenario"] = choose("scenario", options.scenario or "ssp2", scenarios.SCENARIOS)
    if options.emissions:
        known = (*scenarios.pathways(), "computed")
        compact = _compact(options.emissions)
        path = choose("emissions path", compact if compact in known else options.emissions, known)
        names["emissions"] = None if path == "computed" else path
    if options.rffsp:  # a replay reads the folder again, perhaps from elsewhere
        names["rffsp"] = str(Path(options.rffsp).resolve())
    if options.rffsp and (options.population or options.gdp):
        raise InputError(
            "--rffsp gives population and GDP itself: leave out --population and --gdp."
        )
    return options.model_copy(update=names), []


def _compact(name: str) -> str:
    """ssp245, from SSP2-4.5 and the like."""
    return re.sub(r"[\W_]", "", name.casefold())


def planned_of(kept: xr.DataTree | dict[str, xr.DataArray]) -> np.ndarray | None:
    """Population and income per head by year to 2300 and country, from `constant_data`."""
    return np.array([kept[name] for name in PLANNED]) if PLANNED[0] in kept else None


def _national(options: Options, planned: np.ndarray) -> Part[Economy]:
    """`planned` is at market rates, and is stored so, whatever the run's income basis."""
    population, per_head = planned[0], planned[1] * scenarios.ppp_factor(options.income_basis)
    base_income = population[0] * per_head[0] / 1000
    yearly = scenarios.national_drivers(str(options.scenario), options.emissions, base_income)
    labels = {"scenario_year": YEARS, "country": list(countries().codes)}
    rffsp = trajectories(options)
    # RFF's trajectories bring their own uncertainty about population and growth.
    shocked = ~np.isin(countries().codes, rffsp.covered if rffsp else [])
    return Part(
        Economy(Prescribed() if options.emissions else FundEmissions()),
        constants=scenarios.national_constants(options.income_basis) | {"shocked": shocked},
        yearly=yearly | scenarios.path_drivers(population[:, None], per_head[:, None]),
        kept={name: xr.DataArray(x, labels) for name, x in zip(PLANNED, planned, strict=True)},
    )


def _regional(options: Options) -> Part[Economy]:
    return Part(Economy(FundEmissions()), yearly=scenarios.regional_drivers(options.last_year))


def trajectories(options: Options) -> Trajectories | None:
    if not options.rffsp:
        return None
    return Trajectories.open(Path(options.rffsp), scenarios.ppp_factor(options.income_basis))


def drawn_drivers(rffsp: Trajectories, planned: np.ndarray, runs: np.ndarray) -> Arrays:
    """The yearly drivers of draws that take these RFF-SP files, with a draw axis after the year."""
    read = {run: rffsp.paths(run, *planned) for run in set(runs)}
    return scenarios.path_drivers(*np.stack([read[run] for run in runs], axis=2))


def load(options: Options, sources: Sources) -> Part[Economy]:
    """`sources["planned"]`, if there, stands for the scenario and the user's tables together."""
    if options.places == "regions":
        return _regional(options)
    planned, notes = sources.get("planned"), list[str]()
    if planned is None:
        tables = {name: sources[name] for name in ("population", "gdp") if name in sources}
        usual = np.stack(scenarios.planned_paths(str(options.scenario)))
        planned, notes = paths.users_paths(tables, options.select, usual)
    part = replace(_national(options, planned), notes=tuple(notes))
    if rffsp := trajectories(options):
        runs = {RFFSP_RUN: np.array(list(rffsp.files), dtype=float)}
        note = (
            f"Each draw takes population and growth from one of {len(rffsp.files):,} RFF-SP files, "
            f"for {len(rffsp.covered)} countries; {len(countries().codes) - len(rffsp.covered)} "
            "kept the scenario's."
        )
        joint = Joint.even("rffsp_draw", "rffsp_trajectory", runs, {RFFSP_RUN: -1.0})
        part = replace(part, joints=(replace(joint, conditioned=False),), notes=(*notes, note))
    return part


def restore(options: Options, tree: xr.DataTree) -> Part[Economy]:
    planned = planned_of(tree["constant_data"])
    return _regional(options) if planned is None else _national(options, planned)
