"""`atlas`: every country, gas, decade, rule and body of evidence, in one page and one table."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayes_fund.analysis import cautions, effects, statistics
from bayes_fund.analysis.atlas import DIMS, KEPT, opening_year, summarise, with_world
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.worlds import MEDIAN_WARMING
from bayes_fund.dynamics.costs_by_rule import COST, costs_by_rule
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, Session, session
from bayes_fund.engine.workers import Job
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import wording
from bayes_fund.inputs.experiment import GASES, Experiment
from bayes_fund.inputs.experts import expert_rules, median_rule
from bayes_fund.inputs.options import Options, validated
from bayes_fund.inputs.recipes import interventions, resolve_options
from bayes_fund.inputs.scenarios import Arrays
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
from bayes_fund.readers.places import WORLD
from bayes_fund.results.atlas import Atlas
from bayes_fund.storage.workspace import Workspace

USUAL_GASES = ("CO2", "CH4", "N2O")
USUAL_YEARS = "2020:2080:10"
USUAL_RULES = (
    *(
        f"ramsey:{rate},{aversion}"
        for rate in (0, 0.005, 0.01, 0.02, 0.03)
        for aversion in (1, 1.5, 2)
    ),
    *("epa:1.5", "epa:2.0", "epa:2.5"),
    *("constant:0.02", "constant:0.03", "constant:0.05"),
)
MOST_ROWS = 2**20 - 1  # all that a spreadsheet opens, and it keeps the page under 10 MB
EXPERTS = "experts"


@dataclass(frozen=True)
class Stage:
    """Runs of every body whose draws are summarised together, and then dropped."""

    name: str
    jobs: dict[str, Job]  # by body
    reduce: Callable[[list[Drawn], np.ndarray], Arrays]  # also takes the bodies' weights

    @property
    def experiments(self) -> dict[str, Experiment]:
        return {name: job.experiment for name, job in self.jobs.items()}

    @property
    def first(self) -> Experiment:
        return next(iter(self.jobs.values())).experiment


def _costs(run: Drawn, rule: int) -> np.ndarray:
    return run.job.experiment.prices * run[f"{COST}{rule}"]


def _cells(runs: list[Drawn], weights: np.ndarray) -> Arrays:
    """By (place, year, rule, body)."""
    options = runs[0].job.experiment.options
    bounds = [run.job.experiment.options.bound for run in runs]
    scrambles = scrambles_of(options.model_dump())

    def under(rule: int) -> Iterator[Arrays]:
        raw = [_costs(run, rule) for run in runs]
        for year in range(len(options.year)):
            yield summarise([x[:, :, year] for x in raw], bounds, weights, scrambles)

    pieces = [list(under(rule)) for rule in range(len(options.discount))]
    return {
        name: np.array([[x[name] for x in years] for years in pieces]).transpose(2, 1, 0, 3)
        for name in pieces[0][0]
    }


def _means(runs: list[Drawn], weights: np.ndarray) -> Arrays:
    """Of the one emission year, by (place, rule, body). Failed draws are left out."""
    means = []
    for run in runs:
        experiment, sums, counts = run.job.experiment, [], []
        keys = [f"{COST}{rule}" for rule in range(len(experiment.rules))]
        for batch in run.batches:
            raw = np.concatenate(list(run.work.space.get(batch.name, *keys).values()), axis=-1)
            costs = with_world(
                statistics.bounded(experiment.prices * raw, experiment.options.bound)
            )
            sums.append(np.nansum(costs, axis=0))
            counts.append(np.isfinite(costs).sum(axis=0))
        with np.errstate(invalid="ignore"):
            means.append(np.sum(sums, axis=0) / np.sum(counts, axis=0))
    by_body, used = np.stack(means, axis=-1), weights > 0
    return {"mean": np.dstack([by_body, by_body[..., used] @ weights[used]])}


def _carry_out(stage: Stage, work: Session, weights: np.ndarray, part: str) -> Arrays:
    """Its summaries, with what may move each body's figures. They are saved in place of the draws."""
    saved = f"summary-{stage.name}"
    if work.space.has(saved):
        work.how.say(f"Resuming. {part} is finished.")
        return work.space.get(saved)
    runs = []
    for k, (name, job) in enumerate(stage.jobs.items()):
        keys = [f"{COST}{rule}" for rule in range(len(job.experiment.rules))]
        label = f"{part}: {name}"
        runs.append(Drawn.of(work, job, f"{stage.name}-body{k}", label, *keys))
    work.how.say(f"{part}: summarising.")
    found = stage.reduce(runs, weights)
    found |= {f"effects{k}": np.array(run.effects, dtype=str) for k, run in enumerate(runs)}
    found[MEDIAN_WARMING] = np.array(runs[0].median_warming)
    work.space.put(saved, found)
    for batch in (batch for run in runs for batch in run.batches):
        work.space.discard(batch.name)
    return found


