"""The bodies of evidence that a job sets side by side, and their weights in the pool."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from bayes_fund.dynamics.damages import BODIES
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import wording
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.priors import as_number
from bayes_fund.inputs.recipes import resolve_options
from bayes_fund.inputs.settings import fitting
from bayes_fund.inputs.wording import POOLED
from bayes_fund.jobs.keywords import File
from bayes_fund.jobs.shared_draws import frames_in

USUAL = ("sectoral", "bma", "howard_sterner", "give", "coacch", "kalkuhl_wenz", "burke")

type Weights = Mapping[str, float] | Sequence[str] | str


def body_names(damage: File | Sequence[File] | None) -> list[str]:
    """Those that the user named, which may be none."""
    chosen = [damage] if isinstance(damage, str | os.PathLike) else damage or []
    return [os.fspath(x) for x in chosen]


def body_experiments(
    command: str, names: Sequence[str], given: dict[str, Any], **instead: Any
) -> dict[str, Experiment]:
    """An option that only some bodies have goes to those alone.

    `instead` holds options that are checked already, and are free of a single run's limits.
    """
    found: dict[str, Experiment] = {}
    for name in names:
        options = resolve_options(given | {"damage": name}).model_copy(update=instead)
        if name.casefold() in BODIES and any(x.casefold() not in BODIES for x in names):
            options = options.model_copy(update={"income_elasticity": 0.0})
        experiment = fitting(options, frames_in(given))
        if experiment.options.damage in (*found, POOLED):
            raise InputError(f"--damage {name} is given twice, or has the name of the pool.")
        found[experiment.options.damage] = experiment
    if not experiment.national:
        raise InputError(f"`{command}` needs a national model: add --model posterior or fund39n.")
    used = {name for x in found.values() for name in (*x.options.set, *x.options.priors)}
    if unused := sorted({*options.set, *options.priors} - used):
        raise InputError(f"'{unused[0]}' has no effect under {', '.join(found)}. Leave it out.")
    return found


def pool_weights(given: Weights | None, names: list[str]) -> tuple[dict[str, float], list[str]]:
    """Shares that add up to 1, with any warning. A body that is not named counts 1."""
    texts = [given] if isinstance(given, str) else given or []
    pairs = given.items() if isinstance(given, Mapping) else [x.rpartition("=")[::2] for x in texts]
    named: dict[str, float] = {}
    for key, value in pairs:
        if not key:
            raise InputError(f"--weight needs NAME=W, such as burke=0.5, not '{value}'.")
        name, number = choose("body of evidence", key, names), as_number(value, f"--weight {key}")
        if not 0 <= number < math.inf:
            raise InputError(f"The weight of {name} must be 0 or more, and finite.")
        if named.setdefault(name, number) != number:
            raise InputError(f"{name} has two weights. Keep one.")
    weights = dict.fromkeys(names, 1.0) | named
    if not (largest := max(weights.values())):
        raise InputError("Every weight is 0. Give at least one body a positive weight.")
    total = sum(x / largest for x in weights.values())
    rest = [name for name in names if name not in named]
    doubts = []
    if rest and math.isclose(sum(named.values()), 1):
        doubts.append(
            f"The weights given add up to 1, but each of {wording.bodies(rest)} also counts 1. To "
            "leave those out of the pool, give them a weight of 0."
        )
    return {name: x / largest / total for name, x in weights.items()}, doubts


def weight_flags(weight: Weights | None) -> Sequence[str] | str | None:
    """As the command line takes them."""
    return [f"{name}={x}" for name, x in weight.items()] if isinstance(weight, Mapping) else weight


def about_bodies(
    experiments: Mapping[str, Experiment], weights: Mapping[str, float]
) -> dict[str, dict[str, Any]]:
    """What a result stores of each body."""
    return {
        name: {
            "weight": weights[name],
            "bound": x.options.bound,
            "assumptions": x.damages.attributes.get("assumptions", ""),
            "covers": x.damages.attributes.get("damages_cover", ""),
            "leaves_out": x.damages.attributes.get("damages_leave_out", ""),
            "config": x.options.model_dump(mode="json"),
            "input_hashes": x.hashes(),
        }
        for name, x in experiments.items()
    }
