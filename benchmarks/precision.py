"""What Sobol' draws gain: python -m benchmarks.precision [posterior] [give] [bma]

The true error of a run's mean is its spread over seeds. The gain takes it from the means of all their
scrambles instead, which are as independent and eight times as many. The error of independent draws is
the spread of the draws themselves over the root of their number.
"""

import sys
from typing import Any

import numpy as np

from bayes_fund.analysis import statistics
from bayes_fund.engine.workers import Batch, Job, Threads, split
from bayes_fund.inputs.experiment import prepare
from benchmarks import timing

SEEDS, DRAWS = range(101, 197), 1000
TARGET = 0.01  # of the world's mean
MODELS: dict[str, dict[str, Any]] = {
    "posterior": {},
    "give": {"model": "give"},
    "bma": {"damage": "bma"},
}


def _costs(options: dict[str, Any]) -> np.ndarray:
    """By (draw, place, rule) as a summary takes them, with the world first."""
    job = Job(prepare(options))
    batches = [Batch(x, keep=("nscc",)) for x in split(DRAWS, 64)]
    done = sorted(Threads(None).map(job, batches), key=lambda pair: pair[0].draws.start)
    national = np.concatenate([arrays["nscc"][:, :, 0] for _, arrays in done])
    national = statistics.bounded(national, job.experiment.options.bound)
    return np.concatenate([national.sum(axis=1, keepdims=True), national], axis=1)


def measure(name: str) -> None:
    options, asked = MODELS[name], prepare(MODELS[name]).options
    costs = np.stack([_costs(options | {"seed": seed}) for seed in SEEDS], axis=1)
    mean, over_seeds = costs.mean(axis=(0, 1)), costs.mean(axis=0).var(axis=0, ddof=1)
    by_scramble = [costs[k :: asked.scrambles].mean(axis=0) for k in range(asked.scrambles)]
    true = np.concatenate(by_scramble).var(axis=0, ddof=1) / asked.scrambles
    independent = costs.var(axis=(0, 1)) / DRAWS
    stated = (statistics.error_of_mean(costs, asked.scrambles) ** 2).mean(axis=0)
    gain, honesty = independent / true, np.sqrt(stated / over_seeds)
    for k, rule in enumerate(asked.discount):
        print(
            f"{name:10} {rule:14} mean {mean[0, k]:7.2f} ± {true[0, k] ** 0.5:.2f} a run. Variance "
            f"{gain[0, k]:.1f} times less for the world, {np.median(gain[1:, k]):.1f} for the median "
            f"country. Stated over true error: {honesty[0, k]:.2f}, {np.median(honesty[1:, k]):.2f}",
            flush=True,
        )
    if name == "posterior":
        times = timing.race({"engine": timing.engine(), **timing.numpy_batches()}, rounds=2)
        ours, theirs = times.pop("engine")[1], min(core for _, core in times.values())
        # At the rate of independent draws from here on, which understates the gain.
        needed = DRAWS * np.array([true[0], independent[0]]) / (TARGET * mean[0]) ** 2
        for rule, (few, many) in zip(asked.discount, needed.T, strict=True):
            print(
                f"To a {TARGET:.0%} error under {rule}: {few:,.0f} draws of {1e3 * ours:.1f} ms, "
                f"against {many:,.0f} of {1e3 * theirs:.0f} ms in NumPy. "
                f"{many * theirs / (few * ours):.0f} times less core time"
            )


if __name__ == "__main__":
    for model in sys.argv[1:] or ["posterior"]:
        measure(model)
