"""What the regional and the national model's emissions have in common."""

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.fund.system import Emissions
from bayes_fund.dynamics.graph import Named, Tensor


def with_trend_errors(p: Named, emitted: Emissions, years: Tensor) -> Emissions:
    """The world's CH4, N2O and SF6 drift from the scenario in proportion to the years passed."""
    elapsed = pt.maximum(years, 0)
    return Emissions(
        emitted.co2,
        pt.maximum(emitted.ch4 + p.ch4_trend_error * elapsed, 0),
        pt.maximum(emitted.n2o + p.n2o_trend_error * elapsed, 0),
        pt.maximum(emitted.sf6 + p.sf6_trend_error * elapsed, 0),
    )


def improved(last: Tensor, gain_pct: Tensor) -> Tensor:
    """An intensity after a year's gain in efficiency."""
    return last * (1 - 0.01 * gain_pct)
