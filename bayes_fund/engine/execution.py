"""How a job is carried out: where, by how many workers, and with what on the screen."""

import contextlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import Field

from bayes_fund.engine import draws
from bayes_fund.engine.progress import progress
from bayes_fund.engine.simulator import Simulator
from bayes_fund.engine.workers import Batch, Cluster, Job, Threads
from bayes_fund.errors import InputError
from bayes_fund.inputs.economy import RFFSP_RUN
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.options import Whole, validated
from bayes_fund.storage.workspace import Workspace


class Execution(pydantic.BaseModel):
    """The options that never change a number."""

    model_config = pydantic.ConfigDict(frozen=True)

    workers: Annotated[Whole, Field(ge=1, le=256)] | None = None
    scheduler: str | None = None
    batch_size: Annotated[Whole, Field(ge=1, le=1024)] = 64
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
    if experiment.rffsp:
        joint = next(joint for joint in experiment.joints if RFFSP_RUN in joint.columns)
        rows = [draws.joint_rows(experiment, joint, x.draws, x.redrawn) for x in batches]
        population = np.asarray(experiment.planned)[0]
        for run in np.unique(joint.columns[RFFSP_RUN][np.concatenate([[0], *rows]).astype(int)]):
            experiment.rffsp.levels(int(run), population)


def _identity(job: Job) -> dict[str, Any]:
    experiment = job.experiment
    return experiment.options.model_dump(mode="json") | {
        "inputs": experiment.hashes(),
        "version": job.version,
        # A user's own function cannot be compared with an earlier one, so it never resumes.
        "own_functions": job.key if experiment.damages.equations.has_own_code else None,
    }


@dataclass(frozen=True)
class Session:
    """Workers and a folder. Each finished batch is saved there, so that a command can resume."""

    how: Execution
    space: Workspace
    pool: Threads | Cluster

    def simulator(self, job: Job) -> Simulator:
        return job.simulator()

    def compute(self, job: Job, batches: list[Batch], label: str = "Drawing") -> None:
        """Put every batch that is still missing into the workspace. Their names must be unique."""
        _check_trajectories(job.experiment, batches)
        missing = [batch for batch in batches if not self.space.has(batch.name)]
        total = sum(len(batch.draws) for batch in batches)
        done = total - sum(len(batch.draws) for batch in missing)
        if done:
            self.how.say(f"Resuming: {done:,} of {total:,} draws are finished.")
        if not missing:
            return
        self.simulator(job)
        with (
            progress(label, done, total, self.how.quiet) as advance,
            contextlib.closing(self.pool.map(job, missing)) as finished,
        ):
            for batch, arrays in finished:
                self.space.put(batch.name, arrays)
                advance(len(batch.draws))

    def read(self, batches: Iterable[Batch], name: str) -> np.ndarray:
        """One output of these batches, joined along the draws."""
        return np.concatenate([self.space.get(batch.name, name)[name] for batch in batches])


@contextlib.contextmanager
def session(
    command: str, jobs: Sequence[Job], how: Execution, space: Workspace, **more: Any
) -> Iterator[Session]:
    """`jobs` and `more` (plain values) say what the batches in the folder must have been made by."""
    first, *others = map(_identity, jobs)
    space.adopt(first | {"command": command, "other_runs": others} | more)
    with how.pool() as pool:
        for note in dict.fromkeys(note for job in jobs for note in job.experiment.notes):
            how.say(note)
        yield Session(how, space, pool)
