"""Standard experiments on the coupled climate: a pulse of each gas, and CO2 by itself."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pytensor.tensor as pt
import xarray as xr

from bayes_fund.bundled import table
from bayes_fund.dynamics.climate.coupled import carbon
from bayes_fund.dynamics.climate.coupled.system import at_rest
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, over_years
from bayes_fund.inference.climate import climate_checks
from bayes_fund.inference.climate.climate_checks import BAND, PATHWAYS, pathway
from bayes_fund.inference.climate.climate_model import FIRST_YEAR, simulate
from bayes_fund.inputs.climate import COUPLED, climate_history
from bayes_fund.inputs.experiment import GASES
from bayes_fund.inputs.scenarios import Arrays

PULSE_YEAR = 2030
DISCOUNT = 0.02  # for the figure by which Sobol' sampling orders the draws
# The experiment of Joos et al. (2013): ppm held from a year, and Gt C added in another.
HELD_PPM, HELD_FROM, JOOS_PULSE, JOOS_YEAR = 389.0, 2010, 100.0, 2015


def _carbon_only(p: Named, last: Named, emitted: Tensor) -> Tensors:
    air = carbon.carbon_cycle(p, last, emitted)
    return air | climate_checks.warmed_by(COUPLED, p, last, air["co2"])


def _start(p: Named, shape: tuple[int, ...]) -> Tensors:
    names = (*carbon.BOXES, "carbon_uptake", "temperature", "deep_temperature")
    return {name: expand(at_rest(p)[name], shape) for name in names}


def tcre(values: Arrays) -> np.ndarray:
    """°C per 1000 Gt C: the warming after a century of 10 Gt C a year, and nothing else."""
    p, shape = climate_checks.as_constants(values)
    end, _ = over_years(
        lambda last, now: (_carbon_only(p, last, now.emitted), {}),
        _start(p, shape),
        {"emitted": pt.constant(np.full(100, 10.0))},
    )
    return np.asarray(end["temperature"].eval(mode="JAX"))


def airborne_share(values: Arrays) -> np.ndarray:
    """Of Joos's pulse, by (years after it, draw). Both runs emit what holds the first one's CO2."""
    p, shape = climate_checks.as_constants(values)
    past, years = climate_history(COUPLED, HELD_FROM), np.arange(FIRST_YEAR, JOOS_YEAR + 101)
    yearly = {name: np.resize(past[name], len(years)) for name in ("fossil_co2", "land_use_co2")}
    yearly |= {"held": years >= HELD_FROM, "pulse": np.outer(years == JOOS_YEAR, [0, JOOS_PULSE])}

    def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
        base = Named({name: x[0] for name, x in last.tensors.items()})
        without, with_one = (
            carbon.airborne(Named(carbon.carbon_cycle(p, base, x))) for x in (0, 1)
        )
        target = (HELD_PPM - p.co2_preindustrial) * carbon.GT_CARBON_PER_PPM
        inventory = p.fossil_scale * now.fossil_co2 + p.land_use_scale * now.land_use_co2
        emitted = pt.switch(now.held, (target - without) / (with_one - without), inventory / 1000)
        state = _carbon_only(p, last, emitted + now.pulse[:, None])
        extra = state["co2"][1] - state["co2"][0]
        return state, {"share": extra * carbon.GT_CARBON_PER_PPM / JOOS_PULSE}

    drivers = {name: pt.constant(x) for name, x in yearly.items()}
    shares = over_years(step, _start(p, (2, *shape)), drivers)[1]["share"]
    return np.asarray(shares.eval(mode="JAX"))[JOOS_YEAR - FIRST_YEAR :]


def pulse_responses(values: Arrays) -> tuple[Arrays, Arrays, np.ndarray]:
    """On SSP2-4.5, by (years after the pulse, draw): each gas's °C and W/m² a tonne, and warming."""
    drivers, at = pathway(COUPLED, "ssp245"), PULSE_YEAR - FIRST_YEAR
    base, warming, forcing = simulate(COUPLED, values, drivers), {}, {}
    for row, (gas, (per_tonne, tonnes)) in enumerate(GASES.items()):
        pulse = np.zeros_like(drivers["pulse"])
        pulse[at, row] = tonnes * per_tonne
        paths = simulate(COUPLED, values, drivers | {"pulse": pulse})
        warming[gas], forcing[gas] = (
            (paths[name] - base[name])[at:] / tonnes for name in ("temperature", "forcing")
        )
    return warming, forcing, base["temperature"][at:]


def experiments(values: Arrays, sample: Mapping[str, np.ndarray]) -> dict[str, xr.Dataset]:
    """The groups `checks`, `pulses` (mK per Gt) and `derived` (by draw)."""
    warming, forcing, level = pulse_responses(values)
    in_mk, shares = {gas: 1e12 * x for gas, x in warming.items()}, airborne_share(values)
    ours = {"tcre": tcre(values)} | {f"airborne_share_{n}": shares[n] for n in (20, 100)}
    for name in PATHWAYS:
        paths = simulate(COUPLED, values, pathway(COUPLED, name))
        ours[f"co2_2100_{name}"] = paths["co2"][2100 - FIRST_YEAR]
    for gas in GASES:
        summed, name = forcing[gas][:100].sum(axis=0), gas.lower()
        ours[f"integrated_forcing_{name}"] = 1e9 * summed  # 1e-12 W year/m² a kg
        ours[f"gwp100_{name}"] = summed / forcing["CO2"][:100].sum(axis=0)
        ours |= {f"pulse_{name}_{n}": x for n, x in enumerate(in_mk[gas])}
    references = table("climate_references").set_index("quantity")
    checks = climate_checks.quantiles({name: ours[name] for name in references.index})
    checks = references.join(checks).astype({"source": object, "unit": object})
    bands = {
        key: (("gas", "years_after"), np.quantile(list(in_mk.values()), q, axis=-1))
        for key, q in BAND.items()
    }
    discount = (1 + DISCOUNT) ** -np.arange(len(level))
    weight = (discount @ (in_mk["CO2"] * level)).reshape(len(sample["chain"]), -1)
    about = {"long_name": "a pulse's warming times the warming it adds to, discounted and summed"}
    return {
        "checks": checks.set_axis(pd.Index(checks.index, dtype=object)).to_xarray(),
        "pulses": xr.Dataset(bands, {"gas": list(GASES), "years_after": np.arange(len(level))}),
        "derived": xr.Dataset({"pulse_weight": (tuple(sample), weight, about)}, sample),
    }
