"""CH4 and N2O (ppb) and SF6 (ppt): as measured up to 2018, then by mass balance."""

from typing import NamedTuple

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Emissions
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

BUDGET_YEARS = 10  # up to 2018, over which each gas's budget is closed
CH4_2019, N2O_2019 = 1866.0, 332.0  # ppb, at which AR6 states methane's lifetime
CH4_LIFETIME_PER_PPB_N2O = -0.0007  # relative; gives AR6's 1.7 ppb less CH4 for one of N2O


class Gas(NamedTuple):
    preindustrial: float  # in 1750, by the Indicators of Global Climate Change
    mass: float  # of one ppb or ppt, in the unit of its emissions
    rest: float  # the level that it decays towards
    least: float  # keeps roots and logarithms finite under any removals


GASES = {
    "ch4": Gas(729.2, 2.75, 0.0, 1.0),
    "n2o": Gas(270.1, 7.8 * 28 / 44, 270.1, 1.0),
    "sf6": Gas(0.0, 25.9, 0.0, 0.0),
}


def ch4_lifetime(p: Named, last: Named) -> Tensor:
    """Years. Methane uses up the radicals that remove it, and N2O makes more (AR6, chapter 6)."""
    own = p.ch4_lifetime_feedback * pt.log(last.ch4 / CH4_2019)
    return p.ch4_burden_lifetime * pt.exp(own + CH4_LIFETIME_PER_PPB_N2O * (last.n2o - N2O_2019))


def one_gas(name: str, last: Named, now: Named, emitted: Tensor, lifetime: Tensor) -> Tensors:
    """The year's mean, the level at its end, and the source that the inventory lacks.

    That source is whatever closes the budget over 2009-2018, and stays constant afterwards. It
    holds nature's emissions and the inventory's error, in the unit of `emitted`.
    """
    gas, measured = GASES[name], now.tensors[f"{name}_measured"]
    start, source = last.tensors[f"{name}_year_end"], last.tensors[f"{name}_other_source"]
    lost = -pt.expm1(-1 / lifetime)
    left, per_mass = start - lost * (start - gas.rest), lost * lifetime / gas.mass
    projected = pt.maximum(left + per_mass * (emitted + source), gas.least)
    seen = measured + (measured - last.tensors[name]) / 2
    missing = (seen - left) / per_mass - emitted
    past = now.year <= BASE_YEAR
    closing = past & (now.year > BASE_YEAR - BUDGET_YEARS)
    return {
        name: pt.switch(past, measured, (start + projected) / 2),
        f"{name}_year_end": pt.switch(past, seen, projected),
        f"{name}_other_source": source + pt.switch(closing, missing / BUDGET_YEARS, 0.0),
    }


def other_gases(p: Named, last: Named, now: Named, emitted: Emissions) -> Tensors:
    """The state of all three."""
    return (
        one_gas("ch4", last, now, emitted.ch4, ch4_lifetime(p, last))
        | one_gas("n2o", last, now, emitted.n2o, p.n2o_lifetime)
        | one_gas("sf6", last, now, emitted.sf6, p.sf6_lifetime)
    )
