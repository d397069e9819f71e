"""Carbon that warming itself releases: from permafrost, the Amazon and ocean hydrates.

The forms are those of META (Dietz et al. 2021). The releases belong to no country, and the errors
in the inventories do not scale them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import pytensor.tensor as pt

from bayes_fund.dynamics.climate.base import Climate, Emissions
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

FIRST_HAZARD_YEAR = 2025  # nothing had tipped before
METHANE_PER_CARBON = 16 / 12
AMAZON_SAFE_WARMING = 1.0  # °C


def decayed(pool: Tensor, decay_years: Tensor) -> Tensor:
    """The year's release from thawed carbon, in its unit. Cooling draws nothing back."""
    return pt.maximum(pool, 0) * -pt.expm1(-1 / decay_years)


def thawing(p: Named, thawed: Tensor, warming_step: Tensor) -> Tensor:
    """Gt C that a year's warming (°C) exposes, once `thawed` Gt C have been. Kessler (2017)."""
    return pt.minimum(p.permafrost_thaw * warming_step, p.permafrost_stock - thawed)


def bearable_hazard(shock: Tensor) -> Tensor:
    """The summed hazard at which an element tips: standard exponential, from a standard normal."""
    return -pt.log(0.5 * pt.erfc(shock / 2**0.5))


def tipped_share(summed: Tensor, hazard: Tensor, bearable: Tensor) -> Tensor:
    """The share of this year that lies after the trigger. `summed` includes this year's `hazard`.

    A coin tossed each year would never fall otherwise for one more tonne. This moves smoothly, so
    a pulse's derivative counts the earlier tipping that it causes.
    """
    return pt.clip((summed - bearable) / pt.maximum(hazard, 1e-12), 0, 1)


def triggered(
    name: str, last: Named, year: Tensor, hazard: Tensor, shock: Tensor, duration: Tensor
) -> tuple[Tensor, Tensors]:
    """The share of an element's stock that is released this year, and its state."""
    hazard = (year >= FIRST_HAZARD_YEAR) * hazard
    summed, last_age = last.tensors[f"{name}_summed_hazard"] + hazard, last.tensors[f"{name}_age"]
    age = last_age + tipped_share(summed, hazard, bearable_hazard(shock))
    released = (pt.minimum(age, duration) - pt.minimum(last_age, duration)) / duration
    return released, {f"{name}_summed_hazard": summed, f"{name}_age": age}


@dataclass(frozen=True)
class Element(ABC):
    name: ClassVar[str]
    units: ClassVar[dict[str, str]]  # of its state, all of which starts at 0

    @abstractmethod
    def release(self, p: Named, last: Named, year: Tensor) -> tuple[Tensor, Tensor, Tensors]:
        """This year's CO2 (Mt C) and CH4 (Mt), and its state."""

    def warmed(self, p: Named, last: Named, year: Tensor, warming: Tensor) -> Tensors:
        """The state that waits for this year's warming."""
        return {}


class Permafrost(Element):
    name = "permafrost"
    units: ClassVar = {"permafrost_pool": "Gt C", "permafrost_thawed": "Gt C"}

    def release(self, p: Named, last: Named, year: Tensor) -> tuple[Tensor, Tensor, Tensors]:
        carbon = 1000 * decayed(last.permafrost_pool, p.permafrost_decay_years)
        as_methane = p.permafrost_methane_share * carbon
        return carbon - as_methane, METHANE_PER_CARBON * as_methane, {}

    def warmed(self, p: Named, last: Named, year: Tensor, warming: Tensor) -> Tensors:
        thaw = (year > BASE_YEAR) * thawing(p, last.permafrost_thawed, warming - last.temperature)
        left = last.permafrost_pool - decayed(last.permafrost_pool, p.permafrost_decay_years)
        return {"permafrost_pool": left + thaw, "permafrost_thawed": last.permafrost_thawed + thaw}


class Amazon(Element):
    name = "amazon"
    units: ClassVar = {"amazon_summed_hazard": "1", "amazon_age": "years"}

    def release(self, p: Named, last: Named, year: Tensor) -> tuple[Tensor, Tensor, Tensors]:
        hazard = p.amazon_hazard * pt.maximum(last.temperature - AMAZON_SAFE_WARMING, 0)
        share, state = triggered(self.name, last, year, hazard, p.amazon_shock, p.amazon_duration)
        return 1000 * p.amazon_carbon * share, 0.0, state


class Hydrates(Element):
    name = "hydrates"
    units: ClassVar = {"hydrates_summed_hazard": "1", "hydrates_age": "years"}

    def release(self, p: Named, last: Named, year: Tensor) -> tuple[Tensor, Tensor, Tensors]:
        hazard = p.hydrates_hazard * pt.maximum(last.temperature, 0)
        share, state = triggered(
            self.name, last, year, hazard, p.hydrates_shock, p.hydrates_duration
        )
        return 0.0, p.hydrates_methane * share, state


ELEMENTS: dict[str, Element] = {x.name: x for x in (Permafrost(), Amazon(), Hydrates())}


@dataclass(frozen=True)
class WithTipping(Climate):
    """Any climate, with these elements' releases. The emissions that it reports leave them out."""

    base: Climate
    elements: tuple[Element, ...]

    @property
    def _own_units(self) -> dict[str, str]:
        return {name: unit for element in self.elements for name, unit in element.units.items()}

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.base.needs, *(element.name for element in self.elements))

    @property
    def limits(self) -> dict[str, str]:
        return self.base.limits

    @property
    def units(self) -> dict[str, str]:
        return self.base.units | self._own_units | {"tipping_co2": "Mt C", "tipping_ch4": "Mt"}

    @property
    def reads(self) -> tuple[str, ...]:
        return self.base.reads

    def from_1750(self, p: Named, history: Tensors, shape: tuple[int, ...]) -> Tensors:
        past = self.base.from_1750(p, history, shape)
        return past | dict.fromkeys(self._own_units, 0 * past["temperature"])

    def carried(self, p: Named) -> tuple[str, ...]:
        return (*self.base.carried(p), *self._own_units)

    def step(
        self, p: Named, last: Named, now: Named, fossil: Emissions, so2: Tensor
    ) -> tuple[Tensors, Emissions]:
        co2, ch4, state = 0.0, 0.0, dict[str, Tensor]()
        for element in self.elements:
            more_co2, more_ch4, own_state = element.release(p, last, now.year)
            co2, ch4, state = co2 + more_co2, ch4 + more_ch4, state | own_state
        # A climate adds the pulse after it has scaled the inventories, so the releases join that.
        unscaled = Emissions(co2, ch4, 0.0, 0.0).plus(now.pulse)
        air, emitted = self.base.step(
            p, last, Named({**now.tensors, "pulse": unscaled}), fossil, so2
        )
        for element in self.elements:
            state |= element.warmed(p, last, now.year, air["temperature"])
        human = emitted._replace(co2=emitted.co2 - co2, ch4=emitted.ch4 - ch4)
        return air | state | {"tipping_co2": co2, "tipping_ch4": ch4}, human
