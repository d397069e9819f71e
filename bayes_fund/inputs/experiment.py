"""A run, fully resolved and checked: all that the engine needs, before any slow work."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from bayes_fund.bundled import digest
from bayes_fund.dynamics.structure import CLIMATE_EQUATIONS_VERSION, Layout, Structure
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import paths, posteriors, priors, scenarios
from bayes_fund.inputs.discount import Rule, parse_rule
from bayes_fund.inputs.options import Options, resolve_options
from bayes_fund.inputs.posteriors import Damages, Joint
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.rffsp import Trajectories
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.readers.places import REGIONS, Places, countries, places_named

# In the order of the equations: the model's unit per tonne of the gas, and the national pulse in
# tonnes. Each pulse warms by a few millionths of a degree: linear, yet far above rounding.
GASES = {
    "CO2": (12 / 44 / 1e6, 1e7),
    "CH4": (1e-6, 1e5),
    "N2O": (28 / 44 / 1e6, 3e4),
    "SF6": (1e-3, 300.0),
}
FUND_PULSE_TONNES, FUND_PULSE_YEARS = 1e7, 10
YEAR_RANGE = {"countries": (BASE_YEAR + 1, scenarios.LAST_YEAR), "regions": (1952, 3000)}
NATIONAL_ONLY = ("scenario", "emissions", "population", "gdp", "rffsp")


@dataclass(frozen=True)
class Experiment:
    options: Options
    parameters: Parameters
    joints: tuple[Joint, ...]
    damages: Damages | None
    planned: np.ndarray | None  # population and income per head, by year to 2300 and country
    rffsp: Trajectories | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    pulse_scale: float = 1.0

    @property
    def national(self) -> bool:
        return self.options.places == "countries"

    @property
    def places(self) -> Places:
        return places_named(self.options.places)

    @property
    def rules(self) -> list[Rule]:
        return [parse_rule(spec, self.places) for spec in self.options.discount]

    @property
    def years(self) -> np.ndarray:
        return np.arange(BASE_YEAR if self.national else 1951, self.options.last_year + 1)

    @property
    def conditioned(self) -> bool:
        """Whether any of its parameters was conditioned on data."""
        return any(
            len(joint.probabilities) > 1 for joint in self.joints if joint.name != "rffsp_draw"
        )

    def structure(self, draws: int) -> Structure:
        forms = self.damages.forms if self.damages else ()
        shapes = tuple(rule.shape for rule in self.rules)
        regional = self.options.impact_warming == "region" and not forms
        return Structure(self.national, self.options.climate_model, forms, shapes, draws, regional)

    def _pulse(self) -> tuple[np.ndarray, float]:
        """By (year, gas, run, 1, 1), in the equations' units; and its size in tonnes."""
        per_tonne, tonnes = GASES[self.options.gas]
        tonnes, lasts = (tonnes, 1) if self.national else (FUND_PULSE_TONNES, FUND_PULSE_YEARS)
        tonnes *= self.pulse_scale
        elapsed = self.years[:, None] - np.array(self.options.year)
        pulse = np.zeros((len(self.years), len(GASES), 1 + len(self.options.year), 1, 1))
        during = (elapsed >= 0) & (elapsed < lasts)
        pulse[:, list(GASES).index(self.options.gas), 1:, 0, 0] = (
            during * tonnes * per_tonne / lasts
        )
        return pulse, tonnes

    def arrays(self) -> Arrays:
        """Every input of the graph but the parameters."""
        options, places, rules = self.options, self.places, self.rules
        pulse, tonnes = self._pulse()
        constants = {
            "membership": np.eye(len(REGIONS))[places.region_index],
            "emission_year": options.year,
            "pulse_tonnes": tonnes,
            "time_preference": [rule.time_preference for rule in rules],
            "risk_aversion": [rule.risk_aversion for rule in rules],
            "pool": [places.mask(rule.pool) for rule in rules],
            "income_elasticity": options.income_elasticity,
        }
        history = {}
        if self.planned is None:
            yearly = scenarios.regional_drivers(options.last_year)
        else:
            base_income = self.planned[0, 0] * self.planned[1, 0] / 1000
            yearly = scenarios.national_drivers(
                str(options.scenario), options.emissions, base_income
            )
            yearly |= scenarios.path_drivers(*self.planned[:, :, None])
            history = scenarios.climate_history(BASE_YEAR - 1)
            # RFF's trajectories bring their own uncertainty about population and growth.
            shocked = ~np.isin(places.codes, self.rffsp.covered if self.rffsp else [])
            constants |= scenarios.national_constants() | {"shocked": shocked}
        yearly = {name: x[: len(self.years)] for name, x in yearly.items()} | {"pulse": pulse}
        kinds: dict[str, Mapping[str, Any]] = {
            Layout.CONSTANT: constants,
            Layout.YEARLY: yearly,
            Layout.HISTORY: history,
        }
        return {
            kind + name: np.array(x, dtype=float, order="C")
            for kind, named in kinds.items()
            for name, x in named.items()
        }

    def hashes(self) -> dict[str, str]:
        """Of all that the numbers depend on, apart from the options and the code."""
        hashes = {
            "priors": digest(
                {
                    n: (p.prior.kind, dict(p.prior.arguments), p.pins)
                    for n, p in self.parameters.items()
                }
            ),
            "data": digest(self.arrays()),
            **{j.name: digest(dict(j.columns), j.probabilities) for j in self.joints},
        }
        if self.rffsp:
            stats = [path.stat() for path in self.rffsp.files.values()]
            hashes["rffsp_files"] = digest([(stat.st_size, stat.st_mtime_ns) for stat in stats])
        return hashes


