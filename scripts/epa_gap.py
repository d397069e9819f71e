"""Trace the gap between the recipe `give` and EPA's own runs of GIVE, by runs that take its inputs.

python -m scripts.epa_gap SOURCES [DRAWS]

Nothing here is fitted to EPA's costs: each step takes over one input that RFF or GIVE publishes.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.engine import draws, replay
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import scenarios
from bayes_fund.inputs.experiment import Experiment, experiment_of
from bayes_fund.inputs.recipes import resolve_options
from bayes_fund.inputs.scenarios import BASE_YEAR, YEARS

EMISSION_YEARS = [2020, 2030, 2050, 2060, 2080]
TRIAL_TONNES = {"CO2": 1e9 * 44 / 12, "CH4": 1e6, "N2O": 1e6 * 44 / 28}  # GIVE's pulses
Z975 = 1.96


def _give(gas: str, planned: np.ndarray | None = None, wider: float = 1.0) -> Experiment:
    """`wider` multiplies the world's shocks to growth, and their limit."""
    priors = {f"growth_world_{k}": {"sigma": wider} for k in range(1, 5)}
    given = {"model": "give", "gas": gas, "year": EMISSION_YEARS, "priors": priors}
    options = resolve_options(given | {"set": {"growth_world_limit": 2.5 * wider}})
    return experiment_of(options, None if planned is None else {"planned": planned})


def _certainty_equivalents(experiment: Experiment, count: int) -> tuple[np.ndarray, float]:
    """The world's by emission year, and the standard deviation of its log income in 2080."""
    values = draws.sample(experiment, range(count))
    made = Simulator(experiment).results(values, count)
    weights = made["anchor_income"][:, 0, :, 0] ** -experiment.rules[0].risk_aversion
    sure = (weights * made["nscc_world"][..., 0]).sum(axis=0) / weights.sum(axis=0)
    return sure, float(np.log(made["anchor_income"][:, 0, -1, 0]).std())


def _on_rff_medians(published: pd.DataFrame) -> np.ndarray:
    """Our paths, all scaled alike so that the world's people and income grow as RFF's medians do."""
    people, per_head = scenarios.planned_paths("ssp2", 2024)
    income = (people * per_head * scenarios.ppp_factor("ppp")).sum(axis=1)
    growth = published.loc["income_growth_since_2020"].q50
    theirs = {
        "people": np.log(published.loc["population_bn"].q50),
        "per_head": pd.concat([pd.Series({2020: 0.0}), growth * (growth.index - 2020)]),
    }
    ours = {"people": np.log(people.sum(axis=1)), "per_head": np.log(income / people.sum(axis=1))}
    factors = {}
    for name, logs in theirs.items():
        gap = logs - ours[name][logs.index - BASE_YEAR]
        factors[name] = np.exp(np.interp(YEARS, gap.index, gap - gap[2020]))[:, None]
    return np.stack([people * factors["people"], per_head * factors["per_head"]])


def _with_trials_warming(gas: str, trials: pd.DataFrame) -> list[float]:
    """The best guess for 2020 if a tonne warmed as in each of GIVE's trials, over our own."""
    experiment = _give(gas)
    first_year = experiment.options.model_copy(update={"year": (2020,)})
    paths = replay.trajectories(replace(experiment, options=first_year), {}).squeeze()
    paths = paths.sel(year=slice(2021, None))
    harm = (paths.marginal_damage.sum("sector") * paths.discount_factor).sum("country").to_numpy()
    theirs = trials.loc[gas].pivot(index="year", columns="trial", values="pulse_response_c")
    per_tonne = theirs.reindex(paths.year.to_numpy()).fillna(0) / TRIAL_TONNES[gas]
    ratio = per_tonne.div(paths.marginal_warming.to_numpy(), axis=0)
    return list(harm @ ratio.to_numpy() / harm.sum())


def trace(sources: Path, count: int, gases: tuple[str, ...] = tuple(TRIAL_TONNES)) -> pd.DataFrame:
    """Certainty equivalents by gas, step and emission year, in 2020 US$ a tonne."""
    published = pd.read_csv(sources / "baseline/rffsp_quantiles.csv", index_col=[0, 1])
    growth = published.loc["income_growth_since_2020", 2080]
    their_spread = (growth.q975 - growth.q025) / (2 * Z975) * (2080 - 2020)
    planned = _on_rff_medians(published)
    epa = pd.read_csv(sources / "evidence/validation.csv").query(
        "case == 'epa2023_cost' and variant == 'give' and sector == 'total' "
        "and discount == 'epa:2.0'"
    )
    rows = {}
    for gas in gases:
        rows[gas, "give"], _ = _certainty_equivalents(_give(gas), count)
        rows[gas, "RFF's medians"], spread = _certainty_equivalents(_give(gas, planned), count)
        widened = _give(gas, planned, their_spread / spread)
        rows[gas, "and RFF's spread"], _ = _certainty_equivalents(widened, count)
        rows[gas, "EPA"] = epa[epa.gas == gas].set_index("year").value[EMISSION_YEARS].to_numpy()
    return pd.DataFrame(rows, EMISSION_YEARS).T


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    print(trace(folder, int(sys.argv[2]) if sys.argv[2:] else 1024).round().to_string())
    give_trials = pd.read_csv(folder / "evidence/check_give_trials.csv", index_col="gas")
    for name in TRIAL_TONNES:
        factors = ", ".join(f"{x:.2f}" for x in _with_trials_warming(name, give_trials))
        print(f"{name} in 2020, with the warming per tonne of each of GIVE's trials: × {factors}")
