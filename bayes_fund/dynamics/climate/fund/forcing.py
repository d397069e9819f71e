"""Radiative forcing, in W/m²."""

import math

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor

CO2_COEFFICIENT = 5.35
DOUBLING = CO2_COEFFICIENT * math.log(2)


def co2_forcing(p: Named, ppm: Tensor) -> Tensor:
    return CO2_COEFFICIENT * pt.log(ppm / p.co2_preindustrial)


def band_overlap(methane: Tensor, nitrous_oxide: Tensor) -> Tensor:
    """What CH4 and N2O (ppb) would both claim, since they absorb in the same bands."""
    log_product = pt.log(methane * nitrous_oxide)
    return 0.47 * pt.log(
        1 + 2.01e-5 * pt.exp(0.75 * log_product) + 5.31e-15 * methane * pt.exp(1.52 * log_product)
    )


def ch4_forcing(p: Named, ppb: Tensor) -> Tensor:
    """With methane's indirect effects on ozone and stratospheric water."""
    before, n2o = p.ch4_preindustrial, p.n2o_preindustrial
    direct = 0.036 * (pt.sqrt(ppb) - pt.sqrt(before))
    return (1 + p.ch4_indirect_effect) * direct - band_overlap(ppb, n2o) + band_overlap(before, n2o)


def n2o_forcing(p: Named, ppb: Tensor) -> Tensor:
    before, ch4 = p.n2o_preindustrial, p.ch4_preindustrial
    direct = 0.12 * (pt.sqrt(ppb) - pt.sqrt(before))
    return direct - band_overlap(ch4, ppb) + band_overlap(ch4, before)


def sf6_forcing(p: Named, ppt: Tensor) -> Tensor:
    return 0.00052 * (ppt - p.sf6_preindustrial)


def cfc_forcing(cfc11_ppb: Tensor, cfc12_ppb: Tensor) -> Tensor:
    return 0.25 * cfc11_ppb + 0.32 * cfc12_ppb


def sulphate_forcing(p: Named, so2: Tensor) -> Tensor:
    """From SO2 emissions above those of 1750 (Mt): linear scattering, saturating cloud effect."""
    direct = so2 / p.so2_reference
    indirect = pt.log1p(so2 / p.so2_natural) / pt.log1p(p.so2_reference / p.so2_natural)
    share = p.aerosol_direct_share
    return p.aerosol_forcing * (share * direct + (1 - share) * indirect)
