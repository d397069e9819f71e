"""`evidence`: every body of evidence on damages, on the same climate and economy."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import xarray as xr

from bayes_fund.analysis import effects, liability
from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, session
from bayes_fund.engine.workers import Job
from bayes_fund.inputs import wording
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.recipes import interventions
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.jobs.bodies import (
    about_bodies,
    body_experiments,
    body_names,
    pool_weights,
    weight_flags,
)
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import Bodies, EvidenceKeywords, Weight
from bayes_fund.jobs.shared_draws import Drawn, by_run, refuse, rooted
from bayes_fund.results.evidence import Evidence
from bayes_fund.storage.gathering import gathered
from bayes_fund.storage.workspace import Workspace

KEPT = ("nscc", "emissions")
FOR_LIABILITIES = "nscc for liabilities"  # the same costs, under the rules for debts


def _with_rules_for_liabilities(experiment: Experiment) -> Experiment:
    options = experiment.options
    rules = [*options.discount, *liability.rules_of(options.model_dump())]
    return experiment.with_rules(list(dict.fromkeys(rules)))


def _draws(space: Workspace, runs: list[Drawn], asked: Experiment) -> dict[str, xr.Dataset]:
    """The stored groups of draws and of best guesses. `asked` has the user's own rules."""
    options, labels = asked.options, record.coordinates(asked)
    for_debts = list(dict.fromkeys(liability.rules_of(options.model_dump())))
    columns = [runs[0].job.experiment.options.discount.index(rule) for rule in for_debts]

    def arrays(costs: np.ndarray, emissions: np.ndarray) -> Arrays:
        found = {"nscc": costs[..., : len(options.discount)], "emissions": emissions}
        if for_debts != list(options.discount):
            found[FOR_LIABILITIES] = costs[..., columns]
        return found

    def dims(name: str) -> tuple[str, ...]:
        return ("evidence", "draw", *record.OUTPUTS[name if name in KEPT else "nscc"][0])

    batches = (
        arrays(*(np.stack([run.part(name, draws) for run in runs]) for name in KEPT))
        for draws in runs[0].ranges
    )
    guessed = arrays(*(np.stack([run.guess[name] for run in runs]) for name in KEPT))
    both = {
        "draws": gathered(space, batches, runs[0].count, dims),
        "best_guess": {name: (("evidence", *dims(name)[2:]), x) for name, x in guessed.items()},
    }
    coords = {dim: labels[dim] for dim in record.CASE}
    coords["evidence"] = [run.job.experiment.options.damage for run in runs]
    groups = {}
    for group, variables in both.items():
        groups[group] = xr.Dataset({name: variables[name] for name in KEPT}, coords)
        if FOR_LIABILITIES in variables:
            costs = {"nscc": variables[FOR_LIABILITIES]}
            groups[f"liability_{group}"] = xr.Dataset(costs, coords | {"discount": for_debts})
    return groups


def _diagnostics(runs: dict[str, Drawn], asked: Experiment) -> xr.Dataset:
    """What cannot be told later from the stored costs, for the world under each body."""
    shares, counts = [], []
    for run in runs.values():
        costs = run.world_costs
        assert costs is not None and costs.extrapolated is not None
        shares.append(effects.mean_ratio(costs.extrapolated, costs.bounded))
        limit = run.job.experiment.damages.attributes["damage_data_limit"]
        own = {"n_extrapolated": (run.hottest > limit).sum()}
        for name in run.guess:
            if name.startswith(LIMIT):
                own[f"n_{name.removeprefix(LIMIT)}"] = (run[name] > 0).sum()
        counts.append(own)
    variables: dict[str, Any] = {"share_extrapolated": (("evidence", "year", "discount"), shares)}
    for name in dict.fromkeys(name for own in counts for name in own):
        variables[name] = ("evidence", [own.get(name, 0) for own in counts])
    labels = {"year": list(asked.options.year), "discount": list(asked.options.discount)}
    return xr.Dataset(variables, {"evidence": list(runs), **labels})


def _tree(
    space: Workspace,
    experiments: dict[str, Experiment],
    runs: dict[str, Drawn],
    weights: dict[str, float],
    doubts: list[str],
    line: str,
) -> xr.DataTree:
    first = next(iter(experiments.values()))
    bodies = about_bodies(experiments, weights)
    attributes = record.run_attributes(
        "evidence",
        first,
        line,
        bodies=bodies,
        assumptions="; ".join(filter(None, (x["assumptions"] for x in bodies.values()))),
        median_warming=next(iter(runs.values())).median_warming,
    )
    of_inputs = by_run({wording.body(name): x.warnings for name, x in experiments.items()})
    of_draws = effects.warning({wording.body(name): x.effects for name, x in runs.items()})
    return rooted(
        attributes,
        _draws(space, list(runs.values()), first) | {"diagnostics": _diagnostics(runs, first)},
        warnings=[*doubts, *of_inputs, *of_draws],
        interventions={
            k: x for e in experiments.values() for k, x in interventions(e.options).items()
        },
    )


@documented
def evidence(
    *, damage: Bodies = None, weight: Weight = None, **keywords: Unpack[EvidenceKeywords]
) -> Evidence:
    """Run each body of evidence on damages on the same climate and economy draws, and pool them.

    The pool is a mixture: one body is right, with the odds of its weight.

    Returns
    -------
    Evidence
        The costs under each body and in the pool, in US$ of `price_year` per tonne of `gas`.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> found = bf.evidence(damage=["howard_sterner", "burke"], weight={"burke": 3}, draws=1000)
    >>> found.weights.to_dict()
    {'howard_sterner': 0.25, 'burke': 0.75}
    >>> kenya = found.summary("Kenya")  # a row for each rule and body, and for the pool
    """
    how, given = Execution.split(keywords)
    refuse("evidence", given)
    names = body_names(damage)
    experiments = body_experiments("evidence", names, given)
    jobs = {name: Job(_with_rules_for_liabilities(x)) for name, x in experiments.items()}
    weights, doubts = pool_weights(weight, list(jobs))
    seed = next(iter(jobs.values())).experiment.options.seed
    line = command_line(
        "evidence", given | {"damage": names, "weight": weight_flags(weight), "seed": seed}
    )

    def make(space: Workspace) -> Evidence:
        runs = {}
        with session("evidence", list(jobs.values()), how, space) as work:
            for k, (name, job) in enumerate(jobs.items()):
                run = Drawn.of(work, job, f"body{k}", f"{k + 1} of {len(jobs)}: {name}", *KEPT)
                runs[name] = replace(run, asked=len(experiments[name].rules))
        return Evidence(_tree(space, experiments, runs, weights, doubts, line))

    return stored(how, make)
