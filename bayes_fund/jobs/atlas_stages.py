"""The atlas's work, in stages whose draws wait on disk until they are summarised, and are then dropped."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from bayes_fund.analysis import statistics
from bayes_fund.analysis.atlas import KEPT, summarise, with_world
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.worlds import MEDIAN_WARMING
from bayes_fund.dynamics.costs_by_rule import COST
from bayes_fund.engine.execution import Session
from bayes_fund.engine.workers import Job, Threads
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.jobs.shared_draws import Drawn

EXPERTS = "experts"  # the stage that keeps only means
MOST_THREADS = 4  # that summarise at once, since each holds several copies of its draws


@dataclass(frozen=True)
class AtlasStage:
    """A run of every body of evidence, for the same pulses and rules."""

    name: str
    jobs: dict[str, Job]  # by body

    @property
    def experiments(self) -> dict[str, Experiment]:
        return {name: job.experiment for name, job in self.jobs.items()}

    @property
    def first(self) -> Experiment:
        return next(iter(self.jobs.values())).experiment

    @property
    def bytes_of_draws(self) -> int:
        first = self.first
        cells = len(first.places.codes) * len(first.pulses) * len(first.rules) * len(self.jobs)
        return 8 * cells * first.options.draws


def _keys(experiment: Experiment) -> list[str]:
    return [f"{COST}{rule}" for rule in range(len(experiment.rules))]


def _of_pulse(
    experiments: list[Experiment], costs: list[np.ndarray], weights: np.ndarray, pulse: int
) -> Arrays:
    """An experiment's bound is for its own gas, and not for the others that share its run."""
    first = experiments[0]
    bounded = first.pulses[pulse].gas == first.options.gas
    return summarise(
        [x.prices * cost[:, :, pulse] for x, cost in zip(experiments, costs, strict=True)],
        [x.options.bound if bounded else None for x in experiments],
        weights,
        scrambles_of(first.options.model_dump()),
    )


def _cells(runs: list[Drawn], weights: np.ndarray, workers: int | None) -> Arrays:
    """By (place, gas, year, rule, body). One rule's draws are in memory at a time."""
    experiments = [run.job.experiment for run in runs]
    first, by_rule = experiments[0], []
    with ThreadPoolExecutor(min(Threads(workers).count, MOST_THREADS)) as threads:
        for key in _keys(first):
            of_pulse = partial(_of_pulse, experiments, [run[key] for run in runs], weights)
            by_rule.append(list(threads.map(of_pulse, range(len(first.pulses)))))
            del of_pulse  # or two rules' draws would be held while the next is read
    cells = {}
    for name in KEPT:
        x = np.array([[found[name] for found in pulses] for pulses in by_rule]).transpose(
            2, 1, 0, 3
        )
        cells[name] = x.reshape(len(x), -1, len(first.options.year), *x.shape[2:])
    return cells


def _means(runs: list[Drawn], weights: np.ndarray) -> Arrays:
    """Of the one emission year, by (place, rule, body). Failed draws are left out."""
    means = []
    for run in runs:
        experiment, sums, counts = run.job.experiment, [], []
        keys = _keys(experiment)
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


def carry_out(stage: AtlasStage, work: Session, weights: np.ndarray, part: str) -> Arrays:
    """Its summaries, with what may move each body's figures. `part` names it on the screen."""
    saved = f"summary-{stage.name}"
    if work.space.has(saved):
        work.how.say(f"Resuming. {part} is finished.")
        return work.space.get(saved)
    drawn = sum(path.stat().st_size for path in work.space.work.glob(f"{stage.name}-*.npz"))
    work.space.require_space(stage.bytes_of_draws - drawn)
    runs = [
        Drawn.of(work, job, f"{stage.name}-body{k}", f"{part}: {name}", *_keys(job.experiment))
        for k, (name, job) in enumerate(stage.jobs.items())
    ]
    work.how.say(f"{part}: summarising.")
    workers = work.how.workers
    found = _means(runs, weights) if stage.name == EXPERTS else _cells(runs, weights, workers)
    found |= {f"effects{k}": np.array(run.effects, dtype=str) for k, run in enumerate(runs)}
    found[MEDIAN_WARMING] = np.array(runs[0].median_warming)
    work.space.put(saved, found)
    for run in runs:
        for batch in run.batches:
            work.space.discard(batch.name)
    return found
