"""The rising sea, by two rival models. Both assume the cheapest adaptation, and count its cost."""

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import shapes
from bayes_fund.dynamics.damages.base import Setting
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

COLUMNS = ("ciam_linear", "pyciam_linear", "pyciam_square")
HIGHEST_RISE = 1.4  # m, in the runs from which the curves were taken
LAST_STUDIED_YEAR = 2100


def ciam_loss(c: Named, rise: Tensor) -> Tensor:
    """As a share of GDP, from metres above 1995-2014. Diaz (2016), as run in GIVE."""
    return 0.01 * c.ciam_linear * rise


def pyciam_loss(c: Named, rise: Tensor) -> Tensor:
    """As a share of GDP, from the same. Depsky et al. (2023), as fitted for PAGE 2025."""
    return (0.01 * c.pyciam_linear + 0.01 * c.pyciam_square * rise) * rise


def sea_rise(setting: Setting, now: Conditions) -> Tensor:
    """Metres above the draw's own sea of 1995-2014."""
    levels = setting.past["sea_level"]
    base = shapes.mean_over(levels, 1995, 2014) - levels[1950 - shapes.FIRST_PAST_YEAR]
    return now.weather.sea_level - base


def by_study(c: Named, rise: Tensor) -> Tensors:
    """As shares of GDP."""
    return {"ciam": ciam_loss(c, rise), "pyciam": pyciam_loss(c, rise)}
