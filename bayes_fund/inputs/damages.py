"""The damage evidence of a run, and the country data that it reads."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.bundled import table
from bayes_fund.dynamics.damages import BODIES
from bayes_fund.dynamics.damages.base import WHOLE, About, Body
from bayes_fund.dynamics.damages.burke import Burke
from bayes_fund.dynamics.damages.curves import AggregateCurves
from bayes_fund.dynamics.damages.ozone import WithOzone
from bayes_fund.errors import InputError, unknown
from bayes_fund.inputs import curves, priors, studies
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Part, Sources
from bayes_fund.inputs.scenarios import YEARS
from bayes_fund.readers.places import countries
from bayes_fund.storage.stored import described

GROUPS = "evidence_countries"


def settled(options: Options) -> tuple[Options, list[str]]:
    name, known = options.damage.casefold(), (*BODIES, *curves.names())
    if name not in known and not Path(options.damage).exists():
        hint = f"Give a fit-damages folder, or one of {', '.join(known)}."
        raise unknown("damage function", options.damage, known, hint)
    if name in BODIES and options.income_elasticity:
        raise InputError(
            f"--income-elasticity applies to aggregate damage functions, and '{name}' is not one. "
            "Add --damage NAME, such as bma."
        )
    if options.places == "regions" and name != "sectoral":
        raise InputError("--damage needs a national model: add --model posterior or fund39n.")
    if options.places == "regions" and options.impact_warming != "world":
        raise InputError('A model of regions needs impact_warming "world".')
    if options.places == "regions" and options.ozone:
        raise InputError("--ozone needs a national model: add --model posterior or fund39n.")
    update: dict[str, Any] = {
        "damage": name if name in known else options.damage,
        "study": studies.checked(options),
    }
    body = BODIES.get(name)
    if body and not body.bounded and "bound" not in options.model_fields_set:
        update["bound"] = None
    return options.model_copy(update=update), body.cautions(options.model_dump()) if body else []


def described_bodies() -> dict[str, About]:
    """Of every name that `--damage` takes."""
    curve = AggregateCurves.about
    bodies = {name: body.about for name, body in BODIES.items()}
    return bodies | {
        name: replace(curve, source=source) for name, source in curves.sources().items()
    }


def _by_country(name: str) -> pd.DataFrame:
    """A table whose first column is the country, or a group that `GROUPS` puts each country in."""
    rows, groups = table(name), table(GROUPS).set_index("code", drop=False)
    key = rows.columns[0]
    return rows.set_index(key).loc[groups[key][list(countries().codes)]]


def _by_year(name: str, scenario: str) -> np.ndarray:
    """By (year, country). A value holds for the five years that end in a multiple of 5."""
    rows = table(name)
    rows = rows[[scenario in names.split() for names in rows.scenarios]].set_index("code")
    values = rows.drop(columns="scenarios").loc[list(countries().codes)]
    dates, ends = values.columns.to_numpy(float), 5 * np.ceil(YEARS / 5)
    return np.stack([np.interp(ends, dates, row) for row in values.to_numpy()], axis=1)


def _assumption(name: str, options: Options) -> str:
    if name in options.set:
        return f"{name} = {options.set[name]:g}"
    own = {key: x for key, x in options.priors.items() if key == name}
    return f"{name} ~ {priors.with_priors(priors.declared(), own)[name].prior}"


def _with_data(part: Part[Body], options: Options) -> Part[Body]:
    body, about = part.equations, part.equations.about
    evidence = WithOzone(body) if options.ozone and options.gas == "CH4" else body
    constants: dict[str, Any] = {"income_elasticity": options.income_elasticity}
    for name, columns in evidence.reads.items():
        rows = _by_country(name)
        named = {name: rows.T} if columns == WHOLE else {x: rows[x] for x in columns}
        constants |= {key: x.to_numpy() for key, x in named.items()}
    attributes: dict[str, Any] = {
        "damage_data_limit": about.warming_limit,
        "beyond_damage_data": about.beyond,
        "damages_cover": about.covers,
        "damages_leave_out": about.leaves_out,
        "assumptions": ", ".join(_assumption(name, options) for name in body.assumed),
    }
    attributes |= part.attributes
    if evidence is not body:
        attributes["damages_cover"] += ". Deaths from the ozone that methane forms are added"
    return replace(
        part,
        equations=evidence,
        constants=constants | {"warming_limit": attributes["damage_data_limit"]},
        yearly={name: _by_year(name, str(options.scenario)) for name in body.reads_yearly},
        attributes=attributes,
    )


def _with_fitted_persistence(body: Burke, options: Options) -> Part[Body]:
    """The fit's coefficients suit its own persistence alone, so a user's value undoes all of it."""
    own = {p.name for p in priors.declarations() if p.needs == "burke"}
    if own & {*options.set, *options.priors}:
        note = (
            "A parameter of the effect on growth was given, so the coefficients are Burke, Hsiang "
            "and Miguel's own, and not those that were fitted together with its persistence."
        )
        return Part(body, notes=(note,))
    joint = studies.persistence_posterior()
    attributes = {"assumptions": studies.describe_persistence(joint)}
    return Part(replace(body, fitted=True), joints=(joint,), attributes=attributes)


def _body(options: Options) -> Part[Body]:
    body = BODIES[options.damage].configured(options.model_dump())
    if isinstance(body, Burke) and options.persistence == "fitted":
        return _with_fitted_persistence(body, options)
    return Part(body, fixed=studies.fixed_choices(body, options))


def load(options: Options, sources: Sources) -> Part[Body]:
    part = _body(options) if options.damage in BODIES else curves.load(options)
    return _with_data(part, options)


def restore(options: Options, tree: xr.DataTree) -> Part[Body]:
    part = curves.restore(options, tree) if described(tree, "damage_forms") else _body(options)
    return _with_data(part, options)
