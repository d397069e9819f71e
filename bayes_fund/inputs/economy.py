"""The economy of a run: its scenario, the user's paths, and how output becomes emissions."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from bayes_fund.dynamics.damages.fund.evidence import FUND_FARM_SHARE
from bayes_fund.dynamics.economy.emissions import (
    EmissionModel,
    FundEmissions,
    MarkerEmissions,
    Prescribed,
)
from bayes_fund.dynamics.economy.expected import WITHOUT_POLICY_ONLY, ExpectedEmissions
from bayes_fund.dynamics.economy.growth import FittedGrowth, FundGrowth
from bayes_fund.dynamics.economy.system import Economy
from bayes_fund.errors import InputError, choose, unknown
from bayes_fund.inputs import growth, markers, paths, recent, scenarios
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part, Sources
from bayes_fund.inputs.rffsp import Trajectories, emission_files
from bayes_fund.inputs.scenarios import BASE_YEAR, COMPUTED, EXPECTED, YEARS, Arrays
from bayes_fund.readers.places import countries

NATIONAL_ONLY = ("scenario", "emissions", "population", "gdp", "rffsp")
PLANNED = ("scenario_population", "scenario_income_per_head")
RFFSP_RUN = "rffsp_run"
GROWTH_NAMES = ("posterior", "fund")
FUND_GROWTH_ERROR, FUND_INTENSITY_ERRORS = (
    "income_growth_error",
    ("carbon_gain_error", "energy_gain_error"),
)


def _changed(options: Options) -> set[str]:
    return {key.partition("[")[0] for key in (*options.set, *options.priors)}


def _as_fund_has_it(options: Options) -> tuple[dict[str, str], list[str]]:
    """A change to one of FUND's parameters brings back the part of FUND that it belongs to."""
    changed = _changed(options)
    names, warnings = {}, []
    if FUND_GROWTH_ERROR in changed and options.growth != "fund":
        if options.growth != "posterior":
            raise InputError(
                f"'{FUND_GROWTH_ERROR}' is FUND's error in growth, which --growth {options.growth} "
                "replaces. Leave out one of the two."
            )
        names["growth"] = "fund"
        warnings.append(
            f"'{FUND_GROWTH_ERROR}' is FUND's error in growth, so this run uses FUND's errors in "
            "place of the fitted growth, and its intervals are narrower. --growth fund asks for that."
        )
    errors = [name for name in FUND_INTENSITY_ERRORS if name in changed]
    if errors and options.emission_model == "marker" and not options.emissions:
        names["emission_model"] = "fund"
        warnings.append(
            f"'{errors[0]}' is FUND's error in emission intensity, so this run's emissions are "
            "intensity times output with FUND's errors: not the SSP marker's, and without a limit "
            'on fossil carbon. emission_model = "fund" in a recipe asks for that.'
        )
    if FUND_FARM_SHARE in changed and options.exposure == "observed":
        warnings.append(
            f"'{FUND_FARM_SHARE}' is FUND's regional farm share, so this run uses FUND's shares in "
            "place of each country's observed one."
        )
    return names, warnings


def _growth_name(given: str) -> str:
    if given.casefold() in GROWTH_NAMES:
        return given.casefold()
    if not Path(given).exists():
        raise unknown("growth", given, GROWTH_NAMES, "Give a fit-growth folder, or fund.")
    return given


def _emissions_name(options: Options) -> str | None:
    """None stands for computed emissions, as it always has in stored results."""
    if not options.emissions:
        return None
    known, compact = (EXPECTED, COMPUTED, *scenarios.pathways()), _compact(options.emissions)
    name = choose("emissions path", compact if compact in known else options.emissions, known)
    unread = sorted(_changed(options).intersection(WITHOUT_POLICY_ONLY))
    if name == EXPECTED and unread:
        raise InputError(
            f"'{unread[0]}' moves emissions only in a world without climate policy. Give "
            "--emissions computed, or set policy_co2_level to move the expected emissions."
        )
    return None if name == COMPUTED else name


