"""Three diagnoses of the gap to the paper, for docs/reproduction.md.

python -m scripts.readings

The table of readings itself is readings.csv, from `bayes-fund reproduce`.
"""

from dataclasses import replace

import numpy as np

from bayes_fund.dynamics.damages.curves import AggregateCurves, parameter_names, tol_linear
from bayes_fund.dynamics.graph import Tensor
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inference.damages.damage_models import curve_values
from bayes_fund.paper import scorecard
from bayes_fund.paper.readings import COUNTRIES, Trial, experiment, regional
from bayes_fund.readers.estimates import read_estimates


def one_factor_diagnosis(trial: Trial) -> dict[str, float]:
    """The share of the error that one free factor per region on one sector could remove."""
    ours = trial.by_sector({})
    gap = scorecard.table_a().best_guess.unstack().loc[COUNTRIES.index].to_numpy() - ours.sum(
        axis=-1
    )
    shares = {}
    for sector in ("agriculture", "co2_fertilisation", "water", "heating", "cooling"):
        x = ours[..., trial.sectors.index(sector)]
        factor = regional((x * gap).sum(axis=1)) / regional((x * x).sum(axis=1))
        shares[sector] = round(
            1 - float(np.abs(gap - factor[:, None] * x).sum() / np.abs(gap).sum()), 2
        )
    return shares


def weitzman_polynomial() -> float:
    """The world mean at (3%, 1) if the function is the paper's polynomial, with no upper limit."""

    def curve(warming: Tensor, a1: Tensor, a2: Tensor, exponent: Tensor) -> Tensor:
        # A millionth of it stays under the cap of 100%, and the cost is linear in the curve.
        return 100e-6 * ((warming / a1) ** 2 + (warming / a2) ** exponent)

    made = experiment(damage="weitzman2012")
    (form,) = made.damages.attributes["damage_forms"]
    polynomial = replace(made.damages, equations=AggregateCurves((form,), ((form, curve),)))
    costs = Simulator(replace(made, damages=polynomial)).results(
        draws.sample(made, range(1000)), 1000
    )
    return float((1e6 * costs["nscc"][:, :, 0, 1]).clip(-200, 200).sum(axis=1).mean())


def least_squares_tol() -> tuple[np.ndarray, np.ndarray]:
    """The world's best guess and mean under Tol's function, with its coefficients held fixed."""
    data = read_estimates("tol2019")

    def fit(threshold: float) -> tuple[float, float, float, float]:
        design = [
            curve_values(tol_linear, data.warming_c.to_numpy(), unit | {"threshold": threshold})
            for unit in ({"a1": 1, "a2": 0}, {"a1": 0, "a2": 1})
        ]
        (a1, a2), squares, *_ = np.linalg.lstsq(np.transpose(design), data.loss_pct)
        return squares.item(), a1, a2, threshold

    _, *best = min(map(fit, np.linspace(0.01, 3, 300)))
    held = {
        f"damage_{name}": np.full(1000, x)
        for name, x in zip(parameter_names(tol_linear), best, strict=True)
    }
    made = experiment(damage="tol_linear")
    simulator = Simulator(made)
    return (
        simulator.results(held, 1)["nscc_world"][0, 0],
        simulator.results(draws.sample(made, range(1000)) | held, 1000)["nscc_world"].mean(0)[0],
    )


def main() -> None:
    shares = one_factor_diagnosis(Trial("region"))
    print("Error that a free regional factor on one sector removes:", shares)
    print(f"Weitzman (2012) as a plain polynomial: {weitzman_polynomial():.1f}")
    print("Tol's function by least squares; best guess, mean:", *np.round(least_squares_tol(), 1))


if __name__ == "__main__":
    main()
