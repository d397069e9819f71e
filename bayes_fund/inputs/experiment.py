"""A run, fully resolved and checked: all that the engine needs, before any slow work."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.bundled import digest
from bayes_fund.dynamics.climate.base import Climate
from bayes_fund.dynamics.damages.base import Body
from bayes_fund.dynamics.economy.abatement import Abatement
from bayes_fund.dynamics.economy.system import Economy
from bayes_fund.dynamics.structure import Layout, Structure
from bayes_fund.errors import InputError, choose, collected_warnings
from bayes_fund.inputs import (
    abatement,
    climate,
    damages,
    economy,
    priors,
    scenarios,
    sectors,
    slips,
)
from bayes_fund.inputs.discount import Rule, parse_rule
from bayes_fund.inputs.horizon import about_horizon
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part, Sources
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.priors import Parameters
from bayes_fund.inputs.recipes import IN_MEMORY, TABLE_OPTIONS, resolve_options
from bayes_fund.inputs.rffsp import Trajectories
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.readers.places import REGIONS, Places, places_named
from bayes_fund.storage.stored import described

# In the order of the equations: the model's unit per tonne of the gas, and the national pulse in
# tonnes. Each pulse warms by a few millionths of a degree: linear, yet far above rounding.
GASES = {
    "CO2": (12 / 44 / 1e6, 1e7),
    "CH4": (1e-6, 1e5),
    "N2O": (28 / 44 / 1e6, 3e4),
    "SF6": (1e-3, 300.0),
}
RELEASED = ("posterior_v1", "fund39n", "fund39")  # recipes that keep the numbers of 0.1.0
FUND_PULSE_TONNES, FUND_PULSE_YEARS = 1e7, 10
YEAR_RANGE = {"countries": (BASE_YEAR + 1, scenarios.LAST_YEAR), "regions": (1952, 3000)}


class Pulse(NamedTuple):
    gas: str
    year: int


@dataclass(frozen=True)
class Experiment:
    """It holds every number that the draws depend on, so a worker needs no tables of its own."""

    options: Options
    places: Places
    rules: tuple[Rule, ...]
    prices: float  # dollars of the price year per 1995 dollar
    climate: Part[Climate]
    economy: Part[Economy]
    abatement: Part[Abatement]
    damages: Part[Body]
    parameters: Parameters  # those with a prior of their own
    joints: tuple[Joint, ...]
    rffsp: Trajectories | None
    doubts: tuple[str, ...] = ()  # about the options and the user's files
    pulse_scale: float = 1.0
    chosen_pulses: tuple[Pulse, ...] = ()  # in place of the options' gas in each of their years
    warns_of_horizon: bool = True  # not where the job, and not the user, chose the emission years
    # By parameter, the stream that a decomposition's second sample takes in place of its own.
    second_streams: Mapping[str, str] = field(default_factory=dict)

    @property
    def parts(self) -> tuple[Part[Any], ...]:
        return self.climate, self.economy, self.abatement, self.damages

    @property
    def notes(self) -> list[str]:
        return [note for part in self.parts for note in part.notes]

    @property
    def warnings(self) -> list[str]:
        found = [*self.doubts, *(warning for part in self.parts for warning in part.warnings)]
        if self.warns_of_horizon:
            latest = YEAR_RANGE[self.options.places][1]
            found += about_horizon(self.options, self.rules, self.planned, latest)
        return found

    @property
    def national(self) -> bool:
        return self.options.places == "countries"

    @property
    def planned(self) -> np.ndarray | None:
        """Population and income per head, by year to 2300 and country."""
        return economy.planned_of(dict(self.economy.kept))

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.structure(1).first_year, self.options.last_year + 1)

    @property
    def conditioned(self) -> bool:
        """Whether any of its parameters was conditioned on data."""
        return any(joint.conditioned and len(joint.probabilities) > 1 for joint in self.joints)

    def with_rules(self, specs: Sequence[str]) -> "Experiment":
        """The same runs, under these discounting rules."""
        options = self.options.model_copy(update={"discount": tuple(specs)})
        return replace(self, options=options, rules=_rules(options))

    def structure(self, draws: int) -> Structure:
        return Structure(
            self.national,
            self.climate.equations,
            self.economy.equations,
            self.abatement.equations,
            self.damages.equations,
            tuple(rule.shape for rule in self.rules),
            draws,
            self.options.pulse == "tangent",
        )

    @property
    def pulses(self) -> tuple[Pulse, ...]:
        """In the order of the outputs' axis of emission years."""
        return self.chosen_pulses or tuple(Pulse(self.options.gas, x) for x in self.options.year)

    def with_pulses(self, pulses: Sequence[Pulse]) -> "Experiment":
        """Pulses of several gases share one run without a pulse, and so most of the work."""
        return replace(self, chosen_pulses=tuple(pulses))

    def _pulse(self) -> tuple[np.ndarray, np.ndarray]:
        """By (year, gas, run, 1, 1), in the equations' units; and the tonnes, by (pulse, 1, 1)."""
        emitted = np.zeros((len(self.years), len(GASES), 1 + len(self.pulses), 1, 1))
        sizes = np.empty((len(self.pulses), 1, 1))
        for k, (gas, year) in enumerate(self.pulses):
            per_tonne, tonnes = GASES[gas]
            tonnes, lasts = (tonnes, 1) if self.national else (FUND_PULSE_TONNES, FUND_PULSE_YEARS)
            sizes[k] = tonnes * self.pulse_scale
            during = (self.years >= year) & (self.years < year + lasts)
            emitted[during, list(GASES).index(gas), 1 + k] = sizes[k] * per_tonne / lasts
        return emitted, sizes

    def arrays(self) -> Arrays:
        """Every input of the graph but the parameters."""
        options, rules = self.options, self.rules
        pulse, tonnes = self._pulse()
        constants: dict[str, Any] = {
            "membership": np.eye(len(REGIONS))[self.places.region_index],
            "emission_year": [x.year for x in self.pulses],
            "pulse_tonnes": tonnes,
            "tonnes_of_gas": [(gas == options.gas) / unit for gas, (unit, _) in GASES.items()],
            "time_preference": [rule.time_preference for rule in rules],
            "risk_aversion": [rule.risk_aversion for rule in rules],
            "pool": [rule.members for rule in rules],
        }
        yearly: dict[str, Any] = {"pulse": pulse}
        history: dict[str, Any] = {}
        for part in self.parts:
            constants |= part.constants
            yearly |= {name: x[: len(self.years)] for name, x in part.yearly.items()}
            history |= part.history
        kinds = {Layout.CONSTANT: constants, Layout.YEARLY: yearly, Layout.HISTORY: history}
        return {
            kind + name: np.array(x, dtype=float, order="C")
            for kind, named in kinds.items()
            for name, x in named.items()
        }

    def hashes(self) -> dict[str, str]:
        """Of all that the numbers depend on, apart from the options and the code."""
        declared = {
            n: (p.prior.kind, dict(p.prior.arguments), p.pins) for n, p in self.parameters.items()
        }
        hashes = {
            "priors": digest(declared),
            "data": digest(self.arrays(), self.prices),
            **{j.name: digest(dict(j.columns), j.probabilities) for j in self.joints},
        }
        if self.rffsp:
            stats = [path.stat() for path in self.rffsp.files.values()]
            hashes["rffsp_files"] = digest([(stat.st_size, stat.st_mtime_ns) for stat in stats])
        return hashes


