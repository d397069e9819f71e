"""Radiative forcing, in W/m², as in FUND."""

import math

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor

CO2_COEFFICIENT = 5.35
DOUBLING = CO2_COEFFICIENT * math.log(2)


def co2_forcing(p: Named, ppm: Tensor) -> Tensor:
    """W/m², logarithmic in CO2 (FUND 3.9)."""
    return CO2_COEFFICIENT * pt.log(ppm / p.co2_preindustrial)


def band_overlap(methane: Tensor, nitrous_oxide: Tensor) -> Tensor:
    """The W/m² that CH4 and N2O (ppb) would both claim, as they share bands (FUND 3.9)."""
    log_product = pt.log(methane * nitrous_oxide)
    return 0.47 * pt.log(
        1 + 2.01e-5 * pt.exp(0.75 * log_product) + 5.31e-15 * methane * pt.exp(1.52 * log_product)
    )


def ch4_forcing(p: Named, ppb: Tensor) -> Tensor:
    """W/m², with methane's indirect effects on ozone and stratospheric water (FUND 3.9)."""
    before, n2o = p.ch4_preindustrial, p.n2o_preindustrial
    direct = 0.036 * (pt.sqrt(ppb) - pt.sqrt(before))
    return (1 + p.ch4_indirect_effect) * direct - band_overlap(ppb, n2o) + band_overlap(before, n2o)


def n2o_forcing(p: Named, ppb: Tensor) -> Tensor:
    """W/m², in the root of N2O, less the overlap with methane (FUND 3.9)."""
    before, ch4 = p.n2o_preindustrial, p.ch4_preindustrial
    direct = 0.12 * (pt.sqrt(ppb) - pt.sqrt(before))
    return direct - band_overlap(ch4, ppb) + band_overlap(ch4, before)


def sf6_forcing(p: Named, ppt: Tensor) -> Tensor:
    """W/m², linear in SF6 (FUND 3.9)."""
    return 0.00052 * (ppt - p.sf6_preindustrial)


def cfc_forcing(cfc11_ppb: Tensor, cfc12_ppb: Tensor) -> Tensor:
    """W/m², linear in both (FUND 3.9n, by Hwang and Tol)."""
    return 0.25 * cfc11_ppb + 0.32 * cfc12_ppb


def sulphate_forcing(p: Named, so2: Tensor) -> Tensor:
    """W/m², from SO2 above 1750's (Mt): linear scattering, a saturating cloud effect (FUND 4.1)."""
    direct = so2 / p.so2_reference
    indirect = pt.log1p(so2 / p.so2_natural) / pt.log1p(p.so2_reference / p.so2_natural)
    share = p.aerosol_direct_share
    return p.aerosol_forcing * (share * direct + (1 - share) * indirect)
