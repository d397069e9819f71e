"""GIVE (Rennert et al. 2022): mortality, agriculture and energy, here with FUND's coasts.

Its losses are levels, which start in 2020 and do not slow growth.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, income_per_head
from bayes_fund.dynamics.damages import shapes
from bayes_fund.dynamics.damages.base import About, Body, Damage, Outcome, Setting
from bayes_fund.dynamics.damages.fund.coast import Coast
from bayes_fund.dynamics.damages.fund.evidence import FundSectors
from bayes_fund.dynamics.damages.shapes import mean_warming, straight_lines
from bayes_fund.dynamics.graph import Named, Tensor, power

FIRST_YEAR = 2020
OWN_SECTORS = ("mortality", "agriculture", "energy")
FARM_WARMING = (1, 2, 3)  # °C since 1995-2005, at which the effect on farming was estimated
FARM_CASES = ("low", "mid", "high")
MORTALITY_GROUPS = (
    "africa",
    "australia",
    "china_east_asia",
    "eastern_europe",
    "europe",
    "latin_america",
    "middle_east_north_africa",
    "south_asia",
    "southeast_asia",
    "usa",
)


def extra_deaths(per_degree: Tensor, warming: Tensor, population: Tensor, rate: Tensor) -> Tensor:
    """People a year, from global °C, millions, and deaths per 1,000. Cromar et al. (2022)."""
    return per_degree * warming * (1000 * population * rate)


def mortality_loss(deaths: Tensor, years_of_income: Tensor, per_head: Tensor) -> Tensor:
    """Billion US$, with a life valued in proportion to income per head. Rennert et al. (2022)."""
    return 1e-9 * years_of_income * deaths * per_head


def energy_loss(pct_per_degree: Tensor, warming: Tensor, income: Tensor) -> Tensor:
    """In the unit of `income`, from global °C above pre-industrial. Clarke et al. (2018)."""
    return 0.01 * pct_per_degree * warming * income


def farm_point(quantile: Tensor, cases: Sequence[Tensor]) -> Tensor:
    """The gain in % of farm output, between the low, middle and high yields of Moore et al. (2017)."""
    return straight_lines(quantile, (0.0, 0.5, 1.0), cases)


def farm_share(share_1990: Tensor, richer: Tensor, elasticity: Tensor) -> Tensor:
    """Of GDP, when income per head is `richer` times that of 1990. FUND 3.9, as in GIVE."""
    return share_1990 * power(richer, -elasticity)


def farm_loss(points: Sequence[Tensor], warming: Tensor, share: Tensor) -> Tensor:
    """As a share of GDP, from °C since 1995-2005. At most all farm output. Moore et al. (2017)."""
    gain_pct = straight_lines(warming, (0, *FARM_WARMING), (0.0, *points), extended=True)
    return -0.01 * pt.maximum(gain_pct, -100.0) * share


@dataclass(frozen=True)
class Give(Body):
    takes_sectors = True
    reads_yearly = ("death_rate",)
    about = About(
        source="GIVE (Rennert et al. 2022): Cromar et al. (2022), Moore et al. (2017) and Clarke "
        "et al. (2018), with FUND's coasts",
        covers="deaths from temperature, four crops, spending on energy, and coasts; its "
        "coefficients are for 10 to 16 regions",
        leaves_out="labour, wildfire, storms, nature, tipping points, adaptation to heat, and any "
        "effect on growth",
        checked="Yes: GIVE's own damages and costs, on its inputs. On ours it does not give EPA's figure",
        warming_limit=3.8,
        beyond="the highest at which GIVE's crops were estimated. Past it, they follow a straight line",
    )

    at_ppp: bool = False
    limited_population: bool = False
    by_exposure: bool = False  # whether farm output, and not GDP, shares out a region's crops

    @property
    def _coasts(self) -> FundSectors:
        coast = Coast(observed=True, limited_population=self.limited_population)
        return FundSectors((coast,), dropped=self.dropped)

    @property
    def needs(self) -> tuple[str, ...]:
        shared = ("valued_lives", "crop_yields", "falling_farm_share")
        return ("give", *shared, *self._coasts.needs)

    @property
    def counts_deaths(self) -> bool:
        return "mortality" not in self.dropped

    @property
    def sectors(self) -> tuple[str, ...]:
        return (*(name for name in OWN_SECTORS if name not in self.dropped), *self._coasts.sectors)

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        points = (f"farm_{case}_{degrees}" for degrees in FARM_WARMING for case in FARM_CASES)
        return {
            **self._coasts.reads,
            "study_countries": ("farm_share_2018",) if self.by_exposure else (),
            "evidence_countries": ("mortality_group", "energy_pct_per_degree"),
            "give_farming": ("farm_share_in_1990", "ppp_income_per_head_1990", *points),
        }

    def configured(self, options: Mapping[str, Any]) -> Self:
        return replace(
            self,
            at_ppp=options["income_basis"] == "ppp",
            by_exposure=options["regional_totals"] == "exposure",
            limited_population=options["population_limits"],
        )

    def _farming(self, setting: Setting) -> Callable[[Conditions], Tensor]:
        """Each FUND region's loss, which its countries share by farm output or by GDP."""
        p, c = setting.p, setting.c
        mean = c.membership / c.membership.sum(axis=0)
        points = [
            farm_point(
                p.farm_yield_quantile, [c.tensors[f"farm_{x}_{degrees}"] @ mean for x in FARM_CASES]
            )
            for degrees in FARM_WARMING
        ]
        at_market = income_per_head(p.income_1990, p.population_1990)
        in_1990 = (c.ppp_income_per_head_1990 if self.at_ppp else at_market) @ mean
        base = mean_warming(setting.past, 1995, 2005)

        def loss(now: Conditions) -> Tensor:
            s, members = now.society, now.membership
            richer = income_per_head(s.income @ members, s.population @ members) / in_1990
            share = farm_share(c.farm_share_in_1990 @ mean, richer, p.farm_share_elasticity)
            regional = farm_loss(points, now.weather.warming - base, share)
            if not self.by_exposure:
                return regional @ members.T * s.income
            fallen = pt.exp(-p.farm_share_elasticity * shapes.growth_since_2018(setting, now))
            farm_output = c.farm_share_2018 * fallen * s.income
            return shapes.shared_by_exposure(regional * (s.income @ members), farm_output, members)

        return loss

    def bind(self, setting: Setting) -> Damage:
        p, c = setting.p, setting.c
        coasts, farming = self._coasts.bind(setting), self._farming(setting)
        per_degree = sum(
            pt.eq(c.mortality_group, k) * p.tensors[f"mortality_{group}"]
            for k, group in enumerate(MORTALITY_GROUPS)
        )

        def step(now: Conditions, last: Named, drivers: Named) -> Outcome:
            s, begun = now.society, now.year >= FIRST_YEAR
            warming = begun * now.weather.warming
            deaths = extra_deaths(per_degree, warming, s.population, drivers.death_rate)
            losses = {
                "mortality": mortality_loss(deaths, p.life_in_years_of_income, s.income_per_head),
                "agriculture": begun * farming(now),
                "energy": energy_loss(c.energy_pct_per_degree, warming, s.income),
            }
            outcome = coasts.step(now, last, drivers)
            return replace(
                outcome,
                losses={n: x for n, x in losses.items() if n not in self.dropped} | outcome.losses,
                valued_deaths=deaths if self.counts_deaths else 0.0,
                details=outcome.details | {"temperature_deaths": deaths},
            )

        return Damage(coasts.start, step)
