"""The worth of learning one parameter, by brute force, beside what `decompose` gives.

python -m benchmarks.learning
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import bayes_fund as bf
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import abatement
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.priors import declared
from bayes_fund.readers.places import REGIONS

RULE = "ramsey:0.03,1"
BENCHMARKS = dict(
    zip(REGIONS.values(), declared()["cooling_benchmark"].prior.mode().tolist(), strict=True)
)
# The group, its one uncertain parameter, and the options under which that is so.
CASES: list[tuple[str, str, dict[str, Any]]] = [
    ("damage_function", "damage_a1", {"damage": "nordhaus"}),
    (
        "cooling",
        "cooling_exponent",
        {"set": {"cooling_income_elasticity": 0.8, "cooling_benchmark": BENCHMARKS}},
    ),
    ("persistence", "growth_persistence", {"damage": "burke", "model": "posterior_v2"}),
]


def best_net_benefit(costs: np.ndarray | float, full: float, exponent: float) -> np.ndarray:
    """Per tonne emitted, by trying every cut from none to all."""
    share = np.linspace(0, 1, 20_001)
    spent = full * share ** (1 + 1 / exponent) / (1 + 1 / exponent)
    return np.array([(cost * share - spent).max() for cost in np.atleast_1d(costs)])


def brute_force(parameter: str, options: Mapping[str, Any], values: int, inner: int) -> float:
    """US$. For each of the parameter's `values`, run `inner` draws and set the best price."""
    experiment = prepare(options)
    simulator, others = Simulator(experiment), draws.sample(experiment, range(inner))
    many = np.sort(draws.sample(experiment, range(64 * values))[parameter])
    bound, rule = experiment.options.bound or np.inf, experiment.options.discount.index(RULE)
    expected = []
    for value in many[32::64]:
        found = simulator.results(others | {parameter: np.full(inner, value)}, inner)
        expected.append(found["nscc"][:, :, 0, rule].clip(-bound, bound).sum(axis=1).mean())
    full, exponent, _ = abatement.world_curve(experiment.options, experiment.options.year[0])
    informed = best_net_benefit(np.array(expected), full, exponent).mean()
    blind = best_net_benefit(np.mean(expected), full, exponent)[0]
    return float(found["emissions"][..., 0].sum(axis=1).mean() * (informed - blind))


def main() -> None:
    rows = []
    for group, parameter, options in CASES:
        with warnings.catch_warnings(action="ignore", category=bf.BayesFundWarning):
            result = bf.decompose(draws=1024, quiet=True, **options)
        world = result.indices().set_index(["code", "discount", "group"]).loc["WLD", RULE, group]
        row = world.filter(like="worth").astype(float) / 1e9
        row["brute_force"] = brute_force(parameter, options, 64, 64) / 1e9
        rows.append(row.rename(parameter))
    print("Billion US$ a year")
    print(pd.DataFrame(rows).round(2).to_string())


if __name__ == "__main__":
    main()