def _rules(options: Options) -> tuple[Rule, ...]:
    places = places_named(options.places)
    return tuple(parse_rule(spec, places, options.epa_income) for spec in options.discount)


def _settled(options: Options) -> tuple[Options, list[str]]:
    """What is asked, with names in their usual spelling."""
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
    names: dict[str, Any] = {
        "year": tuple(dict.fromkeys(options.year)),
        "gas": choose("gas", options.gas, GASES),
        "discount": tuple(dict.fromkeys(rule.spec for rule in _rules(options))),
    }
    warnings = []
    if options.model.casefold() in RELEASED and any(rule.shape.net for rule in _rules(options)):
        warnings.append(
            "EPA's rule follows the world's income net of damages. Version 0.1.0 used income before "
            'damages, each country\'s own by default: a recipe with epa_income = "gross" gives that.'
        )
    if options.places != "countries" or names["gas"] != "CO2":
        if options.bound and "bound" in options.model_fields_set:
            warnings.append(
                "--bound was not applied: it only bounds a national model's CO2 results."
            )
        names["bound"] = None
    return options.model_copy(update=names), warnings


def _assembled(options: Options, parts: list[Part[Any]], doubts: list[str]) -> Experiment:
    places = places_named(options.places)
    parts[-1] = sectors.joined(parts[-1], options.sectors or ())
    features = [options.places, *(word for part in parts for word in part.equations.needs)]
    unread = {name for part in parts for name in part.equations.unread}
    parameters = {name: p for name, p in priors.needed(features).items() if name not in unread}
    declared, parameters = parameters, priors.with_priors(parameters, options.priors)
    doubts = [*doubts, *slips.about_rates(_rules(options))]
    doubts += slips.about_priors(declared, parameters, options.priors)
    if options.places == "countries" and options.impact_draws == "country":
        parameters = priors.drawn_by_country(parameters)
    unset, parameters = parameters, priors.with_settings(parameters, options.set, places)
    doubts += slips.about_settings(unset, options.set)
    # A fit's rows and constants replace the declared priors, but never what the user has set.
    joints = []
    for part in parts:
        for name in (part.fixed.keys() & parameters.keys()) - options.set.keys():
            parameters[name] = parameters[name].fixed_at(part.fixed[name])
        for joint in part.joints:
            columns = {n: x for n, x in joint.columns.items() if n not in {*options.set, *unread}}
            parameters = {name: p for name, p in parameters.items() if name not in columns}
            joints.append(replace(joint, columns=columns))
    return Experiment(
        options,
        places,
        _rules(options),
        price_level(options.price_year),
        climate=parts[0],
        economy=parts[1],
        abatement=parts[2],
        damages=parts[3],
        parameters=parameters,
        joints=tuple(joints),
        rffsp=economy.trajectories(options),
        doubts=tuple(dict.fromkeys(doubts)),
    )


PARTS = (climate, economy, abatement, damages)


def experiment_of(options: Options, sources: Sources | None = None) -> Experiment:
    """`sources` holds tables that are not files, by the option's name."""
    doubts: list[str] = []
    for settle in (_settled, *(part.settled for part in PARTS), sectors.settled):
        options, more = settle(options)
        doubts += more
    named = {key: x for key in TABLE_OPTIONS if (x := getattr(options, key)) and x != IN_MEMORY}
    sources = {key: Path(x) for key, x in named.items()} | dict(sources or {})
    with collected_warnings() as about_files:
        parts = [part.load(options, sources) for part in PARTS]
    return _assembled(options, parts, doubts + about_files)


def prepare(given: Mapping[str, Any]) -> Experiment:
    """Resolve the keywords of `bayes_fund.run`. Every mistake in them is refused here."""
    frames = {key: x for key in TABLE_OPTIONS if isinstance(x := given.get(key), pd.DataFrame)}
    return experiment_of(resolve_options(given), frames)


def restore(tree: xr.DataTree) -> Experiment:
    """The experiment behind a stored run, whose own parameter values will be supplied."""
    options = Options(**described(tree, "config"))
    return _assembled(options, [part.restore(options, tree) for part in PARTS], [])
