"""How much each reading of the paper matters: the table in docs/reproduction.md.

python -m scripts.readings SOURCES

The product has no switch for the readings that lost. Each is applied here to the inputs of the
compiled model, mostly as a factor on a sector's coefficient, which is exact for a power law.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.dynamics.damages.curves import parameter_names, tol_linear
from bayes_fund.dynamics.graph import Tensor
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import SECTOR, Simulator
from bayes_fund.inference.damages.damage_models import curve_values
from bayes_fund.inputs.discount import PAPER_RULES
from bayes_fund.inputs.experiment import Experiment, prepare
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.paper import scorecard
from bayes_fund.paper.claims import indicators
from bayes_fund.readers.estimates import read_estimates
from scripts.tables.countries import BASE_YEAR, Countries

FARMING = (
    "agriculture_rate_benchmark",
    "agriculture_level_linear",
    "agriculture_level_square",
    "fertilisation_benchmark",
)
COUNTRIES = indicators()
INCOME, PEOPLE = COUNTRIES.income.to_numpy(), COUNTRIES.population.to_numpy()


def experiment(warming: str = "world", **options: object) -> Experiment:
    made = prepare({"model": "fund39n", "price_year": 1995, **options})
    return replace(made, options=made.options.model_copy(update={"impact_warming": warming}))


def regional(x: np.ndarray) -> np.ndarray:
    return np.asarray(pd.Series(x, COUNTRIES.index).groupby(COUNTRIES.region).transform("sum"))


class Trial:
    """The best guess under changed inputs. Each reading returns the inputs that it changes."""

    def __init__(self, sources: Path, warming: str) -> None:
        self.sources, self.simulator = Countries(sources), Simulator(experiment(warming))
        self.inputs = self.simulator.defaults

    def parameter(self, name: str) -> np.ndarray:
        return np.asarray(self.inputs[f"parameter/{name}"][0])

    def scaled(self, factors: dict[str, np.ndarray]) -> Arrays:
        return {
            f"parameter/{name}": self.inputs[f"parameter/{name}"] * x for name, x in factors.items()
        }

    def by_sector(self, changes: Arrays) -> np.ndarray:
        """(country, rule, sector)."""
        outputs = self.simulator.program(self.inputs | changes)
        return np.stack(
            [outputs[SECTOR + name][0, :, 0] for name in self.simulator.sectors], axis=-1
        )

    def cost(self, changes: Arrays) -> np.ndarray:
        return np.asarray(self.by_sector(changes).sum(axis=-1))

    def farm_output(self, income: np.ndarray, people: np.ndarray) -> np.ndarray:
        in_1990 = self.parameter("income_1990") / self.parameter("population_1990")
        shrinking = (income / people / in_1990) ** -self.parameter("agriculture_income_elasticity")
        return np.asarray(self.parameter("agriculture_share_1990") * shrinking * income)

    def observed_farming(self, rescaled: bool) -> Arrays:
        imputed, observed = (
            self.farm_output(INCOME, PEOPLE),
            COUNTRIES.farm_share.to_numpy() * INCOME,
        )
        whole = self.farm_output(regional(INCOME), regional(PEOPLE))
        factor = (
            observed / imputed * regional(imputed) / (regional(observed) if rescaled else whole)
        )
        return self.scaled(dict.fromkeys(FARMING, factor))

    def world_income(self) -> Arrays:
        first = ~COUNTRIES.region.duplicated().to_numpy()
        per_head = (
            self.parameter("income_1990")[first].sum()
            / self.parameter("population_1990")[first].sum()
        )
        return {"parameter/income_1990": self.inputs["parameter/population_1990"] * per_head}

    def world_income_in_farming(self) -> Arrays:
        relative = regional(INCOME) / regional(PEOPLE) / (INCOME.sum() / PEOPLE.sum())
        return self.scaled(
            dict.fromkeys(FARMING, relative ** -self.parameter("agriculture_income_elasticity"))
        )

    def reference_2018(self) -> Arrays:
        return {
            "parameter/income_1990": regional(INCOME)[None],
            "parameter/population_1990": regional(PEOPLE)[None],
        }

    def national_warming(self) -> Arrays:
        return {
            "parameter/land_warming_ratio": self.sources.geography.warming_ratio_pop.to_numpy()[
                None
            ]
        }

    def fund_money(self) -> Arrays:
        fund = (
            self.sources.read("fund39/reference_regional.csv.gz")
            .query("year == @BASE_YEAR")
            .set_index("region")
        )
        income = fund["socioeconomic.income"][COUNTRIES.region].to_numpy() / regional(INCOME)
        people = fund["population.population"][COUNTRIES.region].to_numpy() / regional(PEOPLE)
        factors = dict.fromkeys(
            FARMING, income * (income / people) ** -self.parameter("agriculture_income_elasticity")
        )
        for sector in ("heating", "cooling", "water"):
            size = (
                people ** self.parameter("water_population_elasticity")
                if sector == "water"
                else people
            )
            factors[f"{sector}_benchmark"] = size * (income / people) ** self.parameter(
                f"{sector}_income_elasticity"
            )
        return self.scaled(factors)

    def purchasing_power(self) -> Arrays:
        ratio = self.sources.panel("gdp_ppp_current_intl") / self.sources.panel("gdp_current_usd")
        factor = self.sources.fill("ppp", ratio[BASE_YEAR]).to_numpy()
        changes = {
            key: self.inputs[key] * factor for key in ("constant/income", "yearly/income_per_head")
        }
        return changes | {
            "yearly/co2_intensity": self.inputs["yearly/co2_intensity"] / factor,
            "yearly/other_intensities": self.inputs["yearly/other_intensities"] / factor[:, None],
        }


def with_population_growth(warming: str) -> np.ndarray:
    """Tol (2019) adds population growth to the discount rate."""
    raw = Simulator(experiment(warming), outputs="trajectories").call({})
    marginal = sum(x[:, 0] for name, x in raw.items() if name.startswith("marginal/"))
    people = raw["place/population"] / raw["place/population"][2025 - BASE_YEAR]
    return np.asarray(np.einsum("tc,trc->cr", marginal / people, raw["discount_factor"][:, :, 0]))


def one_factor_diagnosis(trial: Trial) -> dict[str, float]:
    """The share of the error that one free factor per region on one sector could remove."""
    ours = trial.by_sector({})
    gap = scorecard.table_a().best_guess.unstack().loc[COUNTRIES.index].to_numpy() - ours.sum(
        axis=-1
    )
    shares = {}
    for sector in ("agriculture", "co2_fertilisation", "water", "heating", "cooling"):
        x = ours[..., trial.simulator.sectors.index(sector)]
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
    costs = Simulator(made, {"weitzman2012": curve}).results(draws.sample(made, range(1000)), 1000)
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


def main(sources: Path) -> None:
    plain, local = Trial(sources, "world"), Trial(sources, "region")
    costs = {
        "None: FUND's equations, rescaled term by term": plain.cost({}),
        "Sectors feel their region's warming (kept)": local.cost({}),
        "Sectors feel the country's own warming": local.cost(local.national_warming()),
        "Observed farm shares": plain.cost(plain.observed_farming(rescaled=False)),
        "Observed farm shares, rescaled to the region": plain.cost(
            plain.observed_farming(rescaled=True)
        ),
        "Income relative to the world's": plain.cost(plain.world_income()),
        "The same, in farming alone": plain.cost(plain.world_income_in_farming()),
        "Benchmarks hold in 2018, not 1990": plain.cost(plain.reference_2018()),
        "Rescaled to FUND's own money amounts": plain.cost(plain.fund_money()),
        "Incomes at purchasing power": plain.cost(plain.purchasing_power()),
        "Population growth in the discount rate": with_population_growth("world"),
        "SSP2 for convergence": Simulator(experiment(scenario="ssp2")).best_guess()["nscc"][:, 0],
        "Price year 2010": plain.cost({}) * price_level(2010),
        "Kept, and observed farm shares": local.cost(local.observed_farming(rescaled=False)),
        "Kept, and world income in farming": local.cost(local.world_income_in_farming()),
        "Kept, and population growth": with_population_growth("region"),
        "Kept, and price year 2010": local.cost({}) * price_level(2010),
    }
    print("| Reading | Sum | Correlation | Summed error | Signs, % |\n|---|---|---|---|---|")
    for name, cost in costs.items():
        scores = scorecard.score(
            pd.DataFrame(cost, COUNTRIES.index, PAPER_RULES).stack(), scorecard.table_a()
        )
        columns = [
            (scores["sum"], 1),
            (scores.correlation, 2),
            (scores.absolute_error, 1),
            (100 * scores.signs_agree, 0),
        ]
        print(
            f"| {name} | "
            + " | ".join(", ".join(f"{x:.{n}f}" for x in xs) for xs, n in columns)
            + " |"
        )
    print("\nError that a free regional factor on one sector removes:", one_factor_diagnosis(local))
    print(f"Weitzman (2012) as a plain polynomial: {weitzman_polynomial():.1f}")
    print("Tol's function by least squares; best guess, mean:", *np.round(least_squares_tol(), 1))


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