def _checked(options: Options) -> Options:
    """With names in their usual spelling."""
    first, last = YEAR_RANGE[options.places]
    if not first < options.last_year <= last:
        raise InputError(
            f"--last-year must lie between {first + 1} and {last}, not {options.last_year}."
        )
    for year in options.year:
        if year > options.last_year:
            raise InputError(
                f"The emission year {year} is past the horizon, {options.last_year}. Choose an "
                f"earlier --year, or a --last-year of up to {last}."
            )
        if year < first:
            raise InputError(f"The emission year {year} is before this model's first, {first}.")
    price_level(options.price_year)
    specs = (parse_rule(spec, places_named(options.places)).spec for spec in options.discount)
    names: dict[str, Any] = {
        "year": tuple(dict.fromkeys(options.year)),
        "gas": choose("gas", options.gas, GASES),
        "discount": tuple(dict.fromkeys(specs)),
    }
    sectoral = options.damage.casefold() == "sectoral"
    if sectoral:
        names["damage"] = "sectoral"
        if options.income_elasticity:
            raise InputError(
                "--income-elasticity applies to aggregate damage functions; FUND's sectors have "
                "their own. Add --damage NAME."
            )
    if options.places == "regions":
        given = [name for name in NATIONAL_ONLY if getattr(options, name)]
        if given := given + ([] if sectoral else ["damage"]):
            raise InputError(
                f"--{given[0]} needs a national model: add --model posterior or fund39n."
            )
        if (options.climate_model, options.impact_warming) != ("one_box", "world"):
            raise InputError(
                'A model of regions needs climate_model "one_box" and impact_warming "world".'
            )
    else:
        names["scenario"] = choose("scenario", options.scenario or "ssp2", scenarios.SCENARIOS)
        if options.emissions:
            names["emissions"] = choose("emissions path", options.emissions, scenarios.pathways())
    if options.rffsp:  # a replay reads the folder again, perhaps from elsewhere
        names["rffsp"] = str(Path(options.rffsp).resolve())
    if options.rffsp and (options.population or options.gdp):
        raise InputError(
            "--rffsp gives population and GDP itself: leave out --population and --gdp."
        )
    if options.climate != "prior" and options.climate_model != "two_layer":
        raise InputError(
            "--climate takes a calibration of the two-layer climate: add --model posterior."
        )
    return options.model_copy(update=names)


def _parameters(options: Options) -> Parameters:
    features: list[str] = [options.places, options.climate_model]
    features += ["sectoral"] if options.damage == "sectoral" else []
    features += [] if options.emissions else ["computed_emissions"]
    parameters = priors.with_priors(priors.needed(features), options.priors)
    if options.places == "countries" and options.impact_draws == "country":
        parameters = priors.drawn_by_country(parameters)
    return priors.with_settings(parameters, options.set, places_named(options.places))


