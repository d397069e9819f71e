"""Pieces that several bodies of evidence share."""

from collections.abc import Sequence

import numpy as np
import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.base import Setting
from bayes_fund.dynamics.graph import Tensor, Tensors

FIRST_PAST_YEAR = 1751


def straight_lines(
    x: Tensor, knots: Sequence[float], values: Sequence[Tensor], extended: bool = False
) -> Tensor:
    """Through `values` at `knots`. Beyond the ends it is level, or `extended` goes straight on."""
    result, last = values[0], len(knots) - 2
    for k in range(last + 1):
        part = (x - knots[k]) * (1 / (knots[k + 1] - knots[k]))
        part = part if extended and k == 0 else pt.maximum(part, 0.0)
        part = part if extended and k == last else pt.minimum(part, 1.0)
        result = result + part * (values[k + 1] - values[k])
    return result


def mean_over(series: Tensor, first: int, last: int) -> Tensor:
    """Of one of the climate's past series, over these years, ends included."""
    years = series[first - FIRST_PAST_YEAR : last + 1 - FIRST_PAST_YEAR]
    return years.sum(axis=0) / (last + 1 - first)


def mean_warming(past: Tensors, first: int, last: int) -> Tensor:
    """The draw's own warming (°C) over a study's base period, ends included."""
    return mean_over(past["temperature"], first, last)


def growth_since_2018(setting: Setting, now: Conditions) -> Tensor:
    """The change in the logarithm of income per head."""
    return now.society.log_income_per_head - setting.observed.log_income_per_head


def shared_by_exposure(losses: Tensor, exposure: Tensor, membership: Tensor) -> Tensor:
    """Each region's loss, among its countries in proportion to their exposure.

    `losses` is by region, and `membership` by (country, region).
    """
    return exposure * ((losses / (exposure @ membership)) @ membership.T)


def row_of(table: Tensor, index: Tensor) -> Tensor:
    """For each draw, the row that the whole part of its `index` numbers."""
    chosen = pt.eq(pt.floor(index), np.arange(float(table.type.shape[0])))
    return chosen.astype("float64") @ table


def correlated(
    means: Sequence[Tensor], covariance: Sequence[Sequence[float]], shocks: Sequence[Tensor]
) -> list[Tensor]:
    """Jointly normal coefficients, from independent standard normal `shocks`."""
    root = np.linalg.cholesky(covariance)
    return [
        mean + sum(weight * shock for weight, shock in zip(row, shocks, strict=True))
        for mean, row in zip(means, root, strict=True)
    ]


def correlated_shock(correlation: Tensor, shared: Tensor, own: Tensor) -> Tensor:
    """A standard normal that has this correlation with `shared`, from two independent ones."""
    return correlation * shared + pt.sqrt(1 - correlation**2) * own


def warming_pattern(setting: Setting) -> Tensor:
    """Each country's warming per degree of the world's, in the draw's climate model.

    Weighted by population. CMIP6, as scaled by the US EPA; the last row is the models' mean.
    """
    return row_of(setting.c.warming_patterns, setting.p.warming_pattern)


def national_temperature(observed: Tensor, pattern: Tensor, since_base: Tensor) -> Tensor:
    """°C, from that of 1980-2010 and the world's warming since. As in Ricke et al. (2018)."""
    return observed + pattern * since_base


def lost_income(income: Tensor, gap: Tensor) -> Tensor:
    """In the unit of `income`, when its logarithm lies `gap` from where it would have been."""
    return income * (1 - pt.exp(gap))
