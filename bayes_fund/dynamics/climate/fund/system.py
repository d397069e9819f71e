"""One year of the whole climate, and the run from 1750 that projection and calibration share."""

from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Climate, Emissions, prescribed, spin_up
from bayes_fund.dynamics.climate.fund import forcing, gases, response
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


def step(
    model: str, p: Named, last: Named, year: Tensor, emitted: Emissions, other_forcing: Tensor
) -> Tensors:
    """Advance FUND 3.9's climate by a year, with `other_forcing` in W/m². `model` is the response."""
    reference = pt.switch(year <= 2011, last.temperature, last.temperature_2010)
    release = gases.biosphere_release(p, last.temperature - reference, last.biosphere)
    boxes = gases.carbon_boxes(p, last, emitted.co2 + release)
    co2 = sum(boxes.values())
    ch4 = gases.decaying_gas(
        last.ch4, gases.PPB_PER_MT_METHANE * emitted.ch4, p.ch4_preindustrial, p.ch4_lifetime
    )
    n2o = gases.decaying_gas(
        last.n2o, gases.PPB_PER_MT_NITROGEN * emitted.n2o, p.n2o_preindustrial, p.n2o_lifetime
    )
    sf6 = gases.decaying_gas(
        last.sf6, gases.PPT_PER_KT_SF6 * emitted.sf6, p.sf6_preindustrial, p.sf6_lifetime
    )
    net_forcing = (
        forcing.co2_forcing(p, co2)
        + forcing.ch4_forcing(p, ch4)
        + forcing.n2o_forcing(p, n2o)
        + forcing.sf6_forcing(p, sf6)
        + other_forcing
    )
    layers = response.RESPONSES[model](p, last, net_forcing)
    return {
        **boxes,
        **layers,
        "co2": co2,
        "ch4": ch4,
        "n2o": n2o,
        "sf6": sf6,
        "forcing": net_forcing,
        "biosphere": pt.maximum(last.biosphere - release, 0),
        "temperature_2010": reference,
        "sea_level": response.sea_level(p, last.sea_level, layers["temperature"]),
    }


def background(p: Named, now: Named, fossil: Emissions) -> Emissions:
    """The world's emissions as the gas cycles take them: with land use, and scaled to the record.

    The scales absorb errors in the inventories, so a pulse is added after them.
    """
    return Emissions(
        fossil.co2 + p.land_use_scale * now.land_use_co2,
        p.ch4_source_scale * (fossil.ch4 - p.ch4_emissions_1750),
        p.n2o_source_scale * (fossil.n2o - p.n2o_emissions_1750),
        p.sf6_source_scale * fossil.sf6,
    )


def other_forcing(p: Named, now: Named, so2: Tensor) -> Tensor:
    """Human forcing that FUND's four gases leave out (W/m²), from SO2 (Mt) and given series."""
    sulphate = forcing.sulphate_forcing(p, so2 - p.so2_emissions_1750)
    return sulphate + forcing.cfc_forcing(now.cfc11, now.cfc12) + p.ozone_scale * now.ozone_forcing


def at_rest(model: str, p: Named) -> Tensors:
    """The climate before industry."""
    layers = ["temperature", "deep_temperature"] if model == "two_layer" else ["temperature"]
    return {
        **dict.fromkeys([*gases.BOXES, *layers, "temperature_2010", "sea_level"], 0.0),
        gases.BOXES[0]: p.co2_preindustrial,
        "co2": p.co2_preindustrial,
        "ch4": p.ch4_preindustrial,
        "n2o": p.n2o_preindustrial,
        "sf6": p.sf6_preindustrial,
        "biosphere": p.biosphere_stock,
    }


@dataclass(frozen=True)
class FundClimate(Climate):
    response: str  # a key of `response.RESPONSES`

    @property
    def needs(self) -> tuple[str, ...]:
        return ("fund_gases", self.response)

    @property
    def reads(self) -> tuple[str, ...]:
        return ("cfc11", "cfc12", "ozone_forcing")

    def from_1750(self, p: Named, history: Tensors, shape: tuple[int, ...]) -> Tensors:
        def one_year(last: Named, now: Named, natural: Tensor) -> Tensors:
            fossil, so2 = prescribed(now)
            other = other_forcing(p, now, so2) + natural
            return step(self.response, p, last, now.year, background(p, now, fossil), other)

        return spin_up(p, one_year, at_rest(self.response, p), history, shape)

    def carried(self, p: Named) -> tuple[str, ...]:
        return tuple(at_rest(self.response, p))

    def step(
        self, p: Named, last: Named, now: Named, fossil: Emissions, so2: Tensor
    ) -> tuple[Tensors, Emissions]:
        emitted = background(p, now, fossil).plus(now.pulse)
        other = other_forcing(p, now, so2)
        return step(self.response, p, last, now.year, emitted, other), emitted