def settled(options: Options) -> tuple[Options, list[str]]:
    names: dict[str, str | None] = {
        "growth": _growth_name(options.growth),
        "emissions": _emissions_name(options),
    }
    options = options.model_copy(update=names)
    if options.places == "regions":
        given = [name for name in NATIONAL_ONLY if getattr(options, name)]
        if given:
            raise InputError(
                f"--{given[0]} needs a national model: add --model posterior or fund39n."
            )
        if options.income_basis == "ppp" or options.growth not in GROWTH_NAMES:
            flag = "--income-basis ppp" if options.income_basis == "ppp" else "--growth DIR"
            raise InputError(f"{flag} needs a national model: add --model posterior or fund39n.")
        fund = dict.fromkeys(("growth", "emission_model", "exposure"), "fund")
        return options.model_copy(update={**fund, "start_year": BASE_YEAR}), []
    fallen_back, warnings = _as_fund_has_it(options)
    names = dict(fallen_back)
    if re.fullmatch(r"ssp\d\d\d", _compact(options.scenario or "")):
        raise InputError(
            f"'{options.scenario}' names a path of emissions as well as a scenario. Write "
            f"--scenario {_compact(str(options.scenario))[:4]} --emissions {options.scenario}."
        )
    names["scenario"] = choose("scenario", options.scenario or "ssp2", scenarios.SCENARIOS)
    if options.rffsp:  # a replay reads the folder again, perhaps from elsewhere
        names["rffsp"] = str(Path(options.rffsp).resolve())
    if options.rffsp and (options.population or options.gdp):
        raise InputError(
            "--rffsp gives population and GDP itself: leave out --population and --gdp."
        )
    return options.model_copy(update=names), warnings


def _compact(name: str) -> str:
    """ssp245, from SSP2-4.5 and the like."""
    return re.sub(r"[\W_]", "", name.casefold())


def planned_of(kept: xr.DataTree | dict[str, xr.DataArray]) -> np.ndarray | None:
    """Population and income per head by year to 2300 and country, from `constant_data`."""
    return np.array([kept[name] for name in PLANNED]) if PLANNED[0] in kept else None


def _emission_model(options: Options) -> EmissionModel:
    if options.emissions == EXPECTED:
        return ExpectedEmissions(fitted_growth=options.growth != "fund")
    if options.emissions or _rff_emissions(options):
        return Prescribed()
    return MarkerEmissions() if options.emission_model == "marker" else FundEmissions()


def _equations(options: Options) -> Economy:
    return Economy(
        _emission_model(options),
        FundGrowth() if options.growth == "fund" else FittedGrowth(),
        shared_by_runs=options.valuation == "base_run",
        observed_years=options.start_year > BASE_YEAR,
        limited_population=options.population_limits,
    )


def _fitted_subjects(equations: Economy) -> list[str]:
    return [subject for subject in growth.GROUPS if f"fitted_{subject}" in equations.needs]


def _territorial(options: Options, co2_intensity: np.ndarray, base_income: np.ndarray) -> Arrays:
    """The drivers that give each country its observed CO2, and the rest of the world's to none."""
    if options.start_year == BASE_YEAR:
        return {"unassigned_per_tonne": np.zeros(len(YEARS))}
    ssp = scenarios.ssp_of(str(options.scenario))
    output = np.prod(scenarios.planned_paths(ssp, options.start_year), axis=0)
    income = base_income * output / output[0]
    return {
        "co2_intensity": recent.territorial_co2(co2_intensity * income) / income,
        "unassigned_per_tonne": recent.unassigned_per_tonne(len(YEARS)),
    }


def _national(options: Options, planned: np.ndarray, part: Part[Economy]) -> Part[Economy]:
    """`planned` is at market rates, and is stored so, whatever the run's income basis.

    `part` has the equations, and keeps the shapes of any fitted paths.
    """
    population, per_head = planned[0], planned[1] * scenarios.ppp_factor(options.income_basis)
    scenario, rffsp = str(options.scenario), trajectories(options)
    start_year = options.start_year
    constants, yearly = growth.drivers(part.kept, planned, start_year)
    constants |= scenarios.national_constants(options.income_basis, options.population_limits)
    constants["start_year"] = np.array(start_year)
    # RFF's trajectories bring their own uncertainty about population and growth.
    constants["shocked"] = ~np.isin(countries().codes, rffsp.covered if rffsp else [])
    base_income = population[0] * per_head[0] / 1000
    yearly |= scenarios.national_drivers(scenario, start_year, base_income)
    yearly |= scenarios.path_drivers(population[:, None], per_head[:, None], start_year)
    if options.emission_model == "marker" or options.emissions == EXPECTED:
        constants |= markers.constants(scenario)
        yearly |= markers.drivers(scenario, start_year, population[0], per_head[0])
    yearly |= _territorial(options, yearly["co2_intensity"], base_income)
    if options.emissions == EXPECTED:
        yearly |= scenarios.expected_drivers()
    elif options.emissions:
        yearly |= scenarios.pathway_drivers(options.emissions, scenarios.EMITTED)
    if rffsp and rffsp.emission_files:
        yearly |= scenarios.pathway_drivers(
            scenarios.MIDDLE_PATHWAY, ("sf6", "so2")
        ) | rffsp.emissions(-1)
    labels = {"scenario_year": YEARS, "country": list(countries().codes)}
    kept = {name: xr.DataArray(x, labels) for name, x in zip(PLANNED, planned, strict=True)}
    return replace(part, constants=constants, yearly=yearly, kept={**part.kept, **kept})


