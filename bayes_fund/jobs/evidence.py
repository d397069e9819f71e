"""`evidence`: every body of evidence on damages, on the same climate and economy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, session
from bayes_fund.engine.workers import Job
from bayes_fund.inputs.recipes import interventions
from bayes_fund.jobs.bodies import (
    Weights,
    about_bodies,
    body_experiments,
    body_names,
    pool_weights,
    weight_flags,
)
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import File
from bayes_fund.jobs.shared_draws import Drawn, by_run, refuse, rooted
from bayes_fund.results.evidence import Evidence
from bayes_fund.storage.workspace import Workspace

KEPT = ("nscc", "emissions")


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
    bodies = about_bodies(experiments, weights)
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

    `damage` names the bodies, by default the recipe's pool. `weight` gives their relative weights,
    such as {"burke": 0.5}; one that is not named counts 1. The other keywords are those of `run`.
    """
    how, given = Execution.split(given)
    refuse("evidence", given)
    names = body_names(damage)
    jobs = {name: Job(x) for name, x in body_experiments("evidence", names, given).items()}
    weights, doubts = pool_weights(weight, list(jobs))
    seed = next(iter(jobs.values())).experiment.options.seed
    line = command_line(
        "evidence", given | {"damage": names, "weight": weight_flags(weight), "seed": seed}
    )

    def make(space: Workspace) -> Evidence:
        with session("evidence", list(jobs.values()), how, space) as work:
            runs = {
                name: Drawn.of(work, job, f"body{k}", f"{k + 1} of {len(jobs)}: {name}", *KEPT)
                for k, (name, job) in enumerate(jobs.items())
            }
        return Evidence(_tree(runs, weights, doubts, line))

    return stored(how, make)