def _stages(names: Sequence[str], given: dict[str, Any]) -> list[Stage]:
    """One for each gas, and a last one for the experts' rules."""
    given = dict(given)
    gases, years, rules = (given.pop(key, None) for key in ("gas", "year", "discount"))
    names = names or resolve_options(given).pool
    gases = USUAL_GASES if gases is None else [gases] if isinstance(gases, str) else gases
    gases = sorted({choose("gas", gas, GASES) for gas in gases}, key=list(GASES).index)
    if not gases:
        raise InputError("Name at least one --gas.")
    asked = validated(
        Options,
        {
            "year": USUAL_YEARS if years is None else years,
            "discount": USUAL_RULES if rules is None else rules,
        },
    )

    def jobs(gas: str, year: Sequence[int], discount: Sequence[str]) -> dict[str, Job]:
        # Only CO2 is bounded, and the other gases would each warn that the bound was not applied.
        own = {key: x for key, x in given.items() if key != "bound" or gas == gases[0]}
        cases = {"gas": gas, "year": tuple(sorted(year)), "discount": tuple(discount)}
        experiments = body_experiments("atlas", names, own, **cases)
        return {name: Job(x, costs_by_rule) for name, x in experiments.items()}

    stages = [Stage(gas, jobs(gas, asked.year, asked.discount), _cells) for gas in gases]
    first = stages[0].first
    sizes = [1 + len(first.places.codes), len(gases), len(first.options.year), len(first.rules)]
    if (rows := math.prod(sizes) * (1 + len(names))) > MOST_ROWS:
        raise InputError(
            f"This atlas would have {rows:,} rows, over the limit of {MOST_ROWS:,}. Ask for fewer "
            "years, rules, gases or bodies of evidence."
        )
    of_experts = jobs(gases[0], [opening_year(asked.year)], list(expert_rules().index))
    return [*stages, Stage(EXPERTS, of_experts, _means)]


def _warnings(stages: list[Stage], found: list[Arrays], cells: xr.Dataset) -> list[str]:
    """Those of the first gas stand for all, since the gases share the run without a pulse."""
    draws = stages[0].first.options.draws
    doubts, clauses = {}, {}
    for k, name in enumerate(stages[0].jobs):
        label, own = wording.body(name), cells.sel(evidence=name)
        doubts[label] = [x for stage in stages[:-1] for x in stage.experiments[name].warnings]
        if failed := int(own["n_failed"].max()):
            doubts[label].append(
                f"Up to {failed:,} of {draws:,} draws are not finite, and left out."
            )
        clauses[label] = found[0][f"effects{k}"].tolist()
        if (clipped := float(own["share_bounded"].max())) > effects.NOTABLE:
            bound = stages[0].experiments[name].options.bound
            clauses[label].append(
                f"under some rules and years, a country’s cost was clipped at ±{bound:g} in up to "
                f"{clipped:.0%} of draws"
            )
    return by_run(doubts) + effects.warning(clauses, "the figures") + cautions.about_count(draws)


def _tree(
    stages: list[Stage],
    found: list[Arrays],
    weights: dict[str, float],
    doubts: list[str],
    line: str,
) -> xr.DataTree:
    *of_gases, of_experts = stages
    first, experiments = stages[0].first, stages[0].experiments
    shared = {"code": [WORLD, *first.places.codes], "evidence": [*experiments, wording.POOLED]}
    cases = {key: list(getattr(first.options, key)) for key in ("year", "discount")}
    cells = xr.Dataset(
        {name: (DIMS, np.stack([x[name] for x in found[:-1]], axis=1)) for name in KEPT},
        shared | cases | {"gas": [stage.name for stage in of_gases]},
    )
    counts, asked = expert_rules(), of_experts.first.options
    about = {"gas": asked.gas, "year": asked.year[0], "median_rule": median_rule()}
    experts = xr.Dataset(
        {
            "mean": (("code", "rule", "evidence"), found[-1]["mean"], about),
            "experts": ("rule", counts.to_numpy()),
        },
        shared | {"rule": list(counts.index)},
    )
    bodies = about_bodies(experiments, weights)
    attributes = record.run_attributes(
        "atlas",
        first,
        line,
        bodies=bodies,
        median_warming=float(found[0][MEDIAN_WARMING]),
        units={stage.name: record.unit(stage.first) for stage in of_gases},
        assumptions="; ".join(filter(None, (x["assumptions"] for x in bodies.values()))),
    )
    fixed = {name: x for e in experiments.values() for name, x in interventions(e.options).items()}
    warnings = [*doubts, *_warnings(stages, found, cells)]
    groups = {"summary": cells, EXPERTS: experts}
    return rooted(attributes, groups, warnings=warnings, interventions=fixed)


def atlas(
    *, damage: File | Sequence[File] | None = None, weight: Weights | None = None, **given: Any
) -> Atlas:
    """Every country's cost for each gas, decade, discounting rule and body of evidence.

    Each cell is what `run` gives for the same options, seed and draws. The report is one page that
    anyone can open; the result keeps summaries, and no draws.

    `gas`, `year`, `discount` and `damage` each take a list, which replaces the usual one. `weight`
    is as in `evidence`. The other keywords are those of `run`.
    """
    how, given = Execution.split(given)
    refuse("atlas", given, "best_guess")
    names = body_names(damage)
    stages = _stages(names, given)
    options = stages[0].first.options
    if options.best_guess:
        raise InputError("`atlas` needs draws: take best_guess out of the recipe.")
    weights, doubts = pool_weights(weight, list(stages[0].jobs))
    flags = {"damage": names, "weight": weight_flags(weight), "seed": options.seed}
    line = command_line("atlas", given | flags)

    def make(space: Workspace) -> Atlas:
        jobs = [job for stage in stages for job in stage.jobs.values()]
        shares = np.array(list(weights.values()))
        with session("atlas", jobs, how, space, weights=weights) as work:
            found = [
                _carry_out(stage, work, shares, f"Part {k} of {len(stages)} ({stage.name})")
                for k, stage in enumerate(stages, 1)
            ]
        return Atlas(_tree(stages, found, weights, doubts, line))

    return stored(how, make)
