"""`run`: each country's social cost."""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np
import xarray as xr

from bayes_fund.analysis import statistics
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.run import RunTables
from bayes_fund.engine.execution import Session, session
from bayes_fund.engine.record import run_tree
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Options
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import prepared, stored
from bayes_fund.jobs.keywords import RunKeywords
from bayes_fund.results.run import Result
from bayes_fund.storage.workspace import Workspace

FIRST_ROUND = 256  # draws; each further round doubles them, which keeps Sobol' points in balance


def _relative_error(work: Session, batches: list[Batch], options: Options) -> float:
    """The largest Monte Carlo error of the world's cost, as a share of its mean."""
    bounded = (statistics.bounded(work.read([x], "nscc"), options.bound) for x in batches)
    world = np.concatenate([national.sum(axis=1) for national in bounded])
    found = statistics.describe(world, scrambles_of(options.model_dump()))
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(np.where(found["mcse"] == 0, 0, found["mcse"] / abs(found["mean"])).max())


def _draw(job: Job, work: Session) -> tuple[list[Batch], Experiment]:
    """The finished batches, and the experiment with the number of draws that it came to."""
    experiment, options = job.experiment, job.experiment.options
    if not options.precision:
        ranges = split(0 if options.best_guess else options.draws, work.how.batch_size)
        batches = [Batch(x, as_stored=True) for x in ranges]
        work.compute(job, batches)
        return batches, experiment
    batches, done, error = [], 0, math.inf
    while done < options.draws and not error <= options.precision:
        wanted = min(max(2 * done, FIRST_ROUND), options.draws)
        more = [Batch(x, as_stored=True) for x in split(wanted, work.how.batch_size, done)]
        work.compute(job, more)
        batches, done = batches + more, wanted
        error = _relative_error(work, batches, options)
        work.how.say(f"After {done:,} draws, the world's error is {error:.2%} of its mean.")
    doubts = list(experiment.doubts)
    if not error <= options.precision:
        doubts.append(
            f"The precision of {options.precision:.2%} was not reached: after {done:,} draws, the "
            f"world's Monte Carlo error is {error:.2%} of its mean. Allow more --draws."
        )
    options = options.model_copy(update={"draws": done})
    return batches, replace(experiment, options=options, doubts=tuple(doubts))


def _without_sector_draws(tree: xr.DataTree) -> xr.DataTree:
    """With their summary in their place."""
    tables = RunTables(tree)
    for name, summary in tables._summaries_to_keep().items():
        tree[name] = summary
    draws = tree[f"{tables._sampled}_predictive"]
    for name in {"nscc_sector", "nscc_study"} & set(draws):
        del draws[name]
    return tree


@documented
def run(**given: Unpack[RunKeywords]) -> Result:
    """Draw each country's social cost of one more tonne.

    The social cost is the present value of all the harm that the tonne does to that country. With
    `out`, an interrupted run resumes. A mistake raises `InputError` before any slow work.

    Returns
    -------
    Result
        The costs, in US$ of `price_year` per tonne of `gas`. A loss is positive.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> result = bf.run(draws=1000, year=[2025, 2050], set={"climate_sensitivity": 3})
    >>> result.unit
    '2020 US$/tCO2'
    >>> india = result.summary("India")  # a row for each year and rule of discounting
    >>> india[["year", "discount", "mean", "q05", "q95"]].shape
    (6, 5)
    """
    how, job, line = prepared("run", given)

    def make(space: Workspace) -> Result:
        with session("run", [job], how, space) as work:
            batches, experiment = _draw(job, work)
            guess = work.simulator(job).best_guess()
        tree = run_tree(space, experiment, guess, (space.get(x.name) for x in batches), line)
        return Result(_without_sector_draws(tree) if experiment.options.no_sector_draws else tree)

    return stored(how, make)
