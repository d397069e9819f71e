"""The choice between rival studies, and the fit of how long an effect on growth lasts."""

import numpy as np

from bayes_fund.bundled import table
from bayes_fund.dynamics.damages.base import Body
from bayes_fund.dynamics.damages.studies.body import RIVALS, choice_parameter
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint

BODY = "sectors2026"
SECTOR_OF = {study: sector for sector, pair in RIVALS.items() for study in pair}
PERSISTENCE = "growth_persistence"


def checked(options: Options) -> tuple[str, ...]:
    """The studies that `--study` names, in their usual spelling and order."""
    named = {choose("study", name, SECTOR_OF) for name in options.study}
    if named and options.damage.casefold() != BODY:
        raise InputError(
            f"--study chooses among the studies of {BODY}. Add --damage {BODY}, or leave it out."
        )
    given = {name.partition("[")[0] for name in (*options.set, *options.priors)}
    for sector, (first, second) in RIVALS.items():
        if {first, second} <= named:
            raise InputError(
                f"{first} and {second} are rival studies of the same loss. Name one, or neither to "
                "let each draw take one of them."
            )
        if named & {first, second} and choice_parameter(sector) in given:
            raise InputError(f"Give --study or {choice_parameter(sector)}, not both.")
    return tuple(study for study in SECTOR_OF if study in named)


def fixed_choices(body: Body, options: Options) -> dict[str, float]:
    """The values of the parameters that `--study` fixes."""
    return {
        choice_parameter(sector): float(pair.index(study))
        for sector, pair in body.rivals.items()
        for study in pair
        if study in options.study
    }


def persistence_posterior() -> Joint:
    """Six variants of the regression, with equal chances. Coefficients go with their persistence.

    The best guess is the median persistence, with the variants' mean coefficients at that value.
    """
    rows = table("persistence").drop(columns=["weather", "trend"])
    chances = rows.pop("probability")
    chances = chances / chances.sum()
    below = chances.groupby(rows[PERSISTENCE]).sum().cumsum()
    median = float(below.index[below >= 0.5][0])
    at_median = rows[PERSISTENCE] == median
    best = np.average(rows[at_median], weights=chances[at_median], axis=0)
    return Joint(
        PERSISTENCE,
        "persistence",
        {name: rows[name].to_numpy() for name in rows.columns},
        dict(zip(rows.columns, best, strict=True)) | {PERSISTENCE: median},
        chances.to_numpy(),
        order=rows[PERSISTENCE].to_numpy(),
    )


def describe_persistence(joint: Joint) -> str:
    low, median, high = joint.columns[PERSISTENCE][joint.rows(np.array([0.05, 0.5, 0.95]), True)]
    return f"{PERSISTENCE} ~ fitted(median={median:g}, 90%={low:g}..{high:g})"
