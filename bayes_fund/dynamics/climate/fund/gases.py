"""Concentrations of CO2, CH4, N2O and SF6."""

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, Tensors

PPM_PER_MT_CARBON = 0.000471
PPB_PER_MT_METHANE = 0.3597
PPB_PER_MT_NITROGEN = 0.2079
PPT_PER_KT_SF6 = 1 / 25.1
BOXES = tuple(f"co2_box_{k}" for k in range(1, 6))


def box_shares(p: Named) -> list[Tensor]:
    """The shares in which FUND 3.9 divides an emission of CO2 among the boxes, slowest first.

    A persistence below 1 moves carbon from the four slow boxes to the fastest, so all of a tonne
    enters the air whatever its value.
    """
    slow = [p.co2_share_1, p.co2_share_2, p.co2_share_3, p.co2_share_4]
    fast = p.co2_share_5 + (1 - p.co2_persistence) * sum(slow)
    return [*(p.co2_persistence * share for share in slow), fast]


def carbon_boxes(p: Named, last: Named, emissions: Tensor) -> Tensors:
    """FUND 3.9's five boxes (ppm) after a year's emissions (Mt C). The first never decays."""
    lifetimes = [p.co2_lifetime_2, p.co2_lifetime_3, p.co2_lifetime_4, p.co2_lifetime_5]
    kept = [1.0, *(pt.exp(-1 / lifetime) for lifetime in lifetimes)]
    return {
        box: keep * last.tensors[box] + PPM_PER_MT_CARBON * share * emissions
        for box, keep, share in zip(BOXES, kept, box_shares(p), strict=True)
    }


def biosphere_release(p: Named, warming_since_2010: Tensor, stock: Tensor) -> Tensor:
    """Carbon (Mt C a year) that warming drives out of the biosphere's remaining stock (FUND 3.9)."""
    return warming_since_2010 * p.biosphere_sensitivity * stock / p.biosphere_stock


def decaying_gas(last: Tensor, added: Tensor, preindustrial: Tensor, lifetime: Tensor) -> Tensor:
    """A concentration (ppb or ppt) that decays to its old level in `lifetime` years (FUND 3.9)."""
    return last + added - (last - preindustrial) / lifetime
