"""Share batches of draws among threads, or among the workers of a Dask cluster."""

import os
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from bayes_fund.bundled import digest, source_digest, tables_digest
from bayes_fund.dynamics.model import Outputs
from bayes_fund.dynamics.social_cost import social_costs
from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import digits, draws
from bayes_fund.engine.simulator import WIDTH, Simulator
from bayes_fund.errors import InputError, RunError
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.stored import library_versions

CONNECT_SECONDS, WORKER_SECONDS = 5, 60
KEPT_SIMULATORS = 8

type Finished = Generator[tuple[Batch, Arrays]]

_latest: dict[str, Simulator] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Batch:
    draws: range
    label: str = "draws"
    redrawn: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()  # the outputs to return; by default all, and the parameters
    as_stored: bool = False  # with only the digits that a run stores, which halves its size

    @property
    def name(self) -> str:
        return f"{self.label}-{self.draws.start}-{self.draws.stop}"


def split(count: int, size: int, first: int = 0) -> list[range]:
    """Batches start at multiples of the compiled width, so a draw always has the same lane."""
    size = -(-size // WIDTH) * WIDTH
    return [range(start, min(start + size, count)) for start in range(first, count, size)]


def code_version() -> str:
    return digest(source_digest(), tables_digest(), library_versions())


@dataclass(frozen=True)
class Job:
    """All that a worker needs, here or on another machine."""

    experiment: Experiment
    outputs: Outputs = social_costs  # a function of `dynamics`, whose outputs lead with the draw
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    version: str = field(default_factory=code_version)

    def simulator(self) -> Simulator:
        with _lock:
            if self.key not in _latest:
                if self.version != code_version():
                    raise RunError(
                        "A worker has other versions of bayes-fund, its tables or its libraries. "
                        "Install the same ones on every machine."
                    )
                for old in list(_latest)[:-KEPT_SIMULATORS]:
                    del _latest[old]
                _latest[self.key] = Simulator(self.experiment, self.outputs)
            return _latest[self.key]

    def run(self, batch: Batch) -> Arrays:
        values = draws.sample(self.experiment, batch.draws, batch.redrawn)
        results = self.simulator().results(values, len(batch.draws))
        results |= {Layout.PARAMETER + name: x for name, x in values.items()}
        if batch.as_stored:
            results = digits.as_stored(results)
        return {name: x for name, x in results.items() if name in batch.keep or not batch.keep}


def _bounded(
    batches: Iterable[Batch],
    limit: int,
    submit: Callable[[Batch], Any],
    first_done: Callable[[Any], Any],
) -> Finished:
    """Keep at most `limit` batches under way, so that memory does not grow with the run."""
    waiting, running = iter(batches), dict[Any, Batch]()
    try:
        while running := running | {submit(x): x for x in islice(waiting, limit - len(running))}:
            for future in first_done(list(running)):
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


class Threads:
    def __init__(self, count: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.count = count or cores or 1

    def map(self, job: Job, batches: Iterable[Batch]) -> Finished:
        with ThreadPoolExecutor(self.count) as pool:
            yield from _bounded(
                batches,
                2 * self.count,
                lambda batch: pool.submit(job.run, batch),
                lambda running: wait(running, return_when=FIRST_COMPLETED).done,
            )

    def close(self) -> None:
        pass


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: in a clone, run pip install ".[dask]".'
            ) from None
        self.address = address
        try:
            self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address} ({error}). Start one with `dask "
                "scheduler`, and give the address that it prints."
            ) from None

    def _first_done(self, running: list[Any]) -> list[Any]:
        """Dask repeats a dead worker's batches, but would wait for ever if none were left."""
        last_seen = time.monotonic()
        while not (done := [future for future in running if future.done()]):
            time.sleep(0.05)
            if self.client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKER_SECONDS:
                raise RunError(
                    f"The scheduler has no workers. Start some: `dask worker {self.address}`."
                )
        return done

    def map(self, job: Job, batches: Iterable[Batch]) -> Finished:
        from distributed import KilledWorker

        try:
            # A task rather than scattered data: Dask can make it again if its worker dies.
            shared = self.client.submit(_same, job, key=f"bayes-fund-job-{job.key}")
            yield from _bounded(
                batches,
                2 * max(sum(self.client.nthreads().values()), 2),
                lambda batch: self.client.submit(
                    Job.run, shared, batch, key=f"{batch.name}-{job.key}"
                ),
                self._first_done,
            )
        except (OSError, CancelledError, KilledWorker) as error:
            raise RunError(f"The cluster at {self.address} failed: {error}") from None

    def close(self) -> None:
        self.client.close()


def _same(job: Job) -> Job:
    return job
