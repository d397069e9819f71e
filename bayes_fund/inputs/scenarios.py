"""The project's tables as yearly arrays for the equations."""

from functools import cache

import numpy as np
import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.economy.production import Z80, Z95
from bayes_fund.inputs import recent
from bayes_fund.readers.places import REGIONS, WORLD, countries

type Arrays = dict[str, np.ndarray]

LAST_YEAR = 2300
YEARS = np.arange(BASE_YEAR, LAST_YEAR + 1)
SCENARIOS = {
    "convergence": "Growth regressed on income over 1960-2018; RFF's mean population growth",
    "ssp1": "Sustainability",
    "ssp2": "Middle of the road",
    "ssp3": "Regional rivalry",
    "ssp4": "Inequality",
    "ssp5": "Fossil-fuelled development",
}
SAVINGS_CONVERGENCE_YEARS = 30
SHOCK_FADING_YEARS = 25  # after 2100, where the SSPs and the UN's intervals end
GASES = ("co2", "ch4", "n2o", "sf6", "so2")
EMITTED = ("fossil_co2", "land_use_co2", "ch4", "n2o", "sf6", "so2")
EXPECTED, COMPUTED = "expected", "computed"  # what `--emissions` takes, beside a pathway
MIDDLE_PATHWAY = "ssp245"  # gives all that the experts were not asked about
# How far early and late CO2 can part, in radians, was fitted to RFF's trajectories.
MOST_TURN, TURNING_YEAR, TURNING_YEARS = 0.4, 2060, 40
# The UN's 10th and 2.5th percentiles reach zero for a few small countries. They are raised to those
# of a lognormal whose 2.5th is a quarter of its median.
LEAST_QUANTILES = np.log(1 / 4) * np.array([1, Z80 / Z95])


def pathways() -> list[str]:
    return list(table("climate_pathways").pathway.unique())


def rows(name: str, scenario: str, variable: str, at: np.ndarray) -> np.ndarray:
    """(year, place) from a table whose columns are dates. Beyond them, the last value holds."""
    data = table(name)
    data = data[(data.scenario == scenario) & (data.variable == variable)]
    places = table("countries")[data.columns[2]]
    values = data.set_index(data.columns[2]).iloc[:, 2:].loc[places]
    dates = values.columns.to_numpy(float)
    return np.stack([np.interp(at, dates, row) for row in values.to_numpy()], axis=1)


def _compounded(name: str, scenario: str, variable: str) -> np.ndarray:
    """An index that is 1 in the base year, from continuous growth rates."""
    cumulative = rows(name, scenario, variable, YEARS - 0.5).cumsum(axis=0)
    return np.exp(cumulative - cumulative[0])


def planned_paths(scenario: str, start_year: int = BASE_YEAR) -> tuple[np.ndarray, np.ndarray]:
    """Population (million) and income per head (1995 US$) without shocks or impacts."""
    base = table("countries")
    first_per_head = (1000 * base.income / base.population).to_numpy()
    population = base.population.to_numpy() * _compounded("growth", scenario, "population")
    per_head = first_per_head * _compounded("growth", scenario, "income_per_head")
    if start_year == BASE_YEAR:
        return population, per_head
    return (
        recent.with_growth(population, "population"),
        recent.with_growth(per_head, "income_per_head"),
    )


def path_drivers(population: np.ndarray, income_per_head: np.ndarray, start_year: int) -> Arrays:
    """From arrays by (year, draw or 1, country). 2018 is given the growth of 2019."""
    growth = population[1:] / population[:-1]
    drivers = {
        "population": population,
        "population_growth": np.concatenate([growth[:1], growth]),
        "income_per_head": income_per_head,
    }
    if start_year > BASE_YEAR:
        drivers["to_trend"] = recent.to_trend(income_per_head)
    return drivers


def shock_fading() -> np.ndarray:
    """By year, what is left of a draw's extra growth of population, income or carbon intensity."""
    return np.exp(-np.maximum(YEARS - 2100, 0) / SHOCK_FADING_YEARS)


def _population_loadings(start_year: int) -> Arrays:
    """Smooth yearly growth that adds up to a deviation of 1 in 2050 or 2100, and 0 in the other."""
    fading = shock_fading()
    early = np.interp(YEARS, [start_year, start_year + 10, 2040, 2060], [0, 1, 1, 0])
    shapes = np.stack([early, np.interp(YEARS, [2040, 2060], [0, 1]) * fading], axis=1)
    loadings = shapes @ np.linalg.inv(shapes.cumsum(axis=0)[np.isin(YEARS, [2050, 2100])])
    return {"towards_2050": loadings[:, 0], "towards_2100": loadings[:, 1]}


@cache
def _fund_paths() -> dict[tuple[str, str], pd.DataFrame]:
    return dict(iter(table("fund39_scenario").groupby(["variable", "place"])))


