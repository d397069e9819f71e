"""What a sector may know about one year in each place."""

from dataclasses import dataclass, replace
from functools import cached_property

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor

BASE_YEAR = 2018


@dataclass(frozen=True)
class Society:
    """The people and economy of each place. Logarithms are given so that all powers share them."""

    income_per_head: Tensor  # US$
    log_income_per_head: Tensor
    population: Tensor  # million
    log_population: Tensor
    area: Tensor  # km²
    old_share: Tensor  # over 65
    urban_share: Tensor
    energy_efficiency: Tensor  # energy needed for a service, 2000 = 1
    income_per_head_1990: Tensor  # the region's, also for a country
    population_1990: Tensor  # the region's, shared out by population
    # The dollars in which a result is stated, per dollar of these incomes.
    stated_per_dollar: Tensor = 1.0
    log_income_2018: Tensor = None  # per head; None in 2018 itself

    def at_market_rates(self, ppp_factor: Tensor) -> "Society":
        """From incomes that are `ppp_factor` times those at market exchange rates."""
        return replace(
            self,
            income_per_head=self.income_per_head * (1 / ppp_factor),
            log_income_per_head=self.log_income_per_head - pt.log(ppp_factor),
            income_per_head_1990=self.income_per_head_1990 / ppp_factor,
            stated_per_dollar=ppp_factor,
        )

    @cached_property
    def income(self) -> Tensor:
        """Billion US$."""
        return self.income_per_head * self.population * 1e-3

    @cached_property
    def density(self) -> Tensor:
        """People per km²."""
        return 1e6 * self.population / self.area

    @cached_property
    def log_density(self) -> Tensor:
        return pt.log(self.density)

    def richer_than(self, income_per_head: Tensor, elasticity: Tensor) -> Tensor:
        """(Income per head / `income_per_head`) ** `elasticity`."""
        return pt.exp(elasticity * (self.log_income_per_head - pt.log(income_per_head)))

    def development(self, elasticity: Tensor) -> Tensor:
        """How vulnerability has changed with income since FUND's benchmark year, 1990."""
        return self.richer_than(self.income_per_head_1990, elasticity)

    def without_relapse(self) -> "Society":
        """For `development`: as if no place were poorer than in 2018.

        FUND's elasticities of disease describe growth. Run backwards, they would give a country that
        loses nine tenths of its income 450 times its malaria.
        """
        if self.log_income_2018 is None:
            return self
        highest = pt.maximum(self.log_income_per_head, self.log_income_2018)
        return replace(self, log_income_per_head=highest)


@dataclass(frozen=True)
class Weather:
    """The global climate, and how much of its warming the sectors take a place to feel."""

    warming: Tensor  # °C
    warming_rate: Tensor  # °C since last year, without sign
    co2: Tensor  # ppm
    last_co2: Tensor
    sea_level: Tensor  # m since 1950
    sea_rise: Tensor  # m since last year
    ratio: Tensor = 1.0  # 1 in FUND itself
    ch4: Tensor = None  # ppb

    @cached_property
    def local_warming(self) -> Tensor:
        return self.ratio * self.warming

    @cached_property
    def local_rate(self) -> Tensor:
        return self.ratio * self.warming_rate

    @classmethod
    def between(
        cls, last: Named, now: Named, sea_level_1950: Tensor = 0.0, ratio: Tensor = 1.0
    ) -> "Weather":
        return cls(
            warming=now.temperature,
            warming_rate=pt.abs(now.temperature - last.temperature),
            co2=now.co2,
            last_co2=last.co2,
            sea_level=now.sea_level - sea_level_1950,
            sea_rise=now.sea_level - last.sea_level,
            ratio=ratio,
            ch4=now.ch4,
        )


@dataclass(frozen=True)
class Growth:
    """Rates since last year."""

    income_per_head: Tensor
    density: Tensor
    income_density: Tensor

    @classmethod
    def of(cls, richer: Tensor, denser: Tensor) -> "Growth":
        """From this year's income per head and density over last year's."""
        return cls(richer - 1, denser - 1, richer * denser - 1)


@dataclass(frozen=True)
class Conditions:
    year: Tensor
    society: Society
    weather: Weather
    growth: Growth
    membership: Tensor  # (place, region): 1 where the place lies in the region


def income_per_head(income: Tensor, population: Tensor) -> Tensor:
    """US$, from billion US$ and million people."""
    return 1000 * income / population
