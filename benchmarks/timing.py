"""Machines are noisy, so what is compared is measured in turn, several times, and the median counts."""

import time
from collections.abc import Callable, Mapping

import numpy as np

from bayes_fund.engine.workers import Batch, Job, Threads, split
from bayes_fund.inputs.experiment import prepare

ROUNDS = 5
DRAWS = 128
NUMPY_BATCHES = (64, 128)

type Contender = tuple[Callable[[], object], int]  # some work, and how many units it does


def race(contenders: Mapping[str, Contender], rounds: int = ROUNDS) -> dict[str, np.ndarray]:
    """For each, the seconds a unit on the clock and of all cores together."""
    times: dict[str, list[np.ndarray]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, (work, units) in contenders.items():
            wall, core = time.perf_counter(), time.process_time()
            work()
            times[name].append(
                np.array([time.perf_counter() - wall, time.process_time() - core]) / units
            )
    return {name: np.median(x, axis=0) for name, x in times.items()}


def engine(workers: int = 1, **options: object) -> Contender:
    """Drawing the parameters, running the model and gathering its outputs, once warm."""
    job, batches = Job(prepare(options)), [Batch(x) for x in split(DRAWS * workers, 64)]
    job.run(batches[0])
    return lambda: sum(1 for _ in Threads(workers).map(job, batches)), DRAWS * workers


def numpy_batches(**options: object) -> dict[str, Contender]:
    """The same model with independent draws. It must give the engine's costs."""
    from benchmarks.numpy_baseline import in_numpy

    experiment = prepare(options | {"sampling": "random"})
    runs = {size: in_numpy(experiment, size) for size in NUMPY_BATCHES}
    size = min(runs)
    ours = Job(experiment).run(Batch(range(size)))["nscc"].sum(axis=1)
    np.testing.assert_allclose(runs[size]().sum(axis=1), ours, rtol=1e-3, atol=1e-3)
    return {f"NumPy, batches of {size}": (run, size) for size, run in runs.items()}