def _conditioned(experiment: Experiment) -> Experiment:
    """Take the climate's parameters from a calibration."""
    options = experiment.options
    posterior = posteriors.climate_posterior(options.climate)
    calibrated = {*posterior.joint.columns, *posterior.fixed}
    for name in calibrated & set(options.priors):
        raise InputError(
            f"'{name}' was calibrated on observations, so a new prior for it needs a new "
            "calibration: run `bayes-fund calibrate --priors FILE --out DIR`, then give `run` "
            "--climate DIR. Or give --climate prior, which ignores the observations."
        )
    warnings = [f"In the climate calibration: {warning}" for warning in posterior.warnings]
    if posterior.equations != CLIMATE_EQUATIONS_VERSION:
        warnings.append(
            f"{options.climate} was made with other climate equations. Calibrate again."
        )
    for name in sorted(calibrated & set(options.set)):
        if options.set[name] != posterior.fixed.get(name):
            warnings.append(
                f"{name}={options.set[name]:g} is an intervention: the other climate parameters "
                "keep their posterior, so the draws need not match the observations. To condition "
                "on this value, use `bayes-fund calibrate --set`."
            )
    parameters = dict(experiment.parameters)
    free = [name for name in parameters if name not in options.set]
    for name in set(free) & set(posterior.fixed):
        parameters[name] = parameters[name].fixed_at(posterior.fixed[name])
    columns = {name: x for name, x in posterior.joint.columns.items() if name in free}
    return replace(
        experiment,
        parameters={name: p for name, p in parameters.items() if name not in columns},
        joints=(*experiment.joints, replace(posterior.joint, columns=columns)),
        warnings=(*experiment.warnings, *warnings),
    )


def _planned(options: Options) -> tuple[np.ndarray, list[str]]:
    given = {name: Path(x) for name in ("population", "gdp") if (x := getattr(options, name))}
    return paths.users_paths(given, (), np.stack(scenarios.planned_paths(str(options.scenario))))


def with_rffsp(experiment: Experiment, folder: Path) -> Experiment:
    source = Trajectories.open(folder)
    runs = {"rffsp_run": np.array(list(source.files), dtype=float)}
    note = (
        f"Each draw takes population and growth from one of {len(source.files):,} RFF-SP files, for "
        f"{len(source.covered)} countries; {len(countries().codes) - len(source.covered)} "
        "kept the scenario's."
    )
    joint = Joint.even("rffsp_draw", "rffsp_trajectory", runs, {"rffsp_run": -1.0})
    return replace(
        experiment,
        rffsp=source,
        joints=(*experiment.joints, joint),
        notes=(*experiment.notes, note),
    )


def prepare(given: Mapping[str, Any]) -> Experiment:
    """Resolve the keywords of `bayes_fund.run`. Every mistake in them is refused here."""
    options = _checked(resolve_options(given))
    damages = None if options.damage == "sectoral" else posteriors.damages(options.damage)
    parameters = _parameters(options)
    planned, notes = _planned(options) if options.places == "countries" else (None, [])
    warnings = [f"In the damage fit: {warning}" for warning in damages.warnings] if damages else []
    if planned is None or options.gas != "CO2":
        if options.bound and "bound" in options.model_fields_set:
            warnings.append(
                "--bound was not applied: it only bounds a national model's CO2 results."
            )
        options = options.model_copy(update={"bound": None})
    joints = (damages.joint,) if damages else ()
    experiment = Experiment(
        options, parameters, joints, damages, planned, None, tuple(notes), tuple(warnings)
    )
    if options.climate != "prior":
        experiment = _conditioned(experiment)
    return with_rffsp(experiment, Path(options.rffsp)) if options.rffsp else experiment


def restore(options: Options, forms: tuple[str, ...], planned: np.ndarray | None) -> Experiment:
    """The experiment behind a stored run, whose own parameter values will be supplied."""
    unused = Joint("damage_draw", "damage_function", {}, {}, np.ones(1))
    damages = Damages(forms, unused) if forms else None
    rffsp = Trajectories.open(Path(options.rffsp)) if options.rffsp else None
    return Experiment(options, _parameters(options), (), damages, planned, rffsp)
