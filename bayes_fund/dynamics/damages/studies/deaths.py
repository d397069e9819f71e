"""Deaths from heat and cold, by two rival studies."""

from collections.abc import Sequence

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import shapes
from bayes_fund.dynamics.damages.base import Setting
from bayes_fund.dynamics.graph import Named, Tensor

COLUMNS = (
    "carleton_linear",
    "carleton_square",
    "carleton_income",
    "carleton_least_growth",
    "carleton_most_growth",
    "growth_since_2010",
    "hottest_month",
    "coldest_month",
    "ppp_2005_per_dollar",
)
HEAT_TERMS = ("linear", "square", "by_month", "by_month_and_income")
COLD_TERMS = ("linear", "square", "by_month")
# Of those terms. Bressler et al. (2021), their models 4 and 3.
HEAT_COVARIANCE = [
    [1.497007, -0.02817277, 0.02024908, -0.00862287],
    [-0.02817277, 0.00873646, 0.0152027, -0.00145899],
    [0.02024908, 0.0152027, 0.04343176, -0.00447662],
    [-0.00862287, -0.00145899, -0.00447662, 0.00049201],
]
COLD_COVARIANCE = [
    [0.01876749, -0.00456457, -0.00037881],
    [-0.00456457, 0.00130528, 9.383e-05],
    [-0.00037881, 9.383e-05, 4.624e-05],
]


def carleton_rate(c: Named, warming: Tensor, growth: Tensor) -> Tensor:
    """Deaths per 100,000, from global °C since 2001-2010 and log growth per head since 2010.

    Our fit to the projections of Carleton et al. (2022), which count the cost of adapting as
    equivalent deaths. Growth is held within the range of those projections. Without that, the
    incomes of later centuries would turn the world's loss into a gain.
    """
    held = pt.minimum(pt.maximum(growth, c.carleton_least_growth), c.carleton_most_growth)
    return warming * (c.carleton_linear + c.carleton_square * warming + c.carleton_income * held)


def bressler_heat(
    terms: Sequence[Tensor], warming: Tensor, hottest_month: Tensor, log_income: Tensor
) -> Tensor:
    """The change in all deaths through heat, in %. Bressler et al. (2021).

    From national °C since 2001-2020, the month's °C, and 2005 US$ a head at purchasing power.
    """
    linear, square, by_month, by_income = terms
    exposed = linear + hottest_month * (by_month + by_income * log_income)
    return warming * (exposed + square * warming)


def bressler_cold(terms: Sequence[Tensor], warming: Tensor, coldest_month: Tensor) -> Tensor:
    """The change in all deaths through cold, in %. Bressler et al. (2021)."""
    linear, square, by_month = terms
    return warming * (linear + by_month * coldest_month + square * warming)


def bressler_rate(heat: Tensor, cold: Tensor, death_rate: Tensor) -> Tensor:
    """Deaths per 100,000, from those changes and all deaths per 1,000.

    As in the authors' cost model, warming neither saves lives from heat nor takes them by cold.
    """
    return (pt.maximum(heat, 0.0) + pt.minimum(cold, 0.0)) * death_rate


def _drawn(
    p: Named, kind: str, terms: Sequence[str], covariance: list[list[float]]
) -> list[Tensor]:
    means = [p.tensors[f"bressler_{kind}_{term}"] for term in terms]
    shocks = [p.tensors[f"bressler_{kind}_shock_{k + 1}"] for k in range(len(terms))]
    return shapes.correlated(means, covariance, shocks)


def carleton_deaths(setting: Setting, now: Conditions) -> Tensor:
    """People a year."""
    c, base = setting.c, shapes.mean_warming(setting.past, 2001, 2010)
    growth = shapes.growth_since_2018(setting, now) + c.growth_since_2010
    return carleton_rate(c, now.weather.warming - base, growth) * (10 * now.society.population)


def bressler_deaths(setting: Setting, now: Conditions, death_rate: Tensor) -> Tensor:
    """People a year, from all deaths per 1,000."""
    p, c = setting.p, setting.c
    # The past ends in 2017. These years have the same middle as the study's, 2001-2020.
    base = shapes.mean_warming(setting.past, 2004, 2017)
    warming = shapes.warming_pattern(setting) * (now.weather.warming - base)
    log_income = now.society.log_income_per_head + pt.log(c.ppp_2005_per_dollar / c.ppp_factor)
    heat_terms = _drawn(p, "heat", HEAT_TERMS, HEAT_COVARIANCE)
    cold_terms = _drawn(p, "cold", COLD_TERMS, COLD_COVARIANCE)
    heat = bressler_heat(heat_terms, warming, c.hottest_month, log_income)
    cold = bressler_cold(cold_terms, warming, c.coldest_month)
    return bressler_rate(heat, cold, death_rate) * (10 * now.society.population)
