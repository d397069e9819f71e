"""The damage evidence of a run, and the country data that it reads."""

from dataclasses import replace
from pathlib import Path

import xarray as xr

from bayes_fund.bundled import table
from bayes_fund.dynamics.damages import BODIES
from bayes_fund.dynamics.damages.base import Evidence
from bayes_fund.errors import InputError, unknown
from bayes_fund.inputs import curves
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Part, Sources
from bayes_fund.readers.places import countries
from bayes_fund.storage.stored import described


def settled(options: Options) -> tuple[Options, list[str]]:
    name, known = options.damage.casefold(), (*BODIES, *curves.names())
    if name not in known and not Path(options.damage).exists():
        hint = f"Give a fit-damages folder, or one of {', '.join(known)}."
        raise unknown("damage function", options.damage, known, hint)
    if name in BODIES and options.income_elasticity:
        raise InputError(
            "--income-elasticity applies to aggregate damage functions; FUND's sectors have "
            "their own. Add --damage NAME."
        )
    if options.places == "regions" and name != "sectoral":
        raise InputError("--damage needs a national model: add --model posterior or fund39n.")
    if options.places == "regions" and options.impact_warming != "world":
        raise InputError('A model of regions needs impact_warming "world".')
    return options.model_copy(update={"damage": name if name in known else options.damage}), []


def _body(options: Options) -> Part[Evidence]:
    evidence = BODIES[options.damage]
    if options.impact_warming == "region" and hasattr(evidence, "regional_warming"):
        evidence = replace(evidence, regional_warming=True)  # type: ignore[call-arg]
    return Part(evidence)


def _with_data(part: Part[Evidence], options: Options) -> Part[Evidence]:
    constants = {**part.constants, "income_elasticity": options.income_elasticity}
    for name, columns in part.equations.reads.items():
        rows = table(name).set_index("code").loc[list(countries().codes)]
        constants |= {column: rows[column].to_numpy() for column in columns}
    return replace(part, constants=constants)


def load(options: Options, sources: Sources) -> Part[Evidence]:
    part = _body(options) if options.damage in BODIES else curves.load(options.damage)
    return _with_data(part, options)


def restore(options: Options, tree: xr.DataTree) -> Part[Evidence]:
    forms = tuple(described(tree, "damage_forms"))
    return _with_data(curves.of_forms(forms) if forms else _body(options), options)