def _regional(options: Options) -> Part[Economy]:
    equations = Economy(FundEmissions(), FundGrowth())
    return Part(equations, yearly=scenarios.regional_drivers(options.last_year))


def _rff_emissions(options: Options) -> dict[str, Path]:
    wanted = options.rffsp and options.emission_model == "marker" and not options.emissions
    return emission_files(Path(str(options.rffsp))) if wanted else {}


def trajectories(options: Options) -> Trajectories | None:
    if not options.rffsp:
        return None
    opened = Trajectories.open(Path(options.rffsp), scenarios.ppp_factor(options.income_basis))
    land_use = scenarios.land_use(scenarios.ssp_of(str(options.scenario)), options.start_year)
    files = _rff_emissions(options)
    return replace(opened, emission_files=files, land_use=land_use, start_year=options.start_year)


def drawn_drivers(rffsp: Trajectories, planned: np.ndarray, runs: np.ndarray) -> Arrays:
    """The yearly drivers of draws that take these RFF-SP files, with a draw axis after the year."""
    read = {run: rffsp.paths(run, *planned) for run in set(runs)}
    population, per_head = np.stack([read[run] for run in runs], axis=2)
    drivers = scenarios.path_drivers(population, per_head, rffsp.start_year)
    emitted = {run: rffsp.emissions(run) for run in read}
    for name in rffsp.emission_files:
        drivers[name] = np.stack([emitted[run][name] for run in runs], axis=1)[..., None]
    return drivers


def load(options: Options, sources: Sources) -> Part[Economy]:
    """`sources["planned"]`, if there, stands for the scenario and the user's tables together."""
    if options.places == "regions":
        return _regional(options)
    planned, notes = sources.get("planned"), list[str]()
    if planned is None:
        tables = {name: sources[name] for name in ("population", "gdp") if name in sources}
        usual = np.stack(scenarios.planned_paths(str(options.scenario), options.start_year))
        planned, notes = paths.users_paths(tables, options.select, usual)
    part = Part(_equations(options), notes=tuple(notes))
    if subjects := _fitted_subjects(part.equations):
        part = growth.fitted(part, options, subjects)
    part = _national(options, planned, part)
    if rffsp := trajectories(options):
        runs = {RFFSP_RUN: np.array(list(rffsp.files), dtype=float)}
        note = (
            f"Each draw takes population and growth from one of {len(rffsp.files):,} RFF-SP files, "
            f"for {len(rffsp.covered)} countries; {len(countries().codes) - len(rffsp.covered)} "
            "kept the scenario's."
        )
        if rffsp.emission_files:
            if options.tax or "tax" in sources:
                raise InputError(
                    f"A tax cannot cut RFF's own emissions. Move rffsp_*_emissions.csv out of "
                    f"{options.rffsp}, to have emissions computed from its incomes."
                )
            rffsp.check_emissions()
            note += " The world's CO2, CH4 and N2O are RFF's own for that file."
        joint = Joint.even("rffsp_draw", "rffsp_trajectory", runs, {RFFSP_RUN: -1.0})
        joints = (*part.joints, replace(joint, conditioned=False))
        part = replace(part, joints=joints, notes=(*notes, note))
    return part


def restore(options: Options, tree: xr.DataTree) -> Part[Economy]:
    planned = planned_of(tree["constant_data"])
    if planned is None:
        return _regional(options)
    equations = _equations(options)
    shapes = growth.kept_shapes(tree["constant_data"], _fitted_subjects(equations))
    return _national(options, planned, Part(equations, kept=shapes))
