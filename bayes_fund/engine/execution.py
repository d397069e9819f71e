"""How a job is carried out: where, by how many workers, and with what on the screen."""

import contextlib
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import Field
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.engine.workers import Batch, Cluster, Job, Threads
from bayes_fund.errors import InputError
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Whole, validated
from bayes_fund.storage.workspace import Workspace


class Execution(pydantic.BaseModel):
    """The options that never change a number."""

    model_config = pydantic.ConfigDict(frozen=True)

    workers: Annotated[Whole, Field(ge=1, le=256)] | None = None
    scheduler: str | None = None
    batch_size: Annotated[Whole, Field(ge=1, le=1024)] = 32
    out: Path | None = None
    force: bool = False
    no_report: bool = False
    quiet: bool = False

    @classmethod
    def split(cls, given: Mapping[str, Any]) -> tuple["Execution", dict[str, Any]]:
        """These options, and the rest."""
        own = {key: x for key, x in given.items() if key in cls.model_fields and x is not None}
        execution = validated(cls, own)
        if execution.workers and execution.scheduler:
            raise InputError("Give --workers or --scheduler, not both.")
        return execution, {key: x for key, x in given.items() if key not in cls.model_fields}

    def say(self, message: str) -> None:
        if not self.quiet:
            print(message, file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def pool(self) -> Iterator[Threads | Cluster]:
        pool = Cluster(self.scheduler) if self.scheduler else Threads(self.workers)
        with contextlib.closing(pool):
            yield pool


def _check_trajectories(experiment: Experiment, batches: list[Batch]) -> None:
    """Read each RFF-SP file that will be drawn, so that a bad one stops the run now."""
    if experiment.rffsp and experiment.planned is not None:
        joint = next(joint for joint in experiment.joints if "rffsp_run" in joint.columns)
        streams = {(batch.draws, joint.group in batch.redrawn) for batch in batches}
        u = [draws.stream(experiment, joint.name, *stream) for stream in streams]
        for run in np.unique(joint.columns["rffsp_run"][joint.rows(np.concatenate([[0], *u]))]):
            experiment.rffsp.levels(int(run), experiment.planned[0])


def compute(
    job: Job, batches: list[Batch], kind: str, how: Execution, space: Workspace
) -> Simulator:
    """Put every batch that is still missing into the workspace."""
    experiment = job.experiment
    identity = experiment.options.model_dump(mode="json") | {
        "command": kind,
        "inputs": experiment.hashes(),
        "version": job.version,
        # A user's own function cannot be compared with an earlier one, so it never resumes.
        "own_functions": job.key if job.custom else None,
    }
    space.adopt(identity)
    _check_trajectories(experiment, batches)
    missing = [batch for batch in batches if not space.has(batch.name)]
    total = sum(len(batch.draws) for batch in batches)
    done = total - sum(len(batch.draws) for batch in missing)
    with how.pool() as pool:
        for note in experiment.notes:
            how.say(note)
        if done:
            how.say(f"Resuming: {done:,} of {total:,} draws are finished.")
        simulator = job.simulator(
            lambda: how.say("Compiling the model, once. This takes about half a minute.")
        )
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(
            *columns, console=Console(stderr=True), disable=how.quiet or not total
        ) as bar:
            task = bar.add_task("Drawing", total=total, completed=done)
            with contextlib.closing(pool.map(job, missing)) as finished:
                for batch, arrays in finished:
                    space.put(batch.name, arrays)
                    bar.advance(task, len(batch.draws))
    return simulator
