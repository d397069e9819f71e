"""COACCH (van der Wijst et al. 2023): curves fitted to sector models run through an economy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.base import WHOLE, About, Body, Damage, Outcome, Setting
from bayes_fund.dynamics.damages.shapes import shared_by_exposure, straight_lines
from bayes_fund.dynamics.graph import Named, Tensor

REGIONS = 17
BASE_WARMING = 0.6  # °C, from which its curves count
QUANTILES = (0.025, 0.05, 0.16, 0.25, 0.33, 0.5, 0.67, 0.75, 0.84, 0.95, 0.975)
COEFFICIENTS = (
    "warming_linear",
    "warming_square",
    "sea_linear",
    "sea_height",
    "sea_offset",
    "sea_rate",
)
LEVEL = 50.0  # an exponent at which a logistic curve has long levelled off
WHOLE_OUTPUT = "whole_output"


def warming_loss(linear: Tensor, square: Tensor, warming: Tensor) -> Tensor:
    """% of GDP at the median, from °C above pre-industrial. Van der Wijst et al. (2023)."""
    above = warming - BASE_WARMING
    return (linear + square * above) * above


def sea_level_loss(
    linear: Tensor, height: Tensor, offset: Tensor, rate: Tensor, sea_level: Tensor
) -> Tensor:
    """% of GDP at the median, from metres, with adaptation. Van der Wijst et al. (2023).

    A region has either the linear or the logistic term. One of those has a pole just below 0 m.
    """
    risen = pt.maximum(sea_level, 0.0)
    logistic = height / (1 + offset * pt.exp(pt.minimum(-rate * risen, LEVEL)))
    return linear * risen + logistic - height / (1 + offset)


def relative_exposure(lowland_people: Tensor, income: Tensor, membership: Tensor) -> Tensor:
    """A country's share of its region's loss to the sea, over its share of the region's GDP.

    The loss falls on the output of land below 5 m, which we take from the share of people on it.
    """
    exposed = lowland_people * income
    return shared_by_exposure(income @ membership, exposed, membership) / income


@dataclass(frozen=True)
class Coacch(Body):
    about = About(
        source="COACCH (van der Wijst et al. 2023), for 17 regions",
        covers="market output, from sector models run through a model of the world economy, with "
        "adaptation to sea level; warming takes the same share of GDP in all of a region's "
        "countries",
        leaves_out="deaths, nature, tipping points and a country's own climate",
        checked="No",
        warming_limit=4.4,
        beyond="by our judgement as far as COACCH's scenarios reach. Past it, the curves are "
        "extrapolated",
    )

    by_exposure: bool = False  # whether low-lying land, and not GDP, shares out a region's sea

    @property
    def needs(self) -> tuple[str, ...]:
        return ("coacch",)

    @property
    def limits(self) -> dict[str, str]:
        return {WHOLE_OUTPUT: "a country's loss or gain was held at the whole of its GDP"}

    @property
    def sectors(self) -> tuple[str, ...]:
        return ("warming", "sea_level_rise")

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        return {
            "coacch_curves": COEFFICIENTS,
            "coacch_warming_scale": WHOLE,
            "coacch_sea_scale": WHOLE,
            "study_countries": ("lowland_people", "coacch_group") if self.by_exposure else (),
        }

    def configured(self, options: Mapping[str, Any]) -> Self:
        return replace(self, by_exposure=options["regional_totals"] == "exposure")

    def bind(self, setting: Setting) -> Damage:
        p, c = setting.p, setting.c
        warming_scale, sea_scale = (
            straight_lines(quantile, QUANTILES, [scales[k] for k in range(len(QUANTILES))])
            for quantile, scales in (
                (p.coacch_warming_quantile, c.coacch_warming_scale),
                (p.coacch_sea_quantile, c.coacch_sea_scale),
            )
        )

        def step(now: Conditions, last: Named, _: Named) -> Outcome:
            warmed = warming_scale * warming_loss(
                c.warming_linear, c.warming_square, now.weather.warming
            )
            flooded = sea_scale * sea_level_loss(
                c.sea_linear, c.sea_height, c.sea_offset, c.sea_rate, now.weather.sea_level
            )
            if self.by_exposure:
                members = pt.eq(c.coacch_group[:, None], np.arange(REGIONS)).astype("float64")
                flooded = flooded * relative_exposure(c.lowland_people, now.society.income, members)
            size = pt.abs(warmed + flooded)
            per_percent = now.society.income / pt.maximum(size, 100.0)
            return Outcome(
                {"warming": warmed * per_percent, "sea_level_rise": flooded * per_percent},
                stocks={WHOLE_OUTPUT: pt.maximum(last.tensors[WHOLE_OUTPUT], size > 100)},
            )

        return Damage({WHOLE_OUTPUT: pt.zeros_like(c.warming_linear)}, step)
