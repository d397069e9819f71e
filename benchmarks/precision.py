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
from bayes_fund.inputs.options import Options
from benchmarks import timing

SEEDS = {"posterior": range(101, 197), "give": range(101, 133), "bma": range(101, 133)}
COUNTS = (1000, 1024)  # the default, and the next that fills each scramble's net
TARGET = 0.01  # of the world's mean
MODELS: dict[str, dict[str, Any]] = {
    "posterior": {},
    "give": {"model": "give"},
    "bma": {"damage": "bma"},
}


def _costs(options: dict[str, Any]) -> np.ndarray:
    """By (draw, place, rule) as a summary takes them, with the world first."""
    job = Job(prepare(options))
    batches = [Batch(x, keep=("nscc",)) for x in split(max(COUNTS), 64)]
    done = sorted(Threads(None).map(job, batches), key=lambda pair: pair[0].draws.start)
    national = np.concatenate([arrays["nscc"][:, :, 0] for _, arrays in done])
    national = statistics.bounded(national, job.experiment.options.bound)
    return np.concatenate([national.sum(axis=1, keepdims=True), national], axis=1)


def _variances(costs: np.ndarray, scrambles: int) -> tuple[np.ndarray, np.ndarray]:
    """Of a run's mean, from costs by (draw, seed, …): as it is, and with independent draws."""
    by_scramble = [costs[k::scrambles].mean(axis=0) for k in range(scrambles)]
    true = np.concatenate(by_scramble).var(axis=0, ddof=1) / scrambles
    return true, costs.var(axis=(0, 1)) / len(costs)


def _print_gains(name: str, costs: np.ndarray, asked: Options) -> None:
    true, independent = _variances(costs, asked.scrambles)
    mean, over_seeds = costs.mean(axis=(0, 1)), costs.mean(axis=0).var(axis=0, ddof=1)
    stated = (statistics.error_of_mean(costs, asked.scrambles) ** 2).mean(axis=0)
    gain, honesty = independent / true, np.sqrt(stated / over_seeds)
    # No way to spread a scramble's points can beat strata of each country's own cost.
    strata = len(costs) // asked.scrambles
    ranked = np.sort(costs.reshape(-1, *mean.shape), axis=0).reshape(strata, -1, *mean.shape)
    most = costs.var(axis=(0, 1)) / ranked.var(axis=1).mean(axis=0)
    for k, rule in enumerate(asked.discount):
        print(
            f"{name:10} {len(costs):,} draws, {rule:14} mean {mean[0, k]:7.2f} ± "
            f"{true[0, k] ** 0.5:.2f} a run. Variance {gain[0, k]:.1f} times less for the world, "
            f"{np.median(gain[1:, k]):.2f} for the median country (at most "
            f"{np.median(most[1:, k]):.1f}). Stated over true error: {honesty[0, k]:.2f}, "
            f"{np.median(honesty[1:, k]):.2f}",
            flush=True,
        )


def _print_core_time(costs: np.ndarray, asked: Options) -> None:
    times = timing.race({"engine": timing.engine(), **timing.numpy_batches()}, rounds=2)
    ours, theirs = times.pop("engine")[1], min(core for _, core in times.values())
    for count in COUNTS:
        world = costs[:count, :, 0]
        # At the rate of independent draws from here on, which understates the gain.
        variances = np.array(_variances(world, asked.scrambles))
        needed = count * variances / (TARGET * world.mean(axis=(0, 1))) ** 2
        for rule, (few, many) in zip(asked.discount, needed.T, strict=True):
            print(
                f"To a {TARGET:.0%} error under {rule}, at the gain of {count:,}: {few:,.0f} draws of "
                f"{1e3 * ours:.1f} ms, against {many:,.0f} of {1e3 * theirs:.0f} ms in NumPy. "
                f"{many * theirs / (few * ours):.0f} times less core time"
            )


def measure(name: str) -> None:
    options, asked = MODELS[name], prepare(MODELS[name]).options
    costs = np.stack([_costs(options | {"seed": seed}) for seed in SEEDS[name]], axis=1)
    for count in COUNTS:
        _print_gains(name, costs[:count], asked)
    if name == "posterior":
        _print_core_time(costs, asked)


if __name__ == "__main__":
    for model in sys.argv[1:] or ["posterior"]:
        measure(model)
