"""The sectors that users have added, and how they join a run's evidence."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.traversal import ancestors
from pytensor.tensor.random.op import RandomVariable

from bayes_fund.dynamics.damages import BODIES
from bayes_fund.dynamics.damages.added import AddedSector, WithAdded
from bayes_fund.dynamics.damages.base import Body
from bayes_fund.dynamics.damages.ozone import OZONE
from bayes_fund.dynamics.graph import Tensor
from bayes_fund.dynamics.one_draw import traced
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import priors
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Part
from bayes_fund.inputs.priors import Parameter
from bayes_fund.inputs.steps import has_step, step_warning
from bayes_fund.readers.places import countries

EVERY_SECTOR = "all"
# The sectors and groups of version 0.2.0. Later names stay free, as users may have taken them.
RESERVED_NAMES = """
abatement aggregate agriculture all biodiversity cardiovascular climate_response
co2_fertilisation coastal_protection cooling damage_function dengue diarrhoea dryland
emission_intensity energy extratropical_storms forests gas_cycles growth growth_effect
heat_and_cold heating hurricanes malaria migration mortality output persistence population
respiratory schistosomiasis sea_level sea_level_rise storms valuation vector_borne warming
warming_pattern water wetland
"""
RESERVED = frozenset(RESERVED_NAMES.split())
TRIALS = 8
CLIMATE_RANGES = ((0.5, 20.0), (0.0, 10.0), (300.0, 4000.0))  # of warming, sea level and CO2


@dataclass(frozen=True)
class Registered:
    sector: AddedSector
    replaces: tuple[str, ...]
    warnings: tuple[str, ...]


ADDED: dict[str, Registered] = {}


def _parameter(sector: str, key: str, prior: Mapping[str, Any]) -> Parameter:
    described = {"meaning": f"{key} of the sector {sector}", "unit": "1", "source": "the user"}
    entry = {**described, **prior, "group": sector, "needs": f"sector_{sector}"}
    try:
        choose("value of 'by'", str(entry.get("by", "world")), ("world", "region", "country"))
        return priors.parsed(f"{sector}_{key}", entry, sector)
    except InputError as error:
        raise InputError(f"In the prior of '{key}': {str(error).rstrip('.')}.") from None


def _trial_inputs(parameters: Iterable[Parameter]) -> dict[Tensor, np.ndarray]:
    """The inputs of a sector's function, each with its values in a few made-up worlds."""
    rng, places = np.random.default_rng(0), countries()
    year = np.linspace(2025, 2200, TRIALS)
    climate = [np.full((TRIALS, 1), low) for low, _ in CLIMATE_RANGES]
    income, people = (10 ** rng.uniform(*x, (TRIALS, len(places.codes))) for x in ((2, 5), (-2, 3)))
    values = [year, *climate, income, people]
    for p in parameters:
        drawn = p.prior.quantile(rng.uniform(0.05, 0.95, (TRIALS, *p.prior["lower"].shape)))
        values.append(
            drawn[:, places.region_index] if p.dims == ("region",) else drawn.reshape(TRIALS, -1)
        )
    return {pt.tensor(shape=x.shape[1:], dtype="float64"): x for x in values}


def _one_year(sector: AddedSector, inputs: list[Tensor]) -> Tensor:
    """Build its loss once, so that a mistake shows now and not in the middle of a run."""
    try:
        loss = traced(sector.percent, inputs)
    except Exception as error:
        raise InputError(
            f"The function of '{sector.name}' failed on PyTensor values: {error!r}. Write it with "
            "arithmetic and pytensor.tensor, with pt.switch for `if`. Countries are the only axis."
        ) from error
    *others, last = loss.type.shape or (1,)
    if set(others) - {1} or last not in (1, len(countries().codes)):
        raise InputError(f"'{sector.name}' must give one loss for all countries, or one for each.")
    if any(x.owner and isinstance(x.owner.op, RandomVariable) for x in ancestors([loss])):
        raise InputError(f"'{sector.name}' draws random numbers. Give them as priors instead.")
    return loss


def _tried_out(sector: AddedSector, parameters: Iterable[Parameter]) -> tuple[str, ...]:
    """The warnings that every run with it gives."""
    start = _trial_inputs(parameters)
    loss = _one_year(sector, list(start))
    # The climate changes at another pace in each world, to meet thresholds in any order.
    pace = np.random.default_rng(0).uniform(0.5, 1, (len(CLIMATE_RANGES), TRIALS, 1))
    climate = zip(list(start)[1:], CLIMATE_RANGES, pace, strict=False)
    end = {x: low + share * (high - low) for x, (low, high), share in climate}
    if has_step(loss, start, end):
        return (step_warning(f"your sector '{sector.name}'", "now.warming"),)
    return ()


