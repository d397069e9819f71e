"""Sectors that a user adds from Python, beside a body of evidence."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.base import Damage, Extended, Outcome, Setting
from bayes_fund.dynamics.graph import Named, Tensor
from bayes_fund.dynamics.one_draw import in_each_draw


@dataclass(frozen=True)
class SectorInputs:
    """All that a registered sector's function is given about one year.

    They are PyTensor values of one draw, with countries as their only axis: the 198 in the order of
    `bayes-fund list countries`, or a single value for the world.
    """

    year: Tensor
    warming: Tensor  # °C above pre-industrial
    sea_level: Tensor  # m since 1950
    co2: Tensor  # ppm
    income_per_head: Tensor  # 1995 US$
    population: Tensor  # million

    @classmethod
    def of(cls, now: Conditions) -> "SectorInputs":
        weather, society = now.weather, now.society
        climate = (weather.warming, weather.sea_level, weather.co2)
        return cls(now.year, *climate, society.income_per_head, society.population)


@dataclass(frozen=True)
class AddedSector:
    name: str
    function: Callable[..., Tensor]
    parameters: tuple[str, ...]  # as the function calls them
    market: bool

    def percent(self, *inputs: Tensor) -> Tensor:
        """The function's loss, from the fields of `SectorInputs` and then its parameters."""
        count = len(fields(SectorInputs))
        values = dict(zip(self.parameters, inputs[count:], strict=True))
        return self.function(SectorInputs(*inputs[:count]), **values)

    def loss(self, p: Named, now: Conditions) -> Tensor:
        """Billion US$, from the function's % of GDP."""
        values = [getattr(p, f"{self.name}_{key}") for key in self.parameters]
        inputs = [*vars(SectorInputs.of(now)).values(), *values]
        return 0.01 * in_each_draw(self.percent, inputs) * now.society.income


@dataclass(frozen=True)
class WithAdded(Extended):
    added: tuple[AddedSector, ...]

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.base.needs, *(f"sector_{sector.name}" for sector in self.added))

    @property
    def sectors(self) -> tuple[str, ...]:
        return (*self.base.sectors, *(sector.name for sector in self.added))

    @property
    def has_own_code(self) -> bool:
        return True

    def bind(self, setting: Setting) -> Damage:
        built_in = self.base.bind(setting)

        def step(now: Conditions, last: Named, drivers: Named) -> Outcome:
            outcome = built_in.step(now, last, drivers)
            losses = {sector.name: sector.loss(setting.p, now) for sector in self.added}
            market = outcome.market_loss + sum(losses[x.name] for x in self.added if x.market)
            return replace(
                outcome,
                losses=outcome.losses | losses,
                market_loss=pt.minimum(market, now.society.income),
            )

        return Damage(built_in.start, step)
