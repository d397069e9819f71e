"""`evidence`: every body of evidence on damages, on the same climate and economy."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from bayes_fund.analysis.evidence import POOLED
from bayes_fund.dynamics.damages import BODIES
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, session
from bayes_fund.engine.workers import Job
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.priors import as_number
from bayes_fund.inputs.recipes import interventions, resolve_options
from bayes_fund.inputs.settings import fitting
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import File
from bayes_fund.jobs.shared_draws import Drawn, by_run, frames_in, refuse, rooted
from bayes_fund.results.evidence import Evidence
from bayes_fund.storage.workspace import Workspace

USUAL = ("sectoral", "bma", "howard_sterner", "give", "coacch", "kalkuhl_wenz", "burke")
KEPT = ("nscc", "emissions")

type Weights = Mapping[str, float] | Sequence[str] | str


def _experiments(names: Sequence[str], given: dict[str, Any]) -> dict[str, Experiment]:
    """An option that only some bodies have goes to those alone."""
    found: dict[str, Experiment] = {}
    for name in names:
        options = resolve_options(given | {"damage": name})
        if name.casefold() in BODIES and any(x.casefold() not in BODIES for x in names):
            options = options.model_copy(update={"income_elasticity": 0.0})
        experiment = fitting(options, frames_in(given))
        if experiment.options.damage in (*found, POOLED):
            raise InputError(f"--damage {name} is given twice, or has the name of the pool.")
        found[experiment.options.damage] = experiment
    if not experiment.national:
        raise InputError("`evidence` needs a national model: add --model posterior or fund39n.")
    used = {name for x in found.values() for name in (*x.options.set, *x.options.priors)}
    for name in sorted({*options.set, *options.priors} - used):
        raise InputError(f"'{name}' has no effect under {', '.join(found)}. Leave it out.")
    return found


def _weights(given: Weights | None, names: list[str]) -> tuple[dict[str, float], list[str]]:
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
    doubt = (
        f"The weights given add up to 1, but each of {', '.join(rest)} also counts 1. To leave "
        "those out of the pool, give them a weight of 0."
    )
    doubtful = bool(rest) and math.isclose(sum(named.values()), 1)
    return {name: x / largest / total for name, x in weights.items()}, [doubt] * doubtful


def _tree(
    runs: dict[str, Drawn], weights: dict[str, float], doubts: list[str], line: str
) -> xr.DataTree:
    experiments = {name: run.job.experiment for name, run in runs.items()}
    first = next(iter(experiments.values()))
    labels = {dim: record.coordinates(first)[dim] for dim in record.CASE} | {"evidence": list(runs)}
    dims = {name: record.OUTPUTS[name][0] for name in KEPT}
    drawn = {
        name: (("evidence", "draw", *dims[name]), np.stack([x[name] for x in runs.values()]))
        for name in KEPT
    }
    guessed = {
        name: (("evidence", *dims[name]), np.stack([x.guess[name] for x in runs.values()]))
        for name in KEPT
    }
    bodies = {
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
    attributes = record.run_attributes(
        "evidence",
        first,
        line,
        bodies=bodies,
        assumptions="; ".join(filter(None, (x["assumptions"] for x in bodies.values()))),
    )
    of_runs = {name: [*experiments[name].warnings, *x.cautions] for name, x in runs.items()}
    return rooted(
        attributes,
        {"draws": xr.Dataset(drawn, labels), "best_guess": xr.Dataset(guessed, labels)},
        warnings=[*doubts, *by_run(of_runs)],
        interventions={
            k: x for e in experiments.values() for k, x in interventions(e.options).items()
        },
    )


def evidence(
    *, damage: File | Sequence[File] | None = None, weight: Weights | None = None, **given: Any
) -> Evidence:
    """Run each body of evidence on the same climate and economy draws, and pool them.

    `damage` names the bodies, by default all seven. `weight` gives their relative weights, such as
    {"burke": 0.5}; one that is not named counts 1. The other keywords are those of `run`.
    """
    how, given = Execution.split(given)
    refuse("evidence", given)
    chosen = [damage] if isinstance(damage, str | os.PathLike) else damage or []
    names = [os.fspath(x) for x in chosen]
    jobs = {name: Job(x) for name, x in _experiments(names or USUAL, given).items()}
    weights, doubts = _weights(weight, list(jobs))
    if isinstance(weight, Mapping):
        weight = [f"{name}={x}" for name, x in weight.items()]
    seed = next(iter(jobs.values())).experiment.options.seed
    line = command_line("evidence", given | {"damage": names, "weight": weight, "seed": seed})

    def make(space: Workspace) -> Evidence:
        with session("evidence", list(jobs.values()), how, space) as work:
            runs = {
                name: Drawn.of(work, job, f"body{k}", f"{k + 1} of {len(jobs)}: {name}", *KEPT)
                for k, (name, job) in enumerate(jobs.items())
            }
        return Evidence(_tree(runs, weights, doubts, line))

    return stored(how, make)