def register(
    name: str,
    function: Callable[..., Any],
    entries: Mapping[str, Mapping[str, Any]],
    replaces: Iterable[str],
    market: bool,
) -> None:
    built_in = dict.fromkeys(sector for body in BODIES.values() for sector in body.sectors)
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"'{name}' cannot name a sector: use lower-case letters, digits and _.")
    # A clash with any other parameter is refused by the run that has both.
    others = [
        p
        for p in priors.declarations()
        if p.group != name and (p.group in RESERVED or p.group in ADDED)
    ]
    if name in RESERVED:
        raise InputError(
            f"'{name}' is a built-in sector or group. Choose another name; to take a sector's "
            "place, give `replaces`."
        )
    keys = tuple(inspect.signature(function).parameters)[1:]
    if set(keys) != set(entries):
        raise InputError(
            f"The function of '{name}' must take the year's inputs, then one argument per prior. "
            f"It takes ({', '.join(keys)}), and the priors are ({', '.join(entries)})."
        )
    parameters = tuple(_parameter(name, key, entries[key]) for key in keys)
    if clashes := {p.name for p in parameters} & {p.name for p in others}:
        raise InputError(f"There is already a parameter '{min(clashes)}'. Choose another name.")
    replaced = tuple(choose("sector", x, (*built_in, OZONE, EVERY_SECTOR)) for x in replaces)
    sector = AddedSector(name, function, keys, market)
    ADDED[name] = Registered(sector, replaced, _tried_out(sector, parameters))
    priors.ADDED_PARAMETERS[name] = parameters


def _applies(options: Options) -> bool:
    body = BODIES.get(options.damage)
    return options.places == "countries" and body is not None and body.takes_sectors


def settled(options: Options) -> tuple[Options, list[str]]:
    """Without `sectors`, all registered ones join wherever the damages come by sector."""
    if options.sectors is None:
        left_out = (
            f"The registered sectors ({', '.join(ADDED)}) were left out: they need a national "
            "model with damages by sector. Give sectors=[] to say so."
        )
        names = tuple(ADDED) if _applies(options) else ()
        doubts = [left_out] if len(names) < len(ADDED) else []
        return options.model_copy(update={"sectors": names}), doubts
    if options.sectors and not _applies(options):
        raise InputError("Your own sectors need a national model with damages by sector.")
    return options.model_copy(update={"sectors": tuple(dict.fromkeys(options.sectors))}), []


def repeated_by(damage: str) -> list[str]:
    """The registered sectors that would stand beside a built-in one of the same name."""
    replaced = {name for own in ADDED.values() for name in own.replaces}
    if damage not in BODIES or EVERY_SECTOR in replaced:
        return []
    return [name for name in ADDED if name in BODIES[damage].sectors and name not in replaced]


def joined(part: Part[Body], names: Iterable[str]) -> Part[Body]:
    """A stored run holds its sectors' names, never their code."""
    if name := next((name for name in names if name not in ADDED), None):
        raise InputError(
            f"The sector '{name}' is not built in. Use it from Python, after calling "
            f"bayes_fund.register_sector('{name}', ...)."
        )
    chosen = [ADDED[name] for name in names]
    if not chosen:
        return part
    replaced, present = {x for own in chosen for x in own.replaces}, part.equations.sectors
    dropped = [name for name in present if replaced & {name, EVERY_SECTOR}]
    if twice := [name for name in names if name in present and name not in dropped]:
        raise InputError(
            f"This run has a built-in sector '{twice[0]}' as well as yours. Register yours with "
            f"replaces=['{twice[0]}'] to take its place, give it another name, or leave it out "
            "with sectors=[]."
        )
    note = f"Your own sectors: {', '.join(names)}"
    note += f", in place of {', '.join(dropped)}." if dropped else "."
    absent = ", ".join(sorted(replaced - {*present, EVERY_SECTOR}))
    doubts = [text for own in chosen for text in own.warnings]
    if absent:
        doubts.append(
            f"These damages have no sector {absent} to replace, so yours may count a loss twice."
        )
    return replace(
        part,
        equations=WithAdded(part.equations.without(dropped), tuple(x.sector for x in chosen)),
        notes=(*part.notes, note),
        warnings=(*part.warnings, *doubts),
    )
