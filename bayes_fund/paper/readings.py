"""The best guesses under other readings of the paper's text.

The model has no switch for the readings that lost. Each is applied here to the inputs of the
compiled model, mostly as a factor on a sector's coefficient, which is exact for a power law.
"""

import numpy as np
import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.dynamics.social_cost import SECTOR
from bayes_fund.dynamics.trajectories import trajectories
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs.experiment import Experiment, experiment_of
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.recipes import resolve_options
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays
from bayes_fund.paper.claims import indicators

FARMING = (
    "agriculture_rate_benchmark",
    "agriculture_level_linear",
    "agriculture_level_square",
    "fertilisation_benchmark",
)
COUNTRIES = indicators().join(table("paper_readings").set_index("code"))
INCOME, PEOPLE = COUNTRIES.income.to_numpy(), COUNTRIES.population.to_numpy()


def experiment(warming: str = "world", **options: object) -> Experiment:
    made = resolve_options({"model": "fund39n", "price_year": 1995, "sectors": (), **options})
    return experiment_of(made.model_copy(update={"impact_warming": warming}))


def regional(x: np.ndarray) -> np.ndarray:
    return np.asarray(pd.Series(x, COUNTRIES.index).groupby(COUNTRIES.region).transform("sum"))


class Trial:
    """The best guess under changed inputs. Each reading returns the inputs that it changes."""

    def __init__(self, warming: str) -> None:
        self.simulator = Simulator(experiment(warming))
        self.sectors = self.simulator.experiment.damages.equations.sectors
        self.inputs = self.simulator.defaults

    def parameter(self, name: str) -> np.ndarray:
        return np.asarray(self.inputs[f"parameter/{name}"][0])

    def scaled(self, factors: dict[str, np.ndarray]) -> Arrays:
        return {
            f"parameter/{name}": self.inputs[f"parameter/{name}"] * x for name, x in factors.items()
        }

    def by_sector(self, changes: Arrays) -> np.ndarray:
        """(country, rule, sector)."""
        outputs = self.simulator.program(self.inputs | changes, 1)
        return np.stack([outputs[SECTOR + name][0, :, 0] for name in self.sectors], axis=-1)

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
        return {"parameter/land_warming_ratio": COUNTRIES.warming_ratio.to_numpy()[None].copy()}

    def fund_money(self) -> Arrays:
        income = COUNTRIES.fund_income.to_numpy() / regional(INCOME)
        people = COUNTRIES.fund_population.to_numpy() / regional(PEOPLE)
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


def with_population_growth(warming: str) -> np.ndarray:
    """Tol (2019) adds population growth to the discount rate."""
    raw = Simulator(experiment(warming), trajectories).call({})
    marginal = sum(x[:, 0] for name, x in raw.items() if name.startswith("marginal/"))
    people = raw["place/population"] / raw["place/population"][2025 - BASE_YEAR]
    return np.asarray(np.einsum("tc,trc->cr", marginal / people, raw["discount_factor"][:, :, 0]))


def _best_guess(**options: str) -> np.ndarray:
    return Simulator(experiment("world", **options)).best_guess()["nscc"][:, 0]


def costs() -> Arrays:
    """For 2025, by reading, each with the axes (country, rule)."""
    plain, local = Trial("world"), Trial("region")
    return {
        "None: FUND's equations, rescaled term by term": plain.cost({}),
        "Sectors feel their region's warming (kept)": local.cost({}),
        "Sectors feel the country's own warming": local.cost(local.national_warming()),
        "Observed farm shares": plain.cost(plain.observed_farming(rescaled=False)),
        "Observed farm shares, rescaled to the region": plain.cost(
            plain.observed_farming(rescaled=True)
        ),
        "Income relative to the world's": plain.cost(plain.world_income()),
        "Income relative to the world's, in farming alone": plain.cost(
            plain.world_income_in_farming()
        ),
        "Benchmarks hold in 2018, not 1990": plain.cost(plain.reference_2018()),
        "Rescaled to FUND's own money amounts": plain.cost(plain.fund_money()),
        "Incomes at purchasing power": _best_guess(income_basis="ppp"),
        "Population growth in the discount rate": with_population_growth("world"),
        "SSP2 for convergence": _best_guess(scenario="ssp2"),
        "Price year 2010": plain.cost({}) * price_level(2010),
        "Kept, and observed farm shares": local.cost(local.observed_farming(rescaled=False)),
        "Kept, and world income in farming": local.cost(local.world_income_in_farming()),
        "Kept, and population growth": with_population_growth("region"),
        "Kept, and price year 2010": local.cost({}) * price_level(2010),
    }
