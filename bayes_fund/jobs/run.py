"""`run`: each country's social cost."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np
import xarray as xr

from bayes_fund.analysis import statistics
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.run import RunTables
from bayes_fund.engine.execution import Session, session
from bayes_fund.engine.record import write_run
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Options
from bayes_fund.jobs.common import HEADROOM, prepared, repeat, result_folder
from bayes_fund.jobs.keywords import RunOptions
from bayes_fund.results.run import Result
from bayes_fund.storage.stored import RESULT, open_result, stays_on_disk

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
        batches = [Batch(x) for x in ranges]
        work.compute(job, batches)
        return batches, experiment
    batches, done, error = [], 0, math.inf
    while done < options.draws and not error <= options.precision:
        wanted = min(max(2 * done, FIRST_ROUND), options.draws)
        more = [Batch(x) for x in split(wanted, work.how.batch_size, done)]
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


def _keep_sector_summary(folder: Path, sectors: Path) -> None:
    """Summarise the draws by sector that lie in a file of their own, and remove that."""
    with xr.open_datatree(sectors, engine="h5netcdf", cache=False) as apart:
        tree = open_result(folder)
        for name, group in apart.children.items():
            tree[name]["nscc_sector"] = group["nscc_sector"]
        kept = RunTables(tree)._sector_dataset()
        tree.close()
    kept.to_netcdf(folder / RESULT, "a", group="sector_summary", engine="h5netcdf")
    sectors.unlink()


def run(**given: Unpack[RunOptions]) -> Result:
    """Draw each country's social cost of one more tonne.

    The keywords are the options of `bayes-fund run`, with `_` for `-`. Those that can be repeated
    take a list, and `set` and `priors` also take a dict:

    >>> run(draws=1000, year=[2025, 2100], discount="ramsey:0.03,1", set={"climate_sensitivity": 3})

    With `out`, the result is written there, and an interrupted run resumes. A mistake raises
    `InputError` before any slow work.
    """
    how, job, line = prepared("run", given)
    with result_folder(how) as space:
        with session("run", [job], how, space) as work:
            batches, experiment = _draw(job, work)
            guess = work.simulator(job).best_guess()
        space.require_space(
            sum(path.stat().st_size for path in space.work.glob("*.npz")) + HEADROOM
        )
        with space.publishing() as folder:
            apart = experiment.options.no_sector_draws
            sectors = folder / ("sectors.nc" if apart else RESULT)
            arrays = (space.get(batch.name) for batch in batches)
            write_run(folder / RESULT, experiment, guess, arrays, line, sectors)
            if apart:
                _keep_sector_summary(folder, sectors)
            result = Result(open_result(folder))
            if how.out:
                result._write_companions(folder, not how.no_report)
            cautions, on_disk = result.warnings, stays_on_disk(folder / RESULT)
            result.tree.close()
        if on_disk:
            result.tree = open_result(space.out)
    repeat(cautions)
    return result
