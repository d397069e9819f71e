"""One year of the coupled climate: the same from 1751 to 2300, in a run and in a calibration."""

from dataclasses import dataclass

from bayes_fund.dynamics.climate.base import Climate, Emissions, prescribed, spin_up
from bayes_fund.dynamics.climate.coupled import carbon, gases, sea
from bayes_fund.dynamics.climate.coupled.feedback import feedback
from bayes_fund.dynamics.climate.coupled.forcing import human_forcing
from bayes_fund.dynamics.climate.layers import two_layers
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

# Series that end in 2018, and series that a scenario carries on.
MEASURED = (
    *(f"{name}_measured" for name in (*gases.GASES, "sea_level")),
    "aerosol_radiation_shape",
    "aerosol_cloud_shape",
)
PROJECTED = ("other_halogen_forcing", "other_ozone_forcing", "minor_forcing", "albedo_shape")


def background(p: Named, now: Named, fossil: Emissions) -> Emissions:
    """With land use. The scales stand for errors in the inventories, so a pulse comes after them."""
    return fossil._replace(co2=p.fossil_scale * fossil.co2 + p.land_use_scale * now.land_use_co2)


def step(
    p: Named, last: Named, now: Named, emitted: Emissions, so2: Tensor, natural: Tensor = 0.0
) -> Tensors:
    """Advance the climate by a year. `natural` is the forcing of sun and volcanoes (W/m²)."""
    air = carbon.carbon_cycle(p, last, emitted.co2 / 1000)
    air |= gases.other_gases(p, last, now, emitted)
    forcing = human_forcing(p, now, Named(air), so2) + natural
    layers = two_layers(p, last, forcing, feedback(p, now.year))
    return air | layers | sea.sea_level(p, last, now, Named(layers)) | {"forcing": forcing}


def at_rest(p: Named) -> Tensors:
    """The climate before industry."""
    zero = (*carbon.BOXES, "carbon_uptake", "temperature", "deep_temperature", *sea.COMPONENTS)
    state: Tensors = dict.fromkeys((*zero, "sea_level"), 0.0) | {"co2": p.co2_preindustrial}
    for name, gas in gases.GASES.items():
        state |= dict.fromkeys((name, f"{name}_year_end"), gas.preindustrial)
        state[f"{name}_other_source"] = 0.0
    return state


@dataclass(frozen=True)
class CoupledClimate(Climate):
    @property
    def needs(self) -> tuple[str, ...]:
        return ("coupled_climate", "two_layer")

    @property
    def reads(self) -> tuple[str, ...]:
        return (*MEASURED, *PROJECTED)

    @property
    def units(self) -> dict[str, str]:
        return {
            **dict.fromkeys((*carbon.BOXES, "carbon_uptake"), "Gt C"),
            **dict.fromkeys(sea.COMPONENTS, "m"),
            **{"ch4_year_end": "ppb", "n2o_year_end": "ppb", "sf6_year_end": "ppt"},
            **{"ch4_other_source": "Mt", "n2o_other_source": "Mt N", "sf6_other_source": "kt"},
        }

    def from_1750(self, p: Named, history: Tensors, shape: tuple[int, ...]) -> Tensors:
        def one_year(last: Named, now: Named, natural: Tensor) -> Tensors:
            fossil, so2 = prescribed(now)
            emitted = background(p, now, fossil)
            emitted = emitted.plus(now.pulse) if "pulse" in history else emitted
            return step(p, last, now, emitted, so2, natural)

        return spin_up(p, one_year, at_rest(p), history, shape)

    def carried(self, p: Named) -> tuple[str, ...]:
        return tuple(at_rest(p))

    def step(
        self, p: Named, last: Named, now: Named, fossil: Emissions, so2: Tensor
    ) -> tuple[Tensors, Emissions]:
        emitted = background(p, now, fossil).plus(now.pulse)
        return step(p, last, now, emitted, so2), emitted
