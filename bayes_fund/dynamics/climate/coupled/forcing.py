"""Effective radiative forcing since 1750, in W/m².

The three main gases follow Meinshausen et al. (2020), with the adjustments and indirect effects of
AR6's chapter 7. Concentrations are yearly means: CO2 in ppm, CH4 and N2O in ppb, SF6 in ppt.
"""

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.coupled.gases import GASES
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.graph import Named, Tensor, number

CH4_1750, N2O_1750 = GASES["ch4"].preindustrial, GASES["n2o"].preindustrial
CO2_FIT_PEAK = 1531.0  # ppm above 1750's, beyond which the fitted coefficient is held
OZONE_PER_PPB_CH4, OZONE_PER_PPB_N2O, WATER_PER_PPB_CH4 = 1.4e-4, 5.5e-4, 4e-5
SF6_PER_PPT = 5.67e-4
MEDIAN_SENSITIVITY = 3.06  # °C, of the prior
SO2_1750, SO2_2018 = 2.29755, 81.89026  # Mt, in the inventory
SO2_NATURAL = 34.4  # Mt at which the effect on clouds starts to saturate (FUND 4.1)


def co2_scale(p: Named) -> Tensor:
    """The error in CO2's forcing. A stronger forcing is one reason for a higher sensitivity."""
    link = p.co2_forcing_link * pt.log(p.climate_sensitivity / MEDIAN_SENSITIVITY)
    return p.co2_forcing_scale * pt.exp(link)


def co2_forcing(p: Named, co2: Tensor, n2o: Tensor) -> Tensor:
    """A little more than logarithmic, less the overlap with N2O's bands."""
    x = pt.clip(co2 - p.co2_preindustrial, 0.0, CO2_FIT_PEAK)
    coefficient = 5.2488 + x * (7.5906e-4 - 2.4785e-7 * x) - 2.1492e-3 * pt.sqrt(n2o)
    return 1.05 * co2_scale(p) * coefficient * pt.log(co2 / p.co2_preindustrial)


def doubling_forcing(p: Named) -> Tensor:
    """From twice the CO2 of 1750: 3.93 W/m², before its error."""
    return co2_forcing(p, 2 * p.co2_preindustrial, number(N2O_1750))


def ch4_forcing(p: Named, ch4: Tensor, n2o: Tensor) -> Tensor:
    """With the water that methane leaves in the stratosphere."""
    coefficient = 0.045194 - 8.9603e-5 * pt.sqrt(ch4) - 1.2462e-4 * pt.sqrt(n2o)
    direct = 0.86 * coefficient * (pt.sqrt(ch4) - CH4_1750**0.5)
    return p.ch4_forcing_scale * (direct + WATER_PER_PPB_CH4 * (ch4 - CH4_1750))


def n2o_forcing(p: Named, co2: Tensor, ch4: Tensor, n2o: Tensor) -> Tensor:
    """Less the overlap with the bands of CO2 and CH4."""
    overlap = 3.4197e-4 * pt.sqrt(co2) + 2.4357e-4 * pt.sqrt(ch4)
    coefficient = 0.12173 + 2.5455e-4 * pt.sqrt(n2o) - overlap
    return 1.07 * p.n2o_forcing_scale * coefficient * (pt.sqrt(n2o) - N2O_1750**0.5)


def ozone_from_gases(ch4: Tensor, n2o: Tensor) -> Tensor:
    """The part of ozone's forcing that methane and N2O cause."""
    return OZONE_PER_PPB_CH4 * (ch4 - CH4_1750) + OZONE_PER_PPB_N2O * (n2o - N2O_1750)


def aerosol_forcing(p: Named, now: Named, so2: Tensor) -> Tensor:
    """Two given histories, scaled. After 2018 they follow SO2 (Mt), as FUND 4.1's sulphate does.

    Scattering is linear in SO2, and the effect on clouds saturates.
    """
    added, in_2018 = pt.maximum(so2, 0.0) - SO2_1750, number(SO2_2018 - SO2_1750)
    scattering = added / in_2018
    clouds = pt.log(1 + added / SO2_NATURAL) / pt.log(1 + in_2018 / SO2_NATURAL)
    past = now.year <= BASE_YEAR
    return p.aerosol_radiation_forcing * now.aerosol_radiation_shape * pt.switch(
        past, 1.0, scattering
    ) + p.aerosol_cloud_forcing * now.aerosol_cloud_shape * pt.switch(past, 1.0, clouds)


def human_forcing(p: Named, now: Named, air: Named, so2: Tensor) -> Tensor:
    """The sum. Minor agents are contrails, the land's albedo and soot on snow."""
    ozone = now.other_ozone_forcing + ozone_from_gases(air.ch4, air.n2o)
    return (
        co2_forcing(p, air.co2, air.n2o)
        + ch4_forcing(p, air.ch4, air.n2o)
        + n2o_forcing(p, air.co2, air.ch4, air.n2o)
        + p.halogen_forcing_scale * (now.other_halogen_forcing + SF6_PER_PPT * air.sf6)
        + p.ozone_forcing_scale * ozone
        + aerosol_forcing(p, now, so2)
        + now.minor_forcing
        + p.minor_forcing_error * now.albedo_shape
    )
