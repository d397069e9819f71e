"""The national growth model, and uncertainty about population."""

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor

LEAST_POPULATION = 0.001  # million
LEAST_INCOME_PER_HEAD = 100.0  # US$

# The standard normal's 90th and 97.5th percentiles, where the UN's intervals end.
Z80, Z95 = 1.2815515655446004, 1.959963984540054
# A population's deviations 32 and 82 years on, if its growth rate is a random walk.
CORRELATION_2050_2100 = 0.815


def ramp(years: Tensor) -> Tensor:
    """The share of its scenario errors that FUND 3.9 applies: none at first, half after 50 years."""
    elapsed = pt.maximum(years, 0)
    return elapsed / (50 + elapsed)


def capital(p: Named, last_capital: Tensor, savings_rate: Tensor, net_income: Tensor) -> Tensor:
    """Billion US$, from last year's stock and income net of market losses. Hwang and Tol (2026)."""
    return (1 - p.depreciation) * last_capital + savings_rate * net_income


def balanced_capital(p: Named, savings_rate: Tensor, income: Tensor, growth: Tensor) -> Tensor:
    """The stock (billion US$) that grows as fast as income, as in Solow (1956).

    A shrinking economy counts as a steady one.
    """
    return savings_rate * income / (pt.maximum(growth, 0) + p.depreciation)


def log_factor_input(p: Named, stock: Tensor, log_population: Tensor) -> Tensor:
    """The log of Cobb-Douglas output per head without productivity. Hwang and Tol (2026).

    From capital in billion US$ and people in millions.
    """
    return p.capital_share * (pt.log(stock) - log_population)


def blended_shock(world: Tensor, region: Tensor, country: Tensor, common: Tensor) -> Tensor:
    """A standard normal shock. The world and the region each give the share `common` of it."""
    return pt.sqrt(common) * (world + region) + pt.sqrt(1 - 2 * common) * country


def log_deviation(z: Tensor, bounds: Tensor) -> Tensor:
    """Map a standard normal shock through the UN's quantiles, linearly between and beyond them.

    `bounds` has four rows: the log of the 2.5th, 10th, 90th and 97.5th percentile over the median.
    """
    inner, outer = pt.minimum(pt.abs(z), Z80) / Z80, pt.maximum(pt.abs(z) - Z80, 0) / (Z95 - Z80)
    near = pt.switch(z < 0, bounds[1], bounds[2])
    far = pt.switch(z < 0, bounds[0], bounds[3])
    # Upwards the population itself is linear, or a few countries would swell the world's tail.
    beyond = pt.switch(z < 0, outer * (far - near), pt.log1p(outer * pt.expm1(far - near)))
    return inner * near + beyond


def population_deviations(p: Named, c: Named) -> tuple[Tensor, Tensor]:
    """The log of each country's population over its scenario's, in 2050 and in 2100."""
    early = blended_shock(
        p.population_early_world,
        p.population_early_region,
        p.population_early_country,
        c.population_common[0],
    )
    news = blended_shock(
        p.population_late_world,
        p.population_late_region,
        p.population_late_country,
        c.population_common[1],
    )
    late = CORRELATION_2050_2100 * early + (1 - CORRELATION_2050_2100**2) ** 0.5 * news
    return log_deviation(early, c.population_2050), log_deviation(late, c.population_2100)
