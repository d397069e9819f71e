"""How much more heat the Earth sheds for each degree of warming."""

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.coupled.forcing import doubling_forcing
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.graph import Named, Tensor

PATTERN_BEGINS, PATTERN_FULL = 1980, 2006
AT_ONCE = 1e-3  # years


def pattern_weight(p: Named, year: Tensor) -> Tensor:
    """How much of the pattern effect acts in `year`, from 0 to 1. Its shape is our assumption."""
    risen = pt.clip((year - PATTERN_BEGINS) / (PATTERN_FULL - PATTERN_BEGINS), 0.0, 1.0)
    since = pt.maximum(year - BASE_YEAR, 0.0)
    return risen * pt.exp(-since / pt.maximum(p.pattern_fading_years, AT_ONCE))


def lasting_feedback(p: Named) -> Tensor:
    """W/m²/°C, such that doubled CO2 ends in a warming of `climate_sensitivity`."""
    return doubling_forcing(p) / p.climate_sensitivity


def feedback(p: Named, year: Tensor) -> Tensor:
    """W/m²/°C. Recent patterns of sea temperature shed more heat (Sherwood et al. 2020)."""
    return lasting_feedback(p) + p.pattern_effect * pattern_weight(p, year)
