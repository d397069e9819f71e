"""Work in the heat, by two rival studies: one prices discomfort, and the other lost output."""

from collections.abc import Sequence

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import shapes
from bayes_fund.dynamics.damages.base import Setting
from bayes_fund.dynamics.damages.studies import crops
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

COLUMNS = (
    "rode_linear",
    "rode_square",
    "rode_spread",
    "rode_world_correlation",
    "growth_since_2015",
    *crops.COLUMNS,
)
MOORE_MODELS = 16  # climate models, of which the last is the ensemble of the others
MOORE_BASE = 0.82  # °C, from which the authors' model reads its table of labour


def rode_shift(c: Named, world_shock: Tensor, own_shock: Tensor) -> Tensor:
    """A draw's error in the loss per °C (% of GDP), from two standard normals."""
    return c.rode_spread * shapes.correlated_shock(c.rode_world_correlation, world_shock, own_shock)


def rode_loss(linear: Tensor, square: Tensor, warming: Tensor, adapted: Tensor) -> Tensor:
    """As a share of GDP, from global °C since 1986-2005. Rode et al. (2024)."""
    return warming * (linear + square * warming) * (0.01 * adapted)


def rode_adaptation(elasticity: Tensor, growth: Tensor) -> Tensor:
    """The factor on the loss, from log growth per head since 2015. Rode et al. (2024)."""
    return pt.exp(elasticity * growth)


def moore_loss(
    farm: Sequence[Tensor], other: Sequence[Tensor], warming: Tensor, farm_share: Tensor
) -> Tensor:
    """As a share of GDP, from the gains in farming and in other work. Moore et al. (2026)."""
    on_farms, elsewhere = (crops.loss_between(x, warming - MOORE_BASE) for x in (farm, other))
    return farm_share * on_farms + (1 - farm_share) * elsewhere


def by_study(setting: Setting, now: Conditions) -> Tensors:
    """As shares of GDP."""
    p, c, warming = setting.p, setting.c, now.weather.warming
    linear = c.rode_linear + rode_shift(c, p.rode_world_shock, p.rode_country_shock)
    base = shapes.mean_warming(setting.past, 1986, 2005)
    growth = shapes.growth_since_2018(setting, now) + c.growth_since_2015
    adapted = rode_adaptation(p.rode_income_elasticity, growth)
    # The table's rows run through farms and other work, then the degrees, then the models.
    points = [
        shapes.row_of(c.moore_labour[first : first + MOORE_MODELS], p.moore_climate_model)
        for first in range(0, 2 * len(crops.DEGREES) * MOORE_MODELS, MOORE_MODELS)
    ]
    farm, other = points[: len(crops.DEGREES)], points[len(crops.DEGREES) :]
    return {
        "rode": rode_loss(linear, c.rode_square, warming - base, adapted),
        "moore": moore_loss(farm, other, warming, crops.farm_share(setting, now)),
    }
