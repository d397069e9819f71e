"""What continuing the fitted curves along a line does to `bma`: python -m benchmarks.extrapolation

Each world runs on the same seeds both ways. The gain is that of `benchmarks.precision`.
"""

from dataclasses import replace

import numpy as np

from bayes_fund.analysis import statistics
from bayes_fund.engine.workers import Batch, Job
from bayes_fund.inputs.experiment import Experiment, experiment_of
from bayes_fund.inputs.recipes import resolve_options

SEEDS, DRAWS = range(101, 133), 1000


def _world(experiment: Experiment, seed: int) -> tuple[np.ndarray, float]:
    """Its cost by (draw, rule), and the share of the draws that pass the last estimate."""
    experiment = replace(experiment, options=experiment.options.model_copy(update={"seed": seed}))
    found = Job(experiment).run(Batch(range(DRAWS), keep=("nscc", "temperature")))
    national = statistics.bounded(found["nscc"][:, :, 0], experiment.options.bound)
    past = found["temperature"].max(axis=1) > experiment.damages.attributes["damage_data_limit"]
    return national.sum(axis=1), past.mean()


if __name__ == "__main__":
    for model in ("posterior_v2", "posterior"):
        for extrapolation in ("form", "line"):
            options = resolve_options({"model": model, "damage": "bma"})
            made = experiment_of(options.model_copy(update={"extrapolation": extrapolation}))
            runs, past = zip(*(_world(made, seed) for seed in SEEDS), strict=True)
            costs = np.stack(runs)
            gain = costs.var(axis=(0, 1)) / DRAWS / costs.mean(axis=1).var(axis=0, ddof=1)
            print(f"{model}, {extrapolation}: {np.mean(past):.0%} of draws pass the data")
            for rule, mean, times in zip(
                options.discount, costs.mean(axis=(0, 1)), gain, strict=True
            ):
                print(f"  {rule}: mean {mean:.2f}, variance {times:.1f} times less", flush=True)
