"""Crops, through world trade: Moore et al. (2026)."""

from collections.abc import Sequence

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import give, shapes
from bayes_fund.dynamics.damages.base import Setting
from bayes_fund.dynamics.graph import Tensor

COLUMNS = ("farm_share_2017", "growth_since_2017")
DEGREES = (1, 1.5, 2, 2.5, 3, 3.5, 4)  # of global warming, at which the effects were estimated
POINTS = tuple(f"crops_{case}_{degrees:g}" for degrees in DEGREES for case in give.FARM_CASES)


def loss_between(points: Sequence[Tensor], warming: Tensor) -> Tensor:
    """As a share, from the gains in % at `DEGREES`. Straight lines join them, and go on."""
    losses = [-0.01 * gain for gain in points]
    return shapes.straight_lines(warming, (0, *DEGREES), (0.0, *losses), extended=True)


def farm_share(setting: Setting, now: Conditions) -> Tensor:
    """Of GDP. It falls as the country's own income grows."""
    growth = shapes.growth_since_2018(setting, now) + setting.c.growth_since_2017
    fallen = setting.c.farm_share_2017 * pt.exp(-setting.p.farm_share_elasticity * growth)
    return pt.minimum(fallen, 1.0)


def loss(setting: Setting, now: Conditions) -> Tensor:
    """As a share of GDP."""
    columns, quantile = setting.c.tensors, setting.p.farm_yield_quantile
    points = [
        give.farm_point(quantile, [columns[f"crops_{x}_{degrees:g}"] for x in give.FARM_CASES])
        for degrees in DEGREES
    ]
    return farm_share(setting, now) * loss_between(points, now.weather.warming)
