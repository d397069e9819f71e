"""`run`: each country's social cost."""

from typing import Unpack

from bayes_fund.engine.execution import session
from bayes_fund.engine.record import write_run
from bayes_fund.engine.workers import Batch, split
from bayes_fund.jobs.common import HEADROOM, prepared, repeat, result_folder
from bayes_fund.jobs.keywords import RunOptions
from bayes_fund.results.run import Result
from bayes_fund.storage.stored import IN_MEMORY_BYTES, RESULT, open_result


def run(**given: Unpack[RunOptions]) -> Result:
    """Draw each country's social cost of one more tonne.

    The keywords are the options of `bayes-fund run`, with `_` for `-`. Those that can be repeated
    take a list, and `set` and `priors` also take a dict:

    >>> run(draws=1000, year=[2025, 2100], discount="ramsey:0.03,1", set={"climate_sensitivity": 3})

    With `out`, the result is written there, and an interrupted run resumes. A mistake raises
    `InputError` before any slow work.
    """
    how, job, line = prepared("run", given)
    options = job.experiment.options
    batches = [Batch(x) for x in split(0 if options.best_guess else options.draws, how.batch_size)]
    with result_folder(how) as space:
        with session("run", [job], how, space) as work:
            work.compute(job, batches)
            simulator = work.simulator(job)
        space.require_space(
            sum(path.stat().st_size for path in space.work.glob("*.npz")) + HEADROOM
        )
        with space.publishing() as folder:
            write_run(
                folder / RESULT, simulator, (space.get(batch.name) for batch in batches), line
            )
            result = Result(open_result(folder))
            if how.out:
                result._write_companions(folder, not how.no_report)
            cautions, on_disk = result.warnings, (folder / RESULT).stat().st_size >= IN_MEMORY_BYTES
            result.tree.close()
        if on_disk:
            result.tree = open_result(space.out)
    repeat(cautions)
    return result