def _fund(variable: str, years: np.ndarray) -> np.ndarray:
    """FUND's own scenario: (year,) for the world, (year, region) otherwise."""
    paths = _fund_paths()
    if (variable, WORLD) in paths:
        return np.interp(years, paths[variable, WORLD].year, paths[variable, WORLD].value)
    corners = (paths[variable, region] for region in REGIONS)
    return np.stack([np.interp(years, path.year, path.value) for path in corners], axis=1)


def regional_drivers(last_year: int) -> Arrays:
    years = np.arange(1951, last_year + 1)
    current = ("energy_gain", "carbon_gain", "land_use_co2", "ch4", "n2o", "sulphate_forcing")
    return {
        "year": years,
        **{name: _fund(name, years - 1) for name in ("population_growth", "income_growth")},
        **{name: _fund(name, years) for name in current},
    }


def _energy_efficiency() -> np.ndarray:
    """FUND's own gains: the SSPs' would count again what the income elasticities already hold."""
    gains = _fund("energy_gain", np.arange(2001, LAST_YEAR + 1))
    return (1 - gains / 100).cumprod(axis=0)[BASE_YEAR - 2001 :, countries().region_index]


def pathway_drivers(pathway: str, columns: tuple[str, ...]) -> Arrays:
    path = table("climate_pathways").query("pathway == @pathway")
    return {name: path[name].to_numpy() for name in columns}


def ssp_of(scenario: str) -> str:
    """The SSP that gives a scenario all but its population and income."""
    return "ssp2" if scenario == "convergence" else scenario


def land_use(ssp: str, start_year: int) -> np.ndarray:
    """The world's CO2 from land use, in Mt C."""
    path = table("land_use").set_index("scenario").loc[ssp]
    projected = np.asarray(np.interp(YEARS, path.index.to_numpy(float), path))
    return projected if start_year == BASE_YEAR else recent.land_use(projected)


def intensity_index(ssp: str, gas: str) -> np.ndarray:
    """Emissions per unit of output in the baseline of each country's SSP region, 2018 = 1."""
    return _compounded("intensities", ssp, gas)


def intensity_drivers(by_gas: Arrays) -> Arrays:
    others = np.stack([by_gas[gas] for gas in GASES[1:]], axis=-1)
    return {"co2_intensity": by_gas["co2"], "other_intensities": others}


def national_drivers(scenario: str, start_year: int, base_income: np.ndarray) -> Arrays:
    """All but the paths of population and income, for 2018 to 2300."""
    ssp, base = ssp_of(scenario), table("countries")
    world_savings = np.average(base.savings_rate, weights=base.income)
    gap = np.exp((BASE_YEAR - YEARS[:, None]) / SAVINGS_CONVERGENCE_YEARS)
    drivers = {
        "year": YEARS,
        "savings_rate": world_savings + gap * (base.savings_rate.to_numpy() - world_savings),
        "energy_efficiency": _energy_efficiency(),
        **{name: rows("shares", ssp, name, YEARS) for name in ("old_share", "urban_share")},
        **_population_loadings(start_year),
    }
    drivers |= intensity_drivers(
        {gas: base[gas].to_numpy() / base_income * intensity_index(ssp, gas) for gas in GASES}
    )
    return drivers | {"land_use_co2": land_use(ssp, start_year)}


def expected_drivers() -> Arrays:
    """The distribution of the world's emissions by year, under the policy that experts expect."""
    knots = table("expected_emissions").set_index("year")
    drivers = {name: np.interp(YEARS, knots.index, x) for name, x in knots.items()}
    drivers["timing_weight"] = np.sin(MOST_TURN * np.tanh((YEARS - TURNING_YEAR) / TURNING_YEARS))
    return drivers | pathway_drivers(MIDDLE_PATHWAY, ("so2",))


def ppp_factor(income_basis: str) -> np.ndarray:
    """Each country's dollars of income on this basis, per dollar at market exchange rates."""
    factor = table("countries").ppp_factor.to_numpy()
    return factor if income_basis == "ppp" else np.ones_like(factor)


def national_constants(income_basis: str, population_limits: bool) -> Arrays:
    base = table("countries")
    observed = ("population", "area", "old_share", "urban_share")
    spread = table("population_spread").set_index(["year", "code"])
    if population_limits:
        spread[["lower95", "lower80"]] = np.maximum(spread[["lower95", "lower80"]], LEAST_QUANTILES)
    return {
        **{name: base[name].to_numpy() for name in observed},
        "income": base.income.to_numpy() * ppp_factor(income_basis),
        "ppp_factor": ppp_factor(income_basis),
        **{
            f"population_{year}": spread.loc[year].loc[base.code].iloc[:, :4].to_numpy().T
            for year in (2050, 2100)
        },
        "population_common": spread.common.dropna().to_numpy(),
        "energy_efficiency": _energy_efficiency()[0],
    }
