"""FUND's sectors as a body of evidence for countries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.damages.base import Body, Damage, Outcome, Setting
from bayes_fund.dynamics.damages.fund import impacts
from bayes_fund.dynamics.damages.fund.agriculture import Agriculture
from bayes_fund.dynamics.damages.fund.impacts import Sectors
from bayes_fund.dynamics.damages.fund.sectors import SECTORS
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, number

BENCHMARK_WARMING = 2.5  # °C
FUND_FARM_SHARE = "agriculture_share_1990"


def regional_parameters(p: Named, membership: Tensor) -> Named:
    """A region's parameter is the mean of its countries': their one value, where they share it."""
    mean = membership / membership.sum(axis=0)
    countries = membership.type.shape[0]
    return Named(
        {n: x @ mean if x.type.shape[-1] == countries else x for n, x in p.tensors.items()}
    )


def merged(countries: Society, membership: Tensor) -> Society:
    """Each region as the total of its countries."""
    population = countries.population @ membership

    def per_person(x: Tensor) -> Tensor:
        return (x * countries.population) @ membership / population

    per_head = per_person(countries.income_per_head)
    return Society(
        income_per_head=per_head,
        log_income_per_head=pt.log(per_head),
        population=population,
        log_population=pt.log(population),
        area=countries.area @ membership,
        old_share=per_person(countries.old_share),
        urban_share=per_person(countries.urban_share),
        energy_efficiency=per_person(countries.energy_efficiency),
        income_per_head_1990=per_person(countries.income_per_head_1990),
        population_1990=countries.population_1990 @ membership,
    )


@dataclass(frozen=True)
class FundSectors(Body):
    """FUND's coefficients were calibrated at market exchange rates, so they see those incomes.

    At purchasing power parity, each country's losses are then converted as its income is.
    """

    takes_sectors = True

    parts: Sectors = SECTORS
    regional_warming: bool = False  # sectors feel their region's warming, not the world's

    @property
    def _active(self) -> Sectors:
        return tuple(part for part in self.parts if set(part.reports) - set(self.dropped))

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(part.needs for part in self._active))

    @property
    def sectors(self) -> tuple[str, ...]:
        return tuple(n for part in self.parts for n in part.reports if n not in self.dropped)

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        return {"countries": tuple(column for part in self._active for column in part.reads)}

    @property
    def counts_deaths(self) -> bool:
        return "sectoral" in self.needs  # the coasts alone kill nobody

    def configured(self, options: Mapping[str, Any]) -> Self:
        """FUND's own farm shares stay in use for someone who has changed them."""
        changed = {key.partition("[")[0] for key in (*options["set"], *options["priors"])}
        kept = Agriculture if FUND_FARM_SHARE in changed else ()
        observed = options["exposure"] == "observed"
        return replace(
            self,
            parts=tuple(
                replace(
                    x,
                    observed=observed and not isinstance(x, kept),
                    limited_population=options["population_limits"],
                )
                for x in self.parts
            ),
            regional_warming=options["impact_warming"] == "region",
        )

    def _felt(self, p: Named, now: Conditions) -> Conditions:
        if not self.regional_warming or "sectoral" not in self.needs:
            return now
        return replace(now, weather=replace(now.weather, ratio=p.land_warming_ratio))

    def rescaling(self, p: Named, c: Named, now: Conditions, observed: Society) -> Tensors:
        """The factors on exposure, found at 2.5 °C with the observed societies of 2018."""
        benchmark = replace(now, weather=replace(now.weather, warming=number(BENCHMARK_WARMING)))
        regional_p = regional_parameters(p, c.membership)
        countries = replace(self._felt(p, benchmark), society=observed)
        regions = replace(
            self._felt(regional_p, benchmark),
            society=merged(observed, c.membership),
            membership=pt.constant(np.eye(c.membership.type.shape[1])),
        )
        return impacts.rescaling(p, countries, regional_p, regions, c, self._active)

    def bind(self, setting: Setting) -> Damage:
        p, c, active = setting.p, setting.c, self._active
        if not active:
            return Damage({}, lambda *_: Outcome({}))
        observed = setting.observed.at_market_rates(c.ppp_factor)
        factors = self.rescaling(p, c, setting.before, replace(observed, stated_per_dollar=1.0))

        def seen(now: Conditions) -> Conditions:
            society = now.society.at_market_rates(c.ppp_factor)
            society = replace(society, log_income_2018=observed.log_income_per_head)
            return self._felt(p, replace(now, society=society))

        def step(now: Conditions, last: Named, _: Named) -> Outcome:
            now = seen(now)
            exposed = impacts.exposures(p, now, factors, active)
            outcome = impacts.sectoral(p, now, exposed, last, active, self.dropped)
            losses = {name: c.ppp_factor * x for name, x in outcome.losses.items()}
            return replace(outcome, losses=losses, market_loss=c.ppp_factor * outcome.market_loss)

        before = seen(setting.before)
        exposed = impacts.exposures(p, before, factors, active)
        return Damage(impacts.settled_stocks(p, before, exposed, active), step)
