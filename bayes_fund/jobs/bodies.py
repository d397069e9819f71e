"""The bodies of evidence that a job sets side by side, and their weights in the pool."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bayes_fund.dynamics.damages import BODIES
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import sectors, studies, wording
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Sources
from bayes_fund.inputs.priors import as_number
from bayes_fund.inputs.recipes import resolve_options
from bayes_fund.inputs.settings import fitting
from bayes_fund.inputs.wording import POOLED
from bayes_fund.jobs.keywords import File, Weights
from bayes_fund.jobs.shared_draws import frames_in


def body_names(damage: File | Sequence[File] | None) -> list[str]:
    """Those that the user named, which may be none."""
    chosen = [damage] if isinstance(damage, str | os.PathLike) else damage or []
    return [os.fspath(x) for x in chosen]


def _without_repeated_sectors(options: Options, sources: Sources) -> Experiment:
    """A body that nobody named must not stop the job by having a sector that the user has too."""
    repeated = sectors.repeated_by(options.damage)
    if not repeated:
        return fitting(options, sources)
    others = tuple(name for name in sectors.ADDED if name not in repeated)
    experiment = fitting(options.model_copy(update={"sectors": others}), sources)
    doubt = f"This body has its own {wording.listed(repeated)}, so yours was left out of it."
    return replace(experiment, doubts=(*experiment.doubts, doubt))


def body_experiments(
    command: str, names: Sequence[str], given: dict[str, Any], **instead: Any
) -> dict[str, Experiment]:
    """An option that only some bodies have goes to those alone. No `names` means the recipe's pool.

    `instead` holds options that are checked already, and are free of a single run's limits.
    """
    found: dict[str, Experiment] = {}
    named, names = bool(names), names or resolve_options(given).pool
    for name in names:
        options = resolve_options(given | {"damage": name}).model_copy(update=instead)
        if name.casefold() in BODIES and any(x.casefold() not in BODIES for x in names):
            options = options.model_copy(update={"income_elasticity": 0.0})
        if named or options.sectors is not None:
            experiment = fitting(options, frames_in(given))
        else:
            experiment = _without_repeated_sectors(options, frames_in(given))
        if experiment.options.damage in (*found, POOLED):
            raise InputError(f"--damage {name} is given twice, or has the name of the pool.")
        found[experiment.options.damage] = experiment
    if not experiment.national:
        raise InputError(f"`{command}` needs a national model: add --model posterior or fund39n.")
    if options.study and not any(x.options.study for x in found.values()):
        studies.checked(options)  # which says why it has no effect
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
