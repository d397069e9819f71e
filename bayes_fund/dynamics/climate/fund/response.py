"""How temperature (°C) and sea level (m) respond to forcing."""

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.fund.forcing import DOUBLING
from bayes_fund.dynamics.climate.layers import two_layers
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


def one_box(p: Named, last: Named, forcing: Tensor) -> Tensors:
    """FUND 3.9's warming (°C), from W/m². Without the floor on its lag, low sensitivities diverge."""
    s = p.climate_sensitivity
    years = p.response_time_constant + p.response_time_linear * s + p.response_time_square * s**2
    equilibrium = s * forcing / DOUBLING
    return {
        "temperature": last.temperature + (equilibrium - last.temperature) / pt.maximum(years, 1)
    }


def two_layer(p: Named, last: Named, forcing: Tensor) -> Tensors:
    """Geoffroy et al.'s (2013) two temperatures (°C), from W/m², with FUND's forcing of a doubling."""
    return two_layers(p, last, forcing, DOUBLING / p.climate_sensitivity)


def sea_level(p: Named, last: Tensor, temperature: Tensor) -> Tensor:
    """FUND 3.9's slow approach to equilibrium (m), plus our drift that warming (°C) does not cause."""
    equilibrium = p.sea_level_sensitivity * temperature
    return last + (equilibrium - last) / p.sea_level_lifetime + p.sea_level_drift / 1000


RESPONSES = {"one_box": one_box, "two_layer": two_layer}
